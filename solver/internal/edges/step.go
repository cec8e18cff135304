package edges

import (
	"github.com/diffcurve/diffcurve/solver/internal/fem"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/geom"
	"github.com/diffcurve/diffcurve/solver/internal/misfit"
)

// Step returns how much the image jumps at p, going along the unit vector normal, in weighed channels.
// It extrapolates the differences across two widths to no width, so an even slope gives zero.
func Step(image *field.Raster, p, normal geom.Point, scale float64) fem.Value {
	across := func(half float64) fem.Value {
		return fem.Sub(image.At(p.Add(normal.Mul(half*scale))), image.At(p.Sub(normal.Mul(half*scale))))
	}
	return misfit.Weigh(fem.Mix(across(1.2), across(3.6), -0.5))
}
