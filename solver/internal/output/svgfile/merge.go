package svgfile

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/disjoint"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// A price is the squared error, summed over pixels, that something must save to be worth its bytes.
const (
	// leastPrice is that of a cell, unless there are many.
	leastPrice = 0.0015
	// These are prices in cells, after the bytes that each takes when gzipped.
	gradientShare = 0.3  // a linear gradient over a flat colour
	radialShare   = 0.08 // a radial gradient over a linear one
	shearShare    = 0.12 // an ellipse over a circle
	stopShare     = 0.15 // a stop past the second
)

// region is a connected set of triangles with no sharp wall inside.
type region struct {
	moments
	estimate
	samples   []sample // only while radial gradients are tried
	perimeter float64
	links     []link
	version   int32
}

// estimate is roughly the best gradient for a region, and its error and price.
type estimate struct {
	cost float64
	form form
}

// link is the border between two regions.
type link struct {
	other   int32
	sharp   bool
	length  float32
	offered int32 // the sum of the regions' versions when their union was last priced
}

// mergeCells groups triangles into cells, which it appends, and labels the triangles with them. It
// also returns the price that a cell came to.
//
// Nearby triangles first merge in parallel batches, judged by their moments, as long as a linear
// gradient serves. Then radial ones are fitted to samples.
func (m *mesh) mergeCells(ctx context.Context, triangles []int32, cells []cell, label []int32) ([]cell, float64) {
	const batchSize = 1024 // of the solution's triangles, whose numbers follow a space-filling curve
	batchOf := func(t int32) int32 { return m.triangles[t].source / batchSize }
	batches := make([][]int32, (len(m.Space.Elements)+batchSize-1)/batchSize)
	for _, t := range triangles {
		label[t] = int32(len(batches[batchOf(t)]))
		batches[batchOf(t)] = append(batches[batchOf(t)], t)
	}
	merged, within := make([][]region, len(batches)), make([][]int32, len(batches))
	spare := sync.Pool{New: func() any { return &merger{mesh: m} }}
	par.For(len(batches), func(b int) {
		g := spare.Get().(*merger)
		defer spare.Put(g)
		g.regions = append(g.regions[:0], make([]region, len(batches[b]))...)
		g.offers = g.offers[:0]
		links := make([]link, 4*len(g.regions))
		for i, t := range batches[b] {
			m.integrate(&m.triangles[t], &g.regions[i].moments)
			g.regions[i].links = links[4*i : 4*i : 4*i+4]
			g.connect(t, label, func(u int32) bool { return int(batchOf(u)) == b })
		}
		g.run(ctx, math.Inf(1))
		merged[b], within[b] = g.survivors()
		sizes := make([]int, len(merged[b]))
		for _, r := range within[b] {
			sizes[r] += 3
		}
		for i, t := range batches[b] {
			r := &merged[b][within[b][i]]
			r.samples = slices.Grow(r.samples, sizes[within[b][i]]-len(r.samples))
			r.samples = m.appendSamples(r.samples, &m.triangles[t])
		}
	})

	g, first := &merger{mesh: m, sampled: true, regions: slices.Concat(merged...)}, 0
	for b, batch := range batches {
		for i, t := range batch {
			label[t] = int32(first) + within[b][i]
		}
		first += len(merged[b])
	}
	for _, t := range triangles {
		g.connect(t, label, func(int32) bool { return true })
	}
	price := g.run(ctx, usualCells(m.doc))
	regions, regionOf := g.survivors()
	for _, t := range triangles {
		label[t] = int32(len(cells)) + regionOf[label[t]]
	}
	for i := range regions {
		r := &regions[i]
		_, direction := r.fit()
		cells = append(cells, cell{samples: r.samples, forms: [2]form{linearForm(direction), r.form}})
	}
	return cells, price
}

// appendSamples adds the points of a quadrature rule of degree two.
func (m *mesh) appendSamples(samples []sample, t *triangle) []sample {
	p, weight := m.patch(t), m.area(t)/3
	a, b, c := m.corners(t)
	centre := a.Add(b).Add(c).Mul(1.0 / 3)
	for _, corner := range [3]geom.Point{a, b, c} {
		at := centre.Lerp(corner, 0.5)
		samples = append(samples, sample{at, weight, p.at(at)})
	}
	return samples
}

// merger greedily merges the two neighbours whose union adds the least cost.
type merger struct {
	*mesh
	sampled bool
	regions []region
	merged  disjoint.Sets
	offers  offerHeap
	forms   []form // of the offers, if sampled
	fitter  fitter
}

// connect adds a triangle's edges to the borders of its region.
func (g *merger) connect(t int32, label []int32, present func(triangle int32) bool) {
	own, r := &g.triangles[t], &g.regions[label[t]]
	for k, u := range own.across {
		linked := u != none && present(u) && g.componentOf[g.triangles[u].source] == g.componentOf[own.source]
		if linked && label[u] == label[t] {
			continue
		}
		a, b := own.ends(k)
		length := g.points[a].Dist(g.points[b])
		if r.perimeter += length; linked {
			r.addLink(link{other: label[u], sharp: g.isSharp(own.wall[k]), length: float32(length)})
		}
	}
}

func (r *region) linkTo(other int32) *link {
	for i := range r.links {
		if r.links[i].other == other {
			return &r.links[i]
		}
	}
	return nil
}

func (r *region) addLink(l link) {
	old := r.linkTo(l.other)
	if old == nil {
		l.offered = 0
		r.links = append(r.links, l)
		return
	}
	old.length += l.length
	old.sharp = old.sharp || l.sharp
	old.offered = 0
}

func (r *region) takeLink(other int32) link {
	place, last := r.linkTo(other), len(r.links)-1
	l := *place
	*place, r.links = r.links[last], r.links[:last]
	return l
}

// run merges while that costs less than the price of a cell, and returns the last price. Past the
// usual number of regions the price rises with its cube: a busy picture hides larger errors, and
// every cell costs a viewer time.
//
// A union seldom gets cheaper as its parts grow. So an offer that is out of date is priced again
// only when its old price comes up.
func (g *merger) run(ctx context.Context, usual float64) float64 {
	price := leastPrice
	g.merged = disjoint.New(len(g.regions))
	g.makeOffers(ctx, price)
	// Sharp walls alone can force many regions, which must not ruin the rest.
	const mostExcess = 4
	for count, turn := len(g.regions), 0; len(g.offers) > 0 && (turn%256 != 0 || ctx.Err() == nil); turn++ {
		o := g.offers.pop()
		if excess := min(float64(count)/usual, mostExcess); float64(o.rank) > max(price, leastPrice*excess*excess*excess) {
			break
		}
		ends := pair(g.merged.Root(o.a), g.merged.Root(o.b))
		a, b := &g.regions[ends[0]], &g.regions[ends[1]]
		versions := a.version + b.version
		if ends == [2]int32{o.a, o.b} && versions == o.versions {
			price = max(price, float64(o.rank))
			g.merge(o)
			count--
		} else if l := a.linkTo(ends[1]); l != nil && !l.sharp && l.offered != versions {
			l.offered = versions
			g.push(g.offer(&g.fitter, ends[0], *l, price))
		}
	}
	return price
}

func (g *merger) makeOffers(ctx context.Context, price float64) {
	const share = 128 // regions to a task
	par.Ranges(len(g.regions), share, func(lo, hi int) {
		f := &fitter{}
		for i := lo; i < hi; i++ {
			r := &g.regions[i]
			r.samples = thinned(r.samples)
			r.estimate = g.estimate(f, &r.moments, r, &region{}, 0, price)
		}
	})
	type priced struct {
		offer
		form form
	}
	offers := make([][]priced, (len(g.regions)+share-1)/share)
	par.Ranges(len(g.regions), share, func(lo, hi int) {
		f := &fitter{}
		offers[lo/share] = make([]priced, 0, 2*share)
		for i := lo; i < hi && ctx.Err() == nil; i++ {
			for _, l := range g.regions[i].links {
				if l.other > int32(i) && !l.sharp {
					o, form := g.offer(f, int32(i), l, price)
					offers[lo/share] = append(offers[lo/share], priced{o, form})
				}
			}
		}
	})
	for _, list := range offers {
		for _, p := range list {
			g.push(p.offer, p.form)
		}
	}
}

func (g *merger) push(o offer, f form) {
	if g.sampled {
		o.form = int32(len(g.forms))
		g.forms = append(g.forms, f)
	}
	g.offers.push(o)
}

func (g *merger) offer(f *fitter, i int32, l link, price float64) (offer, form) {
	a, b := &g.regions[i], &g.regions[l.other]
	var union moments
	union.setSum(&a.moments, &b.moments)
	e := g.estimate(f, &union, a, b, a.cost+b.cost, price)
	// The area's term makes flat colour merge evenly, rather than into one region with many links.
	rank := max(e.cost-a.cost-b.cost, 0) + 1e-10*union.area()
	// A merge along a short border makes a ragged outline, which takes more bytes.
	const shapeWeight = 0.12
	rank *= 1 - 4*shapeWeight + shapeWeight*min(a.perimeter, b.perimeter)/float64(l.length)
	return offer{rank: float32(rank), cost: float32(e.cost), a: i, b: l.other, versions: a.version + b.version}, e.form
}

// estimate prices the union of two regions, which cost `apart` as they are.
func (g *merger) estimate(f *fitter, union *moments, a, b *region, apart, price float64) estimate {
	const (
		extra    = (radialShare + shearShare) * leastPrice
		hopeless = 6 // prices, by which a first guess may miss and still be improved
	)
	cost, direction := union.fit()
	best := estimate{cost, linearForm(direction)}
	if !g.sampled || cost < extra {
		return best
	}
	f.load(a.samples, b.samples)
	intervals := intervalsFor(len(f.samples))
	if a.area() < b.area() {
		a = b
	}
	f.polish(f.ellipse(union.bestQuadric(g.size.Mul(0.5))), intervals, 0)
	if a.form.radial {
		if e := f.try(&a.form, intervals); e < f.error {
			f.form, f.error = a.form, e
		} else if f.error < apart+hopeless*price {
			f.try(&f.form, intervals)
		}
	}
	if f.error < apart+hopeless*price {
		f.descend(intervals, 1)
	}
	if cost := f.error + extra + float64(intervals-1)*stopShare*leastPrice/2; cost < best.cost {
		best = estimate{cost, f.form}
	}
	return best
}

// intervalsFor returns how many intervals of a ramp a number of samples can settle.
func intervalsFor(samples int) int { return min(2+samples/32, 6) }

// thinned bounds the number of samples, by systematic resampling of the lighter ones.
func thinned(samples []sample) []sample {
	const most = 256
	if len(samples) <= most {
		return samples
	}
	share := 0.0
	for i := range samples {
		share += samples[i].weight / (most * 3 / 4)
	}
	kept, due := samples[:0], share/2
	for _, s := range samples {
		if s.weight < share {
			if due -= s.weight; due > 0 {
				continue
			}
			due += share
			s.weight = share
		}
		kept = append(kept, s)
	}
	return kept
}

// merge joins the second region of an offer to the first.
func (g *merger) merge(o offer) {
	a, b := &g.regions[o.a], &g.regions[o.b]
	a.perimeter += b.perimeter - 2*float64(a.takeLink(o.b).length)
	for _, l := range b.links {
		if l.other != o.a {
			a.addLink(l)
			back := g.regions[l.other].takeLink(o.b)
			back.other = o.a
			g.regions[l.other].addLink(back)
		}
	}
	a.setSum(&a.moments, &b.moments)
	a.cost = float64(o.cost)
	a.version++
	b.links = nil
	g.merged.Join(o.b, o.a)
	if !g.sampled {
		return
	}
	a.form = g.forms[o.form]
	all := slices.Concat(a.samples, b.samples)
	if a.samples = thinned(all); len(a.samples) < len(all) {
		a.estimate = g.estimate(&g.fitter, &a.moments, a, &region{}, a.cost, leastPrice)
	}
}

// survivors returns the regions that are left, unlinked, and which of them each of the first ones is in.
func (g *merger) survivors() (left []region, label []int32) {
	label, count := g.merged.Labels()
	left = make([]region, 0, count)
	for i := range g.regions {
		if r := &g.regions[i]; g.merged[i] == int32(i) {
			left = append(left, region{moments: r.moments, estimate: r.estimate, samples: r.samples})
		}
	}
	return left, label
}
