package field

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// Blurred returns r under a Gaussian of sigma pixels, with its edge pixels repeated beyond it.
func (r *Raster) Blurred(sigma float64) *Raster {
	radius := int(math.Ceil(2.5 * sigma))
	weights, total := make([]float32, 2*radius+1), float32(0)
	for i := range weights {
		d := float64(i-radius) / sigma
		weights[i] = float32(math.Exp(-d * d / 2))
		total += weights[i]
	}
	out := NewRaster(r.W, r.H)
	par.Ranges(r.H, 16, func(top, bottom int) {
		line := make([][4]float32, r.W+2*radius)
		for y := top; y < bottom; y++ {
			clear(line)
			for i, w := range weights {
				addScaled(line[radius:radius+r.W], w/total, r.Pix[min(max(y+i-radius, 0), r.H-1)*r.W:])
			}
			for i := range radius {
				line[i], line[radius+r.W+i] = line[radius], line[radius+r.W-1]
			}
			for i, w := range weights {
				addScaled(out.Pix[y*r.W:][:r.W], w/total, line[i:])
			}
		}
	})
	return out
}

func addScaled(sum [][4]float32, w float32, pixels [][4]float32) {
	pixels = pixels[:len(sum)]
	for i := range sum {
		s, p := &sum[i], &pixels[i]
		s[0], s[1], s[2], s[3] = s[0]+w*p[0], s[1]+w*p[1], s[2]+w*p[2], s[3]+w*p[3]
	}
}
