package edges

import (
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Near is the distance from an edge, in pixels at scale 1, that is just beyond its antialiasing.
const Near = 1.2

// Step returns how much the image jumps at p, going along the unit vector normal, in weighed channels.
func Step(image *field.Raster, p, normal geom.Point, scale float64) fem.Value {
	return Extrapolate(Across(image, p, normal, scale))
}

// Extrapolate returns what Across's differences come to at no width, so an even slope gives zero.
func Extrapolate(near, far fem.Value) fem.Value { return fem.Mix(near, far, -0.5) }

// Across returns the differences across p just beyond an antialiased edge, and from three times as far.
func Across(image *field.Raster, p, normal geom.Point, scale float64) (near, far fem.Value) {
	difference := func(half float64) fem.Value {
		return field.Weigh(fem.Sub(image.At(p.Add(normal.Mul(half*scale))), image.At(p.Sub(normal.Mul(half*scale)))))
	}
	return difference(Near), difference(3 * Near)
}
