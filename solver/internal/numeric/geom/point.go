// Package geom holds plane geometry: points, polylines and cubic Béziers.
// x runs right and y down. It knows nothing of images.
package geom

import "math"

// Point is a position or a displacement.
type Point struct{ X, Y float64 }

// Pt returns the point (x, y).
func Pt(x, y float64) Point { return Point{x, y} }

// Add returns p + q.
func (p Point) Add(q Point) Point { return Point{p.X + q.X, p.Y + q.Y} }

// Sub returns p − q.
func (p Point) Sub(q Point) Point { return Point{p.X - q.X, p.Y - q.Y} }

// Mul returns k·p.
func (p Point) Mul(k float64) Point { return Point{k * p.X, k * p.Y} }

// Dot returns p·q.
func (p Point) Dot(q Point) float64 { return p.X*q.X + p.Y*q.Y }

// Cross returns p × q, which is positive when q points to the right of p on the screen.
func (p Point) Cross(q Point) float64 { return p.X*q.Y - p.Y*q.X }

// Len returns |p|.
func (p Point) Len() float64 { return math.Sqrt(p.Dot(p)) }

// Dist returns |p − q|.
func (p Point) Dist(q Point) float64 { return p.Sub(q).Len() }

// Lerp returns p at t = 0 and q at t = 1.
func (p Point) Lerp(q Point, t float64) Point {
	return Point{p.X + t*(q.X-p.X), p.Y + t*(q.Y-p.Y)}
}

// Left returns p turned a quarter to the left on the screen: +x becomes up.
func (p Point) Left() Point { return Point{p.Y, -p.X} }

// Unit returns p at length one, or zero if p is zero.
func (p Point) Unit() Point {
	if n := p.Len(); n > 0 {
		return p.Mul(1 / n)
	}
	return Point{}
}

// Project returns the t in [0, 1] at which a.Lerp(b, t) is nearest to p.
func (p Point) Project(a, b Point) float64 {
	d := b.Sub(a)
	along, full := p.Sub(a).Dot(d), d.Dot(d)
	if along <= 0 {
		return 0
	}
	if along >= full {
		return 1
	}
	return along / full
}

// SegmentDist returns the distance from p to the segment ab.
func (p Point) SegmentDist(a, b Point) float64 { return p.Dist(a.Lerp(b, p.Project(a, b))) }

// Clamp returns v held to [lo, hi]. It is faster than min and max, which take care over NaN and signed zeros.
func Clamp(v, lo, hi float64) float64 {
	if v < lo {
		return lo
	}
	if v > hi {
		return hi
	}
	return v
}
