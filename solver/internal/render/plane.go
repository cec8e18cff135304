package render

import (
	"image"
	"slices"
)

type pixel = [4]float32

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
	w := p.bounds.Dx()
	return p.pix[(min(max(y, p.bounds.Min.Y), p.bounds.Max.Y-1)-p.bounds.Min.Y)*w:][:w]
}

// run returns the pixels x0 ≤ x < x1 of row y.
func (p *plane) run(y, x0, x1 int) []pixel { return p.row(y)[x0-p.bounds.Min.X : x1-p.bounds.Min.X] }

// average sets each pixel of area to the mean of its four samples.
func (p *plane) average(samples *plane, area image.Rectangle) {
	for y := area.Min.Y; y < area.Max.Y; y++ {
		upper, lower := samples.run(2*y, 2*area.Min.X, 2*area.Max.X), samples.run(2*y+1, 2*area.Min.X, 2*area.Max.X)
		out := p.run(y, area.Min.X, area.Max.X)
		for x := range out {
			a, b, o := (*[2]pixel)(upper[2*x:]), (*[2]pixel)(lower[2*x:]), &out[x]
			o[0] = unit((a[0][0] + a[1][0] + b[0][0] + b[1][0]) / 4)
			o[1] = unit((a[0][1] + a[1][1] + b[0][1] + b[1][1]) / 4)
			o[2] = unit((a[0][2] + a[1][2] + b[0][2] + b[1][2]) / 4)
			o[3] = unit((a[0][3] + a[1][3] + b[0][3] + b[1][3]) / 4)
		}
	}
}

// unit clamps v to [0, 1]. The built-in min and max are slower, for the sake of NaN.
func unit(v float32) float32 {
	if v < 0 {
		return 0
	}
	if v > 1 {
		return 1
	}
	return v
}

func doubled(r image.Rectangle) image.Rectangle {
	return image.Rectangle{Min: r.Min.Mul(2), Max: r.Max.Mul(2)}
}
