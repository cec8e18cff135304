package fem

import (
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Centre is where in its pixel a sample is taken. It is a hair off the middle, so that curves at
// round coordinates never pass exactly through a sample.
var Centre = geom.Point{X: 0.5 + 1.3e-7, Y: 0.5 + 0.7e-7}

// Span is the pixels From ≤ x < To of one row.
type Span struct{ From, To int32 }

// Spans appends, for each row from top on, the pixels of a w × h grid whose Centre lies in the
// triangle abc. Of triangles that tile the grid, exactly one gets each pixel.
func Spans(spans []Span, a, b, c geom.Point, w, h int) (top int, _ []Span) {
	if b.Y < a.Y {
		a, b = b, a
	}
	if c.Y < b.Y {
		b, c = c, b
	}
	if b.Y < a.Y {
		a, b = b, a
	}
	// Truncation rounds up what lies below zero, and is faster than Ceil. No grid is as large as the shift.
	const shift = 1 << 20
	first := func(at, centre float64, limit int) int { return min(max(int(at-(centre+shift))+shift, 0), limit) }
	top, middle, bottom := first(a.Y, Centre.Y, h), first(b.Y, Centre.Y, h), first(c.Y, Centre.Y, h)
	// Each edge is followed from its upper end, so both of its triangles compute the same crossings.
	long := (c.X - a.X) / (c.Y - a.Y)
	from, short := a, (b.X-a.X)/(b.Y-a.Y)
	for row := top; row < bottom; row++ {
		if row == middle {
			from, short = b, (c.X-b.X)/(c.Y-b.Y)
		}
		y := float64(row) + Centre.Y
		x0 := first(a.X+float64(long*(y-a.Y)), Centre.X, w)
		x1 := first(from.X+float64(short*(y-from.Y)), Centre.X, w)
		spans = append(spans, Span{int32(min(x0, x1)), int32(max(x0, x1))})
	}
	return top, spans
}
