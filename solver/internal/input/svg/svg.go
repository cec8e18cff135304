// Package svg reads SVG files, gradient meshes above all, as vectors: a colour field that is
// evaluated from the shapes and paints themselves, and the outlines on which it visibly jumps.
//
// Data goes from xmltree, through css, path, typeset and elements, to a scene of paint, coons and
// filter layers, and from that to outline.
package svg

import (
	"context"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/input/pixels"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/elements"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/outline"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/scene"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Artwork is an SVG file, ready to be fitted.
type Artwork struct {
	Width, Height float64 // the file's own size
	Field         field.Field
	// Outlines are the visible jumps in colour, in fitted pixels. None runs along the canvas edge.
	// A closed one ends on its first point, and one that ends on another shares that vertex with it.
	Outlines []geom.Polyline
	Sampled  bool // an image or a slightly blurred layer has edges that Outlines lacks
	Warnings []string
}

// Check refuses a file that is no SVG, is cut short or is past a limit, without drawing it.
func Check(data []byte) error {
	const usualSize = 512
	doc, err := elements.Parse(context.Background(), data)
	if err != nil {
		return err
	}
	w, h := pixels.Fit(doc.Width, doc.Height, usualSize)
	return doc.Check(context.Background(), w, h)
}

// Read draws a file so that its longest side is size pixels, however large it says that it is.
func Read(ctx context.Context, data []byte, size int) (*Artwork, error) {
	doc, err := elements.Parse(ctx, data)
	if err != nil {
		return nil, err
	}
	w, h := pixels.Fit(doc.Width, doc.Height, size)
	// Measuring first is cheap, and spares a refusal the wait for images and blurs.
	if err := doc.Check(ctx, w, h); err != nil {
		return nil, err
	}
	drawing, err := doc.Draw(ctx, w, h)
	if err != nil {
		return nil, err
	}
	canvas := plane.Rect(0, 0, float64(w), float64(h))
	if err := drawing.Layer.Prepare(ctx, canvas); err != nil {
		return nil, err
	}
	found, err := outline.Find(ctx, drawing.Layer, canvas)
	if err != nil {
		return nil, err
	}
	pixels, err := scene.Rasterize(ctx, drawing.Layer.At, found.Jumps, w, h)
	if err != nil {
		return nil, err
	}
	return &Artwork{
		Width: doc.Width, Height: doc.Height,
		Field:    newField(drawing.Layer, canvas, pixels),
		Outlines: found.Lines, Sampled: drawing.Sampled, Warnings: drawing.Warnings,
	}, nil
}

// Contours returns the parts on the canvas of all paths and shapes in a file, painted or not,
// with the file stretched over w by h pixels.
func Contours(data []byte, w, h int) ([]geom.Polyline, error) {
	doc, err := elements.Parse(context.Background(), data)
	if err != nil {
		return nil, err
	}
	paths, err := doc.Paths(context.Background(), w, h)
	if err != nil {
		return nil, err
	}
	var lines []geom.Polyline
	for _, path := range paths {
		lines = append(lines, partsInside(path, plane.Rect(0, 0, float64(w), float64(h)))...)
	}
	if len(lines) == 0 {
		return nil, fault.Invalidf("the SVG has no path or shape on its canvas")
	}
	return lines, nil
}

func partsInside(line geom.Polyline, box plane.Box) (parts []geom.Polyline) {
	if !plane.BoxOf(line...).Grow(1).Sane() {
		return nil
	}
	for i := 1; i < len(line); i++ {
		s, ok := box.Clip(plane.Segment{A: line[i-1], B: line[i]})
		if !ok {
			continue
		}
		if last := len(parts) - 1; last >= 0 && parts[last][len(parts[last])-1] == s.A {
			parts[last] = append(parts[last], s.B)
		} else {
			parts = append(parts, geom.Polyline{s.A, s.B})
		}
	}
	if last := len(parts) - 1; last > 0 && parts[last][len(parts[last])-1] == parts[0][0] {
		parts[0] = slices.Concat(parts[last], parts[0][1:])
		return parts[:last]
	}
	return parts
}
