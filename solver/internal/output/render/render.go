// Package render draws curve documents. Solve finds the picture once, with second-order finite
// elements on a mesh that follows the curves; Raster then draws it at any size.
package render

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/fault"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/cdt"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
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

	splines    []geom.Spline // by curve
	components int
	flat       bool // whether every face is of one colour
}

// Components returns how many connected regions the curves of the kind boundary cut the canvas into.
func (s *Solution) Components() int { return s.components }

// Opaque reports whether the picture is so throughout, in eight bits.
func (s *Solution) Opaque() bool {
	return !slices.ContainsFunc(s.Color, func(c fem.Value) bool { return c.A < 1-0.5/255 })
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
	return nil, fault.TooLargef("the curves are too intricate to draw: with their crossings they need more than the limit of %d mesh points", maxSolvedPoints)
}

func solve(ctx context.Context, doc *curvedoc.Document, d detail) (*Solution, error) {
	net, err := flatten(ctx, doc, d)
	if err != nil {
		return nil, err
	}
	whole, err := net.mesh(ctx)
	if err != nil {
		return nil, err
	}
	s := &Solution{Width: doc.Width, Height: doc.Height, Space: whole.Space, Arcs: whole.arcs, components: whole.components(doc)}
	s.flat = !slices.ContainsFunc(whole.faces, func(f face) bool { return !f.flat() })
	for i := range doc.Curves {
		s.splines = append(s.splines, doc.Curves[i].Points)
	}
	if doc.Domain == curvedoc.GradientDomain {
		s.Space, s.Arcs = net.withoutInteriorWalls(whole.Mesh, whole.arcs)
	}
	part, err := net.solveUnsettled(ctx, whole)
	if err != nil {
		return nil, err
	}
	s.Color = make([]fem.Value, s.Space.Nodes)
	if net.blurs != nil {
		s.Sigma = make([]float64, s.Space.Nodes)
	}
	solved := 0 // the part's triangles are in the same order
	for t, nodes := range s.Space.Elements {
		f := &whole.faces[whole.faceOf[t]]
		for k, node := range nodes {
			color, sigma := f.color.value, f.blur.value.R
			if !f.flat() {
				color = part.color[part.colorNodes[solved][k]]
			}
			if f.blur.varies {
				sigma = max(part.sigma[part.sigmaNodes[solved][k]].R, 0)
			}
			if s.Color[node] = color; s.Sigma != nil {
				s.Sigma[node] = sigma
			}
		}
		if !f.settled() || len(part.colorNodes) == len(s.Space.Elements) {
			solved++
		}
	}
	return s, ctx.Err()
}

// partial is the solution in the unsettled faces: values by node, and nodes by triangle.
type partial struct {
	color, sigma           []fem.Value
	colorNodes, sigmaNodes [][6]int32
}

func (n *network) solveUnsettled(ctx context.Context, whole *subdivision) (p partial, err error) {
	space, arcs := whole.unsettledPart()
	if len(space.Elements) == 0 {
		return p, nil
	}
	var laplace *fem.Laplace
	par.Do(func() { laplace, err = factor(ctx, space) }, func() {
		if n.blurs != nil {
			p.sigma, p.sigmaNodes = n.blurs.onWalls(space, arcs), space.Elements
		}
		if n.doc.Domain != curvedoc.GradientDomain {
			p.color = n.colors.onWalls(space, arcs)
		}
	})
	if err != nil {
		return p, err
	}
	par.Do(func() {
		if p.color != nil {
			laplace.Harmonic(p.color)
		} else {
			space, p.color, err = n.integrate(ctx, laplace, arcs)
		}
	}, func() {
		if p.sigma != nil {
			laplace.Harmonic(p.sigma)
		}
	})
	if err == nil {
		p.colorNodes = space.Elements
	}
	return p, err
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
