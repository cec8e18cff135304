package cdt

import "github.com/diffcurve/diffcurve/solver/internal/numeric/geom"

const none = -1

// halfEdge is one side of an edge. Triangle t owns the half-edges 3t, 3t+1 and 3t+2, in order.
type halfEdge struct {
	from    int32 // the point that it leaves
	twin    int32 // the other side, or none at the canvas edge
	segment int32 // the input segment that it is part of, or none
}

// mesher is a triangulation under construction. Between its operations, every edge that is not
// part of a segment is locally Delaunay.
type mesher struct {
	in      *Input
	touch   float64 // features nearer than this are one
	points  []geom.Point
	leaving []int32 // a half-edge out of each point that is in use
	edges   []halfEdge

	cavity cavity
	stack  []int32
	random uint32

	work, nextPoll int
}

func next(e int32) int32 {
	if uint32(e)%3 == 2 {
		return e - 2
	}
	return e + 1
}

func prev(e int32) int32 {
	if uint32(e)%3 == 0 {
		return e + 2
	}
	return e - 1
}

// newMesher returns the canvas as two triangles.
func newMesher(in *Input, touch float64) *mesher {
	room := 2*len(in.Points) + 64
	m := &mesher{
		in: in, touch: touch, random: 1,
		points:  make([]geom.Point, 0, room),
		leaving: make([]int32, 0, room),
		edges:   make([]halfEdge, 0, 6*room),
	}
	corners := [4]geom.Point{{}, {X: in.Width}, {X: in.Width, Y: in.Height}, {Y: in.Height}}
	v := [4]int32{none, none, none, none}
	for _, p := range in.Points {
		p = m.onCanvas(p)
		i := m.addPoint(p)
		for k := range corners {
			if p == corners[k] && v[k] == none {
				v[k] = i
			}
		}
	}
	for k := range corners {
		if v[k] == none {
			v[k] = m.addPoint(corners[k])
		}
	}
	m.edges = m.edges[:6]
	for e, h := range [6]halfEdge{
		{v[0], none, none}, {v[1], none, none}, {v[2], 3, none},
		{v[0], 2, none}, {v[2], none, none}, {v[3], none, none},
	} {
		m.put(int32(e), h)
	}
	return m
}

// onCanvas moves p onto the canvas edge if it is beyond it or touches it.
func (m *mesher) onCanvas(p geom.Point) geom.Point {
	snap := func(x, limit float64) float64 {
		switch {
		case x < m.touch:
			return 0
		case x > limit-m.touch:
			return limit
		}
		return x
	}
	return geom.Pt(snap(p.X, m.in.Width), snap(p.Y, m.in.Height))
}

func (m *mesher) addPoint(p geom.Point) int32 {
	m.points, m.leaving = append(m.points, p), append(m.leaving, none)
	return int32(len(m.points) - 1)
}

// put stores h as half-edge e and points its twin and its origin at it.
func (m *mesher) put(e int32, h halfEdge) {
	m.edges[e], m.leaving[h.from] = h, e
	if h.twin != none {
		m.edges[h.twin].twin = e
	}
}

// label makes both sides of e part of a segment, or of none.
func (m *mesher) label(e, segment int32) {
	m.edges[e].segment = segment
	if twin := m.edges[e].twin; twin != none {
		m.edges[twin].segment = segment
	}
}

func (m *mesher) origin(e int32) geom.Point { return m.points[m.edges[e].from] }

// corners returns the ends of e and the third corner of its triangle.
func (m *mesher) corners(e int32) (a, b, apex geom.Point) {
	return m.origin(e), m.origin(next(e)), m.origin(prev(e))
}

// wall reports whether h is part of a segment or of the canvas edge.
func (h halfEdge) wall() bool { return h.twin == none || h.segment != none }

// fan yields every half-edge that leaves v.
func (m *mesher) fan(v int32, yield func(e int32) bool) {
	first := m.leaving[v]
	for e := first; e != none; {
		m.work++
		if !yield(e) {
			return
		}
		if e = m.edges[prev(e)].twin; e == first {
			return
		}
	}
	for e := m.edges[first].twin; e != none; e = m.edges[e].twin {
		m.work++
		if e = next(e); !yield(e) {
			return
		}
	}
}

// edgeBetween returns a half-edge that joins a and b, either way, or none.
func (m *mesher) edgeBetween(a, b int32) int32 {
	found := int32(none)
	m.fan(a, func(e int32) bool {
		switch b {
		case m.edges[next(e)].from:
			found = e
		case m.edges[prev(e)].from:
			found = prev(e)
		}
		return found == none
	})
	return found
}

// flip swaps e for the other diagonal of its two triangles, which must form a convex figure.
// The four edges around them go on the stack for restoreDelaunay.
func (m *mesher) flip(e int32) {
	f := m.edges[e].twin
	bc, ca, ad, db := m.edges[next(e)], m.edges[prev(e)], m.edges[next(f)], m.edges[prev(f)]
	m.put(e, halfEdge{db.from, f, none})
	m.put(next(e), ca)
	m.put(prev(e), ad)
	m.put(f, halfEdge{ca.from, e, none})
	m.put(next(f), db)
	m.put(prev(f), bc)
	m.stack = append(m.stack, next(e), prev(e), next(f), prev(f))
	m.work++
}

// restoreDelaunay flips the edges on the stack, and those that this disturbs, until all are
// locally Delaunay (Lawson).
func (m *mesher) restoreDelaunay() {
	for len(m.stack) > 0 {
		e := m.stack[len(m.stack)-1]
		m.stack = m.stack[:len(m.stack)-1]
		if h := m.edges[e]; !h.wall() {
			if a, b, c := m.corners(e); inCircle(a, b, c, m.origin(prev(h.twin))) {
				m.flip(e)
			}
		}
	}
}

// poll returns an error when the mesh or the work has passed its limit, or the caller has given up.
func (m *mesher) poll() error {
	const workPerPoint, workPerPoll = 200, 1 << 16
	if len(m.points) > m.in.MaxPoints {
		return ErrTooLarge
	}
	if m.work < m.nextPoll {
		return nil
	}
	m.nextPoll = m.work + workPerPoll
	if m.work/workPerPoint > m.in.MaxPoints {
		return ErrTooLarge
	}
	if m.in.Interrupt != nil {
		return m.in.Interrupt()
	}
	return nil
}
