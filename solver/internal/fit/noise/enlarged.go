package noise

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// Original returns the smaller picture from which artwork was enlarged, as a whole, by interpolation, or nil if it was not.
// Its edges are then soft by accident. Unlike a true blur, interpolation makes the size of a picture's
// differences periodic in position (Gallagher, Detection of Linear and Cubic Interpolation in JPEG Compressed Images, 2005).
func Original(image *field.Raster) *field.Raster {
	var across, down profile
	par.Do(func() { across = newProfile(image, image.W, image.H, 1, image.W) }, func() { down = newProfile(image, image.H, image.W, image.W, 1) })
	softness := math.Sqrt((floats.Sum(across[0]) + floats.Sum(down[0])) / (floats.Sum(across[1]) + floats.Sum(down[1])))
	if !(softness > leastSoftness) {
		return nil
	}
	for order := range across {
		across[order], down[order] = ripple(across[order]), ripple(down[order])
	}
	var size [2]int
	best := 0.0
	for side, n := max(image.W, image.H), 1; float64(n) <= float64(side)/leastEnlargement; n++ {
		factor := float64(side) / float64(n)
		w, h := int(math.Round(float64(image.W)/factor)), int(math.Round(float64(image.H)/factor))
		if factor < leastFactor*softness || factor > mostFactor*softness || min(w, h) == 0 {
			continue
		}
		// Slopes are steepest between the samples, and bends sharpest on them.
		x, y := float64(w)/float64(image.W), float64(h)/float64(image.H)
		evidence := max(correlation(across[0], x, 1)+correlation(down[0], y, 1), -correlation(across[1], x, 1.5)-correlation(down[1], y, 1.5))
		// A period and its alias are equally strong, so one nearer to what the softness suggests counts for more.
		off := math.Log(factor / (usualFactor * softness))
		if weighted := evidence * math.Exp(-off*off); evidence > leastEvidence && weighted > best {
			size, best = [2]int{w, h}, weighted
		}
	}
	if best == 0 {
		return nil
	}
	// An interpolant passes through its samples.
	small := field.NewRaster(size[0], size[1])
	for i := range small.Pix {
		at := geom.Pt((float64(i%small.W)+0.5)*float64(image.W)/float64(small.W), (float64(i/small.W)+0.5)*float64(image.H)/float64(small.H))
		field.Set(&small.Pix[i], cubicAt(image, at))
	}
	if evenWhenSmoothed(small, 0) < leastEven {
		return nil
	}
	return small
}

// cubicAt interpolates a picture by Catmull and Rom's spline.
func cubicAt(image *field.Raster, at geom.Point) (c field.Color) {
	weights := func(at float64) (first int, w [4]float64) {
		t := at - 0.5 - math.Floor(at-0.5)
		return int(math.Floor(at-0.5)) - 1, [4]float64{-t * (1 - t) * (1 - t) / 2, 1 + t*t*(3*t-5)/2, t * (1 + t*(4-3*t)) / 2, -t * t * (1 - t) / 2}
	}
	left, across := weights(at.X)
	top, down := weights(at.Y)
	for j, v := range down {
		for i, u := range across {
			fem.AddScaled(&c, u*v, field.Widen(image.Pix[min(max(top+j, 0), image.H-1)*image.W+min(max(left+i, 0), image.W-1)]))
		}
	}
	// Rounding to eight bits makes flat areas exactly so again.
	level := func(v, most float64) float64 { return math.Round(255*geom.Clamp(v, 0, most)) / 255 }
	c.A = level(c.A, 1)
	return field.Color{R: level(c.R, c.A), G: level(c.G, c.A), B: level(c.B, c.A), A: c.A}
}

// profile holds the squares of a picture's first and second differences along one axis, summed at each place along it.
type profile [2][]float64

func newProfile(image *field.Raster, length, lines, along, between int) profile {
	// Only edges count, since the rounding of a gradient is periodic too.
	const enoughLines, leastStep = 256, 3 * field.Level
	p := profile{make([]float64, max(length-2, 0)), make([]float64, max(length-2, 0))}
	for k := range length - 2 {
		for line := 0; line < lines; line += lines/enoughLines + 1 {
			if i := line*between + k*along; (!image.Same(i, i+along) || !image.Same(i, i+2*along)) && max(image.Apart(i, i+along), image.Apart(i+along, i+2*along)) > leastStep*leastStep {
				a, b, c := field.Widen(image.Pix[i]), field.Widen(image.Pix[i+along]), field.Widen(image.Pix[i+2*along])
				slope, bend := fem.Sub(b, a), fem.Sub(fem.Sub(c, b), fem.Sub(b, a))
				p[0][k] += fem.Dot(slope, slope)
				p[1][k] += fem.Dot(bend, bend)
			}
		}
	}
	return p
}

// ripple returns the roots of some sums, less their local mean, with a unit sum of squares.
func ripple(sums []float64) []float64 {
	const reach = 4
	out := make([]float64, len(sums))
	for k, sum := range sums {
		near := sums[max(k-reach, 0):min(k+reach+1, len(sums))]
		for _, other := range near {
			out[k] += (math.Sqrt(sum) - math.Sqrt(other)) / float64(len(near))
		}
	}
	floats.Scale(1/(floats.Norm(out, 2)+1e-30), out)
	return out
}

// correlation returns a ripple's with a cosine of some cycles a pixel, when its first place is at start. By chance that has a deviation of 0.7.
func correlation(ripple []float64, frequency, start float64) float64 {
	wave, turn, sum := cmplx.Rect(1, 2*math.Pi*frequency*start), cmplx.Rect(1, 2*math.Pi*frequency), 0.0
	for _, v := range ripple {
		sum, wave = sum+v*real(wave), wave*turn
	}
	return sum
}
