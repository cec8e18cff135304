package descent

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// The objective of a component is
//
//	misfit + creases + length − tips + springs + bending + anchors + roughness.
//
// The first two need the solve, and are the model's: E = ½ Σ |mean of u − input|² over the pixels, and
// ½ Σ weight·|net flux|² along the interior curves. The others follow. Each returns its value, changes
// nothing, and adds its derivatives to a gradient.

// cost returns the objective where the model now stands.
func (o *polyline) cost() float64 {
	if o.misfit > o.ceiling {
		return math.Inf(1)
	}
	return o.misfit + o.model.Crease + o.regular.cost
}

// regularizers is the sum of the terms that need no solve, and its derivatives.
type regularizers struct {
	cost    float64
	byPoint pointGradient
	byColor colorGradient
}

// regularize takes those terms where the model now stands.
func (o *polyline) regularize() {
	r := &o.regular
	r.cost = 0
	clear(r.byPoint)
	clear(r.byColor)
	if h, g := o.shape, r.byPoint; !o.Still {
		r.cost += h.length(g) - h.tipRebates(g) + h.springCost(g) + h.bending(g)
	}
	if p, g := o.palette, r.byColor; !o.Sampled {
		r.cost += p.anchors(g) + p.roughness(g)
	}
}

type (
	pointGradient []geom.Point
	colorGradient []field.Color
)

func (g pointGradient) add(point int32, by geom.Point) {
	g[point] = g[point].Add(by)
}

func (g colorGradient) add(color int32, weight float64, by field.Color) {
	fem.AddScaled(&g[color], weight, by)
}

// length is price·L, the α|B| of the paper's equation 13. Past the limit the price rises steeply; a wall there would stop
// the descent from going along it.
func (h *shape) length(g pointGradient) float64 {
	m, total := h.model, 0.0
	for i := range m.Segments {
		if s := &m.Segments[i]; s.Kind != curvedoc.Frame {
			a, b := m.Ends(s)
			total += a.Dist(b)
		}
	}
	excess := max(total-h.limit, 0)
	for i := range m.Segments {
		if s := &m.Segments[i]; s.Kind != curvedoc.Frame {
			a, b := m.Ends(s)
			pull := a.Sub(b).Unit().Mul(h.price * (1 + excess/overrun))
			g.add(s.Points[0], pull)
			g.add(s.Points[1], pull.Mul(-1))
		}
	}
	return h.price * (total + excess*excess/(2*overrun))
}

// tipRebates is what free ends are let off for growing outwards. It is subtracted, and so are its derivatives.
func (h *shape) tipRebates(g pointGradient) (sum float64) {
	for _, l := range h.tips {
		sum += l.weight * h.model.Points[l.point].Sub(l.home).Dot(l.normal)
		g.add(l.point, l.normal.Mul(-l.weight))
	}
	return sum
}

// springCost is ½ Σ weight·(distance from home beyond the slack)² over the boundaries' nodes.
func (h *shape) springCost(g pointGradient) (sum float64) {
	for _, l := range h.springs {
		off := h.model.Points[l.point].Sub(l.home).Dot(l.normal)
		if pull := off - geom.Clamp(off, -slack, slack); pull != 0 {
			sum += l.weight * pull * pull / 2
			g.add(l.point, l.normal.Mul(l.weight*pull))
		}
	}
	return sum
}

// bending is Σ weight·(1 − cos θ) ≈ ½ Σ weight·θ² over the turns θ. Where corners are allowed it grows
// only as θ beyond cornerTurn.
func (h *shape) bending(g pointGradient) (sum float64) {
	const knee = cornerTurn * cornerTurn
	points := h.model.Points
	for _, k := range h.bends {
		in, out := points[k.b].Sub(points[k.a]), points[k.c].Sub(points[k.b])
		inverseIn, inverseOut := 1/in.Len(), 1/out.Len()
		in, out = in.Mul(inverseIn), out.Mul(inverseOut)
		turn, slope := 1-in.Dot(out), 1.0
		if k.sharp {
			root := math.Sqrt(1 + 2*turn/knee)
			turn, slope = knee*(root-1), 1/root
		}
		sum += k.weight * turn
		torque := k.weight * slope * in.Cross(out)
		first, second := in.Left().Mul(torque*inverseIn), out.Left().Mul(torque*inverseOut)
		g.add(k.a, first.Mul(-1))
		g.add(k.b, first.Add(second))
		g.add(k.c, second.Mul(-1))
	}
	return sum
}

// anchors is ½ Σ weight·|colour − the input beside it|².
func (p *palette) anchors(g colorGradient) (sum float64) {
	for i := range p.nodes {
		w := &p.nodes[i]
		miss := fem.Sub(p.model.Colors[i], w.sample)
		sum += channelWeight * w.anchor * fem.Dot(miss, miss) / 2
		g.add(int32(i), channelWeight*w.anchor, miss)
	}
	return sum
}

// roughness is ½ Σ stiffness·|the step in colour along a segment|².
func (p *palette) roughness(g colorGradient) (sum float64) {
	for _, s := range p.links {
		step := fem.Sub(p.model.Colors[s.a], p.model.Colors[s.b])
		sum += channelWeight * s.stiffness * fem.Dot(step, step) / 2
		g.add(s.a, channelWeight*s.stiffness, step)
		g.add(s.b, -channelWeight*s.stiffness, step)
	}
	return sum
}
