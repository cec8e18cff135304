package svgfile

import (
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// drawing is the canvas cut into cells: a planar map.
type drawing struct {
	*mesh
	price   float64 // of a cell
	cells   []cell
	borders []border
	after   []side // by side: the next one round its cell
}

// cell is a part of the picture that has one paint.
type cell struct {
	component int32
	whole     bool // it is all of its component
	area      float64
	samples   []sample
	forms     []form // of shading: the best form so far, and that of the other kind if it is nearly as good
	paint     paint
	sides     []side

	tier tier
	rank int32 // of the path that shows it, in the order of painting
}

// border is a stretch of outline between two cells, or between one and the canvas edge.
type border struct {
	right, left int32    // cells; the left one may be none
	ends        [2]int32 // the mesh's points
	line        geom.Polyline
	start       int32      // the solution's triangle in which it starts
	rim         []rimPoint // of a soft border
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
	list []int32
	in   []bool
}

func (d *drawing) newCellSet() *cellSet { return &cellSet{in: make([]bool, len(d.cells))} }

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

// loops returns the outline of a union of cells. Its holes run anticlockwise.
func (d *drawing) loops(union *cellSet) (loops [][]side) {
	walked := map[side]bool{}
	for _, c := range union.list {
		for _, s := range d.cells[c].sides {
			if union.has(d.beyond(s)) || walked[s] {
				continue
			}
			var loop []side
			for !walked[s] {
				walked[s] = true
				loop = append(loop, s)
				for s = d.after[s]; union.has(d.beyond(s)); {
					s = d.after[s.back()]
				}
			}
			loops = append(loops, loop)
		}
	}
	return loops
}
