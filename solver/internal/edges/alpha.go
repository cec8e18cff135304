package edges

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/contour"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/geom"
)

// AlphaOutlines returns the lines on which alpha jumps through a half. Unlike detected edges they
// have no gaps, so no colour leaks into the transparent parts. Soft shadows give none.
func AlphaOutlines(image *field.Raster, scale float64) []geom.Polyline {
	alpha := make([]float32, len(image.Pix))
	for i := range alpha {
		alpha[i] = image.Pix[i][3]
	}
	var outlines []geom.Polyline
	// The level is no multiple of 1/255, so no outline passes exactly through a pixel's centre.
	for _, line := range contour.Trace(alpha, image.W, image.H, 0.5+1e-4) {
		sharp := 0
		for _, p := range line {
			if dx, dy := image.Gradient(p); math.Hypot(dx[3], dy[3]) > 0.2/scale {
				sharp++
			}
		}
		if 2*sharp > len(line) && line.Length() > 2*scale {
			outlines = append(outlines, line)
		}
	}
	return outlines
}
