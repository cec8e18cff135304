package edges

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/contour"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

const (
	// level is the alpha that is traced. It is no multiple of 1/255, so no outline passes exactly through a pixel's centre.
	level = 0.5001
	// leastSlope, in alpha per pixel, is that of a step blurred by 2 px.
	leastSlope = 0.2
)

// AlphaOutlines returns the lines on which alpha jumps. Unlike detected edges they have no gaps, so
// no colour leaks into the transparent parts. Soft shadows give none.
func AlphaOutlines(image *field.Raster, scale float64) []geom.Polyline {
	alpha := make([]float32, len(image.Pix))
	for i := range alpha {
		alpha[i] = image.Pix[i][3]
	}
	return slices.DeleteFunc(contour.Trace(alpha, image.W, image.H, level), func(line geom.Polyline) bool {
		return line.Length() <= 2*scale || !sharp(image, line, scale)
	})
}

// sharp reports whether alpha is steep along most of a line.
func sharp(image *field.Raster, line geom.Polyline, scale float64) bool {
	steep := 0
	for _, p := range line {
		if dx, dy := image.Gradient(p); math.Hypot(dx.A, dy.A) > leastSlope/scale {
			steep++
		}
	}
	return 2*steep > len(line)
}
