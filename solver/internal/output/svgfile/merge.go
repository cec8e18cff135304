package svgfile

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/disjoint"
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

// cluster is a connected set of triangles with no parting wall inside.
type cluster struct {
	moments
	cost    float64  // roughly the error and price of its best gradient
	samples []sample // only while radial gradients are tried
	links   []link
	version int32
}

// link is the border between two clusters.
type link struct {
	other   int32
	parted  bool
	offered int32 // the sum of the clusters' versions when their union was last priced
}

// mergeCells groups the triangles that have no label into cells, which it appends, and labels the
// triangles with them. It also returns the price that a cell came to.
//
// Nearby triangles first merge in parallel batches, judged by their moments, as long as a linear
// gradient serves. The batches' clusters go on so while they are far too many. Then radial gradients
// are fitted to samples.
func (m *mesh) mergeCells(ctx context.Context, cells []cell, label []int32) ([]cell, float64) {
	const batchSize = 512 // of the solution's triangles, whose numbers follow a space-filling curve
	batchOf := slices.Repeat([]int32{none}, len(label))
	for t := range label {
		if label[t] == none {
			batchOf[t] = m.triangles[t].source / batchSize
		}
	}
	batches, clusterOf := grouped(batchOf, (len(m.Space.Elements)+batchSize-1)/batchSize), slices.Clone(batchOf)
	m.samples = make([][3]sample, len(m.triangles))
	merged := make([][]cluster, len(batches))
	spare := sync.Pool{New: func() any { return &merger{mesh: m} }}
	par.For(len(batches), func(b int) {
		g := spare.Get().(*merger)
		defer spare.Put(g)
		merged[b] = g.mergeBatch(ctx, batches[b], clusterOf, func(u int32) bool { return int(batchOf[u]) == b })
	})

	g, first := &merger{mesh: m, clusters: slices.Concat(merged...)}, int32(0)
	for b, batch := range batches {
		for _, t := range batch {
			clusterOf[t] += first
		}
		first += int32(len(merged[b]))
	}
	g.link(slices.Concat(batches...), clusterOf, func(int32) bool { return true })
	usual := m.usualCells
	const farTooMany = 1.4 // times the usual number; radial gradients cost more to try
	g.run(ctx, farTooMany*usual)
	g.compact(clusterOf)
	g.sampled = true
	members := grouped(clusterOf, len(g.clusters))
	g.each(len(members), func(f *fitter, i int) { g.clusters[i].samples = f.gather(m, members[i], mostMergedSamples) })
	price := g.run(ctx, usual)
	g.compact(clusterOf)
	for t, r := range clusterOf {
		if r != none {
			label[t] = int32(len(cells)) + r
		}
	}
	members = grouped(clusterOf, len(g.clusters))
	shading := make([]cell, len(members))
	g.each(len(members), func(f *fitter, i int) {
		shading[i] = cell{shading: true, samples: f.gather(m, members[i], mostCellSamples)}
		f.load(shading[i].samples)
		shading[i].mean = f.mean
		shading[i].paint = m.sketch(f, &g.clusters[i].moments, price)
	})
	return append(cells, shading...), price
}

// sketch returns a first paint for a cluster whose samples f holds. It settles whether that is linear or radial.
func (m *mesh) sketch(f *fitter, sums *moments, price float64) paint {
	f.polish(linearForm(sums.steepest()), intervalsFor(len(f.samples)), 0)
	straight, least := f.polished(), f.error
	if least > radialShare*price {
		if f.improve(m.ellipseOf(f, sums)); f.error+radialShare*price < least {
			return f.polished()
		}
	}
	return straight
}

// mergeBatch returns the clusters of some triangles, unlinked, and labels the triangles with them.
func (g *merger) mergeBatch(ctx context.Context, triangles, label []int32, present func(triangle int32) bool) []cluster {
	g.seed(triangles, label, present)
	g.link(triangles, label, present)
	g.run(ctx, math.Inf(1))
	number := g.dropMerged()
	for _, t := range triangles {
		label[t] = number[label[t]]
	}
	return slices.Clone(g.clusters)
}

// seed makes the first clusters, and labels the triangles with them. Most triangles are far smaller than a
// cell, and the order in which those join makes no difference. So each cluster takes in its neighbours for
// as long as it costs next to nothing, which needs no queue and few prices.
func (g *merger) seed(triangles, label []int32, present func(triangle int32) bool) {
	const (
		mostTriangles = 16 // so that a seed does not snake
		mostCost      = leastPrice / 12
	)
	for _, t := range triangles {
		label[t] = none
		g.sample(t)
	}
	g.clusters = g.clusters[:0]
	members := make([]int32, 0, mostTriangles)
	for _, first := range triangles {
		if label[first] != none {
			continue
		}
		own := int32(len(g.clusters))
		g.clusters = append(g.clusters, cluster{})
		sums := &g.clusters[own].moments
		g.addTriangle(sums, first)
		label[first], members = own, append(members[:0], first)
		parted := func(t *triangle) bool {
			for k, u := range t.across {
				if g.isParting(t.wall[k]) && present(u) && label[u] == own {
					return true
				}
			}
			return false
		}
		for i := 0; i < len(members) && float64(g.triangles[first].roughness) < mostCost; i++ {
			for _, u := range g.triangles[members[i]].across {
				if len(members) == mostTriangles || u == none || !present(u) || label[u] != none || float64(g.triangles[u].roughness) > mostCost || parted(&g.triangles[u]) {
					continue
				}
				union := *sums
				if g.addTriangle(&union, u); union.linearCost() < mostCost {
					*sums, label[u], members = union, own, append(members, u)
				}
			}
		}
	}
}

func (m *mesh) addTriangle(sums *moments, t int32) {
	samples := &m.samples[t]
	for k := range samples {
		sums.add(&samples[k], m.size.Mul(0.5))
	}
	for k, slope := range m.triangles[t].slopes {
		sums.slopes[k] += 3 * samples[0].weight * float64(slope)
	}
}

// merger greedily merges the two neighbours whose union adds the least cost.
type merger struct {
	*mesh
	sampled  bool
	clusters []cluster
	merged   disjoint.Sets
	links    []link // room for the clusters'

	offers  offerHeap
	waiting []offer // to be priced, since they are new or out of date
}

// each calls work in parallel, if it is on samples. Moments are quick, and their batches are parallel.
func (g *merger) each(count int, work func(f *fitter, i int)) {
	size := 16 // estimates, of a few microseconds each
	if !g.sampled {
		size = max(count, 1)
	}
	eachFitting(count, size, work)
}

// link finds the clusters' borders, given the cluster of each triangle.
func (g *merger) link(triangles, label []int32, present func(triangle int32) bool) {
	const room = 8 // links, which few clusters outgrow
	g.links = slices.Grow(g.links[:0], room*len(g.clusters))
	for i := range g.clusters {
		g.clusters[i].links = g.links[room*i : room*i : room*(i+1)]
	}
	for _, t := range triangles {
		own, r := &g.triangles[t], &g.clusters[label[t]]
		for k, u := range own.across {
			if u != none && present(u) && label[u] != label[t] && g.componentOf[g.triangles[u].source] == g.componentOf[own.source] {
				r.addLink(link{other: label[u], parted: g.isParting(own.wall[k])})
			}
		}
	}
}

func (r *cluster) linkTo(other int32) *link {
	for i := range r.links {
		if r.links[i].other == other {
			return &r.links[i]
		}
	}
	return nil
}

func (r *cluster) addLink(l link) {
	old := r.linkTo(l.other)
	if old == nil {
		l.offered = 0
		r.links = append(r.links, l)
		return
	}
	old.parted = old.parted || l.parted
	old.offered = 0
}

func (r *cluster) takeLink(other int32) link {
	place, last := r.linkTo(other), len(r.links)-1
	l := *place
	*place, r.links = r.links[last], r.links[:last]
	return l
}

// run merges while that costs less than the price of a cell, and returns the last price. Past the
// usual number of clusters the price rises with its cube: a busy picture hides larger errors, and
// every cell costs a viewer time.
//
// A union seldom gets cheaper as its parts grow. So an offer that is out of date is priced again
// only when its old price comes up, and on samples, together with the next few such.
func (g *merger) run(ctx context.Context, usual float64) float64 {
	const (
		// Parting walls alone can force many clusters, which must not ruin the rest.
		mostExcess = 4
		// One cluster in this many may wait with an offer, while dearer ones are taken.
		patience = 6
	)
	price, count := leastPrice, len(g.clusters)
	g.start()
	for len(g.waiting) > 0 && ctx.Err() == nil {
		g.priceWaiting()
		for len(g.offers) > 0 && len(g.waiting) <= count/patience {
			if excess := min(float64(count)/usual, mostExcess); float64(g.offers[0].rank) > max(price, leastPrice*excess*excess*excess) {
				break
			}
			o := g.offers.pop()
			ends := pair(g.merged.Root(o.a), g.merged.Root(o.b))
			a, b := &g.clusters[ends[0]], &g.clusters[ends[1]]
			versions := a.version + b.version
			if ends == [2]int32{o.a, o.b} && versions == o.versions {
				price = max(price, float64(o.rank))
				g.merge(o)
				count--
			} else if l := a.linkTo(ends[1]); l != nil && !l.parted && l.offered != versions {
				l.offered = versions
				if o := (offer{a: ends[0], b: ends[1], versions: versions}); g.sampled {
					g.waiting = append(g.waiting, o)
				} else {
					g.price(nil, &o)
					g.offers.push(o)
				}
			}
		}
	}
	return price
}

// start prices every cluster, and makes every possible merge wait to be priced.
func (g *merger) start() {
	g.merged = disjoint.New(len(g.clusters))
	g.offers, g.waiting = g.offers[:0], g.waiting[:0]
	g.each(len(g.clusters), func(f *fitter, i int) {
		r := &g.clusters[i]
		r.cost = g.estimate(f, &r.moments, r.samples, nil)
	})
	for i := range int32(len(g.clusters)) {
		r := &g.clusters[i]
		r.version = 0
		for k, l := range r.links {
			if r.links[k].offered = 0; l.other > i && !l.parted {
				g.waiting = append(g.waiting, offer{a: i, b: l.other})
			}
		}
	}
}

func (g *merger) priceWaiting() {
	g.each(len(g.waiting), func(f *fitter, i int) {
		// One whose cluster has changed meanwhile has the rank zero, and comes up again at once.
		if o := &g.waiting[i]; g.clusters[o.a].version+g.clusters[o.b].version == o.versions {
			g.price(f, o)
		}
	})
	for _, o := range g.waiting {
		g.offers.push(o)
	}
	g.waiting = g.waiting[:0]
}

func (g *merger) price(f *fitter, o *offer) {
	a, b := &g.clusters[o.a], &g.clusters[o.b]
	var union moments
	union.setSum(&a.moments, &b.moments)
	cost := g.estimate(f, &union, a.samples, b.samples)
	// The area's term makes flat colour merge evenly, rather than into one cluster with many links.
	const perArea = 1e-10
	o.rank, o.cost = float32(max(cost-a.cost-b.cost, 0)+perArea*union.area()), float32(cost)
}

// estimate prices the union of two clusters.
func (g *merger) estimate(f *fitter, union *moments, a, b []sample) float64 {
	const extra = (radialShare + shearShare) * leastPrice
	cost := union.linearCost()
	if !g.sampled || cost < extra {
		return cost
	}
	f.load(a, b)
	intervals, form := intervalsFor(len(f.samples)), g.ellipseOf(f, union)
	if radial := f.try(&form, intervals) + extra + float64(intervals-1)*stopShare*leastPrice/2; radial < cost {
		return radial
	}
	return cost
}

// ellipseOf returns the radial form for a cluster whose samples f holds.
func (m *mesh) ellipseOf(f *fitter, sums *moments) form {
	return f.ellipse(sums.bestQuadric(m.size.Mul(0.5)))
}

// intervalsFor returns how many intervals of a ramp a number of samples can settle.
func intervalsFor(samples int) int {
	const fewest, most, samplesPerInterval = 2, 6, 16
	return min(fewest+samples/samplesPerInterval, most)
}

// These bound the samples of a cluster while it merges, and those of a cell that is painted.
const mostMergedSamples, mostCellSamples = 24, 128

// gather returns up to the given number of the triangles' samples.
func (f *fitter) gather(m *mesh, triangles []int32, most int) []sample {
	f.samples = f.samples[:0]
	for _, t := range triangles {
		f.samples = append(f.samples, m.samples[t][:]...)
	}
	return slices.Clone(thinned(f.samples, most))
}

// thinned bounds the number of samples, by systematic resampling. Light ones lie where the picture is
// rough, so the chance of each to stay goes only by the root of its weight.
func thinned(samples []sample, most int) []sample {
	if len(samples) <= most {
		return samples
	}
	var area, roots, keptArea float64
	for i := range samples {
		area += samples[i].weight
		roots += math.Sqrt(samples[i].weight)
	}
	kept, due := samples[:0], 0.5
	for _, s := range samples {
		if chance := math.Sqrt(s.weight) * float64(most) / roots; chance < 1 {
			if due -= chance; due > 0 {
				continue
			}
			due++
			s.weight /= chance
		}
		kept = append(kept, s)
		keptArea += s.weight
	}
	for i := range kept {
		kept[i].weight *= area / keptArea
	}
	return kept
}

// merge joins the second cluster of an offer to the first.
func (g *merger) merge(o offer) {
	a, b := &g.clusters[o.a], &g.clusters[o.b]
	a.takeLink(o.b)
	for _, l := range b.links {
		if l.other != o.a {
			a.addLink(l)
			back := g.clusters[l.other].takeLink(o.b)
			back.other = o.a
			g.clusters[l.other].addLink(back)
		}
	}
	a.setSum(&a.moments, &b.moments)
	a.cost = float64(o.cost)
	a.version++
	b.version++
	b.links = nil
	g.merged.Join(o.b, o.a)
	a.samples = thinned(append(a.samples, b.samples...), mostMergedSamples)
}

// dropMerged leaves the clusters that are not part of another, and returns which of them each old one is in.
func (g *merger) dropMerged() (number []int32) {
	number, _ = g.merged.Labels()
	left := g.clusters[:0]
	for i := range g.clusters {
		if g.merged[i] == int32(i) {
			left = append(left, g.clusters[i])
		}
	}
	g.clusters = left
	return number
}

// compact is dropMerged for clusters that are to stay linked, and for the triangles' labels.
func (g *merger) compact(label []int32) {
	number := g.dropMerged()
	for i := range g.clusters {
		for k := range g.clusters[i].links {
			l := &g.clusters[i].links[k]
			l.other = number[l.other]
		}
	}
	for t, r := range label {
		if r != none {
			label[t] = number[r]
		}
	}
}
