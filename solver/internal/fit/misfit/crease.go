package misfit

import "github.com/diffcurve/diffcurve/solver/internal/numeric/fem"

// gather adds values at the fixed nodes to the colours that those nodes' own values are the mean of.
func (m *Model) gather(byColor, byNode []fem.Value) {
	for i, v := range byNode[m.Space.Free:] {
		pair := &m.colorsOf[i]
		fem.AddScaled(&byColor[pair[0]], 0.5, v)
		fem.AddScaled(&byColor[pair[1]], 0.5, v)
	}
}

// ChargeCreases adds ½·weight·|net flux|² at each colour to the cost, or nothing if weights is nil.
// The net flux is dₙ of the paper's equation 4, integrated round the node.
// The eye finds creases, and the cones at free ends above all, that the squared error hardly sees.
func (m *Model) ChargeCreases(weights []float64) {
	if m.creaseWeights, m.Crease = nil, 0; weights == nil {
		return
	}
	// The flux through a sliver says more of the mesh than of the picture, and would swamp the cost.
	const usual = 20
	diagonals := make([]float64, len(m.Colors))
	for i, pair := range m.colorsOf {
		half := m.Laplace.Diagonal(int32(m.Space.Free+i)) / 2
		diagonals[pair[0]] += half
		diagonals[pair[1]] += half
	}
	for i := range weights {
		weights[i] *= min(usual*usual/(diagonals[i]*diagonals[i]), 1)
	}
	m.creaseWeights, m.creases = weights, make([]fem.Value, len(m.Colors))
	m.measureCreases()
}

// measureCreases sets Crease, and its derivative by the net flux at each colour.
func (m *Model) measureCreases() {
	if m.Crease = 0; m.creaseWeights == nil {
		return
	}
	m.NetFluxes(m.creases)
	for i, flux := range m.creases {
		m.Crease += m.creaseWeights[i] * fem.Dot(flux, flux) / 2
		m.creases[i] = fem.Scale(m.creaseWeights[i], flux)
	}
}

// NetFluxes writes ∫ ∂u/∂n along the walls that each colour paints, weighted by its share of them.
func (m *Model) NetFluxes(byColor []fem.Value) {
	clear(byColor)
	m.gather(byColor, m.fluxes)
}

// NetFluxesOf replaces values at the colours' places by the net fluxes of the picture that they would diffuse to.
func (m *Model) NetFluxesOf(values []fem.Value) {
	m.diffuse(m.P, values)
	clear(m.byNode)
	m.Laplace.AddFluxes(m.byNode, m.P)
	clear(values)
	m.gather(values, m.byNode)
}

// measureFluxes takes those of U, and the cost of its creases.
func (m *Model) measureFluxes() {
	clear(m.fluxes)
	m.Laplace.AddFluxes(m.fluxes, m.U)
	m.measureCreases()
}
