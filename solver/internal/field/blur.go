package field

import (
	"math"
	"unsafe"

	"gonum.org/v1/gonum/blas/gonum"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// Blurred returns r under a Gaussian of sigma pixels, with its edge pixels repeated beyond it.
func (r *Raster) Blurred(sigma float64) *Raster {
	weights := Gaussian(sigma, int(math.Ceil(2.5*sigma)))
	return r.Convolved(weights, weights)
}

// Gaussian returns the weights exp(−d²/2σ²) for d from −radius to radius, scaled to sum to one.
func Gaussian(sigma float64, radius int) []float32 {
	weights, total := make([]float32, 2*radius+1), float32(0)
	for i := range weights {
		d := float64(i-radius) / sigma
		weights[i] = float32(math.Exp(-d * d / 2))
		total += weights[i]
	}
	for i := range weights {
		weights[i] /= total
	}
	return weights
}

// Convolved returns r under a symmetric kernel along each axis, with its edge pixels repeated beyond it.
func (r *Raster) Convolved(across, down []float32) *Raster {
	out, radius := NewRaster(r.W, r.H), len(across)/2
	par.Ranges(r.H, 16, func(top, bottom int) {
		line := make([][4]float32, r.W+2*radius)
		for y := top; y < bottom; y++ {
			clear(line)
			for i, w := range down {
				addScaled(line[radius:radius+r.W], w, r.Pix[min(max(y+i-len(down)/2, 0), r.H-1)*r.W:])
			}
			for i := range radius {
				line[i], line[radius+r.W+i] = line[radius], line[radius+r.W-1]
			}
			for i, w := range across {
				addScaled(out.Pix[y*r.W:][:r.W], w, line[i:])
			}
		}
	})
	return out
}

func addScaled(sum [][4]float32, w float32, pixels [][4]float32) {
	n := 4 * len(sum)
	gonum.Implementation{}.Saxpy(n, w, unsafe.Slice(&pixels[:len(sum)][0][0], n), 1, unsafe.Slice(&sum[0][0], n), 1)
}
