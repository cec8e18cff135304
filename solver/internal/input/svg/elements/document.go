// Package elements interprets an SVG file's elements as a scene.
package elements

import (
	"context"
	"strings"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/css"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/outline"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/scene"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/xmltree"
	"github.com/diffcurve/diffcurve/solver/internal/input/textfile"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Document is a parsed file. It is not safe for concurrent use.
type Document struct {
	Width, Height float64 // in CSS pixels

	root     *xmltree.Node
	ids      map[string]*xmltree.Node
	sheet    css.Sheet
	external []string
	viewBox  plane.Box // empty if there is none
}

// Parse reads a file and finds its size.
func Parse(ctx context.Context, data []byte) (*Document, error) {
	d, err := parse(data, MaxBytes)
	if err != nil {
		return nil, err
	}
	if !d.declaredSize() {
		// With nothing to go by, the canvas reaches from the origin to the far side of the drawing.
		d.Width, d.Height = 300, 150
		b := newBuilder(ctx, d, measuring, 300, 150)
		if _, box := b.drawRoot(b.rootFrame()); box.Max.X > 0 && box.Max.Y > 0 {
			d.Width, d.Height = box.Max.X, box.Max.Y
		}
		if b.err != nil {
			return nil, b.err
		}
		d.declaredSize() // one of the two may be given
	}
	if !(d.Width > 0 && d.Height > 0) {
		return nil, fault.Invalidf("the SVG's size is %g by %g: both must be above zero", d.Width, d.Height)
	}
	if max(d.Width, d.Height) > MaxSide || min(d.Width, d.Height) < 1.0/MaxSide {
		return nil, fault.TooLargef("the SVG's size of %g by %g is outside the limits of %g to %d pixels a side", d.Width, d.Height, 1.0/MaxSide, MaxSide)
	}
	return d, nil
}

func parse(data []byte, maxBytes int) (*Document, error) {
	text, err := textfile.UTF8(data, maxBytes)
	if err != nil {
		return nil, err
	}
	tree, err := xmltree.Parse(string(text))
	if err != nil {
		return nil, err
	}
	if tree.Root.Name != "svg" {
		return nil, fault.Unsupportedf("the file is XML, but its root element is not SVG's <svg>")
	}
	d := &Document{root: tree.Root, ids: map[string]*xmltree.Node{}, external: tree.External, viewBox: viewBoxOf(tree.Root)}
	d.root.Walk(func(n *xmltree.Node) {
		if id := n.Attr("id"); id != "" && d.ids[id] == nil {
			d.ids[id] = n
		}
		if kind := n.Attr("type"); n.Name == "style" && err == nil && (kind == "" || strings.HasPrefix(kind, "text/css")) {
			err = d.sheet.Add(n.Text)
		}
	})
	return d, err
}

// declaredSize sets what it can of Width and Height, and reports whether that is both.
func (d *Document) declaredSize() bool {
	declarations, _ := css.Declarations(d.root.Attr("style")) // drawing reports the error
	side := func(name string, size *float64) bool {
		value := d.root.Attr(name)
		for _, declaration := range declarations {
			if declaration.Name == name && value == "" {
				value = declaration.Value
			}
		}
		length, ok := css.Length(value, 0, defaultFontSize)
		if ok = ok && !strings.Contains(value, "%"); ok {
			*size = length
		}
		return ok
	}
	hasWidth, hasHeight := side("width", &d.Width), side("height", &d.Height)
	switch view := d.viewBox.Size(); {
	case d.viewBox.Empty() || hasWidth && hasHeight:
		return hasWidth && hasHeight
	case hasWidth:
		d.Height = d.Width * view.Y / view.X
	case hasHeight:
		d.Width = d.Height * view.X / view.Y
	default:
		d.Width, d.Height = view.X, view.Y
	}
	return true
}

// Drawing is a document as a scene.
type Drawing struct {
	Layer    scene.Layer // not yet prepared
	Sampled  bool        // an image or a slight blur has sharp edges that are not in the geometry
	Warnings []string
}

// Draw returns the document stretched over w by h pixels.
func (d *Document) Draw(ctx context.Context, w, h int) (*Drawing, error) {
	b := newBuilder(ctx, d, drawing, w, h)
	layers, _ := b.drawRoot(b.rootFrame())
	if b.err != nil {
		return nil, b.err
	}
	return &Drawing{scene.Stack(layers), b.sampled, b.omitted.warnings()}, nil
}

// Check refuses a document that is past a limit, without decoding its images or finding a colour.
func (d *Document) Check(ctx context.Context, w, h int) error {
	b := newBuilder(ctx, d, measuring, w, h)
	layers, _ := b.drawRoot(b.rootFrame())
	if b.err != nil {
		return b.err
	}
	if err := outline.Check(ctx, scene.Stack(layers), b.canvas); err != nil {
		return err
	}
	_, err := scene.Sides(scene.Stack(b.hidden), b.canvas)
	return err
}

// Paths returns the centre line of every displayed shape, painted or not, stretched over w by h pixels.
func (d *Document) Paths(ctx context.Context, w, h int) ([]geom.Polyline, error) {
	b := newBuilder(ctx, d, tracing, w, h)
	b.drawRoot(b.rootFrame())
	return b.paths, b.err
}
