package solver

import (
	"context"
	"errors"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
)

// MaxRenderSize is the longest side, in pixels, that [Document.PNG] draws.
const MaxRenderSize = 8192

// Document is a picture made of diffusion curves. It never changes, and is safe for concurrent
// use. To edit one, change its JSON and read that back.
type Document struct {
	curves *curvedoc.Document
}

// ReadDocument reads a curve document: our JSON, an SVG of ours, or Orzan XML. An invalid one
// gets an *[InputError] that gives the place in the document.
func ReadDocument(data []byte) (doc *Document, err error) { return nil, errors.ErrUnsupported }

// Size returns the width and height of the canvas.
func (d *Document) Size() (width, height float64) { return d.curves.Width, d.curves.Height }

// JSON returns the curve document.
func (d *Document) JSON() []byte { return nil }

// StrokesSVG returns the curves as named, grouped strokes, for looking at them in an SVG editor.
func (d *Document) StrokesSVG() []byte { return nil }

// OrzanXML returns the curves in the format of Orzan's editor, which holds no alpha. It fails,
// with an *[InputError], for a document of the gradient domain.
func (d *Document) OrzanXML() ([]byte, error) { return nil, errors.ErrUnsupported }

// SVG returns the picture as plain SVG 1.1, with the curve document inside it.
func (d *Document) SVG(ctx context.Context) (svg []byte, err error) {
	return nil, errors.ErrUnsupported
}

// PNG draws the picture at the given width, or at its own size, up to [MaxRenderSize], if width
// is 0. A width that puts either side past MaxRenderSize is an *[InputError].
func (d *Document) PNG(ctx context.Context, width int) (png []byte, err error) {
	return nil, errors.ErrUnsupported
}
