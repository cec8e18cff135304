package region

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// onCurve, times the canvas's longest side, is how near to a curve a mesh point counts as on it.
const onCurve = 1e-6

// sameParameter is the difference, in segments, under which two places on a curve are one.
const sameParameter = 1e-9

// Trace returns edges as outlines, with one cubic for each stretch of one of the document's. A closed
// one ends exactly where it starts. The edges of whole borders give outlines to be filled by the
// nonzero rule, or equally by the even-odd rule. It is not safe for concurrent use.
func (m *Map) Trace(edges []Edge) (outlines [][]geom.Cubic) {
	points := m.solution.Space.Mesh.Points
	for _, chain := range m.chainer.Chains(edges) {
		var cubics []geom.Cubic
		for run := range Runs(chain, m.continues) {
			first, last := run[0], run[len(run)-1]
			if first.Wall == None {
				cubics = append(cubics, geom.Line(points[first.From], points[last.To]))
				continue
			}
			arc := m.solution.Arcs[first.Wall]
			cubics = AppendCubics(cubics, m.doc.Curves[arc.Curve].Points, arc.From, m.solution.Arcs[last.Wall].To, points[first.From], points[last.To])
		}
		outlines = append(outlines, cubics)
	}
	return outlines
}

// continues reports whether b starts where a ends, and is more of the same curve or straight line.
func (m *Map) continues(a, b Edge) bool {
	points, near := m.solution.Space.Mesh.Points, onCurve*max(m.doc.Width, m.doc.Height)
	if a.To != b.From {
		return false
	}
	if a.Wall == None || b.Wall == None {
		return a.Wall == b.Wall && points[a.To].SegmentDist(points[a.From], points[b.To]) < near
	}
	first, second := m.solution.Arcs[a.Wall], m.solution.Arcs[b.Wall]
	return first.Curve == second.Curve && math.Abs(first.To-second.From) < sameParameter &&
		(first.From < first.To) == (second.From < second.To) &&
		m.doc.Curves[first.Curve].Points.At(first.To).Dist(points[a.To]) < near
}
