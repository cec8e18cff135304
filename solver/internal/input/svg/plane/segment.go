package plane

import "github.com/diffcurve/diffcurve/solver/internal/numeric/geom"

// Segment is a straight line between two points.
type Segment struct{ A, B geom.Point }

// Crossing returns the point where the segments pass through each other, if they do.
// Segments that only touch do not.
func (s Segment) Crossing(t Segment) (geom.Point, bool) {
	d, e := s.B.Sub(s.A), t.B.Sub(t.A)
	if d.Cross(t.A.Sub(s.A))*d.Cross(t.B.Sub(s.A)) >= 0 {
		return geom.Point{}, false
	}
	before, after := e.Cross(s.A.Sub(t.A)), e.Cross(s.B.Sub(t.A))
	return s.A.Lerp(s.B, before/(before-after)), before*after < 0
}
