package descent

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/fit/misfit"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// velocity turns forces on points into a smooth motion: where the paper's equation 10 has vₙ = −B, it
// solves Hvₙ = −B along each curve. H models the cost's Hessian by stiffness, tension and bending, and has
// five diagonals. Free ends and corners also move along the curve.
type velocity struct {
	rows []bandRow
	work []float64
}

// bandRow is a node's row of the system, and then of its LDLᵀ factor. The rows of different curves
// are not coupled.
type bandRow struct {
	point    int32
	normal   geom.Point
	diagonal float64
	below    [2]float64 // coupling with the row before, and with the one before that
	slide    float64    // speed along the curve per unit of force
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
	v := &velocity{rows: make([]bandRow, 0, len(m.Points)+len(m.Chains))}
	for _, chain := range m.Chains {
		if c := chain.Curve; c.Kind != curvedoc.Frame && !c.Fixed {
			v.rows = append(v.rows, chainRows(m, chain, stiffness, bending, degree, forces, s)...)
		}
	}
	for i := range v.rows {
		r := &v.rows[i]
		if i > 1 {
			before := &v.rows[i-2]
			r.below[0] -= r.below[1] * v.rows[i-1].below[0]
			r.below[1] /= before.diagonal
			r.diagonal -= r.below[1] * r.below[1] * before.diagonal
		}
		if i > 0 {
			r.below[0] /= v.rows[i-1].diagonal
			r.diagonal -= r.below[0] * r.below[0] * v.rows[i-1].diagonal
		}
	}
	v.work = make([]float64, len(v.rows)+4)
	return v
}

func chainRows(m *misfit.Model, chain misfit.Chain, stiffness, bending, degree []float64, forces []geom.Point, s Settings) []bandRow {
	c, last := chain.Curve, len(chain.Points)-1
	reach, sprung := interiorStep*s.Spacing, 0.0
	if c.Kind == curvedoc.Boundary {
		reach, sprung = boundaryStep*s.Spacing, springStiffness(c, s)/slackening
	}
	rows, own := make([]bandRow, last+1), make([]float64, last+1)
	for i := range last {
		length := c.Nodes[i].Dist(c.Nodes[i+1].Point)
		half := (stiffness[chain.First+i] + sprung + 1e-9) * length / 2
		own[i], own[i+1] = own[i]+half, own[i+1]+half
		tension := s.Price/length + half*coupling
		rows[i].diagonal += tension
		rows[i+1].diagonal += tension
		rows[i+1].below[0] -= tension
	}
	for i, point := range chain.Points {
		r, normal := &rows[i], c.Normal(i)
		r.point, r.normal = point, normal.Mul(1/max(degree[point], 1))
		r.diagonal += own[i] + math.Abs(forces[point].Dot(normal))/reach
		before, after := c.Around(i)
		here := c.Nodes[i].Point
		in, out := here.Dist(before), here.Dist(after)
		along := math.Abs(forces[point].Cross(normal))
		if degree[point] == 1 {
			r.slide = 1 / (own[i] + (s.Price+along)/min(reach*2, tipStep*max(in, out)))
		} else if i > 0 && i < last {
			if turn := 1 - here.Sub(before).Dot(after.Sub(here))/(in*out); turn > slidingTurn && c.Kind == curvedoc.Boundary {
				r.slide = 1 / (own[i] + (s.Price+bending[point]/min(in, out)+along)/min(reach, min(in, out)/2))
			}
			// The turn at the node is a·x[i−1] − (a+b)·x[i] + b·x[i+1].
			w, a, b := bending[point], 1/in, 1/out
			rows[i-1].diagonal += w * a * a
			r.diagonal += w * (a + b) * (a + b)
			rows[i+1].diagonal += w * b * b
			r.below[0] -= w * a * (a + b)
			rows[i+1].below[0] -= w * b * (a + b)
			rows[i+1].below[1] += w * a * b
		}
	}
	return rows
}

// apply adds to d the motion for the forces g.
func (v *velocity) apply(d, g []geom.Point) {
	x := v.work // x[i+2] is row i's
	for i := range v.rows {
		r := &v.rows[i]
		x[i+2] = g[r.point].Dot(r.normal) - r.below[0]*x[i+1] - r.below[1]*x[i]
	}
	var carry [2]float64
	for i := len(v.rows) - 1; i >= 0; i-- {
		r := &v.rows[i]
		speed := x[i+2]/r.diagonal - carry[0]
		carry = [2]float64{carry[1] + r.below[0]*speed, r.below[1] * speed}
		tangent := r.normal.Left()
		d[r.point] = d[r.point].Add(r.normal.Mul(speed)).Add(tangent.Mul(r.slide * g[r.point].Dot(tangent)))
	}
}
