package svgfile

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// halfEdge is edge k of triangle t, as 3t + k.
type halfEdge int32

// tracer finds the borders of a partition of the mesh.
type tracer struct {
	*drawing
	label    []int32
	junction []bool  // by point: borders end there
	borderOf []int32 // by half-edge: the border, plus one, that it or its twin is in
}

func newDrawing(m *mesh, cells []cell, label []int32, price float64) *drawing {
	d := &drawing{mesh: m, price: price, cells: cells}
	t := &tracer{drawing: d, label: label, borderOf: make([]int32, 3*len(m.triangles))}
	t.findJunctions()
	walked := make([]bool, len(t.borderOf))
	var loop []halfEdge
	for start := range halfEdge(len(walked)) {
		if walked[start] || !t.isOutline(start) {
			continue
		}
		loop = loop[:0]
		for h := start; !walked[h]; h = t.following(h) {
			walked[h], loop = true, append(loop, h)
		}
		c, sides := &d.cells[label[start/3]], t.sides(loop)
		c.sides = append(c.sides, sides...)
		for i, s := range sides {
			d.after[s] = sides[(i+1)%len(sides)]
		}
	}
	return d
}

func (t *tracer) edge(h halfEdge) (*triangle, int) { return &t.triangles[h/3], int(h % 3) }

func (t *tracer) ends(h halfEdge) (from, to int32) {
	own, k := t.edge(h)
	return own.ends(k)
}

func (t *tracer) twin(h halfEdge) halfEdge {
	own, k := t.edge(h)
	if u := own.across[k]; u != none {
		return halfEdge(3*int(u) + t.triangles[u].edgeTo(int32(h/3)))
	}
	return none
}

func (t *tracer) isOutline(h halfEdge) bool {
	own, k := t.edge(h)
	return own.across[k] == none || t.label[own.across[k]] != t.label[h/3]
}

// following returns the next edge of a cell's outline.
func (t *tracer) following(h halfEdge) halfEdge {
	for {
		if h += halfEdge(next[h%3]) - h%3; t.isOutline(h) {
			return h
		}
		h = t.twin(h)
	}
}

// course says what an outline follows at a point. A border goes on while that stays the same.
type course struct {
	curve     int32   // or none, or one of these two
	parameter float64 // on the curve
}

const alongRow, alongColumn = -2, -3 // of the canvas edge

func (t *tracer) courseAt(h halfEdge, v int32) course {
	own, k := t.edge(h)
	if own.across[k] == none {
		a, b := own.ends(k)
		if d := t.points[a].Sub(t.points[b]); math.Abs(d.X) > math.Abs(d.Y) {
			return course{curve: alongRow}
		}
		return course{curve: alongColumn}
	}
	if wall := own.wall[k]; t.isSharp(wall) {
		return course{t.Arcs[wall].Curve, t.parameter(wall, t.points[v])}
	}
	return course{curve: none}
}

func (t *tracer) findJunctions() {
	t.junction = make([]bool, len(t.points))
	first, degree := make([]course, len(t.points)), make([]int32, len(t.points))
	for h := range halfEdge(len(t.borderOf)) {
		if own, k := t.edge(h); own.across[k] > int32(h/3) || !t.isOutline(h) {
			continue
		}
		a, b := t.ends(h)
		for _, v := range [2]int32{a, b} {
			c := t.courseAt(h, v)
			if degree[v]++; degree[v] == 1 {
				first[v] = c
			} else if degree[v] > 2 || c.curve != first[v].curve || math.Abs(c.parameter-first[v].parameter) > 1e-6 {
				t.junction[v] = true
			}
		}
	}
}

// sides cuts a loop of edges at the junctions.
func (t *tracer) sides(loop []halfEdge) (sides []side) {
	startsBorder := func(h halfEdge) bool {
		v, _ := t.ends(h)
		return t.junction[v]
	}
	first := max(slices.IndexFunc(loop, startsBorder), 0)
	v, _ := t.ends(loop[first])
	t.junction[v] = true
	for loop = slices.Concat(loop[first:], loop[:first]); len(loop) > 0; {
		count := slices.IndexFunc(loop[1:], startsBorder) + 1
		if count == 0 {
			count = len(loop)
		}
		if known := t.borderOf[loop[0]]; known > 0 {
			sides = append(sides, side(2*(known-1)).back())
		} else {
			sides = append(sides, side(2*t.addBorder(loop[:count])))
		}
		loop = loop[count:]
	}
	return sides
}

func (t *tracer) addBorder(edges []halfEdge) int32 {
	first, last := edges[0], edges[len(edges)-1]
	b := border{right: t.label[first/3], left: none, start: t.triangles[first/3].source, line: make(geom.Polyline, 1, len(edges)+1)}
	b.ends[0], _ = t.ends(first)
	b.line[0] = t.points[b.ends[0]]
	for _, h := range edges {
		_, b.ends[1] = t.ends(h)
		b.line = append(b.line, t.points[b.ends[1]])
	}
	start := t.courseAt(first, b.ends[0])
	b.curve, b.from, b.to = max(start.curve, none), start.parameter, t.courseAt(last, b.ends[1]).parameter
	if twin := t.twin(last); twin != none {
		b.left, t.borderOf[twin] = t.label[twin/3], int32(len(t.borders))+1
	} else {
		b.line = geom.Polyline{b.line[0], b.line[len(edges)]}
	}
	t.borders = append(t.borders, b)
	t.after = append(t.after, none, none)
	return int32(len(t.borders)) - 1
}
