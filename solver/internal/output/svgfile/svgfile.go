// Package svgfile writes result.svg: a solved curve document as plain SVG 1.1.
//
// A component that one colour or one gradient paints is one cell. The triangles of any other are
// merged into cells that a gradient can paint, and whose paints agree where they meet. The cells are
// then stacked. Each keeps the document's Béziers where its outline shows, and reaches under those
// above it elsewhere, which closes the seams. docs/result-svg.md has the whole account.
//
// Lengths are in working pixels, of which the longest side has 512 unless the document is intricate or its shading small.
package svgfile

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
	"github.com/diffcurve/diffcurve/solver/internal/output/render"
)

const none = -1

// thumbnailPixel is a pixel of the smallest picture that is provided for, which has 48 a side.
const thumbnailPixel = 512.0 / 48

// SVG returns the picture of doc, which s must solve, with doc itself in its metadata. drawn is a raster
// of s, or nil. It may save drawing one, and does not change the result.
func SVG(ctx context.Context, doc *curvedoc.Document, s *render.Solution, drawn *field.Raster) (svg []byte, err error) {
	var d *drawing
	var objects []*object
	var metadata []byte
	par.Do(func() {
		if d, err = draw(ctx, doc, s, drawn); err == nil {
			objects = d.stack()
			d.outline(ctx, objects)
		}
	}, func() { metadata = doc.Metadata() })
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	return d.write(objects, metadata), nil
}

// draw cuts the picture into painted cells.
func draw(ctx context.Context, doc *curvedoc.Document, s *render.Solution, drawn *field.Raster) (*drawing, error) {
	src, err := newSource(ctx, doc, s, drawn)
	if err != nil {
		return nil, err
	}
	m := copyMesh(src)
	m.findComponents()
	cells, label, price := m.cut(ctx)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	d := newDrawing(m, cells, label, price)
	d.straighten()
	d.bluntNotches()
	par.Do(func() { d.edges = d.newEdgeGrid() }, func() { d.blend(ctx) })
	return d, ctx.Err()
}

// workingPixel returns the size of a working pixel in the document's pixels, and that which the canvas
// alone would call for. Shading that is small on its canvas is drawn as finely as if it stood alone.
func (s *source) workingPixel() (pixel, ofCanvas float64) {
	const (
		// These are sides of the canvas, in working pixels. Prices and reaches are chosen for the usual one.
		usualSide, mostSide = 512, 4096
		leastSide           = 8 // so that an underlap fits across a strip
		// Past usualSegments the area grows with the segments, up to mostIntricacy times.
		usualSegments, mostIntricacy = 2000, 16
		finest                       = 0.5 // of the document's pixels, in which an input has no more detail
	)
	segments := 0
	for i := range s.doc.Curves {
		segments += s.doc.Curves[i].Points.Segments()
	}
	intricacy := min(max(float64(segments)/usualSegments, 1), mostIntricacy)
	longest, shortest := max(s.doc.Width, s.doc.Height), min(s.doc.Width, s.doc.Height)
	ofCanvas = max(min(longest/usualSide/math.Sqrt(intricacy), shortest/leastSide), longest/mostSide)
	if ofCanvas <= finest {
		return ofCanvas, ofCanvas
	}
	return min(ofCanvas, max(s.shadedSide(ofCanvas*usualSide)/usualSide, finest, longest/mostSide)), ofCanvas
}

// shadedSide returns the longest side of any face of the solution that is not one colour. It returns
// limit if that is less, or if all are.
func (s *source) shadedSide(limit float64) (longest float64) {
	bounds, first, shaded := make([]box, s.faces), slices.Repeat([]int32{none}, s.faces), make([]bool, s.faces)
	for t, face := range s.faceOf {
		a, b, c := s.Space.Corners(int32(t))
		node := s.Space.Elements[t][0]
		if first[face] == none {
			first[face], bounds[face] = node, boxOf(a)
		}
		bounds[face] = bounds[face].with(a).with(b).with(c)
		if shaded[face] = shaded[face] || fem.Norm(fem.Sub(s.Color[node], s.Color[first[face]])) > level; shaded[face] {
			size := bounds[face].high.Sub(bounds[face].low)
			if longest = max(longest, size.X, size.Y); longest >= limit {
				return limit
			}
		}
	}
	return cmp.Or(longest, limit)
}

// usualCells grows with the canvas's area, and with the length of the curves.
func usualCells(size geom.Point, complexity float64) float64 {
	const (
		areaPerCell   = 1000 // square pixels
		lengthPerCell = 25   // pixels
		fewest, most  = 500, 9600
	)
	length := complexity * max(size.X, size.Y)
	return min(max(size.X*size.Y/areaPerCell+length/lengthPerCell, fewest), most)
}
