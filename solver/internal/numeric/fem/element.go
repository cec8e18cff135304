package fem

import "github.com/diffcurve/diffcurve/solver/internal/numeric/geom"

// Basis returns the six shape functions at barycentric coordinates (1−s−t, s, t).
func Basis(s, t float64) [6]float64 {
	r := 1 - s - t
	return [6]float64{r * (2*r - 1), s * (2*s - 1), t * (2*t - 1), 4 * s * t, 4 * r * t, 4 * r * s}
}

// At returns the solution u in a triangle at barycentric coordinates (1−s−t, s, t).
func (sp *Space) At(u []Value, triangle int32, s, t float64) Value {
	var r, g, b, a float64
	for i, w := range Basis(s, t) {
		v := &u[sp.Elements[triangle][i]]
		r, g, b, a = r+w*v.R, g+w*v.G, b+w*v.B, a+w*v.A
	}
	return Value{r, g, b, a}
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
func (c *Chart) Coordinates(p geom.Point) (s, t float64) {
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
	for step := 0; ; step++ {
		chart := sp.Chart(from)
		s, t = chart.Coordinates(p)
		weights, to := [3]float64{1 - s - t, s, t}, int32(-1)
		// A walk that always tries the same edge first can circle in a mesh that is not Delaunay.
		for i, k := 0, int(uint32(step)*2654435761>>16)%3; i < 3 && to < 0; i, k = i+1, next[k] {
			if weights[k] < -1e-12 {
				to = sp.Mesh.Neighbors[from][k]
			}
		}
		if to < 0 || step > len(sp.Elements) {
			return from, s, t
		}
		from = to
	}
}
