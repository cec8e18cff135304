package partition

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/bezier"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// fitSplines turns each edge into Béziers, more closely wherever they would otherwise cross.
func (p *Partition) fitSplines() {
	const attempts = 8 // the last of which takes the polylines themselves, which do not cross
	junctions, inputs := p.junctions(), make([]bezier.Input, len(p.Edges))
	grid, _ := p.grid()
	par.For(len(p.Edges), func(i int) {
		e := p.Edges[i]
		inputs[i] = e.firstFit(grid, e.Line.Closed() && len(junctions[e.first()]) == 2)
		p.flatten(e)
	})
	for attempt := range attempts {
		todo := make([]bool, len(p.Edges))
		for _, at := range p.crossings() {
			e := p.Edges[at.edge]
			tighten(&inputs[at.edge], e.Line[at.at].Lerp(e.Line[at.at+1], 0.5), attempt)
			todo[at.edge] = true
		}
		if !slices.Contains(todo, true) {
			return
		}
		par.For(len(p.Edges), func(i int) {
			if attempt == attempts-1 {
				inputs[i].Corner, todo[i] = slices.Repeat([]bool{true}, len(inputs[i].Line)), true
			}
			if e := p.Edges[i]; todo[i] {
				e.axes, e.Path = 0, bezier.Fit(inputs[i])
				p.flatten(e)
			}
		})
	}
}

// firstFit sets an edge's Béziers, and returns how they were fitted. A loop that meets no other edge becomes
// an ellipse if it is one, and otherwise starts where it needs a knot anyway.
func (e *Edge) firstFit(grid *geom.Grid, loop bool) bezier.Input {
	in := bezier.Input{Line: e.Line, Corner: slices.Clone(e.corner), Loop: loop, Kinks: true, LongSegment: 2 * furthestNodes}
	room := e.room(grid)
	if e.setTolerances(&in, room, 0); loop && e.fitEllipse(in) {
		return in
	}
	start := max(slices.Index(in.Corner, true), 0)
	if loop && !in.Corner[start] {
		path := bezier.Fit(in)
		start, in.Knots = slices.Index(path.Params, float64(path.Spline.Segments()/2)), path.Knots()
	}
	if loop {
		in, room = rotated(in, start), slices.Concat(room[start:], room[:start])
	}
	e.axes, e.Path = 0, bezier.Fit(in)
	// A renderer draws a large curve as a polygon, whose facets the polyline follows. If overlooking
	// them saves many Béziers, that is what they were.
	if count := e.Spline.Segments(); !e.exact && !e.jagged && count > 3 && e.Line.Length() > shortestFacets*float64(count) {
		loose := in
		loose.Knots = e.Knots()
		if e.setTolerances(&loose, room, facetWaver); loop && count >= 2*4 && e.fitEllipse(loose) {
			return loose
		}
		if path := bezier.Fit(loose); count-path.Spline.Segments() >= max(count/2, 3) {
			in, e.Path = loose, path
			// Knots that were set by facets may be a poor start.
			in.Knots = nil
			if fresh := bezier.Fit(in); fresh.Spline.Segments() < path.Spline.Segments() {
				e.Path = fresh
			}
		}
	}
	if !e.exact {
		if sharp, changed := sharpened(in, e.Path, cornerDepth+2*min(e.scatter, firstScatter)); changed {
			e.Path = bezier.Fit(sharp)
		}
	}
	in.Knots = nil
	return in
}

// room returns the most that a Bézier may stray from each segment, for the sake of thin features beside it.
func (e *Edge) room(grid *geom.Grid) []float64 {
	most := max(toleranceScatters*e.scatter, facetTolerances*facetWaver)
	if e.jagged {
		most = jaggedTolerance
	}
	room := slices.Repeat([]float64{most}, len(e.Line)-1)
	for i := 0; !e.exact && i < len(room); i++ {
		// Both sides of a jagged line waver together, so only its ends need be followed closely.
		lo, hi := max(i-2, 0), min(i+2, len(e.Line)-2)
		if e.jagged && e.Line[lo+1].Sub(e.Line[lo]).Dot(e.Line[hi+1].Sub(e.Line[hi])) > 0 && lo > 0 && hi < len(e.Line)-2 {
			continue
		}
		room[i] = max(thinTolerance*width(grid, e.Line[i], e.Line[i+1], most/thinTolerance), clearance)
	}
	return room
}

// setTolerances says how closely to fit an edge, if its polyline wavers by at least some pixels.
func (e *Edge) setTolerances(in *bezier.Input, room []float64, waver float64) {
	tolerance := exactTolerance
	if !e.exact {
		tolerance = max(toleranceScatters*e.scatter, leastTolerance, facetTolerances*waver)
		in.Price, in.Slack, in.Straightness = cubicPrice, 1, 2*tolerance
		in.Waver = math.Pow(max(waverShare*e.scatter, waver)/tolerance, 2)
		if e.jagged {
			tolerance, in.Straightness, in.Waver = jaggedTolerance, jaggedTolerance, jaggedWaver
		}
	}
	in.Tolerance = make([]float64, len(room))
	for i := range room {
		in.Tolerance[i] = min(room[i], tolerance)
	}
}

// rotated returns a loop started at another of its points.
func rotated(in bezier.Input, start int) bezier.Input {
	in.Line = slices.Concat(in.Line[start:], in.Line[1:start+1])
	in.Corner = slices.Concat(in.Corner[start:], in.Corner[1:start+1])
	in.Tolerance = slices.Concat(in.Tolerance[start:], in.Tolerance[:start])
	if in.Knots != nil {
		in.Knots = slices.Concat(in.Knots[start:], in.Knots[1:start+1])
	}
	return in
}

// tighten asks for a closer fit round a point, and in the end for the polyline itself.
func tighten(in *bezier.Input, at geom.Point, attempt int) {
	in.Slack, in.Straightness = 0, 0
	for i := range in.Tolerance {
		if at.SegmentDist(in.Line[i], in.Line[i+1]) < 1+float64(attempt)/2 {
			in.Tolerance[i] = min(in.Tolerance[i], clearance/float64(2+attempt))
			if attempt >= 3 {
				in.Corner[i], in.Corner[i+1] = true, true
			}
		}
	}
}

// flatten sets an edge's line from its spline.
func (p *Partition) flatten(e *Edge) {
	e.Line, e.Params = geom.Polyline{e.Spline[0]}, []float64{0}
	for i, straight := range e.Straight {
		c, n := e.Spline.Segment(i), 1
		if !e.exact {
			n = int(math.Ceil(c[0].Dist(c[3]) / (2 * furthestNodes)))
		}
		if !straight {
			n = max(n, c.Steps(splineSag), 3)
		}
		for k := 1; k <= n; k++ {
			t := float64(k) / float64(n)
			at := c.At(t)
			// A cubic that leaves the canvas is held to its edge, where it crosses the frame and is fitted again.
			e.Line = append(e.Line, geom.Pt(min(max(at.X, 0), p.size().X), min(max(at.Y, 0), p.size().Y)))
			e.Params = append(e.Params, float64(i)+t)
		}
	}
	e.corner = make([]bool, len(e.Line))
}

// polish takes some steps on the edges' control points.
func (p *Partition) polish(c *coverage, steps int) {
	s := newSystem(c, p.outline())
	for i := range steps {
		var b *basis
		par.Do(s.linearize, func() { b = s.splineBasis() })
		s.rows = s.rows[:0]
		if s.step(b); i%2 == 1 {
			s.inverse = nil
		}
	}
	s.store(p.Edges)
}

// splineBasis moves knots and handles so that lines stay straight and smooth knots smooth.
func (s *system) splineBasis() *basis {
	b := &basis{terms: make([][]term, len(s.points)), damping: splineDamping, band: 10}
	controls, origins := make([][][]term, len(s.Edges)), make([]geom.Spline, len(s.Edges))
	for i, e := range s.Edges {
		chain := s.chains[i]
		ends := [2]int32{chain[0], chain[len(chain)-1]}
		for _, point := range ends {
			if b.terms[point] == nil {
				b.terms[point] = b.addFree(s.free[point])
			}
		}
		if origins[i] = slices.Clone(e.Spline); e.axes > 0 && !e.exact {
			controls[i] = b.addEllipse(e, b.terms[ends[0]])
			b.terms[ends[0]] = controls[i][0]
		} else {
			controls[i] = b.addControls(e, b.terms[ends[0]], b.terms[ends[1]])
		}
		for k := 1; k < len(chain)-1; k++ {
			segment := int(e.Params[k])
			terms := b.room(10)
			for j, weight := range geom.Bernstein(e.Params[k] - float64(segment)) {
				terms = addTerms(terms, weight, controls[i][3*segment+j])
			}
			b.terms[chain[k]] = terms
		}
	}
	b.spoilt = func() (points []int32) {
		for i, e := range s.Edges {
			segment, spoilt := -1, false
			for k, point := range s.chains[i][1:] {
				if int(e.Params[k]) != segment {
					segment = int(e.Params[k])
					spoilt = !bezier.Regular(e.Spline.Segment(segment)) && bezier.Regular(origins[i].Segment(segment))
				}
				if spoilt {
					points = append(points, point)
				}
			}
			for end, node := range [2]int{1, len(e.Line) - 2} {
				if hook(e.Spline, end, e.Params[node]) > max(mostHook, hook(origins[i], end, e.Params[node])) {
					points = append(points, s.chains[i][node])
				}
			}
		}
		return points
	}
	b.place = func(x []float64) {
		for i, e := range s.Edges {
			for k, terms := range controls[i] {
				e.Spline[k] = origins[i][k].Add(motion(terms, x))
			}
			if !e.exact || e.IsFrame() {
				e.constrain()
				for k, point := range s.chains[i] {
					s.points[point] = e.Spline.At(e.Params[k])
				}
			}
		}
	}
	return b
}

// hook returns the angle between a spline's tangent at its start (0) or end (1), and the chord from there to a parameter.
// Only chords are kept from crossing, so at a junction a hook may cross the next edge unseen, and leak colour.
func hook(s geom.Spline, end int, t float64) float64 {
	knot, handle := s[0], s[1]
	if end == 1 {
		knot, handle = s[len(s)-1], s[len(s)-2]
	}
	return math.Pi - math.Abs(geom.Turn(handle, knot, s.At(t)))
}

// addTerms returns sum + weight·terms.
func addTerms(sum []term, weight float64, terms []term) []term {
	for _, t := range terms {
		if k := slices.IndexFunc(sum, func(u term) bool { return u.unknown == t.unknown }); k >= 0 {
			sum[k].by = sum[k].by.Add(t.by.Mul(weight))
		} else if weight != 0 {
			sum = append(sum, term{t.unknown, t.by.Mul(weight)})
		}
	}
	return sum
}

// joint names the control points at a smooth knot: its handles, and the far end of a line that sets its tangent.
type joint struct{ knot, before, after, lineEnd int }

func (e *Edge) joints() (joints []joint) {
	n := len(e.Straight)
	for k, smooth := range e.Smooth[:n] {
		previous := (k + n - 1) % n
		j := joint{knot: 3 * k, before: 3*previous + 2, after: 3*k + 1, lineEnd: -1}
		switch {
		case !smooth:
			continue
		case e.Straight[previous]:
			j.before, j.lineEnd = -1, 3*previous
		case e.Straight[k]:
			j.before, j.after, j.lineEnd = -1, j.before, 3*k+3
		}
		joints = append(joints, j)
	}
	return joints
}

// addControls returns the motion of each of an edge's control points, given that of its ends.
func (b *basis) addControls(e *Edge, first, last []term) [][]term {
	s, free := e.Spline, geom.Pt(1, 1)
	if e.exact {
		free = geom.Point{}
	}
	controls := make([][]term, len(s))
	controls[0], controls[len(s)-1] = first, last
	for k := 3; k < len(s)-1; k += 3 {
		controls[k] = b.addFree(free)
	}
	for _, j := range e.joints() {
		if e.exact {
			break
		}
		arm := s[j.after].Sub(s[j.knot])
		across := arm.Unit().Left()
		controls[j.after] = b.add(slices.Clone(controls[j.knot]), arm.Unit())
		if j.lineEnd >= 0 {
			// The handle swings with the line.
			lever := arm.Len() / s[j.knot].Dist(s[j.lineEnd])
			for _, t := range addTerms(slices.Clone(controls[j.knot]), -1, controls[j.lineEnd]) {
				controls[j.after] = addTerms(controls[j.after], lever*t.by.Dot(across), []term{{t.unknown, across}})
			}
			continue
		}
		back := s[j.before].Dist(s[j.knot])
		longer := max(arm.Len(), back)
		swing := b.add(nil, across)
		controls[j.after] = addTerms(controls[j.after], arm.Len()/longer, swing)
		controls[j.before] = addTerms(b.add(slices.Clone(controls[j.knot]), arm.Unit()), -back/longer, swing)
	}
	for k, straight := range e.Straight {
		for h := 1; h <= 2; h++ {
			if t := float64(h) / 3; straight {
				controls[3*k+h] = addTerms(addTerms(nil, 1-t, controls[3*k]), t, controls[3*k+3])
			} else if controls[3*k+h] == nil {
				controls[3*k+h] = append(b.addFree(free), controls[3*k+3*(h-1)]...)
			}
		}
	}
	return controls
}

// constrain makes lines straight and smooth knots smooth again, which a step keeps only to first order.
func (e *Edge) constrain() {
	s := e.Spline
	for k, straight := range e.Straight {
		if straight {
			line := geom.Line(s[3*k], s[3*k+3])
			copy(s[3*k:], line[:])
		}
	}
	for _, j := range e.joints() {
		knot := s[j.knot]
		heading := knot.Sub(s[max(j.lineEnd, 0)]).Unit()
		if j.lineEnd < 0 {
			heading = s[j.after].Sub(s[j.before]).Unit()
			s[j.before] = knot.Sub(heading.Mul(knot.Dist(s[j.before])))
		}
		s[j.after] = knot.Add(heading.Mul(knot.Dist(s[j.after])))
	}
}
