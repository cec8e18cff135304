package svgfile

import (
	"context"
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/disjoint"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// findComponents joins the faces that only curves of one colour part, or that blur into each other.
// It gives the walls their roles. Those between components are sharp, however faint, and so are the
// visible jumps within one.
func (m *mesh) findComponents() {
	const (
		faintestEdge = 0.75 * level // the mean jump between two faces
		visibleJump  = 4 * level
		// A crease that makes a visible change over this many pixels must be followed like a jump.
		shortWay = 0.12
		// Only outlines are antialiased, so in a thumbnail a blurred edge within a gradient is jagged. That shows from this
		// jump, and less with the blur, until that is as wide as the thumbnail's own, whose sigma is about a third of a pixel.
		aliasedJump  = 16 * level
		smoothBlur   = thumbnailPixel / 3
		wallsPerTask = 256
	)
	walls := m.Space.Walls
	contrasts := make([]contrast, len(walls))
	// Both sides must agree, so the one with the higher number speaks for both.
	beyond := func(wall int) (triangle, twin int32) {
		t, k := m.edgeOf(wall)
		if t.across[k] == none || t.across[k] > t.source {
			return none, none
		}
		u := &m.triangles[t.across[k]]
		return u.source, u.wall[u.edgeTo(t.source)]
	}
	par.Ranges(len(walls), wallsPerTask, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if u, _ := beyond(i); u != none {
				contrasts[i] = m.contrastAt(walls[i], u)
			}
		}
	})

	face, faces := m.faceOf, m.faces
	excess := map[[2]int32]float64{} // of the jump over the faintest, along the border of two faces
	joined := disjoint.New(faces)
	for i, w := range walls {
		if u, _ := beyond(i); contrasts[i].blurred() {
			joined.Join(face[u], face[w.Triangle])
		} else if u != none && face[u] != face[w.Triangle] {
			excess[pair(face[u], face[w.Triangle])] += (contrasts[i].jump - faintestEdge) * m.points[w.From].Dist(m.points[w.To])
		}
	}
	for between, e := range excess {
		if e < 0 {
			joined.Join(between[0], between[1])
		}
	}
	component, count := joined.Labels()
	m.componentOf, m.components = make([]int32, len(face)), count
	for t := range face {
		m.componentOf[t] = component[face[t]]
	}

	m.roles = make([]role, len(walls))
	for i, w := range walls {
		u, twin := beyond(i)
		switch c := contrasts[i]; {
		case u == none:
			continue
		case m.componentOf[u] != m.componentOf[w.Triangle], !c.blurred() && max(c.jump, shortWay*c.crease) > visibleJump:
			m.roles[i] = sharp
		case c.blurred() && c.jump*(1-c.sigma/smoothBlur) > aliasedJump:
			m.roles[i] = parting
		}
		m.roles[twin] = m.roles[i]
	}
}

func pair(a, b int32) [2]int32 { return [2]int32{min(a, b), max(a, b)} }

// cut returns the cells, the cell of each triangle, and the price that a cell of shading came to.
func (m *mesh) cut(ctx context.Context) (cells []cell, label []int32, price float64) {
	members := grouped(m.componentOf, m.components)
	whole := make([]cell, len(members))
	eachFitting(len(members), perTask(len(members)), func(f *fitter, i int) {
		if ctx.Err() == nil {
			whole[i] = m.paintWhole(f, members[i])
		}
	})
	cellOf := make([]int32, len(whole))
	for i, c := range whole {
		if cellOf[i] = none; c.paint.stops != nil {
			cellOf[i] = int32(len(cells))
			cells = append(cells, c)
		}
	}
	m.refine(func(t *triangle) bool { return cellOf[m.componentOf[t.source]] == none })
	label = make([]int32, len(m.triangles))
	for t := range label {
		label[t] = cellOf[m.componentOf[m.triangles[t].source]]
	}
	if price = leastPrice; len(cells) < len(whole) {
		cells, price = m.mergeCells(ctx, cells, label)
	}
	count := make([]int, m.components)
	for t, c := range label {
		cells[c].area += m.area(&m.triangles[t])
		cells[c].component = m.componentOf[m.triangles[t].source]
	}
	for i := range cells {
		count[cells[i].component]++
	}
	for i := range cells {
		cells[i].whole = count[cells[i].component] == 1
	}
	return cells, label, price
}

// grouped returns the indices that have each label, of which there are count. The label none is left out.
func grouped(labels []int32, count int) [][]int32 {
	sizes, groups := make([]int, count), make([][]int32, count)
	for _, l := range labels {
		if l != none {
			sizes[l]++
		}
	}
	room := make([]int32, len(labels))
	for l, size := range sizes {
		groups[l], room = room[:0:size], room[size:]
	}
	for i, l := range labels {
		if l != none {
			groups[l] = append(groups[l], int32(i))
		}
	}
	return groups
}

// paintWhole returns a component as one cell, which has no paint if none is faithful to it.
func (m *mesh) paintWhole(f *fitter, triangles []int32) cell {
	const (
		flatness = 0.4 * level // the RMS error of one colour at which a gradient is not tried
		// A stop, or a curved gradient, must take this RMS error from the whole component.
		stopWorth = 0.15 * level
		// hopeless is the RMS error of the ramp of equal intervals from which free stops are not tried.
		hopeless = 2 * mostWholeError
	)
	samples := m.evenSamples(triangles)
	f.load(samples)
	if f.variance <= flatness*flatness*f.area {
		return cell{paint: f.flat(), samples: samples}
	}
	var sums moments
	for i := range samples {
		sums.add(&samples[i], f.centre)
	}
	polish := func(start form) {
		const intervals, rounds = 12, 8 // more than a cell gets, since there are many samples
		f.polish(start, intervals, rounds)
		// Stops that are close together call for a finer ramp.
		if form := f.form; len(samples) > 4*mostIntervals && f.error > flatness*flatness*f.area && f.try(&form, mostIntervals) < f.error/2 {
			f.polish(form, mostIntervals, rounds)
		}
	}
	polish(linearForm(sums.bestPlane()))
	straight, least := f.form, f.error
	if least > flatness*flatness*f.area {
		polish(f.ellipse(sums.bestQuadric(f.centre)))
	}
	if !(min(least, f.error) < hopeless*hopeless*f.area) {
		return cell{}
	}
	price := max(leastPrice, stopWorth*stopWorth*f.area/stopShare)
	if p := f.cheapest(m.shapeNotation(), price, straight, f.form); p.isFaithful(samples) {
		return cell{paint: p, samples: samples}
	}
	return cell{}
}

// mostWholeError is the RMS error that one paint may have over a whole component. It is more than cells
// would have, since it is smooth where theirs is faceted, and is mostly the curves' own ripple.
const mostWholeError = 1.5 * level

// isFaithful reports whether a paint is near the samples on the whole, and leaves no stain on them.
func (p *paint) isFaithful(samples []sample) bool {
	const (
		stain      = 4 * level
		mostStains = 0.02 // of the area
	)
	var area, squared, stained float64
	for i := range samples {
		s := &samples[i]
		painted := p.at(s.at)
		area += s.weight
		squared += s.weight * painted.sub(s.tone).square()
		if painted.contrast(s.tone) > stain {
			stained += s.weight
		}
	}
	return squared <= mostWholeError*mostWholeError*area && stained <= mostStains*area
}

// evenSamples spreads samples of equal weight over the triangles.
func (m *mesh) evenSamples(triangles []int32) []sample {
	const (
		fewest, most = 24, 1500
		usualArea    = 8 // square pixels to a sample
		// The steps of Roberts' R₂ sequence, which fills a square evenly.
		stepS, stepT = 0.7548776662466927, 0.5698402909980532
	)
	area := 0.0
	for _, t := range triangles {
		area += m.area(&m.triangles[t])
	}
	count := min(max(int(area/usualArea), fewest), most)
	samples := make([]sample, 0, count)
	weight := area / float64(count)
	due := weight / 2
	for _, index := range triangles {
		own := &m.triangles[index]
		if due -= m.area(own); due > 0 {
			continue
		}
		e := m.element(own.source)
		a, b, c := m.corners(own)
		for ; due <= 0 && len(samples) < count; due += weight {
			_, s := math.Modf(0.5 + stepS*float64(len(samples)))
			_, t := math.Modf(0.5 + stepT*float64(len(samples)))
			if s+t > 1 {
				s, t = 1-s, 1-t
			}
			at := a.Add(b.Sub(a).Mul(s)).Add(c.Sub(a).Mul(t))
			samples = append(samples, e.sampleAt(at, weight))
		}
	}
	return samples
}
