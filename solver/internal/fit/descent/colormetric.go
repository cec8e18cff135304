package descent

import (
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
)

// colorMetric is a diagonal (Jacobi) preconditioner for the colours: an estimate of the inverse Hessian at each.
//
// For a long wave of colour along a curve, the Hessian is the area that the colour paints. The shortest wave
// reaches only a quarter of a segment into the picture, but may be stiffer for its roughness and its creases.
type colorMetric []float64

func newColorMetric(loads []load, links []colorLink) colorMetric {
	stiffness, degree := make([]float64, len(loads)), make([]float64, len(loads))
	for _, s := range links {
		for _, end := range [2]int32{s.a, s.b} {
			stiffness[end] += s.stiffness + s.crease
			degree[end]++
		}
	}
	c := make(colorMetric, len(loads))
	for i, l := range loads {
		spacing := 2 * l.length / max(degree[i], 1)
		shortest := min(l.mass, l.length*spacing/4)/2 + l.anchor + 2*stiffness[i]
		c[i] = 1 / (channelWeight * max(l.mass+l.anchor, shortest/2))
	}
	return c
}

func (c colorMetric) apply(d, g []float64) {
	for i, k := range c {
		*colorAt(d, int32(i)) = fem.Scale(k, *colorAt(g, int32(i)))
	}
}
