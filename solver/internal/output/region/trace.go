package region

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/output/render"
)

// onCurve, times the canvas's longest side, is how near to a curve a mesh point counts as on it.
const onCurve = 1e-6

// Trace joins edges end to end into as few splines as it can, with one cubic for each stretch of one
// of the document's. A closed spline ends exactly where it starts. The edges of whole borders give
// outlines to be filled by the nonzero rule, or equally by the even-odd rule.
func (m *Map) Trace(edges []Edge) (splines []geom.Spline) {
	leaving, surplus := make(map[int32][]Edge, len(edges)), make(map[int32]int, len(edges))
	for _, e := range edges {
		leaving[e.From] = append(leaving[e.From], e)
		surplus[e.From]++
		surplus[e.To]--
	}
	follow := func(v int32) {
		var chain []Edge
		for len(leaving[v]) > 0 {
			i := 0
			if len(chain) > 0 {
				i = max(0, slices.IndexFunc(leaving[v], func(e Edge) bool { return m.continues(chain[len(chain)-1], e) }))
			}
			chain = append(chain, leaving[v][i])
			leaving[v] = slices.Delete(leaving[v], i, i+1)
			if v = chain[len(chain)-1].To; v == chain[0].From {
				break
			}
		}
		if v != chain[0].From {
			surplus[chain[0].From]--
		}
		splines = append(splines, m.spline(chain))
	}
	for _, e := range edges {
		for surplus[e.From] > 0 && len(leaving[e.From]) > 0 {
			follow(e.From)
		}
	}
	for _, e := range edges {
		for len(leaving[e.From]) > 0 {
			follow(e.From)
		}
	}
	return splines
}

// continues reports whether b, which starts where a ends, is more of the same cubic or straight line.
func (m *Map) continues(a, b Edge) bool {
	points, near := m.solution.Space.Mesh.Points, onCurve*max(m.doc.Width, m.doc.Height)
	if a.Wall == None || b.Wall == None {
		return a.Wall == b.Wall && points[a.To].SegmentDist(points[a.From], points[b.To]) < near
	}
	first, second := m.solution.Arcs[a.Wall], m.solution.Arcs[b.Wall]
	return first.Curve == second.Curve && math.Abs(first.To-second.From) < 1e-9 &&
		(first.From < first.To) == (second.From < second.To) && first.To != math.Round(first.To) &&
		m.doc.Curves[first.Curve].Points.At(first.To).Dist(points[a.To]) < near
}

func (m *Map) spline(chain []Edge) geom.Spline {
	points, n := m.solution.Space.Mesh.Points, len(chain)
	if chain[0].From == chain[n-1].To {
		start := 0
		for start < n && m.continues(chain[(start+n-1)%n], chain[start]) {
			start++
		}
		chain = slices.Concat(chain[start:], chain[:start])
	}
	spline := geom.Spline{points[chain[0].From]}
	for first, last := 0, 0; first < n; first = last + 1 {
		for last = first; last+1 < n && m.continues(chain[last], chain[last+1]); {
			last++
		}
		if chain[first].Wall == None {
			line := geom.Line(spline[len(spline)-1], points[chain[last].To])
			spline = append(spline, line[1:]...)
			continue
		}
		arc := m.solution.Arcs[chain[first].Wall]
		arc.To = m.solution.Arcs[chain[last].Wall].To
		spline = m.appendArc(spline, arc, points[chain[last].To])
	}
	return spline
}

// appendArc continues a spline along an arc to end. Where its ends are a little off the curve, as at
// a crossing of chords, the difference is spread along the way, as it is in a raster.
func (m *Map) appendArc(spline geom.Spline, arc render.Arc, end geom.Point) geom.Spline {
	curve := m.doc.Curves[arc.Curve].Points
	offStart, offEnd := spline[len(spline)-1].Sub(curve.At(arc.From)), end.Sub(curve.At(arc.To))
	for from := arc.From; from != arc.To; {
		to := min(math.Floor(from)+1, arc.To)
		if arc.To < arc.From {
			to = max(math.Ceil(from)-1, arc.To)
		}
		i := min(int(min(from, to)), curve.Segments()-1)
		c := curve.Segment(i).Between(from-float64(i), to-float64(i))
		for k := 1; k < len(c); k++ {
			share := (from + (to-from)*float64(k)/3 - arc.From) / (arc.To - arc.From)
			spline = append(spline, c[k].Add(offStart.Lerp(offEnd, share)))
		}
		from = to
	}
	if arc.From == arc.To {
		line := geom.Line(spline[len(spline)-1], end)
		return append(spline, line[1:]...)
	}
	spline[len(spline)-1] = end
	return spline
}
