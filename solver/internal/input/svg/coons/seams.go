package coons

import (
	"math"
	"sync"

	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// hairline is the widest gap between two mesh borders, in pixels, that is taken for a slip of the
// hand. Inkscape paints every pixel that a patch touches, so the artist saw no such gap, even at
// four times the fitted size.
const hairline = 0.25

// Seams holds the borders of a drawing's meshes, so that each mesh can fill the hairline gaps
// between itself and those under it. All meshes must be made before any is asked for a colour.
type Seams struct {
	sides   []borderSide
	meshes  int
	indexed sync.Once
	index   *geom.Cells
}

// borderSide is a segment of a mesh's border.
type borderSide struct {
	plane.Segment
	outward geom.Point
	mesh    int
	link    link
}

// add takes in a mesh's border, and returns the mesh's number.
func (s *Seams) add(m *Mesh) int {
	links := m.border()
	line := m.line(links)
	turn := math.Copysign(1, line.Area())
	for i, l := range links {
		if a, b := line[i], line[i+1]; a != b {
			s.sides = append(s.sides, borderSide{plane.Segment{A: a, B: b}, b.Sub(a).Unit().Left().Mul(turn), s.meshes, l})
		}
	}
	s.meshes++
	return s.meshes - 1
}

func (s *Seams) makeIndex() {
	const mostCells = 1 << 14
	box := plane.BoxOf()
	for _, b := range s.sides {
		box = box.Union(plane.BoxOf(b.A, b.B).Grow(hairline))
	}
	s.index = geom.SquareCells(box.Min, box.Max, min(16*len(s.sides), mostCells))
	for i, b := range s.sides {
		s.index.AddSegment(i, b.A, b.B, hairline)
	}
}

// across returns, if p lies in a hairline between a mesh and a border that faces it, the place in
// the mesh's grid of the nearest point on its own side.
func (s *Seams) across(mesh int, p geom.Point) (row, column float64, ok bool) {
	const facing = -0.9 // the cosine between the two normals: within about 25° of opposite
	s.indexed.Do(s.makeIndex)
	var own *borderSide
	least := hairline
	for i := range s.index.In(s.index.At(p)) {
		if b := &s.sides[i]; b.mesh == mesh {
			if d := b.distanceOutside(p); d < least {
				own, least = b, d
			}
		}
	}
	if own == nil {
		return 0, 0, false
	}
	for i := range s.index.In(s.index.At(p)) {
		if b := &s.sides[i]; b.mesh <= mesh && b.outward.Dot(own.outward) < facing && least+b.distanceOutside(p) < hairline {
			t, l := p.Project(own.A, own.B), own.link
			return float64(l.from.row) + t*float64(l.to.row-l.from.row), float64(l.from.column) + t*float64(l.to.column-l.from.column), true
		}
	}
	return 0, 0, false
}

// distanceOutside is infinite for a point that is not in front of the side.
func (b *borderSide) distanceOutside(p geom.Point) float64 {
	offset := p.Sub(b.A.Lerp(b.B, p.Project(b.A, b.B)))
	if d := offset.Len(); offset.Dot(b.outward) >= d/2 {
		return d
	}
	return math.Inf(1)
}
