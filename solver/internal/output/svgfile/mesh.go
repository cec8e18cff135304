package svgfile

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// visibleJump is the least jump in tone that cells must respect.
const visibleJump = 3.0 / 255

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
	jumps     []float64 // by wall, in tone
	sigmas    []float64 // the document's blur, by point; nil if it has none
}

func (m *mesh) isJump(wall int32) bool { return wall != none && m.jumps[wall] > visibleJump }

func (m *mesh) area(t *triangle) float64 {
	a := m.points[t.corner[0]]
	return m.points[t.corner[1]].Sub(a).Cross(m.points[t.corner[2]].Sub(a)) / 2
}

func refine(s *source) *mesh {
	m := copyMesh(s)
	largest := make([]float64, len(m.triangles))
	par.Ranges(len(largest), 2048, func(lo, hi int) {
		for t := lo; t < hi; t++ {
			largest[t] = m.largestPiece(int32(t))
		}
	})
	// Past the limit the cell budget binds, so cells are large and finer triangles would not help.
	limit := len(m.triangles) + 16*cellBudget(s.doc)
	for before := 0; before < len(m.triangles); {
		before = len(m.triangles)
		for t := 0; t < before && len(m.triangles) < limit; t++ {
			if m.area(&m.triangles[t]) > largest[m.triangles[t].source] {
				m.bisectTowards(int32(t))
			}
		}
	}
	m.sigmas = m.sigmaAtPoints()
	return m
}

func copyMesh(s *source) *mesh {
	from, walls := s.Space.Mesh, s.Space.Walls
	m := &mesh{
		source: s, jumps: make([]float64, len(walls)),
		points:    make([]geom.Point, len(from.Points), 2*len(from.Points)),
		triangles: make([]triangle, len(from.Triangles), 2*len(from.Triangles)),
	}
	for v := range m.points {
		m.points[v] = s.point(int32(v))
	}
	for t := range m.triangles {
		m.triangles[t] = triangle{from.Triangles[t], from.Neighbors[t], [3]int32{none, none, none}, int32(t)}
	}
	edgeOf := func(wall int) (*triangle, int) {
		t := &m.triangles[walls[wall].Triangle]
		return t, previous[slices.Index(t.corner[:], walls[wall].From)]
	}
	for i := range walls {
		t, k := edgeOf(i)
		t.wall[k] = int32(i)
	}
	par.Ranges(len(walls), 1024, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			// Both sides must agree, so one of them writes for both.
			t, k := edgeOf(i)
			if t.across[k] > t.source {
				continue
			}
			if m.jumps[i] = s.jump(walls[i], t.across[k]); t.across[k] != none {
				beyond := &m.triangles[t.across[k]]
				m.jumps[beyond.wall[beyond.edgeTo(t.source)]] = m.jumps[i]
			}
		}
	})
	return m
}

// largestPiece returns the area of the pieces of a triangle that a two-stop gradient paints with
// a small share of a cell's error. Such a gradient misses the lesser of the colour's two principal
// slopes, an error of slope²·area²/12, and the curvature.
func (m *mesh) largestPiece(t int32) float64 {
	const smallest, allowed = 2, leastPrice / 16
	p, v := m.patch(t), m.triangles[t].corner
	dx, dy := p.gradient(m.points[v[0]].Add(m.points[v[1]]).Add(m.points[v[2]]).Mul(1.0 / 3))
	xx, xy, yy := dx.dot(dx), dx.dot(dy), dy.dot(dy)
	lesser := max((xx+yy)/2-math.Sqrt((xx-yy)*(xx-yy)/4+xy*xy), 0)
	third := p.terms[3].plus(1, p.terms[5]).plus(-1, p.terms[4])
	bend := p.terms[3].dot(p.terms[3]) + p.terms[5].dot(p.terms[5]) + third.dot(third)
	return max(smallest, min(math.Sqrt(12*allowed/lesser), math.Cbrt(400*allowed*p.Area*p.Area/bend)))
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
