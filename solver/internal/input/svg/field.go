package svg

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/scene"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// sceneField is a prepared scene as a colour field.
type sceneField struct {
	layer  scene.Layer
	inside plane.Box
	pixels *field.Raster
}

func newField(l scene.Layer, canvas plane.Box, pixels *field.Raster) *sceneField {
	// On the canvas edge itself, a shape that ends there must still count.
	return &sceneField{l, canvas.Grow(-1e-6), pixels}
}

func (f *sceneField) Pixels() *field.Raster { return f.pixels }

func (f *sceneField) At(p geom.Point) field.Color { return f.layer.At(f.inside.Clamp(p)) }

// Gradient takes differences of the exact colour over a thousandth of a pixel. Beside an outline it
// gives the slope on p's own side, not the jump.
func (f *sceneField) Gradient(p geom.Point) (dx, dy field.Color) {
	const step, steep = 1e-3, 0.25
	p = f.inside.Clamp(p)
	here := f.layer.At(p)
	difference := func(direction geom.Point, h float64) (slope field.Color, size float64) {
		q := p.Add(direction.Mul(h))
		if !f.inside.Contains(q) {
			return slope, math.Inf(1)
		}
		for k, there := range f.layer.At(q).Array() {
			slope.Channels()[k] = (there - here.Channels()[k]) / h
			size += math.Abs(slope.Channels()[k])
		}
		return slope, size
	}
	along := func(direction geom.Point) field.Color {
		ahead, size := difference(direction, step)
		if size > steep {
			if behind, other := difference(direction, -step); other < size {
				return behind
			}
		}
		return ahead
	}
	return along(geom.Pt(1, 0)), along(geom.Pt(0, 1))
}
