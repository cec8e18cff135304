package svgfile

import (
	"context"
	"slices"
	"sync"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// A price is the squared error, summed over pixels, that something must save to be worth its bytes.
const (
	// leastPrice is that of a cell, unless the budget forces it up.
	leastPrice = 0.002
	// These are the prices, in cells, of a gradient over a flat colour, of a further stop, and of a corner.
	gradientShare = 0.3
	stopShare     = 0.2
	pointShare    = 0.12
)

// region is a connected set of triangles with no visible jump inside.
type region struct {
	moments
	cost      float64
	perimeter float64
	links     []link
	into      int32 // the region that it is part of; at first itself
	version   int32
}

// link is the border between two regions.
type link struct {
	other  int32
	jump   bool
	length float32
}

// mergeCells groups the triangles into cells, and returns them with the price that a cell came to.
// Nearby triangles first merge in parallel batches, as long as that is cheap.
func mergeCells(ctx context.Context, m *mesh, budget int) (cells partition, price float64) {
	const batchSize = 1024 // of the solution's triangles, whose numbers follow a space-filling curve
	batches := make([][]int32, (len(m.Space.Elements)+batchSize-1)/batchSize)
	label := make([]int32, len(m.triangles))
	for t := range m.triangles {
		b := &batches[m.triangles[t].source/batchSize]
		label[t], *b = int32(len(*b)), append(*b, int32(t))
	}
	merged := make([]partition, len(batches))
	spare := sync.Pool{New: func() any { return &merger{} }}
	par.For(len(batches), func(b int) {
		if ctx.Err() != nil {
			return
		}
		g := spare.Get().(*merger)
		defer spare.Put(g)
		g.regions, g.offers = append(g.regions[:0], make([]region, len(batches[b]))...), g.offers[:0]
		links := make([]link, 4*len(g.regions))
		for i, t := range batches[b] {
			m.integrate(&m.triangles[t], &g.regions[i].moments)
			g.regions[i].links = links[4*i : 4*i : 4*i+4]
			g.connect(m, t, label, func(u int32) bool { return int(m.triangles[u].source/batchSize) == b })
		}
		g.run(ctx, leastPrice/2, len(g.regions))
		merged[b] = g.partition()
	})
	if ctx.Err() != nil {
		return partition{}, 0
	}

	g := &merger{}
	for b, p := range merged {
		for i, t := range batches[b] {
			label[t] = int32(len(g.regions)) + p.label[i]
		}
		g.regions = slices.Grow(g.regions, len(p.moments))
		for i := range p.moments {
			g.regions = append(g.regions, region{moments: p.moments[i]})
		}
	}
	for t := range int32(len(m.triangles)) {
		g.connect(m, t, label, func(int32) bool { return true })
	}
	price = g.run(ctx, leastPrice, budget)
	cells = g.partition()
	for t, r := range label {
		label[t] = cells.label[r]
	}
	cells.label = label
	return cells, price
}

// partition gives each item a part.
type partition struct {
	label   []int32
	moments []moments
}

// merger greedily merges the two neighbours whose union adds the least error.
type merger struct {
	regions []region
	offers  offerHeap
	ceiling float64 // no dearer offer will be taken
}

// connect adds a triangle's edges to the borders of its region.
func (g *merger) connect(m *mesh, t int32, label []int32, present func(triangle int32) bool) {
	own, r := &m.triangles[t], &g.regions[label[t]]
	for k, u := range own.across {
		linked := u != none && present(u)
		if linked && label[u] == label[t] {
			continue
		}
		a, b := own.ends(k)
		length := m.points[a].Dist(m.points[b])
		if r.perimeter += length; linked {
			r.addLink(link{label[u], m.isJump(own.wall[k]), float32(length)})
		}
	}
}

func (r *region) addLink(l link) {
	for i := range r.links {
		if old := &r.links[i]; old.other == l.other {
			old.length, old.jump = old.length+l.length, old.jump || l.jump
			return
		}
	}
	r.links = append(r.links, l)
}

func (r *region) takeLink(other int32) link {
	i := slices.IndexFunc(r.links, func(l link) bool { return l.other == other })
	l, last := r.links[i], len(r.links)-1
	r.links[i], r.links = r.links[last], r.links[:last]
	return l
}

// run merges while that costs less than the price, and then at a rising price while there are more
// regions than the budget. It returns the last price.
func (g *merger) run(ctx context.Context, price float64, budget int) float64 {
	if g.ceiling = price; len(g.regions) > budget {
		g.ceiling *= 64 // jumps alone can force more regions than the budget, which must not ruin the rest
	}
	var scratch profile
	for i := range g.regions {
		r := &g.regions[i]
		r.into, r.cost = int32(i), r.fit(&scratch)
	}
	for i := range g.regions {
		for _, l := range g.regions[i].links {
			if l.other > int32(i) {
				g.offer(int32(i), l)
			}
		}
	}
	for count := len(g.regions); len(g.offers) > 0 && (count%256 != 0 || ctx.Err() == nil); {
		o := g.offers.pop()
		if g.regions[o.a].version+g.regions[o.b].version != o.versions {
			continue
		}
		if cost := float64(o.cost); cost > price {
			if count <= budget {
				break
			}
			price = cost
		}
		g.merge(o.a, o.b)
		count--
	}
	return price
}

func (g *merger) offer(i int32, l link) {
	if l.jump {
		return
	}
	a, b := &g.regions[i], &g.regions[l.other]
	var union moments
	var scratch profile
	union.setSum(&a.moments, &b.moments)
	// The area's term makes flat colour merge evenly, rather than into one region with many links.
	cost := max(union.fit(&scratch)-a.cost-b.cost, 0) + 1e-10*union.area()
	// A merge along a short border makes a ragged outline, which takes more bytes.
	const shapeWeight = 0.22
	cost *= 1 - 4*shapeWeight + shapeWeight*min(a.perimeter, b.perimeter)/float64(l.length)
	if cost < g.ceiling {
		g.offers.push(offer{float32(cost), i, l.other, a.version + b.version})
	}
}

func (g *merger) merge(i, j int32) {
	if len(g.regions[i].links) < len(g.regions[j].links) {
		i, j = j, i
	}
	a, b := &g.regions[i], &g.regions[j]
	a.perimeter += b.perimeter - 2*float64(a.takeLink(j).length)
	for _, l := range b.links {
		if l.other != i {
			a.addLink(l)
			back := g.regions[l.other].takeLink(j)
			back.other = i
			g.regions[l.other].addLink(back)
		}
	}
	var scratch profile
	a.setSum(&a.moments, &b.moments)
	a.cost, a.version = a.fit(&scratch), a.version+1
	b.into, b.links, b.version = i, nil, b.version+1
	for _, l := range a.links {
		g.offer(i, l)
	}
}

func (g *merger) partition() partition {
	p := partition{label: make([]int32, len(g.regions))}
	for i := range g.regions {
		if r := &g.regions[i]; r.into == int32(i) {
			p.label[i], p.moments = int32(len(p.moments)), append(p.moments, r.moments)
		}
	}
	for i := range g.regions {
		r := &g.regions[i]
		for g.regions[r.into].into != r.into {
			r.into = g.regions[r.into].into
		}
		p.label[i] = p.label[r.into]
	}
	return p
}
