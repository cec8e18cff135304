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
// integral of B·vₙ in its volume form, which also gives the force along the curve at a free end.
func (m *Model) Gradient(byPoint []geom.Point, byColor []field.Color) {
	par.Do(m.gatherLoads, func() {
		clear(m.byFixed)
		if m.creaseWeights != nil {
			m.eachShare(func(node, color int32, share float64) {
				if weight := m.creaseWeights[color]; weight > 0 {
					fem.AddScaled(&m.byFixed[node], share*weight, m.fluxes[color])
				}
			})
		}
		clear(byPoint)
		clear(byColor)
		m.addJumpGradient(byPoint, byColor)
	})
	m.Laplace.Adjoint(m.P, m.byFixed)
	par.Do(func() {
		m.eachShare(func(node, color int32, share float64) { fem.AddScaled(&byColor[color], share, m.byFixed[node]) })
		for i := range byColor {
			byColor[i] = field.PullBack(byColor[i])
		}
	}, func() {
		if byPoint != nil {
			m.addShapeGradient(byPoint)
		}
	})
}

// gatherLoads sets P to ∂E/∂u. The two halves of the triangles are added side by side, and then
// those of the second half that share a node with the first.
func (m *Model) gatherLoads() {
	elements, half := m.Space.Elements, len(m.patches)/2
	if m.scratch.seam == nil {
		inFirst := make([]bool, len(m.P))
		m.scratch.seam = make([]bool, len(elements))
		for t := range elements {
			for _, node := range &elements[t] {
				inFirst[node] = inFirst[node] || t < half
				m.scratch.seam[t] = m.scratch.seam[t] || (t >= half && inFirst[node])
			}
		}
	}
	add := func(lo, hi int, seam bool) {
		for t := lo; t < hi; t++ {
			if m.scratch.seam[t] == seam {
				m.patches[t].addLoads(m.P, &elements[t])
			}
		}
	}
	clear(m.P)
	par.Do(func() { add(0, half, false) }, func() { add(half, len(elements), false) })
	add(half, len(elements), true)
}

func (m *Model) addShapeGradient(byPoint []geom.Point) {
	if m.scratch.byCorner == nil {
		m.scratch.byCorner = make([][3]geom.Point, len(m.patches))
	}
	triangles, moving := m.Space.Mesh.Triangles, int32(len(m.Points))
	par.Ranges(len(m.patches), trianglesPerTask, func(lo, hi int) {
		for t := lo; t < hi; t++ {
			if corners := &triangles[t]; min(corners[0], corners[1], corners[2]) >= moving {
				continue
			}
			chart, terms := m.Space.Chart(int32(t)), m.Laplace.ShapeTerm(int32(t), m.U, m.P)
			byS, byT := m.patches[t].drift()
			for k := range terms {
				m.scratch.byCorner[t][k] = terms[k].Add(chart.DS.Mul(byS[k])).Add(chart.DT.Mul(byT[k]))
			}
		}
	})
	for t := range triangles {
		for k, point := range &triangles[t] {
			if point < moving {
				byPoint[point] = byPoint[point].Sub(m.scratch.byCorner[t][k])
			}
		}
	}
}
