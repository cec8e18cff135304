// Package pdffile writes the picture as a PDF of one page, without a bitmap. A flat region is a filled
// path. A shaded one is a mesh of Gouraud-shaded triangles clipped by its path, and if it is
// translucent, the same mesh in grey is its soft mask. Clause numbers are those of ISO 32000-1.
package pdffile

import (
	"context"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
	"github.com/diffcurve/diffcurve/solver/internal/output/region"
	"github.com/diffcurve/diffcurve/solver/internal/output/render"
)

// PDF returns the file for a document and its solution.
func PDF(ctx context.Context, doc *curvedoc.Document, s *render.Solution) ([]byte, error) {
	pic, err := newPicture(ctx, s)
	if err != nil {
		return nil, err
	}
	regions := pic.cut(doc)
	paints, shadings := make([]region.Paint, len(regions.Regions)), make([]shading, len(regions.Regions))
	par.For(len(paints), func(r int) {
		if ctx.Err() == nil {
			paints[r], shadings[r] = pic.paint(ctx, regions, int32(r))
		}
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	p := newPage(pic, regions, paints, shadings)
	for _, group := range p.stack.Groups {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		p.drawGroup(group)
	}
	return p.finish(), nil
}
