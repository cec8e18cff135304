package plane

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Matrix is an affine map in SVG's order: x' = m₀x + m₂y + m₄, y' = m₁x + m₃y + m₅.
type Matrix [6]float64

// Identity returns the map that moves nothing.
func Identity() Matrix { return Scale(1, 1) }

// Translate returns a shift.
func Translate(x, y float64) Matrix { return Matrix{1, 0, 0, 1, x, y} }

// Scale returns a stretch about the origin.
func Scale(x, y float64) Matrix { return Matrix{x, 0, 0, y, 0, 0} }

// Rotate returns a turn about the origin, clockwise on the screen.
func Rotate(radians float64) Matrix {
	sin, cos := math.Sincos(radians)
	return Matrix{cos, sin, -sin, cos, 0, 0}
}

// Onto returns the map of the unit square onto b.
func Onto(b Box) Matrix { return Matrix{b.Size().X, 0, 0, b.Size().Y, b.Min.X, b.Min.Y} }

// Apply maps a point.
func (m Matrix) Apply(p geom.Point) geom.Point {
	return geom.Pt(m[0]*p.X+m[2]*p.Y+m[4], m[1]*p.X+m[3]*p.Y+m[5])
}

// Move maps the points of a line in place, and returns it.
func (m Matrix) Move(line geom.Polyline) geom.Polyline {
	for i, p := range line {
		line[i] = m.Apply(p)
	}
	return line
}

// Bounds returns the smallest box around the image of b.
func (m Matrix) Bounds(b Box) Box {
	if b.Empty() {
		return b
	}
	return BoxOf(m.Move(b.Outline())...)
}

// Mul returns the map that applies n, then m.
func (m Matrix) Mul(n Matrix) Matrix {
	origin := m.Apply(geom.Pt(n[4], n[5]))
	return Matrix{m[0]*n[0] + m[2]*n[1], m[1]*n[0] + m[3]*n[1], m[0]*n[2] + m[2]*n[3], m[1]*n[2] + m[3]*n[3], origin.X, origin.Y}
}

// Invert returns the inverse, and whether there is a finite one.
func (m Matrix) Invert() (Matrix, bool) {
	det := m[0]*m[3] - m[1]*m[2]
	inverse := Matrix{m[3] / det, -m[1] / det, -m[2] / det, m[0] / det, (m[2]*m[5] - m[3]*m[4]) / det, (m[1]*m[4] - m[0]*m[5]) / det}
	for _, v := range inverse {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return inverse, false
		}
	}
	return inverse, !math.IsInf(det, 0)
}

// Stretch returns the most that m lengthens any line: its larger singular value.
func (m Matrix) Stretch() float64 {
	return (math.Hypot(m[0]+m[3], m[1]-m[2]) + math.Hypot(m[0]-m[3], m[1]+m[2])) / 2
}

// Axes returns the lengths that the unit vectors along x and y are given.
func (m Matrix) Axes() geom.Point { return geom.Pt(math.Hypot(m[0], m[1]), math.Hypot(m[2], m[3])) }
