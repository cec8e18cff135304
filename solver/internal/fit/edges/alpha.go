package edges

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/contour"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// levels are the alphas that may be traced. A line or a gap about a pixel wide falls apart into
// beads at a half, and is whole or gone at another. None is a multiple of 1/255, so no outline
// passes exactly through a pixel's centre.
var levels = []float32{0.5001, 0.2601, 0.7401}

// AlphaOutlines returns the lines on which alpha jumps. Unlike detected edges they have no gaps, so
// no colour leaks into the transparent parts. Soft shadows give none.
func AlphaOutlines(image *field.Raster, scale float64) []geom.Polyline {
	alpha := make([]float32, len(image.Pix))
	for i := range alpha {
		alpha[i] = image.Pix[i][3]
	}
	var best []geom.Polyline
	fewest := math.MaxInt
	for _, level := range levels {
		var outlines []geom.Polyline
		beads := 0
		for _, line := range contour.Trace(alpha, image.W, image.H, level) {
			if line.Length() < 12 {
				beads++
			}
			if line.Length() > 2*scale && sharp(image, line, scale) {
				outlines = append(outlines, line)
			}
		}
		if beads < fewest/2 {
			best, fewest = outlines, beads
		}
		if fewest < 6 {
			break
		}
	}
	return best
}

// sharp reports whether alpha is steep along most of a line.
func sharp(image *field.Raster, line geom.Polyline, scale float64) bool {
	steep := 0
	for _, p := range line {
		if dx, dy := image.Gradient(p); math.Hypot(dx.A, dy.A) > 0.2/scale {
			steep++
		}
	}
	return 2*steep > len(line)
}
