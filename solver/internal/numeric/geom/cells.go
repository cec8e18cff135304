package geom

import (
	"iter"
	"math"
	"slices"
)

// Cells is a uniform grid: a box cut into equal cells, numbered row by row, each with a list of items.
// What lies outside the box belongs to the nearest cell. Reading it is safe for concurrent use.
type Cells struct {
	origin, density Point
	cols, rows      int
	heads           []int32 // for each cell, its first entry plus one
	entries         []cellEntry
}

type cellEntry struct{ item, next int32 }

// NewCells returns empty cells on the box from low to high.
func NewCells(low, high Point, cols, rows int) *Cells {
	density := Pt(float64(cols)/(high.X-low.X), float64(rows)/(high.Y-low.Y))
	return &Cells{origin: low, density: density, cols: cols, rows: rows, heads: make([]int32, cols*rows)}
}

// SquareCells returns about n cells, as nearly square as can be.
func SquareCells(low, high Point, n int) *Cells {
	cols := 1 + floorBelow(math.Sqrt(float64(n)*(high.X-low.X)/(high.Y-low.Y)), max(n, 1))
	return NewCells(low, high, cols, max(1, n/cols))
}

// floorBelow returns x rounded down and clamped to [0, n).
func floorBelow(x float64, n int) int {
	if x >= float64(n) {
		return n - 1
	}
	if x > 0 {
		return int(x)
	}
	return 0
}

func (c *Cells) col(x float64) int { return floorBelow((x-c.origin.X)*c.density.X, c.cols) }
func (c *Cells) row(y float64) int { return floorBelow((y-c.origin.Y)*c.density.Y, c.rows) }

// At returns the cell that holds p.
func (c *Cells) At(p Point) int { return c.row(p.Y)*c.cols + c.col(p.X) }

// span returns the first and last columns and rows that a box touches.
func (c *Cells) span(low, high Point) (x0, y0, x1, y1 int) {
	return c.col(low.X), c.row(low.Y), c.col(high.X), c.row(high.Y)
}

// Count returns how many cells a box touches.
func (c *Cells) Count(low, high Point) int {
	x0, y0, x1, y1 := c.span(low, high)
	return (1 + x1 - x0) * (1 + y1 - y0)
}

// Reserve makes room for so many more items in all the cells together.
func (c *Cells) Reserve(entries int) { c.entries = slices.Grow(c.entries, entries) }

func (c *Cells) put(cell, item int) {
	c.entries = append(c.entries, cellEntry{int32(item), c.heads[cell]})
	c.heads[cell] = int32(len(c.entries))
}

// AddBox lists an item in the cells that a box touches.
func (c *Cells) AddBox(item int, low, high Point) {
	x0, y0, x1, y1 := c.span(low, high)
	for row := y0; row <= y1; row++ {
		for cell := row*c.cols + x0; cell <= row*c.cols+x1; cell++ {
			c.put(cell, item)
		}
	}
}

// AddSegment lists an item in the cells within margin of the segment ab.
func (c *Cells) AddSegment(item int, a, b Point, margin float64) {
	c.Along(a, b, margin, func(cell int) { c.put(cell, item) })
}

// Along visits the cells within margin of the segment ab.
func (c *Cells) Along(a, b Point, margin float64, visit func(cell int)) {
	if a.Y > b.Y {
		a, b = b, a
	}
	first, last := c.row(a.Y-margin), c.row(b.Y+margin)
	for row := first; row <= last; row++ {
		from, to := a.X, b.X
		if top := c.origin.Y + float64(row)/c.density.Y - margin; row > first && top > a.Y && top < b.Y {
			from = XAt(a, b, top)
		}
		if bottom := c.origin.Y + float64(row+1)/c.density.Y + margin; row < last && bottom > a.Y && bottom < b.Y {
			to = XAt(a, b, bottom)
		}
		for col, right := c.col(min(from, to)-margin), c.col(max(from, to)+margin); col <= right; col++ {
			visit(row*c.cols + col)
		}
	}
}

// In yields the items of a cell, the last added first.
func (c *Cells) In(cell int) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for e := c.heads[cell]; e > 0 && yield(c.entries[e-1].item); {
			e = c.entries[e-1].next
		}
	}
}

// Crowding returns the sum of the squares of the lists' lengths: the work of comparing all items that share a cell.
func (c *Cells) Crowding() (pairs int) {
	for cell := range c.heads {
		n := 0
		for range c.In(cell) {
			n++
		}
		pairs += n * n
	}
	return pairs
}
