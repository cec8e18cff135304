package render

import (
	"image"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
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

// average sets each pixel of area to the mean of its density by density samples, clamped to [0, 1].
func (p *plane) average(samples *plane, area image.Rectangle, density int) {
	from := scaled(area, density)
	for y := area.Min.Y; y < area.Max.Y; y++ {
		out := p.run(y, area.Min.X, area.Max.X)
		row := func(k int) []pixel { return samples.run(density*y+k, from.Min.X, from.Max.X) }
		switch density {
		case 1:
			copy(out, row(0))
			clampAll(out)
		case 2:
			average(out, row(0), row(1))
		default:
			for x := range out {
				var sum fem.Value
				for k := range density {
					for _, v := range row(k)[density*x:][:density] {
						fem.AddScaled(&sum, 1, fem.Value{R: float64(v[0]), G: float64(v[1]), B: float64(v[2]), A: float64(v[3])})
					}
				}
				for k, v := range sum.Array() {
					out[x][k] = unit(float32(v / float64(density*density)))
				}
			}
		}
	}
}

// clampAll clamps to [0, 1], by climbing from the pixels to themselves.
func clampAll(pix []pixel) { climb(pix, pix, pix, 0) }

func scaled(r image.Rectangle, factor int) image.Rectangle {
	return image.Rectangle{Min: r.Min.Mul(factor), Max: r.Max.Mul(factor)}
}
