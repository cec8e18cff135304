// Package scene holds a drawing as a tree of layers that can be asked for their colour at any
// point, and for the lines on which that colour may jump. All of it is in fitted pixels.
package scene

import (
	"context"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Edge is a line on which colour may jump.
type Edge struct {
	Line geom.Polyline
	// Slack is how far from the line the jump may lie. It is zero where the line defines it.
	Slack float64
}

// Layer is a picture: a paint, a shape, or others combined.
type Layer interface {
	// Bounds returns a box outside which the layer is transparent.
	Bounds() plane.Box
	// Prepare does the costly work for the part in view. It is called once, before At, which then
	// holds inside the view and is safe for concurrent use. Until then, Edges may leave some out.
	Prepare(ctx context.Context, view plane.Box) error
	// At returns the colour at p.
	At(p geom.Point) field.Color
	// Edges gives, topmost first, lines that include every jump in view. Many may be hidden.
	Edges(view plane.Box, emit func(Edge))
}

// Everywhere is embedded in a layer that has no bounds and needs no preparing.
type Everywhere struct{}

// Bounds returns the whole plane.
func (Everywhere) Bounds() plane.Box { return plane.Box{}.Grow(1e12) }

// Prepare does nothing.
func (Everywhere) Prepare(context.Context, plane.Box) error { return nil }

// MovedEdges gives the edges that a layer has in view once it is shifted.
func MovedEdges(l Layer, by geom.Point, view plane.Box, emit func(Edge)) {
	if by == (geom.Point{}) {
		l.Edges(view, emit)
		return
	}
	l.Edges(view.Moved(by.Mul(-1)), func(e Edge) {
		e.Line = plane.Translate(by.X, by.Y).Move(slices.Clone(e.Line))
		emit(e)
	})
}

// Premultiply returns the colour of straight sRGB and alpha.
func Premultiply(c fem.Value) field.Color {
	return field.Color{R: c.R * c.A, G: c.G * c.A, B: c.B * c.A, A: c.A}
}

func scale(c field.Color, k float64) field.Color {
	return field.Color{R: c.R * k, G: c.G * k, B: c.B * k, A: c.A * k}
}

// addScaled adds k·c to sum.
func addScaled(sum *field.Color, c field.Color, k float64) {
	sum.R += k * c.R
	sum.G += k * c.G
	sum.B += k * c.B
	sum.A += k * c.A
}

type shape struct {
	Layer
	region *plane.Region
	bounds plane.Box
}

// Cut returns the part of a layer that is inside a region.
func Cut(l Layer, region *plane.Region) Layer {
	return &shape{l, region, region.Box.Intersect(l.Bounds())}
}

func (s *shape) Bounds() plane.Box { return s.bounds }

func (s *shape) Prepare(ctx context.Context, view plane.Box) error {
	return s.Layer.Prepare(ctx, view.Intersect(s.bounds))
}

func (s *shape) At(p geom.Point) field.Color {
	if !s.bounds.Contains(p) || !s.region.Contains(p) {
		return field.Color{}
	}
	return s.Layer.At(p)
}

func (s *shape) Edges(view plane.Box, emit func(Edge)) {
	if view = view.Intersect(s.bounds); view.Empty() {
		return
	}
	for _, loop := range s.region.Loops {
		emit(Edge{Line: loop})
	}
	s.Layer.Edges(view, emit)
}

type faded struct {
	Layer
	opacity float64
}

// Fade returns a layer with its alpha multiplied by opacity.
func Fade(l Layer, opacity float64) Layer {
	if opacity == 1 {
		return l
	}
	return &faded{l, opacity}
}

func (f *faded) At(p geom.Point) field.Color { return scale(f.Layer.At(p), f.opacity) }

type masked struct {
	content, mask Layer
	weights       field.Color
	bounds        plane.Box
}

// Mask returns content times the alpha of mask, or times its luminance and alpha.
func Mask(content, mask Layer, luminance bool) Layer {
	m := &masked{content, mask, field.Color{A: 1}, content.Bounds().Intersect(mask.Bounds())}
	if luminance {
		m.weights = field.Color{R: 0.2125, G: 0.7154, B: 0.0721}
	}
	return m
}

func (m *masked) Bounds() plane.Box { return m.bounds }

func (m *masked) Prepare(ctx context.Context, view plane.Box) error {
	view = view.Intersect(m.bounds)
	if err := m.mask.Prepare(ctx, view); err != nil {
		return err
	}
	return m.content.Prepare(ctx, view)
}

func (m *masked) At(p geom.Point) field.Color {
	if m.bounds.Contains(p) {
		c, w := m.mask.At(p), &m.weights
		if k := c.R*w.R + c.G*w.G + c.B*w.B + c.A*w.A; k > 0 {
			return scale(m.content.At(p), k)
		}
	}
	return field.Color{}
}

func (m *masked) Edges(view plane.Box, emit func(Edge)) {
	if view = view.Intersect(m.bounds); !view.Empty() {
		m.mask.Edges(view, emit)
		m.content.Edges(view, emit)
	}
}
