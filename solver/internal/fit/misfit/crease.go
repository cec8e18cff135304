package misfit

import "github.com/diffcurve/diffcurve/solver/internal/numeric/fem"

// eachShare calls visit for every fixed node, counted from the first, with each colour that its value
// is made of and that colour's share.
func (m *Model) eachShare(visit func(node, color int32, share float64)) {
	free := int32(m.Space.Free)
	for node, color := range m.colorOf {
		if color >= 0 {
			visit(int32(node), color, 1)
		}
	}
	for i := range m.Space.Walls {
		nodes := &m.Space.Walls[i].Nodes
		visit(nodes[1]-free, m.colorOf[nodes[0]-free], 0.5)
		visit(nodes[1]-free, m.colorOf[nodes[2]-free], 0.5)
	}
}

// ChargeCreases adds ½·weight·|net flux|² at each colour to the cost, or nothing if weights is nil.
// The eye finds creases, and the cones at free ends above all, that the squared error hardly sees.
func (m *Model) ChargeCreases(weights []float64) {
	if m.creaseWeights, m.Crease = nil, 0; weights == nil {
		return
	}
	// The flux through a sliver says more of the mesh than of the picture, and would swamp the cost.
	const usual = 20
	diagonals := make([]float64, len(m.Colors))
	m.eachShare(func(node, color int32, share float64) {
		if weights[color] > 0 {
			diagonals[color] += share * m.Laplace.Diagonal(int32(m.Space.Free)+node)
		}
	})
	for i := range weights {
		weights[i] *= min(usual*usual/(diagonals[i]*diagonals[i]), 1)
	}
	m.creaseWeights = weights
	m.measureCreases()
}

func (m *Model) measureCreases() {
	if m.Crease = 0; m.creaseWeights == nil {
		return
	}
	m.fluxes = append(m.fluxes[:0], make([]fem.Value, len(m.Colors))...)
	m.eachShare(func(node, color int32, share float64) {
		if m.creaseWeights[color] > 0 {
			fem.AddScaled(&m.fluxes[color], share, m.Laplace.Flux(m.U, int32(m.Space.Free)+node))
		}
	})
	for i, flux := range m.fluxes {
		m.Crease += m.creaseWeights[i] * fem.Dot(flux, flux) / 2
	}
}
