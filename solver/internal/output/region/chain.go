package region

import (
	"iter"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Chainer joins edges of any kind end to end. It is not safe for concurrent use.
type Chainer[E any] struct {
	ends     func(E) (from, to int32)
	vertices []vertex // all zero between calls
	next     []int32  // by edge: another that leaves the same vertex, plus one
}

type vertex struct {
	leaving int32 // an edge that is not yet in a chain, plus one
	surplus int32 // of the edges that leave over those that arrive
}

// NewChainer returns a Chainer for edges between the given number of vertices.
func NewChainer[E any](vertices int, ends func(E) (from, to int32)) *Chainer[E] {
	return &Chainer[E]{ends: ends, vertices: make([]vertex, vertices)}
}

// Chains returns the edges as the fewest open chains, and as loops that each end when they first come back to their start.
func (c *Chainer[E]) Chains(edges []E) (chains [][]E) {
	c.next = slices.Grow(c.next[:0], len(edges))[:len(edges)]
	for i, e := range slices.Backward(edges) {
		from, to := c.ends(e)
		c.next[i], c.vertices[from].leaving = c.vertices[from].leaving, int32(i)+1
		c.vertices[from].surplus++
		c.vertices[to].surplus--
	}
	room := make([]E, 0, len(edges))
	follow := func(start int32) {
		at := start
		for c.vertices[at].leaving > 0 && (at != start || len(room) == 0) {
			i := c.vertices[at].leaving - 1
			c.vertices[at].leaving = c.next[i]
			room = append(room, edges[i])
			_, at = c.ends(edges[i])
		}
		c.vertices[start].surplus--
		c.vertices[at].surplus++
		chains, room = append(chains, slices.Clip(room)), room[len(room):]
	}
	for _, e := range edges {
		for from, _ := c.ends(e); c.vertices[from].surplus > 0; {
			follow(from)
		}
	}
	for _, e := range edges {
		for from, _ := c.ends(e); c.vertices[from].leaving > 0; {
			follow(from)
		}
	}
	return chains
}

// Runs cuts a chain into the longest stretches in which each edge goes on from the one before. In a loop
// the first may go on from the last.
func Runs[E any](chain []E, goesOn func(before, e E) bool) iter.Seq[[]E] {
	return func(yield func([]E) bool) {
		first := 0
		for first < len(chain) && goesOn(chain[(first+len(chain)-1)%len(chain)], chain[first]) {
			first++
		}
		for rest := slices.Concat(chain[first:], chain[:first]); len(rest) > 0; {
			count := 1
			for count < len(rest) && goesOn(rest[count-1], rest[count]) {
				count++
			}
			if !yield(rest[:count]) {
				return
			}
			rest = rest[count:]
		}
	}
}

// AppendCubics appends a spline's own cubics from the parameter t0 to t1, at least one and in either
// direction. They are made to run from one given point to the other, which may be a little off the
// spline, as at a crossing of chords.
func AppendCubics(cubics []geom.Cubic, spline geom.Spline, t0, t1 float64, from, to geom.Point) []geom.Cubic {
	const slack = 1e-6 // of a segment, so that no cubic is a mere sliver
	low, high, start := min(t0, t1), max(t0, t1), len(cubics)
	for i := min(int(low+slack), spline.Segments()-1); len(cubics) == start || float64(i) < high-slack; i++ {
		c := spline.Segment(i).Between(max(low-float64(i), 0), min(high-float64(i), 1))
		if t0 > t1 {
			slices.Reverse(c[:])
		}
		cubics = append(cubics, c)
	}
	if t0 > t1 {
		slices.Reverse(cubics[start:])
	}
	first, last := &cubics[start], &cubics[len(cubics)-1]
	first[1] = first[1].Add(from.Sub(first[0]))
	last[2] = last[2].Add(to.Sub(last[3]))
	first[0], last[3] = from, to
	return cubics
}
