// Package region turns a labelling of a solution's triangles into shapes for a vector file: the
// borders between the regions, their outlines as the document's own Béziers, and an order to stack them in.
package region

import (
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/output/render"
)

// None stands for no region, such as that beyond the canvas, and for no wall.
const None = -1

// Map is a canvas cut into regions along the edges of a solution's mesh.
type Map struct {
	// Of holds the region of each triangle.
	Of      []int32
	Regions []Region

	doc      *curvedoc.Document
	solution *render.Solution
	chainer  *Chainer[Edge]
}

// Region is a set of triangles that are connected by their edges.
type Region struct {
	Triangles []int32
	Border    []Edge
	Area      float64
}

// Edge is a mesh edge on a region's border. The region lies to the right of From → To.
type Edge struct {
	From, To int32 // mesh points
	Triangle int32 // the one to its right
	Beyond   int32 // the region to its left
	Wall     int32 // in the solution's space; None if the edge is straight and on no curve
}

// New cuts the canvas wherever apart is true of the edge opposite a triangle's corner k. It must say
// the same from both sides.
func New(doc *curvedoc.Document, s *render.Solution, apart func(triangle int32, k int) bool) *Map {
	mesh := s.Space.Mesh
	m := &Map{Of: slices.Repeat([]int32{None}, len(mesh.Triangles)), doc: doc, solution: s}
	m.chainer = NewChainer(len(mesh.Points), func(e Edge) (from, to int32) { return e.From, e.To })
	for seed := range int32(len(m.Of)) {
		if m.Of[seed] != None {
			continue
		}
		r := Region{Triangles: []int32{seed}}
		m.Of[seed] = int32(len(m.Regions))
		for i := 0; i < len(r.Triangles); i++ {
			t := r.Triangles[i]
			r.Area += s.Space.Chart(t).Area
			for k, u := range mesh.Neighbors[t] {
				if u != None && m.Of[u] == None && !apart(t, k) {
					m.Of[u], r.Triangles = m.Of[seed], append(r.Triangles, u)
				}
			}
		}
		m.Regions = append(m.Regions, r)
	}
	m.findBorders()
	return m
}

func (m *Map) findBorders() {
	mesh, walls := m.solution.Space.Mesh, m.solution.Space.Walls
	first := 0 // walls are in the order of their triangles
	for t, corners := range mesh.Triangles {
		for first < len(walls) && int(walls[first].Triangle) < t {
			first++
		}
		for k, u := range mesh.Neighbors[t] {
			e := Edge{From: corners[(k+1)%3], To: corners[(k+2)%3], Triangle: int32(t), Beyond: None, Wall: None}
			if u != None {
				e.Beyond = m.Of[u]
			}
			if e.Beyond == m.Of[t] {
				continue
			}
			for i := first; u != None && i < len(walls) && int(walls[i].Triangle) == t; i++ {
				if walls[i].From == e.From {
					e.Wall = int32(i)
				}
			}
			m.Regions[m.Of[t]].Border = append(m.Regions[m.Of[t]].Border, e)
		}
	}
}
