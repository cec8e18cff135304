package misfit

import (
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// Gradient writes the derivatives of the last evaluation's E + Crease by each colour and, unless byPoint is
// nil, by each point with the colours travelling with it.
//
// It is the exact derivative on the moving mesh: for a point with hat function λ,
// −Σ residual·∇u λ − pᵀ(∂K/∂x)u, plus the pixels that change side. This is the paper's boundary
// integral of B·vₙ (equations 9 and 12) in its volume form, which also gives the force along the curve
// at a free end. docs/method.md derives it. Work that needs only byColor may be given to follow that.
func (m *Model) Gradient(byPoint []geom.Point, byColor []field.Color, then ...func()) {
	par.Do(m.SolveAdjoint, func() {
		clear(byPoint)
		clear(byColor)
		m.addJumpGradient(byPoint, byColor)
		if byPoint != nil {
			m.addDrift(byPoint)
		}
	})
	colors := func() {
		m.Laplace.AddFluxes(m.byNode, m.P)
		m.gather(byColor, m.byNode)
		for i, g := range byColor {
			byColor[i] = field.PullBack(g)
		}
		par.Do(then...)
	}
	if byPoint == nil {
		colors()
	} else {
		par.Do(colors, func() { m.addStretch(byPoint) })
	}
}

// SolveAdjoint solves KP = ∂E/∂u for the last evaluation: the paper's equation 11, with the other sign.
// At the fixed nodes P is the derivative of Crease by their flux, and ∂E/∂u is left in the work vector.
func (m *Model) SolveAdjoint() {
	clear(m.P)
	for t := range m.patches {
		addLoads(&m.patches[t], m.P, &m.Space.Elements[t])
	}
	fixed := m.P[m.Space.Free:]
	copy(m.byNode[m.Space.Free:], fixed)
	if clear(fixed); m.creaseWeights != nil {
		for i, pair := range m.colorsOf {
			fixed[i] = fem.Mix(m.creases[pair[0]], m.creases[pair[1]], 0.5)
		}
	}
	m.Laplace.Poisson(m.P)
}

// addDrift adds −Σ residual·∇u λ: the picture slides over the pixels with the mesh.
func (m *Model) addDrift(byPoint []geom.Point) {
	var sums [6]float32
	for t := range m.patches {
		p := &m.patches[t]
		drift(p, &sums)
		ds := geom.Pt(float64(p.across[0]), float64(p.down[0])).Mul(1.0 / (unit * unit))
		dt := geom.Pt(float64(p.across[1]), float64(p.down[1])).Mul(1.0 / (unit * unit))
		along := func(byS, byT float32) geom.Point { return ds.Mul(float64(byS)).Add(dt.Mul(float64(byT))) }
		byB, byC := along(sums[1], sums[4]), along(sums[2], sums[5])
		m.pull(byPoint, t, along(sums[0], sums[3]).Sub(byB).Sub(byC), byB, byC)
	}
}

// addStretch adds −pᵀ(∂K/∂x)u: the solution changes with the shape of the triangles.
func (m *Model) addStretch(byPoint []geom.Point) {
	for t := range m.patches {
		byB, byC := m.Laplace.ShapeTerm(int32(t), m.U, m.P)
		m.pull(byPoint, t, byB.Add(byC).Mul(-1), byB, byC)
	}
}

// pull subtracts from the derivatives at those of a triangle's corners that can move.
func (m *Model) pull(byPoint []geom.Point, triangle int, a, b, c geom.Point) {
	corners := &m.Space.Mesh.Triangles[triangle]
	if i := int(corners[0]); i < len(byPoint) {
		byPoint[i] = byPoint[i].Sub(a)
	}
	if i := int(corners[1]); i < len(byPoint) {
		byPoint[i] = byPoint[i].Sub(b)
	}
	if i := int(corners[2]); i < len(byPoint) {
		byPoint[i] = byPoint[i].Sub(c)
	}
}
