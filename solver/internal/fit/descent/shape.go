package descent

import (
	"cmp"
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/fit/misfit"
	"github.com/diffcurve/diffcurve/solver/internal/fit/network"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// bend is the cost of turning at b on the way from a to c.
type bend struct {
	a, b, c int32
	weight  float64
	sharp   bool
}

// spring keeps a boundary near the edge that it was found on. Where its contrast fades, the error
// alone would let it wander off to serve the shading, and break the outline.
type spring struct {
	point        int32
	home, normal geom.Point
	weight       float64
}

// springStiffness is the spring's weight per unit length. A stated outline is held harder.
func springStiffness(c *network.Curve, s Settings) float64 {
	if c.Known {
		return knownSpring * s.Price
	}
	return foundSpring * s.Price
}

// shape holds the weights of the terms in the points.
type shape struct {
	model   *misfit.Model
	price   float64
	bends   []bend
	springs []spring
	tips    []spring // each pulls a free end outwards, along its normal, with its weight
	// limit is the length that the curves should stay within.
	limit float64
}

// Stiffness estimates, for each segment, the second derivative of the error by a shift along its
// normal, per unit length, with the colours adapting. It is what a misplaced curve costs.
// spacing is the usual length of a segment.
func Stiffness(m *misfit.Model, profile *misfit.Profile, spacing float64) []float64 {
	depth := wavelength * spacing / 4 // to which a shift is felt
	stiffness := make([]float64, len(m.Segments))
	for i := range m.Segments {
		left, right := &profile.Sides[i][misfit.Left], &profile.Sides[i][misfit.Right]
		a, b := min(left.Reach, depth), min(right.Reach, depth)
		jump, kink := m.Jump(&m.Segments[i]), left.Slope
		fem.AddScaled(&kink, 1, right.Slope)
		stiffness[i] = jumpStiffness*fem.Dot(jump, jump) + fem.Dot(kink, kink)*a*b/(a+b)
	}
	return stiffness
}

func newShape(m *misfit.Model, stiffness, gaps []float64, s Settings) *shape {
	h := &shape{model: m, price: s.Price, limit: cmp.Or(s.MaxLength, math.Inf(1))}
	degrees := m.Network.Degrees()
	for _, chain := range m.Chains {
		c, last := chain.Curve, len(chain.Points)-1
		if c.Kind == curvedoc.Frame || c.Fixed {
			continue
		}
		for _, end := range [2][2]int{{0, 1}, {last, last - 1}} {
			if at := c.Nodes[end[0]].Point; degrees[at] == 1 {
				h.tips = append(h.tips, spring{chain.Points[end[0]], at, at.Sub(c.Nodes[end[1]].Point).Unit(), tipRebate * s.Price})
			}
		}
		if c.Kind == curvedoc.Boundary {
			for i, node := range c.Nodes {
				before, after := c.Around(i)
				weight := springStiffness(c, s) * (node.Dist(before) + node.Dist(after)) / 2
				h.springs = append(h.springs, spring{chain.Points[i], node.Home, c.Normal(i), weight})
			}
		}
		h.addBends(chain, stiffness[chain.First:], gaps[chain.First:], s)
	}
	return h
}

// addBends makes ripples shorter than a fairing length cost more in bending than they can gain in
// error. That length is short on a boundary, and otherwise grows with the gap that the curve lies in.
func (h *shape) addBends(chain misfit.Chain, stiffness, gaps []float64, s Settings) {
	points, last, sharp := h.model.Points, len(chain.Points)-1, chain.Curve.MayHaveCorners()
	for i := 1; i < last || (i == last && chain.Curve.Closed()); i++ {
		after := i % last
		a, b, c := chain.Points[i-1], chain.Points[i], chain.Points[after+1]
		fairing := max(s.Spacing, interiorFairing*gaps[after])
		if chain.Curve.Kind == curvedoc.Boundary {
			fairing = boundaryFairing * s.Spacing
		}
		rigidity := s.Price*s.Spacing*s.Spacing + (stiffness[i-1]+stiffness[after])/2*math.Pow(fairing, 4)
		spacing := (points[a].Dist(points[b]) + points[b].Dist(points[c])) / 2
		h.bends = append(h.bends, bend{a, b, c, rigidity / max(spacing, shortestBend*s.Spacing), sharp})
	}
}

// freedom returns, for each point, 1 or 0 for whether it may move along x and along y. The frame and
// exact outlines stay; a curve's end slides along the canvas edge.
func freedom(m *misfit.Model) []geom.Point {
	free := make([]geom.Point, len(m.Points))
	for _, chain := range m.Chains {
		if chain.Curve.Kind != curvedoc.Frame {
			for _, point := range chain.Points {
				p := m.Points[point]
				if p.X > 0 && p.X < m.Network.Width {
					free[point].X = 1
				}
				if p.Y > 0 && p.Y < m.Network.Height {
					free[point].Y = 1
				}
			}
		}
	}
	for _, chain := range m.Chains {
		if chain.Curve.Fixed {
			for _, point := range chain.Points {
				free[point] = geom.Point{}
			}
		}
	}
	return free
}

func masked(p, mask geom.Point) geom.Point { return geom.Point{X: p.X * mask.X, Y: p.Y * mask.Y} }
