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
