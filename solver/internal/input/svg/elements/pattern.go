package elements

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/input/svg/paint"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/scene"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/xmltree"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

const (
	// finestTile is the period in fitted pixels under which the pixels show only a pattern's mean.
	finestTile = 2
	// mostTiledPoints bounds the outlines of one pattern in one shape. It is a tenth of the file's
	// limit, and far more than any length budget keeps.
	mostTiledPoints = 300_000
)

// pattern returns the paint for a shape with the given box, or nil if it paints nothing.
func (b *builder) pattern(t template, f frame, box plane.Box) scene.Layer {
	owner := t.owner(func(n *xmltree.Node) bool { return !unpainted[n.Name] })
	tile := f.placeIn(t, t.attr("patternUnits") != "userSpaceOnUse", box, plane.Box{})
	if owner == nil || !tile.Sane() || !b.begin(owner) {
		return nil
	}
	defer b.end()
	seen := f.toCanvas.Bounds(box.Grow(f.strokeWidth())).Intersect(b.canvas)
	if seen.Empty() { // it may yet be moved into view
		seen = f.toCanvas.Bounds(box)
	}
	f = f.under(b.parseTransform(t.attr("patternTransform"), f.viewport))
	toUnit, ok := f.toCanvas.Mul(plane.Onto(tile)).Invert()
	if !ok {
		return nil
	}
	// The tile that is drawn is one in view, as its images and blurs are judged by where they lie.
	middle := toUnit.Apply(seen.Min.Lerp(seen.Max, 0.5))
	tile = tile.Moved(geom.Pt(math.Floor(middle.X)*tile.Size().X, math.Floor(middle.Y)*tile.Size().Y))

	content := plane.Translate(tile.Min.X, tile.Min.Y)
	if view := parseViewBox(t.attr("viewBox")); !view.Empty() {
		content = fitBox(view, tile, t.attr("preserveAspectRatio"))
	} else if t.attr("patternContentUnits") == "objectBoundingBox" {
		content = content.Mul(plane.Scale(box.Size().X, box.Size().Y))
	}
	f.context = f.style
	f.style = b.styleInPlace(owner)
	layers, _ := b.children(owner, f.under(content))
	if len(layers) == 0 {
		return nil
	}
	return b.repeat(scene.Stack(layers), f.toCanvas.Mul(plane.Onto(tile)), seen)
}

// repeat tiles the plane with the unit square of the space that toCanvas maps. The tiles keep their
// outlines, unless they are too fine or too many in view.
func (b *builder) repeat(tile scene.Layer, toCanvas plane.Matrix, view plane.Box) scene.Layer {
	toUnit, ok := toCanvas.Invert()
	square := toCanvas.Bounds(plane.Rect(0, 0, 1, 1))
	if !ok || !square.Sane() || b.err != nil {
		return nil
	}
	points := 4.0 // its own corners
	tile.Edges(square, func(e scene.Edge) { points += float64(len(e.Line)) })
	b.spend(drawnPoints, points) // patterns inside it have multiplied them
	period, count := toCanvas.Axes(), paint.TilesOver(view, toUnit).Size()
	if min(period.X, period.Y) >= finestTile && (count.X*count.Y <= 4 || count.X*count.Y*points <= mostTiledPoints) {
		return paint.Tiles(tile, toCanvas)
	}
	cells := func(period float64) float64 {
		if period < finestTile {
			return 1
		}
		return math.Ceil(min(period, 2*max(b.canvas.Max.X, b.canvas.Max.Y)))
	}
	w, h := cells(period.X), cells(period.Y)
	b.spend(rasterSamples, w*h)
	b.sampled = b.sampled || w*h > 1
	return paint.SampledTiles(tile, toCanvas, int(w), int(h))
}
