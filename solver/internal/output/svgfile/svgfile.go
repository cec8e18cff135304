// Package svgfile writes result.svg: a solved curve document as plain SVG 1.1.
//
// The solution's triangles are merged into cells that one gradient can paint. Cells meet along the
// document's Béziers where the colour jumps and along straight lines elsewhere, and each reaches
// under those painted after it, which closes the seams. Blurred copies, masked away from the curves,
// then melt the facets and show the document's own blur. docs/result-svg.md has the whole account.
//
// Lengths are in working pixels, of which the longest side has 512 unless the document is intricate.
package svgfile

import (
	"context"
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
	"github.com/diffcurve/diffcurve/solver/internal/output/render"
)

const none = -1

// SVG returns the picture of doc, which s must solve, with doc itself in its metadata.
func SVG(ctx context.Context, doc *curvedoc.Document, s *render.Solution) ([]byte, error) {
	src := newSource(doc, s)
	m := refine(src)
	cells, price := mergeCells(ctx, m, cellBudget(doc))
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	d := newDrawing(m, cells, price)
	d.straighten()
	d.stack()
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	var blurs blurring
	var metadata []byte
	par.Do(
		func() { d.paint(ctx) },
		func() { blurs, metadata = d.blurring(), doc.Metadata() },
	)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return d.write(metadata, blurs), nil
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

// workingPixel returns the size of a working pixel in the document's pixels.
func workingPixel(doc *curvedoc.Document) float64 {
	longest, shortest := max(doc.Width, doc.Height), min(doc.Width, doc.Height)
	return max(min(longest/512/math.Sqrt(intricacy(doc)), shortest/8), longest/4096)
}

// cellBudget is the number of cells past which accuracy gives way to size.
func cellBudget(doc *curvedoc.Document) int { return int(2200 * intricacy(doc)) }
