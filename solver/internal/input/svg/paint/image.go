package paint

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/scene"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

type image struct {
	scene.Everywhere
	pixels    *field.Raster
	toPixels  plane.Matrix
	pixelated bool
}

// Image returns a picture on the unit square of the space that toUnit maps the canvas to.
// Its border pixels continue outward.
func Image(pixels *field.Raster, toUnit plane.Matrix, pixelated bool) scene.Layer {
	return &image{pixels: pixels, toPixels: plane.Scale(float64(pixels.W), float64(pixels.H)).Mul(toUnit), pixelated: pixelated}
}

func (m *image) At(p geom.Point) field.Color {
	if p = m.toPixels.Apply(p); m.pixelated {
		p = geom.Pt(math.Floor(p.X)+0.5, math.Floor(p.Y)+0.5)
	}
	return m.pixels.At(p)
}

// Edges gives the lines between the picture's pixels, if they are drawn as large squares.
func (m *image) Edges(_ plane.Box, emit func(scene.Edge)) {
	toCanvas, ok := m.toPixels.Invert()
	if size := toCanvas.Axes(); !ok || !m.pixelated || min(size.X, size.Y) < 2 {
		return
	}
	w, h := float64(m.pixels.W), float64(m.pixels.H)
	for x := 1.0; x < w; x++ {
		emit(scene.Edge{Line: toCanvas.Move(geom.Polyline{{X: x}, {X: x, Y: h}})})
	}
	for y := 1.0; y < h; y++ {
		emit(scene.Edge{Line: toCanvas.Move(geom.Polyline{{Y: y}, {X: w, Y: y}})})
	}
}
