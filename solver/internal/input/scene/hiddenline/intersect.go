package hiddenline

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

const nodesPerTask = 1024

// intersections returns the lines on which facets pass through one another.
func (t *tree) intersections(work *budget) []segment {
	found := make([][]segment, (len(t.nodes)+nodesPerTask-1)/nodesPerTask)
	boxes := make([]box, len(t.facets))
	for i := range boxes {
		boxes[i] = t.facets[i].box()
	}
	par.Ranges(len(t.nodes), nodesPerTask, func(lo, hi int) {
		var lines []segment
		for at := lo; at < hi; at++ {
			leaf := &t.nodes[at]
			if !leaf.isLeaf() {
				continue
			}
			before, pairs := len(lines), 0
			tests := t.search(func(n *node) bool { return n.to > leaf.from && n.meets(&leaf.box) }, func(other *node) bool {
				for i := leaf.from; i < leaf.to; i++ {
					if pairs++; !boxes[i].meets(&other.box) {
						continue
					}
					for j := max(other.from, i+1); j < other.to; j++ {
						if pairs++; boxes[i].meets(&boxes[j]) && !t.facets[i].adjoins(&t.facets[j]) {
							pairs += planeTest
							lines = appendIntersection(lines, &t.facets[i], &t.facets[j])
						}
					}
				}
				return len(lines) <= MaxSegments
			})
			if !work.spend(tests+pairs, len(lines)-before) {
				return
			}
		}
		found[lo/nodesPerTask] = lines
	})
	return slices.Concat(found...)
}

// adjoins reports whether two facets share a point, and so are neighbours on one surface.
func (f *facet) adjoins(g *facet) bool {
	for _, p := range f.points {
		if p == g.points[0] || p == g.points[1] || p == g.points[2] {
			return true
		}
	}
	return false
}

// chord returns the line on which f passes through the plane of g. A corner that touches the plane
// counts as behind it, so a ring of edges that lies in the plane is found once.
func (f *facet) chord(g *facet) (chord segment, ok bool) {
	corners := [3]r3.Vec{widen(f.corners[0]), widen(f.corners[1]), widen(f.corners[2])}
	heights, ends := g.heights(corners[:]...), 0
	for i := range 3 {
		front, back := i, (i+1)%3
		if heights[front] < heights[back] {
			front, back = back, front
		}
		if heights[front] > touching && heights[back] <= touching {
			chord[ends] = segment{corners[front], corners[back]}.at(min(1, heights[front]/(heights[front]-heights[back])))
			ends++
		}
	}
	return chord, ends == 2
}

// appendIntersection appends the overlap of the two facets' chords, which lie on one line (Möller, 1997).
func appendIntersection(lines []segment, f, g *facet) []segment {
	a, ok := f.chord(g)
	if !ok {
		return lines
	}
	b, ok := g.chord(f)
	if !ok {
		return lines
	}
	direction := r3.Sub(a[1], a[0])
	along := func(p r3.Vec) float64 { return r3.Dot(r3.Sub(p, a[0]), direction) }
	if along(b[0]) > along(b[1]) {
		b[0], b[1] = b[1], b[0]
	}
	overlap := a
	if along(b[0]) > 0 {
		overlap[0] = b[0]
	}
	if along(b[1]) < along(a[1]) {
		overlap[1] = b[1]
	}
	if along(overlap[0]) < along(overlap[1]) {
		return append(lines, overlap)
	}
	return lines
}
