package solver

import (
	"context"
	"errors"
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/curvedoc/strokes"
	"github.com/diffcurve/diffcurve/solver/internal/fault"
	"github.com/diffcurve/diffcurve/solver/internal/input/pixels"
	"github.com/diffcurve/diffcurve/solver/internal/output/pdffile"
	"github.com/diffcurve/diffcurve/solver/internal/output/pngfile"
	"github.com/diffcurve/diffcurve/solver/internal/output/render"
	"github.com/diffcurve/diffcurve/solver/internal/output/svgfile"
)

// MaxRenderSize is the longest side, in pixels, that [Document.PNG] draws.
const MaxRenderSize = 8192

// Document is a picture made of diffusion curves. It never changes, and is safe for concurrent
// use. To edit one, change its JSON and read that back.
type Document struct {
	curves *curvedoc.Document
}

// ReadDocument reads a curve document: our JSON, an SVG of ours, strokes that may have been
// edited, or Orzan XML. An invalid one gets an *[InputError] that gives the place in it.
func ReadDocument(data []byte) (doc *Document, err error) {
	defer guard(&err)
	curves, err := readCurves(data)
	if err != nil {
		return nil, err
	}
	return &Document{curves}, nil
}

// readCurves reads a document in any of its forms. Other SVG gets curvedoc.ErrArtwork.
func readCurves(data []byte) (*curvedoc.Document, error) {
	doc, err := curvedoc.Read(data)
	if errors.Is(err, curvedoc.ErrArtwork) {
		return strokes.Read(data)
	}
	return doc, err
}

// DocumentSchema returns the JSON Schema of the curve document.
func DocumentSchema() []byte { return []byte(curvedoc.Schema) }

// Size returns the width and height of the canvas.
func (d *Document) Size() (width, height float64) { return d.curves.Width, d.curves.Height }

// JSON returns the curve document.
func (d *Document) JSON() []byte { return d.curves.JSON() }

// StrokesSVG returns the curves as named, grouped strokes, for an SVG editor. [ReadDocument] reads
// them back with what was changed there.
func (d *Document) StrokesSVG() []byte { return strokes.SVG(d.curves) }

// OrzanXML returns the curves in the format of Orzan's editor. That has no alpha, so colours are
// written as they look over white. A document of the gradient domain is an *[InputError].
func (d *Document) OrzanXML() (xml []byte, err error) {
	defer guard(&err)
	if d.curves.Domain == curvedoc.GradientDomain {
		return nil, fault.Unsupportedf("Orzan XML cannot hold a document of the gradient domain")
	}
	return d.curves.OrzanXML(), nil
}

// SVG returns the picture as plain SVG 1.1, with the curve document inside it.
func (d *Document) SVG(ctx context.Context) (svg []byte, err error) {
	defer guard(&err)
	solution, err := render.Solve(ctx, d.curves)
	if err != nil {
		return nil, err
	}
	return svgfile.SVG(ctx, d.curves, solution, nil)
}

// PDF returns the picture as a vector PDF of one page, on which a pixel is 1/96 inch.
func (d *Document) PDF(ctx context.Context) (pdf []byte, err error) {
	defer guard(&err)
	solution, err := render.Solve(ctx, d.curves)
	if err != nil {
		return nil, err
	}
	return pdffile.PDF(ctx, d.curves, solution)
}

// PNG draws the picture at the given width, or at its own size, up to [MaxRenderSize], if width
// is 0. A width that puts either side past MaxRenderSize is an *[InputError].
func (d *Document) PNG(ctx context.Context, width int) (png []byte, err error) {
	defer guard(&err)
	w, h, err := d.pixelSize(width)
	if err != nil {
		return nil, err
	}
	solution, err := render.Solve(ctx, d.curves)
	if err != nil {
		return nil, err
	}
	canvas, err := solution.Canvas(ctx, w, h)
	if err != nil {
		return nil, err
	}
	return pngfile.Encode(ctx, pngfile.Picture{W: w, H: h, Opaque: solution.Opaque(), Draw: canvas.Band, BandRows: render.BandRows})
}

func (d *Document) pixelSize(width int) (w, h int, err error) {
	ownWidth, ownHeight := d.Size()
	if width < 0 {
		return 0, 0, fault.Invalidf("width must be positive, not %d", width)
	}
	if width == 0 {
		w, h = pixels.Fit(ownWidth, ownHeight, int(min(math.Round(max(ownWidth, ownHeight)), MaxRenderSize)))
		return w, h, nil
	}
	height := max(1, math.Round(float64(width)*ownHeight/ownWidth))
	if max(float64(width), height) > MaxRenderSize {
		return 0, 0, fault.TooLargef("width %d gives %[1]d × %.0f pixels, more than the limit of %d a side", width, height, MaxRenderSize)
	}
	return width, int(height), nil
}
