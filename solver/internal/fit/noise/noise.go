// Package noise takes out of artwork what is not part of the drawing: grain, dither, and the ringing
// and coarse chroma of lossy codecs.
package noise

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// Cleaned is a picture with its noise taken out.
type Cleaned struct {
	*field.Raster
	// Left is the deviation of the noise that is still in it, on the scale of RMSE.
	Left float64
	// Edges is the picture in which edges lie most truly. Smoothing thins lines, while noise has no bias.
	Edges *field.Raster
	// Halos says that its edges may overshoot, as resizing and codecs make them.
	Halos bool
	// Grainy says that it was left as it is, since it is mostly a photograph.
	Grainy bool
}

// Clean returns artwork without its noise. A photograph, whose grain is part of it, is returned as it is.
func Clean(image *field.Raster, loss field.Loss) Cleaned {
	var grain, ringing, specks float32
	par.Do(func() { specks = dither(image) }, func() { grain, ringing = measure(image) })
	grain = max(grain, specks)
	// Smoothing grain away evens out a photograph's texture too.
	least := leastEven
	if grain >= leastNoise {
		least = surelyEven
	} else if grain == 0 && image.RunEnd(0, image.W) >= tileSide && max(image.W, image.H) <= iconSide {
		least = iconEven
	}
	if grain < leastNoise && !isLossy(loss) && ringing >= leastNoise {
		// It was saved again without loss, or is a screenshot. Nearly all lossy files have coarse chroma.
		loss = field.Loss{Step: stepPerRinging * float64(ringing), Subsampled: true}
	}
	if grain < leastNoise && !isLossy(loss) || evenWhenSmoothed(image, max(grain, ringing)) < least {
		grainy := max(grain, ringing) >= leastNoise
		if !grainy {
			image = closeSeams(image)
		}
		return withoutHalos(image, grainy)
	}
	picture, edges, left := toYCbCr(image), image, 0.0
	if isLossy(loss) {
		picture, left = restored(picture, loss)
		edges = fromYCbCr(picture)
	}
	if grain >= leastNoise { // what was there before the file was saved is still there
		picture, left = flatten(picture, grain, grainTwicings), math.Hypot(left, grainLeft*float64(grain))
	}
	return Cleaned{fromYCbCr(picture), left * field.Level, edges, true, false}
}

// flatten smooths grain of a deviation away. Each round starts from the picture again, with the edges of the last.
func flatten(noisy planes, deviation float32, twicings int) planes {
	strength := grainStrength * deviation
	// Chroma is the noisier, and matters less to the eye.
	s := smoother{strengths: []float32{strength, 2 * strength, 2 * strength, strength}, trust: []float32{1, grainChromaTrust, grainChromaTrust, 1}, edge: grainEdge * deviation}
	flat := newPlanes(noisy.w, noisy.h, len(noisy.channels))
	flat.copyFrom(noisy)
	for round := range grainRounds {
		s.weigh(flat)
		flat.copyFrom(noisy)
		s.smooth(flat, round%2 == 0)
	}
	// Smoothing takes a little from every jump. What it left is smoothed and given back (Tukey's twicing).
	for round := range twicings {
		rest := newPlanes(noisy.w, noisy.h, len(noisy.channels))
		rest.setSum(noisy, -1, flat)
		s.smooth(rest, round%2 == 0)
		flat.setSum(flat, 1, rest)
	}
	return flat
}

// evenWhenSmoothed returns the evenShare of a picture without its noise.
func evenWhenSmoothed(image *field.Raster, deviation float32) float64 {
	// Of a large picture, evenly spread bands tell as much.
	const samplePixels, band = 1 << 16, 4 * tileSide
	if every := len(image.Pix) / samplePixels; every > 1 && image.H >= 3*every*band {
		sample := &field.Raster{W: image.W, Pix: make([][4]float32, 0, len(image.Pix)/every+band*image.W)}
		for top := every / 2 * band; top+band <= image.H; top += every * band {
			sample.Pix, sample.H = append(sample.Pix, image.Pix[top*image.W:][:band*image.W]...), sample.H+band
		}
		image = sample
	}
	return evenShare(fromYCbCr(flatten(toYCbCr(image), max(deviation, leastNoise), 0)))
}

// toYCbCr returns a picture's luma and chroma, as JPEG has them (BT.601), and its alpha unless it is opaque.
func toYCbCr(image *field.Raster) planes {
	count := 4
	if image.Opaque() {
		count = 3
	}
	p := newPlanes(image.W, image.H, count)
	par.Ranges(len(image.Pix), bandRows*image.W, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			c := &image.Pix[i]
			y := 0.299*c[0] + 0.587*c[1] + 0.114*c[2]
			p.channels[0][i], p.channels[1][i], p.channels[2][i] = 255*y, 128+255*(c[2]-y)/1.772, 128+255*(c[0]-y)/1.402
			if count == 4 {
				p.channels[3][i] = 255 * c[3]
			}
		}
	})
	return p
}

func fromYCbCr(p planes) *field.Raster {
	image := field.NewRaster(p.w, p.h)
	par.Ranges(len(image.Pix), bandRows*p.w, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			v := [4]float32{0, 128, 128, 255}
			for k, plane := range p.channels {
				v[k] = plane[i]
			}
			y, cb, cr, alpha := v[0], v[1]-128, v[2]-128, geom.Clamp(float64(v[3]), 0, 255)
			bounded := func(c float32) float32 { return float32(geom.Clamp(float64(c), 0, alpha)) / 255 }
			c := &image.Pix[i]
			c[0], c[1], c[2], c[3] = bounded(y+1.402*cr), bounded(y-0.344136*cb-0.714136*cr), bounded(y+1.772*cb), bounded(v[3])
		}
	})
	return image
}
