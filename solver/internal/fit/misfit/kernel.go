package misfit

import (
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
)

// patch is the solution on one triangle and what it leaves of the target there, in stored units.
// Both are by the monomials 1, s, t, s², st, t² of the triangle's coordinates.
// Each kernel has a twin in assembly.
type patch struct {
	coefficients [6][4]float32
	moments      [6][4]float32 // Σ residual × monomial
	squares      [4]float32    // Σ residual²
	// (s, t) at the first pixel of the first span, and its steps along a row and down a column.
	start, across, down [2]float32
}

// scanPortable fills p's moments and squares from the spans of successive rows of pixels.
func scanPortable(p *patch, pixels [][4]int16, stride int, spans []fem.Span) {
	p.moments, p.squares = [6][4]float32{}, [4]float32{}
	for row, span := range spans {
		for x := span.From; x < span.To; x++ {
			dx, dy := float32(x-spans[0].From), float32(row)
			s, t := p.start[0]+dy*p.down[0]+dx*p.across[0], p.start[1]+dy*p.down[1]+dx*p.across[1]
			residual := p.residual(s, t, &pixels[row*stride+int(x)])
			p.addMoments(s, t, &residual)
			for k, r := range residual {
				p.squares[k] += r * r
			}
		}
	}
}

func (p *patch) residual(s, t float32, pixel *[4]int16) (residual [4]float32) {
	c := &p.coefficients
	for k := range residual {
		residual[k] = c[0][k] + s*(c[1][k]+s*c[3][k]+t*c[4][k]) + t*(c[2][k]+t*c[5][k]) - float32(pixel[k])
	}
	return residual
}

func (p *patch) addMoments(s, t float32, residual *[4]float32) {
	m := &p.moments
	for k, r := range residual {
		m[0][k] += r
		m[1][k] += r * s
		m[2][k] += r * t
		m[3][k] += r * s * s
		m[4][k] += r * s * t
		m[5][k] += r * t * t
	}
}

// correctPortable adds a cut pixel's correction to p's moments, sets its residual, and returns what that adds to Σ residual².
func correctPortable(p *patch, cut *cutPixel, pixel *[4]int16) (squares float32) {
	p.addMoments(cut.s, cut.t, &cut.correction)
	for k, r := range p.residual(cut.s, cut.t, pixel) {
		cut.residual[k] = r + cut.correction[k]
		squares += cut.correction[k] * (r + cut.residual[k])
	}
	return squares
}

// setNodesPortable sets p's coefficients from the values at a triangle's six nodes.
func setNodesPortable(p *patch, u []fem.Value, nodes *[6]int32) {
	step := func(node int, times float64) fem.Value {
		return fem.Scale(times*unit, fem.Sub(u[nodes[node]], u[nodes[0]]))
	}
	b, c, bc, ca, ab := step(1, 1), step(2, 1), step(3, 4), step(4, 4), step(5, 4)
	s, t := fem.Sub(ab, b), fem.Sub(ca, c)
	p.coefficients = [6][4]float32{
		field.Narrow(fem.Scale(unit, u[nodes[0]])), field.Narrow(s), field.Narrow(t),
		field.Narrow(fem.Sub(b, s)), field.Narrow(fem.Sub(bc, fem.Add(ca, ab))), field.Narrow(fem.Sub(c, t)),
	}
}

// addLoadsPortable adds ∂E/∂u at a triangle's six nodes: the transpose of setNodes, on the moments.
func addLoadsPortable(p *patch, loads []fem.Value, nodes *[6]int32) {
	moment := func(i int) fem.Value { return fem.Scale(1.0/unit, field.Widen(p.moments[i])) }
	s, t, ss, st, tt := moment(1), moment(2), moment(3), moment(4), moment(5)
	ab, ca := fem.Sub(s, fem.Add(ss, st)), fem.Sub(t, fem.Add(tt, st))
	fem.AddScaled(&loads[nodes[0]], 1, fem.Sub(fem.Sub(moment(0), fem.Add(s, t)), fem.Scale(2, fem.Add(ab, ca))))
	fem.AddScaled(&loads[nodes[1]], 1, fem.Sub(fem.Scale(2, ss), s))
	fem.AddScaled(&loads[nodes[2]], 1, fem.Sub(fem.Scale(2, tt), t))
	fem.AddScaled(&loads[nodes[3]], 4, st)
	fem.AddScaled(&loads[nodes[4]], 4, ca)
	fem.AddScaled(&loads[nodes[5]], 4, ab)
}

// driftPortable writes Σ residual·∂u/∂s weighted by 1, s and t, and then the same for ∂u/∂t.
func driftPortable(p *patch, sums *[6]float32) {
	c, m := &p.coefficients, &p.moments
	*sums = [6]float32{}
	for k := range 4 {
		c1, c2, ss, st, tt := c[1][k], c[2][k], 2*c[3][k], c[4][k], 2*c[5][k]
		sums[0] += c1*m[0][k] + ss*m[1][k] + st*m[2][k]
		sums[1] += c1*m[1][k] + ss*m[3][k] + st*m[4][k]
		sums[2] += c1*m[2][k] + ss*m[4][k] + st*m[5][k]
		sums[3] += c2*m[0][k] + st*m[1][k] + tt*m[2][k]
		sums[4] += c2*m[1][k] + st*m[3][k] + tt*m[4][k]
		sums[5] += c2*m[2][k] + st*m[4][k] + tt*m[5][k]
	}
}
