package plane

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Cells divides a box into equal cells, numbered row by row.
// What lies outside the box belongs to the nearest cell.
type Cells struct {
	origin, density geom.Point
	columns, rows   int
}

// NewCells returns the given numbers of columns and rows.
func NewCells(b Box, columns, rows int) Cells {
	return Cells{b.Min, geom.Pt(float64(columns)/b.Size().X, float64(rows)/b.Size().Y), columns, rows}
}

// SquareCells returns about n cells, as nearly square as can be.
func SquareCells(b Box, n int) Cells {
	columns := 1 + index(math.Sqrt(float64(n)*b.Size().X/b.Size().Y), max(n, 1))
	return NewCells(b, columns, max(1, n/columns))
}

// index returns x rounded down and clamped to [0, n).
func index(x float64, n int) int {
	if x >= float64(n) {
		return n - 1
	}
	if x > 0 {
		return int(x)
	}
	return 0
}

// Len returns the number of cells.
func (c *Cells) Len() int { return c.columns * c.rows }

func (c *Cells) column(x float64) int { return index((x-c.origin.X)*c.density.X, c.columns) }
func (c *Cells) row(y float64) int    { return index((y-c.origin.Y)*c.density.Y, c.rows) }

// At returns the cell that holds p.
func (c *Cells) At(p geom.Point) int { return c.row(p.Y)*c.columns + c.column(p.X) }

// Over visits the cells that a box touches.
func (c *Cells) Over(b Box, visit func(cell int)) {
	left, right := c.column(b.Min.X), c.column(b.Max.X)
	for row, last := c.row(b.Min.Y), c.row(b.Max.Y); row <= last; row++ {
		for column := left; column <= right; column++ {
			visit(row*c.columns + column)
		}
	}
}

// Along visits the cells within margin of a segment.
func (c *Cells) Along(s Segment, margin float64, visit func(cell int)) {
	if s.A.Y > s.B.Y {
		s.A, s.B = s.B, s.A
	}
	first, last := c.row(s.A.Y-margin), c.row(s.B.Y+margin)
	for row := first; row <= last; row++ {
		from, to := s.A.X, s.B.X
		if top := c.origin.Y + float64(row)/c.density.Y - margin; row > first && top > s.A.Y && top < s.B.Y {
			from = s.XAt(top)
		}
		if bottom := c.origin.Y + float64(row+1)/c.density.Y + margin; row < last && bottom > s.A.Y && bottom < s.B.Y {
			to = s.XAt(bottom)
		}
		for column, right := c.column(min(from, to)-margin), c.column(max(from, to)+margin); column <= right; column++ {
			visit(row*c.columns + column)
		}
	}
}

// Grid lists the items that touch each cell, in ascending order.
type Grid struct {
	Cells
	start, items []int32
}

// NewGrid sorts n items into cells. cover must visit the cells of item i, the same each time.
func NewGrid(cells Cells, n int, cover func(c *Cells, i int, visit func(cell int))) *Grid {
	g := &Grid{Cells: cells, start: make([]int32, cells.Len()+1)}
	count := func(cell int) { g.start[cell]++ }
	for i := range n {
		cover(&g.Cells, i, count)
	}
	for cell := range cells.Len() {
		g.start[cell+1] += g.start[cell]
	}
	g.items = make([]int32, g.start[cells.Len()])
	item := n - 1
	place := func(cell int) {
		g.start[cell]--
		g.items[g.start[cell]] = int32(item)
	}
	for ; item >= 0; item-- {
		cover(&g.Cells, item, place)
	}
	return g
}

// IndexBoxes returns a grid of up to the wanted number of cells over n boxes. It has fewer where the
// boxes are large, so that its memory stays in proportion to n plus wanted.
func IndexBoxes(bounds Box, wanted, n int, box func(i int) Box) *Grid {
	for ; ; wanted /= 2 {
		cells, entries := SquareCells(bounds, wanted), 0
		for i := range n {
			if b := box(i); b.Overlaps(bounds) {
				entries += (1 + cells.column(b.Max.X) - cells.column(b.Min.X)) * (1 + cells.row(b.Max.Y) - cells.row(b.Min.Y))
			}
		}
		if entries <= 16*(n+wanted) {
			return NewGrid(cells, n, func(c *Cells, i int, visit func(int)) {
				if b := box(i); b.Overlaps(bounds) {
					c.Over(b, visit)
				}
			})
		}
	}
}

// In returns the items that touch a cell.
func (g *Grid) In(cell int) []int32 { return g.items[g.start[cell]:g.start[cell+1]] }

// Near returns the items that touch the cell of p.
func (g *Grid) Near(p geom.Point) []int32 { return g.In(g.At(p)) }
