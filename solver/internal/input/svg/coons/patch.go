// Package coons paints gradient meshes: arrays of Coons patches, as the SVG 2 draft defines them.
//
// A fine grid of triangles decides which patch covers a point, so that the mesh's border and folds
// are exactly the polylines that it reports. Newton's method on the patch itself then gives the
// point's parameters, and from those its colour.
package coons

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/input/svg/css"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Patch is four curves and the colours at their corners.
// Top and Bottom run to the right, with u. Left and Right run down, with v.
type Patch struct {
	Top, Bottom, Left, Right geom.Cubic
	Colors                   [2][2]css.Color // by v, then u
}

func (p *Patch) corner(v, u int) geom.Point {
	if v == 0 {
		return p.Top[3*u]
	}
	return p.Bottom[3*u]
}

// polynomial holds the coefficients of 1, t, t² and t³.
type polynomial [4]geom.Point

func powers(c geom.Cubic) polynomial {
	a, b, d := c[1].Sub(c[0]), c[2].Sub(c[1]), c[3].Sub(c[2])
	return polynomial{c[0], a.Mul(3), b.Sub(a).Mul(3), d.Sub(b).Sub(b.Sub(a))}
}

// bulge returns c minus its chord.
func bulge(c geom.Cubic) polynomial {
	p := powers(c)
	p[0], p[1] = geom.Point{}, p[1].Sub(c[3].Sub(c[0]))
	return p
}

func (p polynomial) minus(q polynomial) polynomial {
	return polynomial{p[0].Sub(q[0]), p[1].Sub(q[1]), p[2].Sub(q[2]), p[3].Sub(q[3])}
}

func (p *polynomial) at(t float64) (value, slope geom.Point) {
	x, y := p[3].X*t+p[2].X, p[3].Y*t+p[2].Y
	dx, dy := p[3].X*t+x, p[3].Y*t+y
	x, y = x*t+p[1].X, y*t+p[1].Y
	return geom.Pt(x*t+p[0].X, y*t+p[0].Y), geom.Pt(dx*t+x, dy*t+y)
}

// surface is the Coons map, S(u, v) = top(u) + v·down(u) + left(v) + u·across(v).
type surface struct{ top, down, left, across polynomial }

func (p *Patch) surface() surface {
	top, left := powers(p.Top), bulge(p.Left)
	return surface{top, powers(p.Bottom).minus(top), left, bulge(p.Right).minus(left)}
}

// at returns S and its derivatives.
func (s *surface) at(u, v float64) (p, du, dv geom.Point) {
	top, dTop := s.top.at(u)
	down, dDown := s.down.at(u)
	left, dLeft := s.left.at(v)
	across, dAcross := s.across.at(v)
	return top.Add(down.Mul(v)).Add(left).Add(across.Mul(u)), dTop.Add(dDown.Mul(v)).Add(across), down.Add(dLeft).Add(dAcross.Mul(u))
}

// invert refines a guess at the parameters of p. It returns the guess if the method strays, as it
// can on a fold or where an edge has collapsed.
func (s *surface) invert(p geom.Point, u0, v0 float64) (u, v float64) {
	u, v = u0, v0
	for range 8 {
		q, du, dv := s.at(u, v)
		miss, perArea := p.Sub(q), 1/du.Cross(dv)
		stepU, stepV := miss.Cross(dv)*perArea, du.Cross(miss)*perArea
		u, v = u+stepU, v+stepV
		if size := math.Abs(stepU) + math.Abs(stepV); size < 1e-4 { // what is left is about its square
			if u > -0.1 && u < 1.1 && v > -0.1 && v < 1.1 {
				return u, v
			}
			break
		}
	}
	return u0, v0
}

// folded reports whether the patch turns over on itself.
func (s *surface) folded() bool {
	const n = 8
	low, high := 0.0, 0.0
	for i := range (n + 1) * (n + 1) {
		_, du, dv := s.at(float64(i%(n+1))/n, float64(i/(n+1))/n)
		low, high = min(low, du.Cross(dv)), max(high, du.Cross(dv))
	}
	return min(-low, high) > 1e-3*max(-low, high)
}
