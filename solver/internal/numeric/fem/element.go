package fem

import "github.com/diffcurve/diffcurve/solver/internal/numeric/geom"

// Basis returns the six shape functions at barycentric coordinates (1−s−t, s, t).
func Basis(s, t float64) [6]float64 {
	r := 1 - s - t
	return [6]float64{r * (2*r - 1), s * (2*s - 1), t * (2*t - 1), 4 * s * t, 4 * r * t, 4 * r * s}
}

// At returns the solution u in a triangle at barycentric coordinates (1−s−t, s, t).
func (sp *Space) At(u []Value, triangle int32, s, t float64) Value {
	e, r := &sp.Elements[triangle], 1-s-t
	corners := Add(Add(Scale(r*(2*r-1), u[e[0]]), Scale(s*(2*s-1), u[e[1]])), Scale(t*(2*t-1), u[e[2]]))
	return Add(Add(corners, Scale(4*s*t, u[e[3]])), Add(Scale(4*r*t, u[e[4]]), Scale(4*r*s, u[e[5]])))
}

// Chart maps the plane to a triangle's barycentric coordinates.
type Chart struct {
	Origin geom.Point
	DS, DT geom.Point // the gradients of s and t
	Area   float64
}

// NewChart returns the chart in which a, b and c are (0, 0), (1, 0) and (0, 1).
func NewChart(a, b, c geom.Point) Chart {
	ab, ac := b.Sub(a), c.Sub(a)
	twice := ab.Cross(ac)
	inverse := 1 / twice
	return Chart{Origin: a, DS: ac.Left().Mul(inverse), DT: ab.Left().Mul(-inverse), Area: twice / 2}
}

// Coordinates returns the (s, t) of p.
func (c Chart) Coordinates(p geom.Point) (s, t float64) {
	d := p.Sub(c.Origin)
	return d.Dot(c.DS), d.Dot(c.DT)
}

// Corners returns where a triangle's corners are now.
func (sp *Space) Corners(triangle int32) (a, b, c geom.Point) {
	v, points := &sp.Mesh.Triangles[triangle], sp.Mesh.Points
	return points[v[0]], points[v[1]], points[v[2]]
}

// Chart returns a triangle's chart.
func (sp *Space) Chart(triangle int32) Chart { return NewChart(sp.Corners(triangle)) }

// Locate walks from a triangle near p to the one that holds it, and returns p's coordinates there.
func (sp *Space) Locate(p geom.Point, from int32) (triangle int32, s, t float64) {
	for step := uint32(0); ; step++ {
		a, b, c := sp.Corners(from)
		a, b, c = a.Sub(p), b.Sub(p), c.Sub(p)
		wa, wb, wc := b.Cross(c), c.Cross(a), a.Cross(b)
		whole, beyond, to := wa+wb+wc, &sp.Mesh.Neighbors[from], int32(-1)
		// A walk that always prefers the same edge can circle in a mesh that is not Delaunay.
		least, later := -1e-12*whole, step*2654435761>>31 == 0
		if wa < least {
			to = beyond[0]
		}
		if wb < least && beyond[1] >= 0 && (to < 0 || later) {
			to = beyond[1]
		}
		if wc < least && beyond[2] >= 0 && (to < 0 || later) {
			to = beyond[2]
		}
		if to < 0 || int(step) > len(sp.Elements) {
			return from, wb / whole, wc / whole
		}
		from = to
	}
}

// Holds reports whether coordinates lie in their triangle, give or take rounding.
func Holds(s, t float64) bool { return s > -1e-6 && t > -1e-6 && s+t < 1+1e-6 }
