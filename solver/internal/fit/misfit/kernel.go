package misfit

import "github.com/diffcurve/diffcurve/solver/internal/numeric/fem"

// patch is the solution on one triangle and what it leaves of the target there, in stored units.
// Both are by the monomials 1, s, t, s², st, t² of the triangle's coordinates.
// The assembly kernel depends on this layout.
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

// setNodes sets the coefficients from the values at a triangle's six nodes.
func (p *patch) setNodes(u []fem.Value, nodes *[6]int32) {
	c := &p.coefficients
	u0, u1, u2, u3, u4, u5 := &u[nodes[0]], &u[nodes[1]], &u[nodes[2]], &u[nodes[3]], &u[nodes[4]], &u[nodes[5]]
	for k := range 4 {
		d1, d2, d3, d4, d5 := u1.Channels()[k]-u0.Channels()[k], u2.Channels()[k]-u0.Channels()[k], u3.Channels()[k]-u0.Channels()[k], u4.Channels()[k]-u0.Channels()[k], u5.Channels()[k]-u0.Channels()[k]
		c[0][k] = float32(unit * u0.Channels()[k])
		c[1][k] = float32(unit * (4*d5 - d1))
		c[2][k] = float32(unit * (4*d4 - d2))
		c[3][k] = float32(unit * (2*d1 - 4*d5))
		c[4][k] = float32(unit * 4 * (d3 - d4 - d5))
		c[5][k] = float32(unit * (2*d2 - 4*d4))
	}
}

// addLoads adds ∂E/∂u at a triangle's six nodes: the transpose of setNodes, on the moments.
func (p *patch) addLoads(loads []fem.Value, nodes *[6]int32) {
	m := &p.moments
	l0, l1, l2, l3, l4, l5 := &loads[nodes[0]], &loads[nodes[1]], &loads[nodes[2]], &loads[nodes[3]], &loads[nodes[4]], &loads[nodes[5]]
	for k := range 4 {
		s, t, ss, st, tt := m[1][k], m[2][k], m[3][k], m[4][k], m[5][k]
		l0.Channels()[k] += float64((m[0][k] - 3*(s+t) + 2*(ss+tt) + 4*st) * (1.0 / unit))
		l1.Channels()[k] += float64((2*ss - s) * (1.0 / unit))
		l2.Channels()[k] += float64((2*tt - t) * (1.0 / unit))
		l3.Channels()[k] += float64(st * (4.0 / unit))
		l4.Channels()[k] += float64((t - st - tt) * (4.0 / unit))
		l5.Channels()[k] += float64((s - ss - st) * (4.0 / unit))
	}
}

// drift returns Σ residual·∂u/∂s and Σ residual·∂u/∂t, weighted by each corner's hat function.
func (p *patch) drift() (byS, byT [3]float64) {
	c, m := &p.coefficients, &p.moments
	var s, s1, s2, t, t1, t2 float32
	for k := range 4 {
		c1, c2, ss, st, tt := c[1][k], c[2][k], 2*c[3][k], c[4][k], 2*c[5][k]
		s += c1*m[0][k] + ss*m[1][k] + st*m[2][k]
		s1 += c1*m[1][k] + ss*m[3][k] + st*m[4][k]
		s2 += c1*m[2][k] + ss*m[4][k] + st*m[5][k]
		t += c2*m[0][k] + st*m[1][k] + tt*m[2][k]
		t1 += c2*m[1][k] + st*m[3][k] + tt*m[4][k]
		t2 += c2*m[2][k] + st*m[4][k] + tt*m[5][k]
	}
	const scale = 1.0 / (unit * unit)
	return [3]float64{float64(s-s1-s2) * scale, float64(s1) * scale, float64(s2) * scale},
		[3]float64{float64(t-t1-t2) * scale, float64(t1) * scale, float64(t2) * scale}
}
