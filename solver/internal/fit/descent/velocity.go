package descent

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/fit/misfit"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/sparse"
)

// velocity turns forces on points into a smooth motion: where the paper's equation 10 has vₙ = −B, it
// solves Hvₙ = −B along each curve. H models the cost's Hessian by stiffness, tension and bending, and has
// five diagonals. Free ends and corners also move along the curve.
type velocity struct {
	hessian *sparse.Band
	nodes   []movingNode
	speeds  []float64
}

// movingNode is the unknown of one row. The rows of different curves are not coupled.
type movingNode struct {
	point  int32
	normal geom.Point
	slide  float64 // speed along the curve per unit of force
}

// newVelocity builds the system. No force of those given moves its point much further than reach.
func newVelocity(h *shape, stiffness []float64, forces []geom.Point, s Settings) *velocity {
	m := h.model
	degree, bending := make([]float64, len(m.Points)), make([]float64, len(m.Points))
	for _, chain := range m.Chains {
		if chain.Curve.Kind != curvedoc.Frame {
			degree[chain.Points[0]]++
			degree[chain.Points[len(chain.Points)-1]]++
		}
	}
	for _, k := range h.bends {
		bending[k.b] = k.weight
	}
	moving := slices.DeleteFunc(slices.Clone(m.Chains), func(c misfit.Chain) bool { return c.Curve.Kind == curvedoc.Frame || c.Curve.Fixed })
	n := 0
	for _, chain := range moving {
		n += len(chain.Points)
	}
	v := &velocity{hessian: sparse.NewBand(n, 3), nodes: make([]movingNode, 0, n), speeds: make([]float64, n)}
	for _, chain := range moving {
		v.add(m, chain, stiffness, bending, degree, forces, s)
	}
	v.hessian.Factor()
	return v
}

// add adds a curve's rows.
func (v *velocity) add(m *misfit.Model, chain misfit.Chain, stiffness, bending, degree []float64, forces []geom.Point, s Settings) {
	c, last := chain.Curve, len(chain.Points)-1
	reach, sprung := interiorStep*s.Spacing, 0.0
	if c.Kind == curvedoc.Boundary {
		reach, sprung = boundaryStep*s.Spacing, springStiffness(c, s)/slackening
	}
	first, own := len(v.nodes), make([]float64, last+1)
	row := func(i int) []float64 { return v.hessian.Row(first + i) }
	for i := range last {
		length := c.Nodes[i].Dist(c.Nodes[i+1].Point)
		half := (stiffness[chain.First+i] + sprung + 1e-9) * length / 2
		own[i], own[i+1] = own[i]+half, own[i+1]+half
		tension := s.Price/length + half*coupling
		row(i)[0] += tension
		row(i + 1)[0] += tension
		row(i + 1)[1] -= tension
	}
	for i, point := range chain.Points {
		normal := c.Normal(i)
		node := movingNode{point: point, normal: normal.Mul(1 / max(degree[point], 1))}
		row(i)[0] += own[i] + math.Abs(forces[point].Dot(normal))/reach
		before, after := c.Around(i)
		here := c.Nodes[i].Point
		in, out := here.Dist(before), here.Dist(after)
		along := math.Abs(forces[point].Cross(normal))
		if degree[point] == 1 {
			node.slide = 1 / (own[i] + (s.Price+along)/min(reach*2, tipStep*max(in, out)))
		} else if i > 0 && i < last {
			if turn := 1 - here.Sub(before).Dot(after.Sub(here))/(in*out); turn > slidingTurn && c.Kind == curvedoc.Boundary {
				node.slide = 1 / (own[i] + (s.Price+bending[point]/min(in, out)+along)/min(reach, min(in, out)/2))
			}
			// The turn at the node is Σ turn[j]·x[i−1+j].
			turn := [3]float64{1 / in, -1/in - 1/out, 1 / out}
			for j := range turn {
				for k := range j + 1 {
					row(i - 1 + j)[j-k] += bending[point] * turn[j] * turn[k]
				}
			}
		}
		v.nodes = append(v.nodes, node)
	}
}

// apply adds to d the motion for the forces g.
func (v *velocity) apply(d, g []geom.Point) {
	for i, n := range v.nodes {
		v.speeds[i] = g[n.point].Dot(n.normal)
	}
	v.hessian.Solve(v.speeds)
	for i, n := range v.nodes {
		tangent := n.normal.Left()
		d[n.point] = d[n.point].Add(n.normal.Mul(v.speeds[i])).Add(tangent.Mul(n.slide * g[n.point].Dot(tangent)))
	}
}
