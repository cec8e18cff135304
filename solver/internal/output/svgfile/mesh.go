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

	slopes    [3]float32 // the structure tensor at its centre: xx, xy, yy
	roughness float32    // the squared error of a two-stop gradient on it; negative if that is yet to be found
}

func (t *triangle) ends(k int) (from, to int32) { return t.corner[next[k]], t.corner[previous[k]] }
func (t *triangle) edgeTo(other int32) int      { return slices.Index(t.across[:], other) }

// mesh is the solution's mesh, refined until each triangle is a small part of a cell.
type mesh struct {
	*source
	triangles []triangle
	samples   [][3]sample // by triangle of shading

	componentOf []int32 // by triangle of the solution
	components  int
	roles       []role // by wall
}

// role is what a wall means to cells.
type role int8

const (
	crossed role = iota
	parting      // no cell lies on both sides of it
	sharp        // and their outlines follow its curve
)

func (m *mesh) isParting(wall int32) bool { return wall != none && m.roles[wall] >= parting }
func (m *mesh) isSharp(wall int32) bool   { return wall != none && m.roles[wall] == sharp }

func (m *mesh) corners(t *triangle) (a, b, c geom.Point) {
	return m.points[t.corner[0]], m.points[t.corner[1]], m.points[t.corner[2]]
}

func (m *mesh) area(t *triangle) float64 {
	a, b, c := m.corners(t)
	return b.Sub(a).Cross(c.Sub(a)) / 2
}

// refine halves triangles until a two-stop gradient would paint each with a small share of a cell's error.
func (m *mesh) refine(shaded func(*triangle) bool) {
	const (
		smallest         = 1  // square pixels
		mostPerCell      = 64 // new triangles, which bounds the time and memory
		trianglesPerTask = 512
	)
	var allowed float32
	limit := len(m.triangles) + int(mostPerCell*m.usualCells)
	for before := 0; before < len(m.triangles) && len(m.triangles) < limit; {
		before = len(m.triangles)
		par.Ranges(before, trianglesPerTask, func(lo, hi int) {
			for t := lo; t < hi; t++ {
				if own := &m.triangles[t]; own.roughness < 0 && shaded(own) {
					m.measure(own)
				}
			}
		})
		if allowed == 0 {
			allowed = float32(m.allowedRoughness())
		}
		for t := 0; t < before && len(m.triangles) < limit; t++ {
			if own := &m.triangles[t]; own.roughness > allowed && m.area(own) > smallest {
				m.bisectTowards(int32(t))
			}
		}
	}
}

// allowedRoughness grows where cells will be dear, since they are then large and finer triangles would not
// help. Roughness goes by the square of the area, so a triangle must be cut in √(roughness/allowed) parts.
func (m *mesh) allowedRoughness() float64 {
	const (
		partsPerCell = 16              // triangles
		least        = leastPrice / 16 // of a triangle, where cells are cheapest
	)
	roots := 0.0
	for t := range m.triangles {
		roots += math.Sqrt(float64(max(m.triangles[t].roughness, 0)))
	}
	root := roots / (partsPerCell * m.usualCells)
	return max(least, root*root)
}

func copyMesh(s *source) *mesh {
	from := s.Space.Mesh
	m := &mesh{source: s, triangles: make([]triangle, len(from.Triangles), 2*len(from.Triangles))}
	for t := range m.triangles {
		m.triangles[t] = triangle{from.Triangles[t], from.Neighbors[t], [3]int32{none, none, none}, int32(t), [3]float32{}, -1}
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

// measure sets a triangle's slopes and roughness. A two-stop gradient misses the lesser of the colour's
// two principal slopes, an error of slope²·area²/12, and the curvature.
func (m *mesh) measure(t *triangle) {
	a, b, c := m.corners(t)
	e, area := m.element(t.source), m.area(t)
	p := e.patchOn(a, b, c)
	dx, dy := p.gradient(a.Add(b).Add(c).Mul(1.0 / 3))
	xx, xy, yy := dx.square(), dx.dot(dy), dy.square()
	lesser := (xx+yy)/2 - math.Sqrt((xx-yy)*(xx-yy)/4+xy*xy)
	bend := p.terms[3].square() + p.terms[5].square() + p.terms[3].add(p.terms[5]).sub(p.terms[4]).square()
	share := area / p.Area
	t.slopes = [3]float32{float32(xx), float32(xy), float32(yy)}
	const perBend = 1.0 / 400 // about the mean square that a plane leaves of a quadratic, over its bend
	t.roughness = float32(max(lesser*area*area/12, perBend*bend*share*share*area))
}

// sample sets a triangle's samples, at the points of a quadrature rule of degree two.
func (m *mesh) sample(t int32) {
	own := &m.triangles[t]
	e, weight := m.element(own.source), m.area(own)/3
	a, b, c := m.corners(own)
	centre := a.Add(b).Add(c).Mul(1.0 / 3)
	for k, corner := range [3]geom.Point{a, b, c} {
		m.samples[t][k] = e.sampleAt(centre.Lerp(corner, 0.5), weight)
	}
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
	m.triangles[t].roughness = -1
	m.triangles = append(m.triangles, m.triangles[t])
	first, second, i, j := &m.triangles[t], &m.triangles[index], next[k], previous[k]
	first.corner[j], first.across[i], first.wall[i] = middle, index, none
	second.corner[i], second.across[j], second.wall[j] = middle, t, none
	if beyond := second.across[i]; beyond != none {
		m.triangles[beyond].across[m.triangles[beyond].edgeTo(t)] = index
	}
	return index
}
