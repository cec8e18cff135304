package render

import (
	"image"
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// scanner fills planes with a solution's values, triangle by triangle and row by row.
type scanner struct {
	space    *fem.Space
	outlines *outlines
	// crossings holds, for each row of the plane, where the current outline crosses it, in order:
	// twice the first sample after the crossing, plus one if the outline is left there.
	crossings [][]int32
	folds     []run
}

// fill samples u in the triangles onto dst, which has density samples to a pixel each way.
func (s *scanner) fill(dst *plane, density float64, u []fem.Value, triangles []int32) {
	for len(s.crossings) < dst.bounds.Dy() {
		s.crossings = append(s.crossings, make([]int32, 0, 4))
	}
	s.folds = s.folds[:0]
	s.scan(dst.bounds, density, u, triangles, func(e *element, r run, winding int32) {
		if winding != 1 {
			s.folds = append(s.folds, r)
		}
		e.sample(dst.run(r.y, r.x0, r.x1), r.x0, r.y)
	})
	if len(s.folds) > 0 {
		s.unfold(dst, density, u, triangles)
	}
}

// unfold redoes the samples where a bent wall has swept over a thin triangle and into the next.
// Several outlines wind around those, and the value is their sum, each times its winding number.
func (s *scanner) unfold(dst *plane, density float64, u []fem.Value, triangles []int32) {
	var area image.Rectangle
	for _, r := range s.folds {
		area = area.Union(image.Rect(r.x0, r.y, r.x1, r.y+1))
	}
	sums, values := make([]fem.Value, area.Dx()*area.Dy()), make([]pixel, area.Dx())
	sumsOf := func(r run) []fem.Value { return sums[(r.y-area.Min.Y)*area.Dx()+r.x0-area.Min.X:][:r.x1-r.x0] }
	s.scan(area, density, u, triangles, func(e *element, r run, winding int32) {
		row := sumsOf(r)
		e.sample(values[:len(row)], r.x0, r.y)
		for i := range row {
			for k, v := range values[i] {
				row[i].Channels()[k] += float64(winding) * float64(v)
			}
		}
	})
	for _, r := range s.folds {
		for i, v := range sumsOf(r) {
			dst.run(r.y, r.x0, r.x1)[i] = pixel{float32(v.R), float32(v.G), float32(v.B), float32(v.A)}
		}
	}
}

// scan visits the runs of samples in area that each triangle's outline winds around.
func (s *scanner) scan(area image.Rectangle, density float64, u []fem.Value, triangles []int32, visit func(e *element, r run, winding int32)) {
	step := geom.Pt(1/(density*s.outlines.scale.X), 1/(density*s.outlines.scale.Y))
	var e element
	for _, t := range triangles {
		top, bottom := s.cross(area, density, s.outlines.of(t))
		if top >= bottom {
			continue
		}
		e.set(s.space, t, u, step)
		for y := top; y < bottom; y++ {
			row := &s.crossings[y-area.Min.Y]
			winding, from := int32(0), int32(0)
			for _, c := range *row {
				if to := c >> 1; winding != 0 && to > from {
					visit(&e, run{y, int(from), int(to)}, winding)
				}
				winding, from = winding+1-2*(c&1), c>>1
			}
			*row = (*row)[:0]
		}
	}
}

// cross records where an outline crosses the rows of r, and returns the range of those rows.
func (s *scanner) cross(r image.Rectangle, density float64, outline []geom.Point) (top, bottom int) {
	top, bottom = r.Max.Y, r.Min.Y
	rowAfter := func(p geom.Point) int { return min(max(int(math.Ceil(p.Y)), r.Min.Y), r.Max.Y) }
	from := outline[0].Mul(density).Sub(fem.Centre)
	fromRow := rowAfter(from)
	for _, p := range outline[1:] {
		to := p.Mul(density).Sub(fem.Centre)
		// Each edge is followed from its upper end, so both of its triangles get the same crossings.
		a, b, y0, y1, leaves := from, to, fromRow, rowAfter(to), int32(1)
		from, fromRow = to, y1
		if y0 == y1 {
			continue
		}
		if y0 > y1 {
			a, b, y0, y1, leaves = b, a, y1, y0, 0
		}
		top, bottom = min(top, y0), max(bottom, y1)
		slope := (b.X - a.X) / (b.Y - a.Y)
		for y := y0; y < y1; y++ {
			x := min(max(int(math.Ceil(a.X+slope*(float64(y)-a.Y))), r.Min.X), r.Max.X)
			row := append(s.crossings[y-r.Min.Y], int32(2*x)+leaves)
			for i := len(row) - 1; i > 0 && row[i] < row[i-1]; i-- {
				row[i], row[i-1] = row[i-1], row[i]
			}
			s.crossings[y-r.Min.Y] = row
		}
	}
	return top, bottom
}

// element is one triangle's quadratic, ready to be sampled on a grid.
type element struct {
	origin, ds, dt geom.Point // the chart, in samples
	quadratic
	flat bool
}

// set prepares a triangle for a grid whose samples are step apart.
func (e *element) set(space *fem.Space, triangle int32, u []fem.Value, step geom.Point) {
	nodes := &space.Elements[triangle]
	a, b, c, bc, ca, ab := &u[nodes[0]], &u[nodes[1]], &u[nodes[2]], &u[nodes[3]], &u[nodes[4]], &u[nodes[5]]
	if e.flat = *a == *b && *a == *c && *a == *bc && *a == *ca && *a == *ab; e.flat {
		e.c = pixel{float32(a.R), float32(a.G), float32(a.B), float32(a.A)}
		return
	}
	chart := space.Chart(triangle)
	e.origin = geom.Pt(chart.Origin.X/step.X, chart.Origin.Y/step.Y).Sub(fem.Centre)
	e.ds, e.dt = geom.Pt(chart.DS.X*step.X, chart.DS.Y*step.Y), geom.Pt(chart.DT.X*step.X, chart.DT.Y*step.Y)
	for k := range 4 {
		e.c[k] = float32(a.Channels()[k])
		e.cs[k], e.ct[k] = float32(4*ab.Channels()[k]-3*a.Channels()[k]-b.Channels()[k]), float32(4*ca.Channels()[k]-3*a.Channels()[k]-c.Channels()[k])
		e.css[k], e.ctt[k] = float32(2*(a.Channels()[k]+b.Channels()[k])-4*ab.Channels()[k]), float32(2*(a.Channels()[k]+c.Channels()[k])-4*ca.Channels()[k])
		e.cst[k] = float32(4 * (a.Channels()[k] + bc.Channels()[k] - ab.Channels()[k] - ca.Channels()[k]))
	}
}

// sample fills out with the values from sample (x, y) rightwards. A sample between a wall and its
// curve lies outside the triangle, where the quadratic cannot be trusted, and takes the wall's value.
func (e *element) sample(out []pixel, x, y int) {
	if e.flat {
		for i := range out {
			out[i] = e.c
		}
		return
	}
	d := geom.Pt(float64(x), float64(y)).Sub(e.origin)
	s, t := d.Dot(e.ds), d.Dot(e.dt)
	inside := func(s, t float64) bool { return s >= 0 && t >= 0 && s+t <= 1 }
	for len(out) > 0 && !inside(s, t) {
		e.nearest(out[:1], s, t)
		out, s, t = out[1:], s+e.ds.X, t+e.dt.X
	}
	for len(out) > 0 {
		last := len(out) - 1
		ls, lt := s+float64(last)*e.ds.X, t+float64(last)*e.dt.X
		if inside(ls, lt) {
			tabulate(out, &e.quadratic, float32(s), float32(t), float32(e.ds.X), float32(e.dt.X))
			return
		}
		e.nearest(out[last:], ls, lt)
		out = out[:last]
	}
}

// nearest writes the value at (s, t), or if that is outside the triangle, on its edge nearby.
func (e *element) nearest(out []pixel, s64, t64 float64) {
	s, t := float32(s64), float32(t64)
	if r := 1 - s - t; r < 0 || s < 0 || t < 0 {
		r, s, t = max(r, 0), max(s, 0), max(t, 0)
		s, t = s/(r+s+t), t/(r+s+t)
	}
	tabulate(out, &e.quadratic, s, t, 0, 0)
}
