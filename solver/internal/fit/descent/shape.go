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

const (
	// knownLeash is the stiffness of a stated outline's leash, in prices per square pixel.
	knownLeash = 15
	// tipRebate is the share of the price that a free end is let off, or open curves would shrink to dots.
	tipRebate = 0.5
)

// cornerTurn is the turn at a node, in radians, beyond which a boundary's bending cost levels off,
// so that corners stay sharp.
const cornerTurn = 0.3

// bend is the cost of turning at b on the way from a to c.
type bend struct {
	a, b, c int32
	weight  float64
	sharp   bool
}

// leash keeps a boundary near the edge that it was found on. Where its contrast fades, the error
// alone would let it wander off to serve the shading, and break the outline.
type leash struct {
	point        int32
	home, normal geom.Point
	weight       float64
}

// slack is how far, in pixels, a boundary moves before its leash pulls.
const slack = 0.4

// leashStiffness is the leash's weight per unit length. A stated outline is held harder.
func leashStiffness(c *network.Curve, s Settings) float64 {
	if c.Known {
		return knownLeash * s.Price
	}
	return 3 * s.Price
}

// overrun is the length past the limit, in pixels, at which the price has doubled.
const overrun = 8

// shape holds the geometry's share of the cost: price·length, and bending.
type shape struct {
	model   *misfit.Model
	price   float64
	bends   []bend
	leashes []leash
	tips    []leash // each pulls a free end outwards, along its normal, with its weight
	// limit is the length that the curves should stay within.
	limit    float64
	gradient []geom.Point // of the last cost
}

// Stiffness estimates, for each segment, the second derivative of the error by a shift along its
// normal, per unit length, with the colours adapting. It is what a misplaced curve costs.
// wavelength is the length of curve that shifts together.
func Stiffness(m *misfit.Model, survey *misfit.Survey, wavelength float64) []float64 {
	stiffness := make([]float64, len(m.Segments))
	for i := range m.Segments {
		left, right := &survey.Banks[i][misfit.Left], &survey.Banks[i][misfit.Right]
		a, b := min(left.Reach, wavelength/4), min(right.Reach, wavelength/4)
		jump, kink := m.Jump(&m.Segments[i], 0.5), left.Slope
		fem.AddScaled(&kink, 1, right.Slope)
		stiffness[i] = 0.8*fem.Dot(jump, jump) + fem.Dot(kink, kink)*a*b/(a+b)
	}
	return stiffness
}

func newShape(m *misfit.Model, stiffness, gaps []float64, s Settings) *shape {
	h := &shape{model: m, price: s.Price, limit: cmp.Or(s.MaxLength, math.Inf(1)), gradient: make([]geom.Point, len(m.Points))}
	degrees := m.Network.Degrees()
	for _, chain := range m.Chains {
		c, last := chain.Curve, len(chain.Points)-1
		if c.Kind == curvedoc.Frame || c.Fixed {
			continue
		}
		for _, end := range [2][2]int{{0, 1}, {last, last - 1}} {
			if at := c.Nodes[end[0]].Point; degrees[at] == 1 {
				h.tips = append(h.tips, leash{chain.Points[end[0]], at, at.Sub(c.Nodes[end[1]].Point).Unit(), tipRebate * s.Price})
			}
		}
		if c.Kind == curvedoc.Boundary {
			for i, node := range c.Nodes {
				before, after := c.Around(i)
				weight := leashStiffness(c, s) * (node.Dist(before) + node.Dist(after)) / 2
				h.leashes = append(h.leashes, leash{chain.Points[i], node.Home, c.Normal(i), weight})
			}
		}
		h.addBends(chain, stiffness[chain.First:], gaps[chain.First:], s)
	}
	return h
}

// addBends makes ripples shorter than a fairing length cost more in bending than they can gain in
// error. That length is short on a boundary, and otherwise grows with the gap that the curve lies in.
func (h *shape) addBends(chain misfit.Chain, stiffness, gaps []float64, s Settings) {
	points, last, sharp := h.model.Points, len(chain.Points)-1, chain.Curve.Kind == curvedoc.Boundary
	for i := 1; i < last || (i == last && chain.Curve.Closed()); i++ {
		after := i % last
		a, b, c := chain.Points[i-1], chain.Points[i], chain.Points[after+1]
		fairing := max(s.Spacing, 0.3*gaps[after])
		if sharp {
			fairing = s.Spacing / 4
		}
		rigidity := s.Price*s.Spacing*s.Spacing + (stiffness[i-1]+stiffness[after])/2*math.Pow(fairing, 4)
		spacing := (points[a].Dist(points[b]) + points[b].Dist(points[c])) / 2
		h.bends = append(h.bends, bend{a, b, c, rigidity / max(spacing, s.Spacing/4), sharp})
	}
}

// cost returns the geometry's share of the cost, and sets its gradient.
func (h *shape) cost() (cost float64) {
	m, byPoint := h.model, h.gradient
	clear(byPoint)
	push := func(point int32, by geom.Point) { byPoint[point] = byPoint[point].Add(by) }
	total := 0.0
	for i := range m.Segments {
		if s := &m.Segments[i]; s.Kind != curvedoc.Frame {
			a, b := m.Ends(s)
			length := a.Dist(b)
			total += length
			push(s.Points[0], a.Sub(b).Mul(1/length))
			push(s.Points[1], b.Sub(a).Mul(1/length))
		}
	}
	// Past the limit the price rises steeply. A wall there would stop the descent from going along it.
	excess := max(total-h.limit, 0)
	cost = h.price * (total + excess*excess/(2*overrun))
	for i := range byPoint {
		byPoint[i] = byPoint[i].Mul(h.price * (1 + excess/overrun))
	}
	for _, l := range h.tips {
		cost -= l.weight * m.Points[l.point].Sub(l.home).Dot(l.normal)
		push(l.point, l.normal.Mul(-l.weight))
	}
	for _, l := range h.leashes {
		off := m.Points[l.point].Sub(l.home).Dot(l.normal)
		if pull := off - min(max(off, -slack), slack); pull != 0 {
			cost += l.weight * pull * pull / 2
			push(l.point, l.normal.Mul(l.weight*pull))
		}
	}
	knee := cornerTurn * cornerTurn
	for _, k := range h.bends {
		in, out := m.Points[k.b].Sub(m.Points[k.a]), m.Points[k.c].Sub(m.Points[k.b])
		inverseIn, inverseOut := 1/in.Len(), 1/out.Len()
		in, out = in.Mul(inverseIn), out.Mul(inverseOut)
		// With θ the turn, the cost is w(1 − cos θ) ≈ wθ²/2; on a boundary it grows only as θ beyond the knee.
		turn, slope := 1-in.Dot(out), 1.0
		if k.sharp {
			root := math.Sqrt(1 + 2*turn/knee)
			turn, slope = knee*(root-1), 1/root
		}
		cost += k.weight * turn
		torque := k.weight * slope * in.Cross(out)
		first, second := in.Left().Mul(torque*inverseIn), out.Left().Mul(torque*inverseOut)
		push(k.a, first.Mul(-1))
		push(k.b, first.Add(second))
		push(k.c, second.Mul(-1))
	}
	return cost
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
