package cdt

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// cavity is the set of triangles that a new point replaces: those that it can see and whose
// circumcircles hold it.
type cavity struct {
	triangles []int32    // the first half-edge of each
	rim       []halfEdge // the edges around them, in order
	split     int32      // the wall that the point lies on, or none
	end       int32      // the point that closes the rim
}

// insertPoints inserts the input's points and returns the vertex that stands for each.
func (m *mesher) insertPoints() ([]int32, error) {
	vertex := make([]int32, len(m.in.Points))
	near := int32(0)
	for _, item := range insertionOrder(m.points[:len(vertex)], newZGrid(m.in.Width, m.in.Height)) {
		v := int32(uint32(item))
		vertex[v] = v
		if m.leaving[v] == none {
			if same := m.digAt(m.points[v], near); same != none {
				vertex[v] = same
			} else {
				m.fill(v)
			}
		}
		near = m.leaving[vertex[v]]
		if err := m.poll(); err != nil {
			return nil, err
		}
	}
	return vertex, nil
}

// digAt returns the vertex that p touches. If there is none, it leaves p's cavity ready to fill.
func (m *mesher) digAt(p geom.Point, near int32) int32 {
	e, where := m.locate(p, near, false)
	for _, corner := range [3]int32{e, next(e), prev(e)} {
		if m.origin(corner) == p {
			return m.edges[corner].from
		}
	}
	m.dig(p, e, where == onWall)
	if v, squared := m.nearestOnRim(p); squared < m.touch*m.touch {
		return v
	}
	return none
}

// place says how a point lies to the half-edge that locate returns.
type place int

const (
	inTriangle place = iota
	onWall
	behindWall
)

// locate walks from the triangle of e to the one that holds p. It tries the edges in a random
// order, since a fixed one can circle for ever among segments (Devillers, Pion and Teillaud).
func (m *mesher) locate(p geom.Point, e int32, stopAtWalls bool) (int32, place) {
	entered := int32(none)
walk:
	for {
		m.work++
		m.random = m.random*1664525 + 1013904223
		if m.random>>31 == 0 {
			e = next(e)
		} else {
			e = prev(e)
		}
		found, where := e, inTriangle
		for range 3 {
			if e != entered {
				h, side := m.edges[e], orient(m.origin(e), m.origin(next(e)), p)
				switch {
				case side < 0 && (h.twin == none || stopAtWalls && h.segment != none):
					found, where = e, behindWall
				case side < 0:
					e, entered = h.twin, h.twin
					continue walk
				case side == 0 && h.wall() && where == inTriangle:
					found, where = e, onWall
				}
			}
			e = next(e)
		}
		return found, where
	}
}

// dig finds the cavity of p, which lies in the triangle of e or, if it splits e, on that wall.
// The mesh does not change until fill.
func (m *mesher) dig(p geom.Point, e int32, splits bool) {
	c := &m.cavity
	c.triangles, c.rim = append(c.triangles[:0], e-e%3), c.rim[:0]
	c.split, c.end = none, m.edges[next(e)].from
	stack := m.stack
	switch twin := m.edges[e].twin; {
	case !splits:
		stack = append(stack, e)
	case twin == none:
		c.split, c.end = e, m.edges[e].from
	default:
		c.split, c.triangles = e, append(c.triangles, twin-twin%3)
		stack = append(stack, prev(twin), next(twin))
	}
	stack = append(stack, prev(e), next(e))
	for len(stack) > 0 {
		h := m.edges[stack[len(stack)-1]]
		stack = stack[:len(stack)-1]
		if !h.wall() {
			first := h.twin - h.twin%3
			t := m.edges[first : first+3]
			if inCircle(m.points[t[0].from], m.points[t[1].from], m.points[t[2].from], p) {
				c.triangles = append(c.triangles, first)
				stack = append(stack, prev(h.twin), next(h.twin))
				continue
			}
		}
		c.rim = append(c.rim, h)
	}
	m.stack = stack
	m.work += len(c.rim)
}

// nearestOnRim returns the point of the cavity that is nearest to p, and its squared distance.
func (m *mesher) nearestOnRim(p geom.Point) (int32, float64) {
	nearest, least := m.cavity.end, squaredDist(p, m.points[m.cavity.end])
	for _, h := range m.cavity.rim {
		if d := squaredDist(p, m.points[h.from]); d < least {
			nearest, least = h.from, d
		}
	}
	return nearest, least
}

// rimEnd returns the point at which edge i of the rim ends.
func (c *cavity) rimEnd(i int) int32 {
	if i+1 < len(c.rim) {
		return c.rim[i+1].from
	}
	return c.end
}

// fill replaces the cavity with a fan of triangles around v, which it lists in cavity.triangles.
func (m *mesher) fill(v int32) {
	c := &m.cavity
	wall, wallEnd := halfEdge{none, none, none}, int32(none)
	if c.split != none {
		wall, wallEnd = m.edges[c.split], m.edges[next(c.split)].from
	}
	for len(c.triangles) < len(c.rim) {
		c.triangles = append(c.triangles, int32(len(m.edges)))
		m.edges = append(m.edges, halfEdge{}, halfEdge{}, halfEdge{})
	}
	spoke := func(to int32) int32 {
		if to == wall.from || to == wallEnd {
			return wall.segment
		}
		return none
	}
	last := len(c.rim) - 1
	before, afterLast := c.triangles[last]+1, c.triangles[0]+2
	if c.end != c.rim[0].from {
		before, afterLast = none, none
	}
	for i, h := range c.rim {
		e, to, after := c.triangles[i], c.rimEnd(i), afterLast
		if i < last {
			after = c.triangles[i+1] + 2
		}
		m.put(e, h)
		m.edges[e+1] = halfEdge{to, after, spoke(to)}
		m.edges[e+2] = halfEdge{v, before, spoke(h.from)}
		before = e + 1
	}
	m.leaving[c.end], m.leaving[v] = before, before+1
}

func squaredDist(p, q geom.Point) float64 { return p.Sub(q).Dot(p.Sub(q)) }

// touches reports whether p lies beside the segment ab, nearer to it than m.touch. Then p is
// nearer to each end than they are to each other, so bending segments through such points ends.
func (m *mesher) touches(p, a, b geom.Point) bool {
	length, area := squaredDist(a, b), b.Sub(a).Cross(p.Sub(a))
	return area*area < m.touch*m.touch*length && math.Max(squaredDist(p, a), squaredDist(p, b)) < length
}
