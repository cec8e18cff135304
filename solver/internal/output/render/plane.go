package render

import (
	"image"
	"slices"
)

// plane is a window on a grid of pixels. Beyond its bounds, the nearest pixel stands in.
type plane struct {
	bounds image.Rectangle
	pix    []pixel
}

// reset gives the plane new bounds and arbitrary contents.
func (p *plane) reset(bounds image.Rectangle) {
	n := bounds.Dx() * bounds.Dy()
	p.bounds, p.pix = bounds, slices.Grow(p.pix[:0], n)[:n]
}

// row returns the whole of row y, or of the nearest one.
func (p *plane) row(y int) []pixel {
	return p.pix[p.rowStart(y):][:p.bounds.Dx()]
}

func (p *plane) rowStart(y int) int {
	return (min(max(y, p.bounds.Min.Y), p.bounds.Max.Y-1) - p.bounds.Min.Y) * p.bounds.Dx()
}

// run returns the pixels x0 ≤ x < x1 of row y.
func (p *plane) run(y, x0, x1 int) []pixel { return p.row(y)[x0-p.bounds.Min.X : x1-p.bounds.Min.X] }

// average sets each pixel of area to the mean of its four samples.
func (p *plane) average(samples *plane, area image.Rectangle) {
	for y := area.Min.Y; y < area.Max.Y; y++ {
		upper, lower := samples.run(2*y, 2*area.Min.X, 2*area.Max.X), samples.run(2*y+1, 2*area.Min.X, 2*area.Max.X)
		average(p.run(y, area.Min.X, area.Max.X), upper, lower)
	}
}

func doubled(r image.Rectangle) image.Rectangle {
	return image.Rectangle{Min: r.Min.Mul(2), Max: r.Max.Mul(2)}
}
