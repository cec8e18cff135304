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
