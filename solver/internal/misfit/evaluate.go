package misfit

import (
	"github.com/diffcurve/diffcurve/solver/internal/fem"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/geom"
	"github.com/diffcurve/diffcurve/solver/internal/par"
)

const trianglesPerTask = 256

// scratch is what evaluations reuse.
type scratch struct {
	squares  []float64    // by task
	spans    [][]fem.Span // by task
	rows     []rows       // by triangle
	byCorner [][3]geom.Point
}

// rows says which of its task's spans are a triangle's, and the row of the first.
type rows struct{ top, from, to int32 }

// Moved must be called after the points have moved, before Evaluate.
func (m *Model) Moved() (err error) {
	par.Do(func() { err = m.Laplace.Factor() }, m.findPixels)
	return err
}

// findPixels lists the pixels of each triangle and those that the boundaries cut.
func (m *Model) findPixels() {
	if m.scratch.rows == nil {
		tasks := (len(m.patches) + trianglesPerTask - 1) / trianglesPerTask
		m.scratch = scratch{
			squares: make([]float64, tasks), spans: make([][]fem.Span, tasks), rows: make([]rows, len(m.patches)),
		}
	}
	par.Do(m.cutPixels, func() { par.Ranges(len(m.patches), trianglesPerTask, m.findSpans) })
}

func (m *Model) findSpans(lo, hi int) {
	spans := m.scratch.spans[lo/trianglesPerTask][:0]
	if spans == nil {
		spans = make([]fem.Span, 0, 10*trianglesPerTask)
	}
	for t := lo; t < hi; t++ {
		a, b, c := m.Space.Corners(int32(t))
		from, top := len(spans), 0
		top, spans = fem.Spans(spans, a, b, c, m.Target.W, m.Target.H)
		m.scratch.rows[t] = rows{int32(top), int32(from), int32(len(spans))}
		if len(spans) > from {
			chart, p := fem.NewChart(a, b, c), &m.patches[t]
			s, t := chart.Coordinates(geom.Pt(float64(spans[from].From), float64(top)).Add(fem.Centre))
			p.start = [2]float32{float32(s), float32(t)}
			p.across = [2]float32{float32(chart.DS.X), float32(chart.DT.X)}
			p.down = [2]float32{float32(chart.DS.Y), float32(chart.DT.Y)}
		}
	}
	m.scratch.spans[lo/trianglesPerTask] = spans
}

// Evaluate solves for U and returns the error E.
func (m *Model) Evaluate() float64 {
	par.Do(func() {
		free := int32(m.Space.Free)
		for i := range m.Space.Walls {
			nodes := &m.Space.Walls[i].Nodes
			a, b := Weigh(m.Colors[m.colorOf[nodes[0]-free]]), Weigh(m.Colors[m.colorOf[nodes[2]-free]])
			m.U[nodes[0]], m.U[nodes[1]], m.U[nodes[2]] = a, fem.Mix(a, b, 0.5), b
		}
		m.Laplace.Harmonic(m.U)
	}, m.blendJumps)
	par.Do(m.measureCreases, m.scanTriangles)
	total := 0.0
	for _, squares := range m.scratch.squares {
		total += squares
	}
	return max(total, 0) / (2 * unit * unit)
}

func (m *Model) scanTriangles() {
	par.Ranges(len(m.patches), trianglesPerTask, func(lo, hi int) {
		spans, squares := m.scratch.spans[lo/trianglesPerTask], 0.0
		for t := lo; t < hi; t++ {
			p, r := &m.patches[t], m.scratch.rows[t]
			p.setNodes(m.U, &m.Space.Elements[t])
			scan(p, m.Target.pixels[int(r.top)*m.Target.W:], m.Target.W, spans[r.from:r.to])
			squares += float64(p.squares[0]+p.squares[1]+p.squares[2]+p.squares[3]) + m.correct(t)
		}
		m.scratch.squares[lo/trianglesPerTask] = squares
	})
}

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

// Gradient writes the derivatives of the last evaluation's E + Crease by each colour and, unless byPoint is
// nil, by each point with the colours travelling with it.
//
// It is the exact derivative on the moving mesh: for a point with hat function λ,
// −Σ residual·∇u λ − pᵀ(∂K/∂x)u, plus the pixels that change side. This is the paper's boundary
// integral of B·vₙ in its volume form, which also gives the force along the curve at a free end.
func (m *Model) Gradient(byPoint []geom.Point, byColor []field.Color) {
	par.Do(func() {
		clear(m.P)
		clear(m.byFixed)
		if m.creaseWeights != nil {
			m.eachShare(func(node, color int32, share float64) {
				if weight := m.creaseWeights[color]; weight > 0 {
					fem.AddScaled(&m.byFixed[node], share*weight, m.fluxes[color])
				}
			})
		}
		for t := range m.patches {
			m.patches[t].addLoads(m.P, &m.Space.Elements[t])
		}
		m.Laplace.Adjoint(m.P, m.byFixed)
	}, func() {
		clear(byPoint)
		clear(byColor)
		m.addJumpGradient(byPoint, byColor)
	})
	par.Do(func() {
		m.eachShare(func(node, color int32, share float64) { fem.AddScaled(&byColor[color], share, m.byFixed[node]) })
		for i := range byColor {
			byColor[i] = PullBack(byColor[i])
		}
	}, func() {
		if byPoint != nil {
			m.addShapeGradient(byPoint)
		}
	})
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
