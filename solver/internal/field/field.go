// Package field holds colour fields: what every kind of input becomes before it is fitted.
package field

import (
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Color is premultiplied sRGB and alpha, each from 0 to 1.
type Color = fem.Value

// Field is a colour at every point of the canvas. Its unit is the pixel at the fitted size, and
// the first pixel's centre is (0.5, 0.5). Its methods are safe for concurrent use.
type Field interface {
	// At returns the colour at p, which is clamped to the canvas.
	At(p geom.Point) Color
	// Gradient returns the derivatives of At along x and y.
	Gradient(p geom.Point) (dx, dy Color)
	// Pixels returns the mean colour over each pixel. Error is measured against it.
	Pixels() *Raster
}
