package geom

// Polyline is a chain of straight segments. A closed one ends on its first point.
type Polyline []Point

// Closed reports whether the line ends where it starts.
func (l Polyline) Closed() bool { return len(l) > 2 && l[0] == l[len(l)-1] }

// Length returns the sum of the segments' lengths.
func (l Polyline) Length() float64 {
	total := 0.0
	for i := 1; i < len(l); i++ {
		total += l[i].Dist(l[i-1])
	}
	return total
}

// Arcs returns the length from the start to each point.
func (l Polyline) Arcs() []float64 {
	arcs := make([]float64, len(l))
	for i := 1; i < len(l); i++ {
		arcs[i] = arcs[i-1] + l[i].Dist(l[i-1])
	}
	return arcs
}

// Smoothed returns the line after rounds of (¼, ½, ¼) averaging. The ends of an open line stay.
func (l Polyline) Smoothed(rounds int) Polyline {
	smooth, last := append(Polyline(nil), l...), len(l)-1
	for range rounds {
		if last < 2 {
			break
		}
		before := smooth[0]
		if l.Closed() {
			smooth[0] = before.Lerp(smooth[1].Lerp(smooth[last-1], 0.5), 0.5)
		}
		for i := 1; i < last; i++ {
			before, smooth[i] = smooth[i], smooth[i].Lerp(before.Lerp(smooth[i+1], 0.5), 0.5)
		}
		if l.Closed() {
			smooth[last] = smooth[0]
		}
	}
	return smooth
}

// Area returns the area that a closed line encloses: positive if it runs clockwise on the screen.
func (l Polyline) Area() float64 {
	twice := 0.0
	for i := 1; i < len(l); i++ {
		twice += l[i-1].Cross(l[i])
	}
	return twice / 2
}
