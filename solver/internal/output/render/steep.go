package render

import (
	"image"
	"math"
)

// redoSteepPixels blurs each sample with its own sigma where one sigma for the pixel will not do:
// at a sharp edge from which the blur grows quickly. The samples and pixels must cover the area.
func (t *tile) redoSteepPixels(dst *plane, area image.Rectangle) {
	// A pixel is wrong by about the spread of its sigmas times the contrast around it, over four.
	const leastContrast, leastProduct = 0.05, 0.02
	b, l, top := &t.scratch, t.ladder, 0
	for top+1 < len(l) && l[top+1].alone.taps != nil {
		top++
	}
	b.sigmas.reset(image.Rectangle{})
	for y := area.Min.Y; y < area.Max.Y; y++ {
		for i, height := range b.heights.run(y, area.Min.X, area.Max.X) {
			x := area.Min.X + i
			if height[0] > steepestRung {
				continue
			}
			contrast := b.pixels.contrastAround(x, y)
			if contrast < leastContrast {
				continue
			}
			if b.sigmas.bounds.Empty() {
				b.sigmas.reset(scaled(area, 2))
				t.scanner.fill(&b.sigmas, 2, t.sigma, t.triangles)
			}
			upper, lower := b.sigmas.run(2*y, 2*x, 2*x+2), b.sigmas.run(2*y+1, 2*x, 2*x+2)
			own := [4]float32{upper[0][0], upper[1][0], lower[0][0], lower[1][0]}
			centre := l.sigmaAt(height[0])
			spread := max(own[0], own[1], own[2], own[3], centre) - min(own[0], own[1], own[2], own[3], centre)
			if spread*contrast > leastProduct {
				dst.run(y, x, x+1)[0] = t.blurSamples(l[:top+1], x, y, own)
			}
		}
	}
}

// steepestRung is a sigma of 0.7 pixels. A wider blur hides how it varies within a pixel.
const steepestRung = 4

// sigmaAt is the inverse of height.
func (l ladder) sigmaAt(height float32) float32 {
	k := min(int(height), len(l)-2)
	return l[k].sigma + (height-float32(k))*(l[k+1].sigma-l[k].sigma)
}

// contrastAround returns the largest difference between opposite neighbours of (x, y).
func (p *plane) contrastAround(x, y int) float32 {
	row, i := p.row(y), x-p.bounds.Min.X
	left, right, up, down := &row[max(i-1, 0)], &row[min(i+1, len(row)-1)], &p.row(y - 1)[i], &p.row(y + 1)[i]
	var most float32
	for k := range left {
		across, along := left[k]-right[k], up[k]-down[k]
		if square := across*across + along*along; square > most {
			most = square
		}
	}
	return float32(math.Sqrt(float64(most)))
}

// blurSamples returns the mean of a pixel's samples, each blurred by its own sigma.
func (t *tile) blurSamples(l ladder, x, y int, sigmas [4]float32) (mean pixel) {
	for i, sigma := range sigmas {
		sx, sy, height := 2*x+i%2, 2*y+i/2, [1]pixel{{l.stepAt(sigma).height(sigma)}}
		value := [1]pixel(t.samples.run(sy, sx, sx+1))
		for k := max(1, int(height[0][0])); float32(k-1) < height[0][0]; k++ {
			blurred := t.scratch.blurred[:1]
			l[k].alone.apply(blurred, &t.samples, sx, sy, &t.scratch.filtering)
			climb(value[:], blurred, height[:], float32(k-1))
		}
		for k := range mean {
			mean[k] += unit(value[0][k]) / 4
		}
	}
	return mean
}
