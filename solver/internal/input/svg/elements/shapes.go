package elements

import (
	"context"

	"github.com/diffcurve/diffcurve/solver/internal/input/svg/path"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/scene"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/xmltree"
)

// Shape is a displayed path or basic shape, in the document's pixels.
type Shape struct {
	Element *xmltree.Node
	Path    path.Path
	// Transform is the one that Path has been through.
	Transform plane.Matrix
	// Stroke and Fill are nil where there is no paint, or a pattern.
	Stroke, Fill scene.Layer
	Opacity      float64 // the element's own
}

// Root returns the <svg> element.
func (d *Document) Root() *xmltree.Node { return d.root }

// Shapes returns every displayed shape, painted or not, bottom first. Text and images are none.
func (d *Document) Shapes(ctx context.Context) ([]Shape, error) {
	j := &job{ctx: ctx, purpose: listing, canvas: plane.Rect(0, 0, d.Width, d.Height)}
	b := j.builderFor(d)
	b.drawRoot(b.rootFrame())
	return b.shapes, b.err
}

func (b *builder) list(n *xmltree.Node, p path.Path, f frame, box plane.Box) {
	shape := Shape{n, p.Transform(f.toCanvas), f.toCanvas, b.paint(stroke, strokeOpacity, f, box), b.paint(fill, fillOpacity, f, box), f.fraction(opacity)}
	for _, ink := range []scene.Layer{shape.Stroke, shape.Fill} {
		if ink != nil && b.err == nil {
			b.fail(ink.Prepare(b.ctx, b.canvas))
		}
	}
	b.shapes = append(b.shapes, shape)
}
