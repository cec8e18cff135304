// Package render draws curve documents. Solve finds the picture once, with second-order finite
// elements on a mesh that follows the curves; Raster then draws it at any size.
package render

import (
	"context"
	"errors"
	"fmt"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/fault"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/cdt"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Solution is a document's picture before blurring, in the document's pixels.
type Solution struct {
	Width, Height float64
	// Space holds the mesh and each triangle's six nodes. The colour may jump only at its Walls.
	Space *fem.Space
	// Color is premultiplied sRGB and alpha from 0 to 1, by node. It may overshoot a little.
	Color []fem.Value
	// Sigma is the width of the blur, by node. It is nil if nothing is blurred.
	Sigma []float64
	// Arcs holds the stretch of curve that each of Space.Walls stands for.
	Arcs []Arc

	splines []geom.Spline // by curve
}

// Arc is the part of a curve between two spline parameters, at a wall's From and To.
// The wall's triangle is on the curve's right if From < To, and on its left otherwise.
type Arc struct {
	Curve    int32
	From, To float64
}

// Solve diffuses the colours of a valid document. With no curve on the canvas, the picture is
// transparent. A document that needs too large a mesh gets a fault.TooLarge.
func Solve(ctx context.Context, doc *curvedoc.Document) (*Solution, error) {
	for _, d := range details(doc) {
		if s, err := solve(ctx, doc, d); !errors.Is(err, cdt.ErrTooLarge) {
			return s, err
		}
	}
	return nil, fault.TooLargef("the curves are too intricate to draw: with their crossings they need more than the limit of %d mesh points", maxPoints)
}

func solve(ctx context.Context, doc *curvedoc.Document, d detail) (*Solution, error) {
	net, err := flatten(ctx, doc, d)
	if err != nil {
		return nil, err
	}
	space, arcs, err := net.mesh(ctx)
	if err != nil {
		return nil, err
	}
	s := &Solution{Width: doc.Width, Height: doc.Height, Space: space, Arcs: arcs}
	for i := range doc.Curves {
		s.splines = append(s.splines, doc.Curves[i].Points)
	}
	laplace, err := factor(ctx, space)
	if err != nil {
		return nil, err
	}
	if net.blurs != nil {
		s.Sigma = make([]float64, space.Nodes)
		for i, v := range diffuse(laplace, arcs, net.blurs) {
			s.Sigma[i] = max(v[0], 0)
		}
	}
	if doc.Domain != curvedoc.GradientDomain {
		s.Color = diffuse(laplace, arcs, net.colors)
	} else if err := s.integrate(ctx, net, laplace); err != nil {
		return nil, err
	}
	return s, ctx.Err()
}

func factor(ctx context.Context, space *fem.Space) (*fem.Laplace, error) {
	laplace := fem.NewLaplace(space)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if err := laplace.Factor(); err != nil {
		return nil, fmt.Errorf("diffusing the curves: %w", err)
	}
	return laplace, ctx.Err()
}

// diffuse returns the harmonic function that has the paint's values on the walls.
func diffuse(laplace *fem.Laplace, arcs []Arc, p paint) []fem.Value {
	u := p.onWalls(laplace.Space, arcs)
	laplace.Harmonic(u)
	return u
}
