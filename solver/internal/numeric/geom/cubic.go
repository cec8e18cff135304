package geom

import "math"

// Cubic is a cubic Bézier, by its four control points.
type Cubic [4]Point

// Line returns the straight cubic from a to b, at constant speed.
func Line(a, b Point) Cubic { return Cubic{a, a.Lerp(b, 1.0/3), a.Lerp(b, 2.0/3), b} }

// Bernstein returns the weights of the four control points at t.
func Bernstein(t float64) [4]float64 {
	s := 1 - t
	return [4]float64{s * s * s, 3 * s * s * t, 3 * s * t * t, t * t * t}
}

// At returns the point at t. It is exact at both ends.
func (c Cubic) At(t float64) Point {
	s := 1 - t
	return c[0].Mul(s * s * s).Add(c[1].Mul(3 * s * s * t)).Add(c[2].Mul(3 * s * t * t)).Add(c[3].Mul(t * t * t))
}

// Velocity returns the derivative at t.
func (c Cubic) Velocity(t float64) Point {
	a, b, d := c[1].Sub(c[0]), c[2].Sub(c[1]), c[3].Sub(c[2])
	return a.Lerp(b, t).Lerp(b.Lerp(d, t), t).Mul(3)
}

// Split returns the parts before and after t.
func (c Cubic) Split(t float64) (Cubic, Cubic) {
	a, b, d := c[0].Lerp(c[1], t), c[1].Lerp(c[2], t), c[2].Lerp(c[3], t)
	e, f := a.Lerp(b, t), b.Lerp(d, t)
	m := e.Lerp(f, t)
	return Cubic{c[0], a, e, m}, Cubic{m, f, d, c[3]}
}

// Nearest returns the t in [0, 1] at which c is nearest to p, which should be close to the curve.
func (c Cubic) Nearest(p Point) (t float64) {
	const samples = 16
	for k := 1.0; k <= samples; k++ {
		if c.At(k/samples).Dist(p) < c.At(t).Dist(p) {
			t = k / samples
		}
	}
	for range 4 {
		v := c.Velocity(t)
		t = min(max(t+p.Sub(c.At(t)).Dot(v)/(v.Dot(v)+1e-12), 0), 1)
	}
	return t
}

// Steps returns how many equal steps in t keep every chord within accuracy of the curve:
// n² ≥ (3/4)·max|second difference of the control points| / accuracy.
func (c Cubic) Steps(accuracy float64) int {
	bend := max(c[0].Add(c[2]).Dist(c[1].Mul(2)), c[1].Add(c[3]).Dist(c[2].Mul(2)))
	return max(1, int(math.Ceil(math.Sqrt(0.75*bend/accuracy))))
}

// Flatten appends to a line, which ends where c starts, the ends of n equal steps in t.
func (c Cubic) Flatten(line Polyline, n int) Polyline {
	for k := 1; k <= n; k++ {
		line = append(line, c.At(float64(k)/float64(n)))
	}
	return line
}

// Spline is n cubics end to end, as 3n+1 control points. Its parameter runs from 0 to n.
type Spline []Point

// Segments returns n.
func (s Spline) Segments() int { return len(s) / 3 }

// Segment returns cubic i.
func (s Spline) Segment(i int) Cubic { return Cubic(s[3*i : 3*i+4]) }

// At returns the point at t, which must lie in [0, n].
func (s Spline) At(t float64) Point {
	i := min(int(t), s.Segments()-1)
	return s.Segment(i).At(t - float64(i))
}

// Flatten returns a polyline within accuracy of the spline, and the parameter of each of its points.
func (s Spline) Flatten(accuracy float64) (Polyline, []float64) {
	line, params := Polyline{s[0]}, []float64{0}
	for i := range s.Segments() {
		n := s.Segment(i).Steps(accuracy)
		line = s.Segment(i).Flatten(line, n)
		for k := 1; k <= n; k++ {
			params = append(params, float64(i)+float64(k)/float64(n))
		}
	}
	return line, params
}
