package geom

import "math"

// Intersect returns where the segments ab and cd meet, as a parameter on each. Parallel segments never do.
func Intersect(a, b, c, d Point) (s, t float64, ok bool) {
	ab, cd, ac := b.Sub(a), d.Sub(c), c.Sub(a)
	det := ab.Cross(cd)
	if det == 0 {
		return 0, 0, false
	}
	s, t = ac.Cross(cd)/det, ac.Cross(ab)/det
	return s, t, s >= 0 && s <= 1 && t >= 0 && t <= 1
}

// Gap returns the least distance between the segments ab and cd.
func Gap(a, b, c, d Point) float64 {
	if _, _, ok := Intersect(a, b, c, d); ok {
		return 0
	}
	return min(a.SegmentDist(c, d), b.SegmentDist(c, d), c.SegmentDist(a, b), d.SegmentDist(a, b))
}

// Turn returns the angle by which the path a, b, c turns at b. Turns to the right are positive.
func Turn(a, b, c Point) float64 {
	in, out := b.Sub(a), c.Sub(b)
	return math.Atan2(in.Cross(out), in.Dot(out))
}

// Clearance is Gap, but for segments that share an end it is how near the other ends come to folding
// onto each other, and infinite if they are over a right angle apart.
func Clearance(a, b, c, d Point) float64 {
	if b == c || b == d {
		a, b = b, a
	}
	if a == d {
		c, d = d, c
	}
	switch {
	case a != c:
		return Gap(a, b, c, d)
	case b.Sub(a).Dot(d.Sub(a)) > 0:
		return min(b.SegmentDist(c, d), d.SegmentDist(a, b))
	}
	return math.Inf(1)
}

// Within reports whether the Clearance of two segments is less than margin.
func Within(a, b, c, d Point, margin float64) bool {
	apart := (a.X+margin < c.X && a.X+margin < d.X && b.X+margin < c.X && b.X+margin < d.X) ||
		(a.X-margin > c.X && a.X-margin > d.X && b.X-margin > c.X && b.X-margin > d.X) ||
		(a.Y+margin < c.Y && a.Y+margin < d.Y && b.Y+margin < c.Y && b.Y+margin < d.Y) ||
		(a.Y-margin > c.Y && a.Y-margin > d.Y && b.Y-margin > c.Y && b.Y-margin > d.Y)
	return !apart && Clearance(a, b, c, d) < margin
}

// Box returns the top left and bottom right corners of the box round two points.
func Box(a, b Point) (low, high Point) {
	if b.X < a.X {
		a.X, b.X = b.X, a.X
	}
	if b.Y < a.Y {
		a.Y, b.Y = b.Y, a.Y
	}
	return a, b
}

// XAt returns where the line through a and b, which must not be level, reaches the height y.
func XAt(a, b Point, y float64) float64 { return a.X + (y-a.Y)*(b.X-a.X)/(b.Y-a.Y) }
