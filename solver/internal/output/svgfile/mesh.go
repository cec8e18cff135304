package svgfile

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

var next, previous = [3]int{1, 2, 0}, [3]int{2, 0, 1}

// triangle lies to the right of its edges. Edge k is opposite corner k.
type triangle struct {
	corner [3]int32
	across [3]int32 // none at the canvas edge
	wall   [3]int32 // of the solution, or none
	source int32    // the solution's triangle that it is part of
}

func (t *triangle) ends(k int) (from, to int32) { return t.corner[next[k]], t.corner[previous[k]] }
func (t *triangle) edgeTo(other int32) int      { return slices.Index(t.across[:], other) }

// mesh is the solution's mesh, refined until each triangle is a small part of a cell.
type mesh struct {
	*source
	points    []geom.Point
	triangles []triangle

	componentOf []int32 // by triangle of the solution
	components  int
	sharp       []bool // by wall: cells must follow it
}

func (m *mesh) isSharp(wall int32) bool { return wall != none && m.sharp[wall] }

func (m *mesh) corners(t *triangle) (a, b, c geom.Point) {
	return m.points[t.corner[0]], m.points[t.corner[1]], m.points[t.corner[2]]
}

func (m *mesh) area(t *triangle) float64 {
	a, b, c := m.corners(t)
	return b.Sub(a).Cross(c.Sub(a)) / 2
}

func (m *mesh) patch(t *triangle) patch {
	a, b, c := m.corners(t)
	return m.patchWithin(t.source, a, b, c)
}

func refine(s *source) *mesh {
	m := copyMesh(s)
	m.findComponents()
	// Past the limit cells are dear, so they are large and finer triangles would not help.
	limit := len(m.triangles) + int(64*usualCells(s.doc))
	var judged [][3]int32 // by triangle: its corners when it was last judged
	for before := 0; before < len(m.triangles) && len(m.triangles) < limit; {
		before = len(m.triangles)
		judged = append(judged, make([][3]int32, before-len(judged))...)
		coarse := make([]bool, before)
		par.Ranges(before, 2048, func(lo, hi int) {
			for t := lo; t < hi; t++ {
				coarse[t] = judged[t] != m.triangles[t].corner && m.isCoarse(&m.triangles[t])
				judged[t] = m.triangles[t].corner
			}
		})
		for t := 0; t < before && len(m.triangles) < limit; t++ {
			if coarse[t] && judged[t] == m.triangles[t].corner {
				m.bisectTowards(int32(t))
			}
		}
	}
	return m
}

func copyMesh(s *source) *mesh {
	from := s.Space.Mesh
	m := &mesh{source: s, points: make([]geom.Point, len(from.Points)), triangles: make([]triangle, len(from.Triangles))}
	for v := range m.points {
		m.points[v] = s.point(int32(v))
	}
	for t := range m.triangles {
		m.triangles[t] = triangle{from.Triangles[t], from.Neighbors[t], [3]int32{none, none, none}, int32(t)}
	}
	for wall := range s.Space.Walls {
		t, k := m.edgeOf(wall)
		t.wall[k] = int32(wall)
	}
	return m
}

// edgeOf finds a wall in a mesh that is not yet refined.
func (m *mesh) edgeOf(wall int) (*triangle, int) {
	t := &m.triangles[m.Space.Walls[wall].Triangle]
	return t, previous[slices.Index(t.corner[:], m.Space.Walls[wall].From)]
}

// isCoarse reports whether a two-stop gradient would paint a triangle with more than a small share
// of a cell's error. Such a gradient misses the lesser of the colour's two principal slopes, an
// error of slope²·area²/12, and the curvature.
func (m *mesh) isCoarse(t *triangle) bool {
	const (
		smallest = 1 // square pixels
		allowed  = leastPrice / 16
	)
	area := m.area(t)
	if area < smallest {
		return false
	}
	p := m.patch(t)
	a, b, c := m.corners(t)
	dx, dy := p.gradient(a.Add(b).Add(c).Mul(1.0 / 3))
	xx, xy, yy := dx.dot(&dx), dx.dot(&dy), dy.dot(&dy)
	lesser := (xx+yy)/2 - math.Sqrt((xx-yy)*(xx-yy)/4+xy*xy)
	third := p.terms[3].plus(1, p.terms[5]).plus(-1, p.terms[4])
	bend := p.terms[3].dot(&p.terms[3]) + p.terms[5].dot(&p.terms[5]) + third.dot(&third)
	share := area / p.Area
	return lesser*area*area/12 > allowed || bend*share*share*area/400 > allowed
}

func (m *mesh) longestEdge(t int32) (edge int, squared float64) {
	for k := range 3 {
		a, b := m.triangles[t].ends(k)
		if d := m.points[a].Sub(m.points[b]); d.Dot(d) > squared {
			edge, squared = k, d.Dot(d)
		}
	}
	return edge, squared
}

// bisectTowards halves a triangle's longest edge. As in Rivara's method, it first halves the longer
// edges that lie beyond, which keeps the triangles' shapes.
func (m *mesh) bisectTowards(target int32) {
	for t := target; ; {
		k, length := m.longestEdge(t)
		u := m.triangles[t].across[k]
		if u != none {
			if _, beyond := m.longestEdge(u); beyond > length {
				t = u
				continue
			}
		}
		m.bisect(t, k)
		if t == target || u == target {
			return
		}
		t = target
	}
}

func (m *mesh) bisect(t int32, k int) {
	a, b := m.triangles[t].ends(k)
	middle, u := int32(len(m.points)), m.triangles[t].across[k]
	m.points = append(m.points, m.points[a].Lerp(m.points[b], 0.5))
	second := m.halve(t, k, middle)
	if u != none {
		j := m.triangles[u].edgeTo(t)
		other := m.halve(u, j, middle)
		m.triangles[t].across[k], m.triangles[other].across[j] = other, t
		m.triangles[second].across[k], m.triangles[u].across[j] = u, second
	}
}

// halve leaves t with the first half of its edge k and returns a new triangle with the second.
func (m *mesh) halve(t int32, k int, middle int32) int32 {
	index := int32(len(m.triangles))
	m.triangles = append(m.triangles, m.triangles[t])
	first, second, i, j := &m.triangles[t], &m.triangles[index], next[k], previous[k]
	first.corner[j], first.across[i], first.wall[i] = middle, index, none
	second.corner[i], second.across[j], second.wall[j] = middle, t, none
	if beyond := second.across[i]; beyond != none {
		m.triangles[beyond].across[m.triangles[beyond].edgeTo(t)] = index
	}
	return index
}
