package paint

import (
	"context"
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/scene"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

type tiles struct {
	scene.Everywhere
	tile             scene.Layer
	toCanvas, toUnit plane.Matrix
}

// Tiles repeats the part of a layer that lies on the unit square of the space that toCanvas maps.
func Tiles(tile scene.Layer, toCanvas plane.Matrix) scene.Layer {
	toUnit, _ := toCanvas.Invert()
	return &tiles{tile: tile, toCanvas: toCanvas, toUnit: toUnit}
}

// TilesOver returns the columns and rows of the tiles that a box of the canvas reaches into.
func TilesOver(view plane.Box, toUnit plane.Matrix) plane.Box {
	const rounding = 1e-9 // a tile that is just the size of the view is alone in it
	return toUnit.Bounds(view).Grow(-rounding).Whole()
}

// shift returns how far the tile in a column and row lies from the first.
func (t *tiles) shift(column, row float64) geom.Point {
	return t.toCanvas.Apply(geom.Pt(column, row)).Sub(t.toCanvas.Apply(geom.Point{}))
}

func (t *tiles) square() plane.Box { return t.toCanvas.Bounds(plane.Rect(0, 0, 1, 1)) }

func (t *tiles) Prepare(ctx context.Context, view plane.Box) error {
	if TilesOver(view, t.toUnit) == plane.Rect(0, 0, 1, 1) {
		return t.tile.Prepare(ctx, view)
	}
	return t.tile.Prepare(ctx, t.square())
}

func (t *tiles) At(p geom.Point) field.Color {
	q := t.toUnit.Apply(p)
	return t.tile.At(p.Sub(t.shift(math.Floor(q.X), math.Floor(q.Y))))
}

func (t *tiles) Edges(view plane.Box, emit func(scene.Edge)) {
	grid, square := TilesOver(view, t.toUnit), t.square()
	if !grid.Sane() || grid.Size().X*grid.Size().Y > scene.MaxEdgeSegments {
		return
	}
	// A blur may look far beyond the tiles that were counted. Past this many points, the file is refused anyway.
	left := 2 * scene.MaxEdgeSegments
	counted := func(e scene.Edge) {
		left -= len(e.Line)
		emit(e)
	}
	for row := grid.Min.Y; row < grid.Max.Y; row++ {
		for column := grid.Min.X; column < grid.Max.X && left > 0; column++ {
			by := t.shift(column, row)
			if seen := view.Intersect(square.Moved(by)); !seen.Empty() {
				scene.MovedEdges(t.tile, by, seen, counted)
			}
		}
	}
	for row := grid.Min.Y; row <= grid.Max.Y; row++ {
		emit(scene.Edge{Line: t.toCanvas.Move(geom.Polyline{{X: grid.Min.X, Y: row}, {X: grid.Max.X, Y: row}})})
	}
	for column := grid.Min.X; column <= grid.Max.X; column++ {
		emit(scene.Edge{Line: t.toCanvas.Move(geom.Polyline{{X: column, Y: grid.Min.Y}, {X: column, Y: grid.Max.Y}})})
	}
}

type sampledTiles struct {
	scene.Everywhere
	tile             scene.Layer
	toCanvas, toUnit plane.Matrix
	w, h             int
	samples          *field.Raster
}

// SampledTiles is [Tiles] with the tile averaged over w by h cells. It has no edges.
func SampledTiles(tile scene.Layer, toCanvas plane.Matrix, w, h int) scene.Layer {
	toUnit, _ := toCanvas.Invert()
	return &sampledTiles{tile: tile, toCanvas: toCanvas, toUnit: toUnit, w: w, h: h}
}

func (t *sampledTiles) Prepare(ctx context.Context, _ plane.Box) (err error) {
	t.samples, err = scene.Sample(ctx, t.tile, t.toCanvas.Mul(plane.Scale(1/float64(t.w), 1/float64(t.h))), t.w, t.h)
	return err
}

func (t *sampledTiles) At(p geom.Point) field.Color {
	q := t.toUnit.Apply(p)
	return t.samples.At(geom.Pt((q.X-math.Floor(q.X))*float64(t.w), (q.Y-math.Floor(q.Y))*float64(t.h)))
}

func (t *sampledTiles) Edges(plane.Box, func(scene.Edge)) {}
