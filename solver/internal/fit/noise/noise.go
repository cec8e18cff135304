// Package noise takes out of artwork what is not part of the drawing: grain, dither, and the ringing
// and coarse chroma of lossy codecs.
package noise

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/field"
)

const (
	// leastNoise is the deviation, in levels, below which there is only rounding.
	leastNoise = 0.6
	// With leastEven of the pixels round its edges even, once it is smoothed, a picture may be artwork.
	// Photographs have 0.15 to 0.5, and artwork 0.45 to 0.85.
	leastEven, surelyEven = 0.42, 0.55
	// leftShare is how much of the noise smoothing leaves.
	leftShare = 0.25
	// jpegLeft is the deviation, in levels, that restoring leaves of a JPEG of the usual quality, 75.
	jpegLeft = 0.7
	// flattenStrength and flattenEdge are the smoother's λ and edge, in deviations of the noise.
	flattenStrength, flattenEdge = 4, 3
	// lumaStrength, chromaStrength and restoreEdge are those for a JPEG of the usual quality, in levels.
	lumaStrength, chromaStrength, restoreEdge = 3, 12, 15
	// chromaTrust is the weight of a JPEG's chroma in finding its edges.
	chromaTrust = 0.3
	// stepShare is how far a restored coefficient may be from the file's, in steps. Most were nearer than a half.
	stepShare = 0.4
	// restoreRounds is the number of steps, and debtMemory damps the multipliers, since the prior is not convex.
	restoreRounds, debtMemory = 14, 0.9
)

// Cleaned is a picture with its noise taken out.
type Cleaned struct {
	*field.Raster
	// Left is the deviation of the noise that is still in it, on the scale of RMSE.
	Left float64
}

// Clean returns artwork without its noise. A photograph, whose grain is part of it, is returned as it is.
// q, which may be nil, says how a JPEG rounded the pixels.
func Clean(image *field.Raster, q *field.Quantization) Cleaned {
	deviation := measure(image)
	if deviation < leastNoise && q == nil {
		return Cleaned{Raster: image}
	}
	count := 4
	if image.Opaque() {
		count = 3
	}
	noisy := toYCbCr(image, count)
	flat := flatten(noisy, max(deviation, leastNoise))
	if evenShare(fromYCbCr(flat)) < leastEven {
		return Cleaned{Raster: image}
	}
	if q == nil {
		return Cleaned{fromYCbCr(flat), leftShare * float64(deviation) * field.Level}
	}
	j := newJPEG(q)
	noisy.channels = noisy.channels[:len(j)]
	restored, coarseness := j.restore(noisy, float32(q.Luma[0])/8), float64(q.Luma[0])/8
	left := jpegLeft * math.Sqrt(coarseness)
	// Grain that was there before the file was saved is still there.
	if deviation = measure(fromYCbCr(restored)); deviation >= leastNoise {
		restored, left = flatten(restored, deviation), math.Hypot(left, leftShare*float64(deviation))
	}
	return Cleaned{fromYCbCr(restored), left * field.Level}
}

// flatten smooths noise of a deviation away. Each round starts from the picture again, with the edges of the last.
func flatten(noisy planes, deviation float32) planes {
	const rounds = 4
	strength := flattenStrength * deviation
	s := smoother{strengths: []float32{strength, 2 * strength, 2 * strength, strength}, trust: []float32{1, 0.5, 0.5, 1}, edge: flattenEdge * deviation}
	flat := newPlanes(noisy.w, noisy.h, len(noisy.channels))
	flat.copyFrom(noisy)
	for round := range rounds {
		s.weigh(flat)
		flat.copyFrom(noisy)
		s.smooth(flat, round%2 == 0)
	}
	return flat
}

// toYCbCr returns the first count of a picture's luma, chroma and alpha, as JPEG has them (BT.601).
func toYCbCr(image *field.Raster, count int) planes {
	p := newPlanes(image.W, image.H, count)
	for i, c := range image.Pix {
		y := 0.299*c[0] + 0.587*c[1] + 0.114*c[2]
		values := [4]float32{255 * y, 128 + 255*(c[2]-y)/1.772, 128 + 255*(c[0]-y)/1.402, 255 * c[3]}
		for k, plane := range p.channels {
			plane[i] = values[k]
		}
	}
	return p
}

func fromYCbCr(p planes) *field.Raster {
	image := field.NewRaster(p.w, p.h)
	for i := range image.Pix {
		v := [4]float32{0, 128, 128, 255}
		for k, plane := range p.channels {
			v[k] = plane[i]
		}
		y, cb, cr, alpha := v[0], v[1]-128, v[2]-128, min(max(v[3], 0), 255)
		for k, c := range [4]float32{y + 1.402*cr, y - 0.344136*cb - 0.714136*cr, y + 1.772*cb, alpha} {
			image.Pix[i][k] = min(max(c, 0), alpha) / 255
		}
	}
	return image
}
