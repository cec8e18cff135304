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
	"github.com/diffcurve/diffcurve/solver/internal/output/render"
)

const none = -1

// SVG returns the picture of doc, which s must solve, with doc itself in its metadata. drawn is a raster
// of s, or nil. It may save drawing one, and does not change the result.
func SVG(ctx context.Context, doc *curvedoc.Document, s *render.Solution, drawn *field.Raster) ([]byte, error) {
	d, err := draw(ctx, doc, s, drawn)
	if err != nil {
		return nil, err
	}
	objects := d.stack()
	d.outline(ctx, objects)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return d.write(objects), nil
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
	d.blend(ctx)
	return d, ctx.Err()
}

// intricacy is 1 for a document that suits 512 pixels, and grows with the area that it would suit.
func intricacy(doc *curvedoc.Document) float64 {
	const usualSegments = 2000
	segments := 0
	for i := range doc.Curves {
		segments += doc.Curves[i].Points.Segments()
	}
	return min(max(float64(segments)/usualSegments, 1), 16)
}

// workingPixel returns the size of a working pixel in the document's pixels, and that which the canvas
// alone would call for. Shading that is small on its canvas is drawn as finely as if it stood alone.
func workingPixel(doc *curvedoc.Document, s *render.Solution) (pixel, ofCanvas float64) {
	const finest = 0.5 // of the document's pixels, in which an input has no more detail
	longest, shortest := max(doc.Width, doc.Height), min(doc.Width, doc.Height)
	ofCanvas = max(min(longest/512/math.Sqrt(intricacy(doc)), shortest/8), longest/4096)
	return min(ofCanvas, max(shadedSide(s)/512, finest, longest/4096)), ofCanvas
}

// shadedSide returns the longest side of any face of the solution that is not one colour, or infinity if all are.
func shadedSide(s *render.Solution) float64 {
	faceOf, faces := s.Space.Components()
	bounds, first, shaded := make([]box, faces), slices.Repeat([]int32{none}, faces), make([]bool, faces)
	for t, face := range faceOf {
		a, b, c := s.Space.Corners(int32(t))
		node := s.Space.Elements[t][0]
		if first[face] == none {
			first[face], bounds[face] = node, boxOf(a)
		}
		bounds[face] = bounds[face].with(a).with(b).with(c)
		shaded[face] = shaded[face] || fem.Norm(fem.Sub(s.Color[node], s.Color[first[face]])) > level
	}
	longest := 0.0
	for face, b := range bounds {
		if size := b.high.Sub(b.low); shaded[face] {
			longest = max(longest, size.X, size.Y)
		}
	}
	return cmp.Or(longest, math.Inf(1))
}

// usualCells is the number of cells of shading past which their price rises. It grows with the area, and
// with the length of the curves.
func (s *source) usualCells() float64 {
	const (
		areaPerCell   = 1000 // square pixels
		lengthPerCell = 25   // pixels
		fewest, most  = 500, 9600
	)
	length := s.doc.Complexity() * max(s.size.X, s.size.Y)
	return min(max(s.size.X*s.size.Y/areaPerCell+length/lengthPerCell, fewest), most)
}
