package svgfile

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/output/region"
)

// halfEdge is edge k of triangle t, as 3t + k.
type halfEdge = int32

// tracer finds the borders of a partition of the mesh.
type tracer struct {
	*drawing
	label    []int32
	junction []int32 // by point: its number among those where borders end, plus one
	borderOf []int32 // by half-edge: the border, plus one, that its twin ends
}

func newDrawing(m *mesh, cells []cell, label []int32, price float64) *drawing {
	d := &drawing{mesh: m, price: price, cells: cells}
	t := &tracer{drawing: d, label: label, junction: make([]int32, len(m.points)), borderOf: make([]int32, 3*len(m.triangles))}
	cellOf := slices.Repeat([]int32{none}, len(t.borderOf)) // by half-edge of an outline
	for i := range m.triangles {
		for k, u := range m.triangles[i].across {
			if u == none || label[u] != label[i] {
				cellOf[3*i+k] = label[i]
			}
		}
	}
	t.findJunctions(cellOf)
	chainer := region.NewChainer(len(m.points), t.ends)
	for i, outline := range grouped(cellOf, len(cells)) {
		for _, loop := range chainer.Chains(outline) {
			for run := range region.Runs(loop, t.goesOn) {
				cells[i].sides = append(cells[i].sides, t.side(run))
			}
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
		return halfEdge(3*int(u) + t.triangles[u].edgeTo(h/3))
	}
	return none
}

// course says what an outline follows at a point. A border goes on while that stays the same.
type course struct {
	curve     int32   // or none, or one of these two
	parameter float64 // on the curve
}

// sameParameter is the difference, in segments, under which two places on a curve are one.
const sameParameter = 1e-6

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

func (t *tracer) findJunctions(cellOf []int32) {
	first, degree := make([]course, len(t.points)), make([]int32, len(t.points))
	for h := range halfEdge(len(cellOf)) {
		if own, k := t.edge(h); cellOf[h] == none || own.across[k] > h/3 {
			continue
		}
		a, b := t.ends(h)
		for _, v := range [2]int32{a, b} {
			c := t.courseAt(h, v)
			if degree[v]++; degree[v] == 1 {
				first[v] = c
			} else if degree[v] > 2 || c.curve != first[v].curve || math.Abs(c.parameter-first[v].parameter) > sameParameter {
				t.junctionAt(v)
			}
		}
	}
}

// junctionAt makes a point a junction, and returns its number.
func (t *tracer) junctionAt(v int32) int32 {
	if t.junction[v] == 0 {
		t.junctions++
		t.junction[v] = int32(t.junctions)
	}
	return t.junction[v] - 1
}

func (t *tracer) goesOn(_, h halfEdge) bool {
	v, _ := t.ends(h)
	return t.junction[v] == 0
}

// side returns the side that edges from one junction to the next make.
func (t *tracer) side(edges []halfEdge) side {
	first, last := edges[0], edges[len(edges)-1]
	if known := t.borderOf[first]; known > 0 {
		return side(2 * (known - 1)).back()
	}
	b := border{right: t.label[first/3], left: none, line: make(geom.Polyline, 1, len(edges)+1)}
	from, _ := t.ends(first)
	to := from
	b.line[0] = t.points[from]
	for _, h := range edges {
		_, to = t.ends(h)
		b.line = append(b.line, t.points[to])
	}
	b.ends = [2]int32{t.junctionAt(from), t.junctionAt(to)} // a border that meets no other gets its junction here
	start := t.courseAt(first, from)
	b.curve, b.from, b.to = max(start.curve, none), start.parameter, t.courseAt(last, to).parameter
	if twin := t.twin(last); twin != none {
		b.left, t.borderOf[twin] = t.label[twin/3], int32(len(t.borders))+1
	} else {
		b.line = geom.Polyline{b.line[0], b.line[len(edges)]}
	}
	t.borders = append(t.borders, b)
	return side(2 * (len(t.borders) - 1))
}
