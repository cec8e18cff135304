package curvedoc

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// edgeMargin is how near to the canvas edge, in pixels, a curve counts as lying on it.
const edgeMargin = 0.01

// Complexity returns the length of the curves over the longest side. Whatever lies on the canvas
// edge or beyond it is free, whichever kind it claims to be.
func (d *Document) Complexity() float64 { return d.complexityUpTo(math.Inf(1)) }

// complexityUpTo stops counting once the sum is past limit.
func (d *Document) complexityUpTo(limit float64) float64 {
	side, total := max(d.Width, d.Height), 0.0
	for _, c := range d.Curves {
		for i := range c.Points.Segments() {
			if total += d.lengthInside(c.Points.Segment(i), side/1000) / side; total > limit {
				return total
			}
		}
	}
	return total
}

// lengthInside sums the chords, of about the given step, whose middles are inside the canvas.
// It halves a cubic that is partly outside, so that the work does not grow with the part outside.
func (d *Document) lengthInside(c geom.Cubic, step float64) float64 {
	lo := geom.Pt(min(c[0].X, c[1].X, c[2].X, c[3].X), min(c[0].Y, c[1].Y, c[2].Y, c[3].Y))
	hi := geom.Pt(max(c[0].X, c[1].X, c[2].X, c[3].X), max(c[0].Y, c[1].Y, c[2].Y, c[3].Y))
	if !(hi.X > edgeMargin && hi.Y > edgeMargin && lo.X < d.Width-edgeMargin && lo.Y < d.Height-edgeMargin) {
		return 0
	}
	const mostChords = 64 // within 0.01% of the length of a half circle
	chords := 3*max(c[0].Dist(c[1]), c[1].Dist(c[2]), c[2].Dist(c[3]))/step + 1
	if chords > mostChords && (!d.inside(lo) || !d.inside(hi)) {
		first, second := c.Split(0.5)
		return d.lengthInside(first, step) + d.lengthInside(second, step)
	}
	n, length, from := int(min(chords, mostChords)), 0.0, c[0]
	for k := 1; k <= n; k++ {
		to := c.At(float64(k) / float64(n))
		if d.inside(from.Lerp(to, 0.5)) {
			length += from.Dist(to)
		}
		from = to
	}
	return length
}

func (d *Document) inside(p geom.Point) bool {
	return p.X > edgeMargin && p.Y > edgeMargin && p.X < d.Width-edgeMargin && p.Y < d.Height-edgeMargin
}
