package svgfile

import (
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/output/region"
)

// drawing is the canvas cut into cells: a planar map.
type drawing struct {
	*mesh
	price     float64 // of a cell
	cells     []cell
	borders   []border
	junctions int       // how many points borders end at
	edges     *edgeGrid // of the borders, once they are final
}

// cell is a part of the picture that has one paint.
type cell struct {
	component int32
	shading   bool // it was merged from triangles
	whole     bool // it is all of its component
	area      float64
	samples   []sample
	mean      tone // of shading
	paint     paint
	sides     []side

	tier tier
	coat int32 // the place of the coat under it, from the last, which is −1; zero if there is none
	rank int32 // of the path that shows it, in the order of painting
}

// border is a stretch of outline between two cells, or between one and the canvas edge.
type border struct {
	right, left int32    // cells; the left one may be none
	ends        [2]int32 // junctions
	line        geom.Polyline
	// A sharp border follows a curve between two parameters. Others have the curve none.
	curve    int32
	from, to float64
}

func (b *border) soft() bool { return b.curve == none && b.left != none }

// side is a border as a cell walks it, with the cell on its right: twice the border's number, plus
// one if it is walked backwards.
type side int32

func (s side) back() side      { return s ^ 1 }
func (s side) backwards() bool { return s&1 == 1 }

func (d *drawing) border(s side) *border { return &d.borders[s/2] }

// beyond returns the cell on the other side, or none.
func (d *drawing) beyond(s side) int32 {
	if s.backwards() {
		return d.border(s).right
	}
	return d.border(s).left
}

// polyline returns the line along sides that follow each other.
func (d *drawing) polyline(sides ...side) (line geom.Polyline) {
	for _, s := range sides {
		start := max(len(line)-1, 0)
		line = append(line[:start], d.border(s).line...)
		if s.backwards() {
			slices.Reverse(line[start:])
		}
	}
	return line
}

// cellSet is a set of cells that keeps their order and is quick to empty.
type cellSet struct {
	drawing *drawing
	list    []int32
	in      []bool
	chainer *region.Chainer[side]
}

func (d *drawing) newCellSet() *cellSet {
	ends := func(s side) (from, to int32) { return d.border(s).ends[s&1], d.border(s).ends[s.back()&1] }
	return &cellSet{drawing: d, in: make([]bool, len(d.cells)), chainer: region.NewChainer(d.junctions, ends)}
}

func (s *cellSet) has(cell int32) bool { return cell != none && s.in[cell] }

func (s *cellSet) add(cells ...int32) {
	for _, c := range cells {
		if !s.in[c] {
			s.in[c] = true
			s.list = append(s.list, c)
		}
	}
}

// reset leaves only the given cells.
func (s *cellSet) reset(cells ...int32) {
	for _, c := range s.list {
		s.in[c] = false
	}
	s.list = s.list[:0]
	s.add(cells...)
}

// loops returns the outline of the cells' union. Its holes run anticlockwise.
func (s *cellSet) loops() [][]side {
	var outline []side
	for _, c := range s.list {
		for _, side := range s.drawing.cells[c].sides {
			if !s.has(s.drawing.beyond(side)) {
				outline = append(outline, side)
			}
		}
	}
	return s.chainer.Chains(outline)
}
