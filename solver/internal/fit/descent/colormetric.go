package descent

import (
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
)

// colorMetric estimates the inverse Hessian of the cost by colours along curves.
//
// A wave of colour with wavenumber k reaches 1/(2k) into the picture, or the whole reach of its side if that is
// less. So the inverse is 1/mass for long waves and grows with k, which a second difference mimics.
type colorMetric struct {
	inverseMass, inverseWeight []float64
	links                      []colorLink
}

func newColorMetric(loads []load, links []colorLink) *colorMetric {
	n := len(loads)
	c := &colorMetric{inverseMass: make([]float64, n), inverseWeight: make([]float64, n)}
	stiffness, degree := make([]float64, n), make([]float64, n)
	for _, s := range links {
		stiffness[s.a], stiffness[s.b] = stiffness[s.a]+s.stiffness+s.crease, stiffness[s.b]+s.stiffness+s.crease
		degree[s.a], degree[s.b] = degree[s.a]+1, degree[s.b]+1
	}
	boost := make([]float64, n)
	for i, l := range loads {
		length := l.length
		spacing := 2 * length / max(degree[i], 1)
		rest := l.anchor + 2*stiffness[i]
		shortest := min(l.mass, length*spacing/4)/2 + rest // the Hessian for the shortest wave
		c.inverseMass[i] = 1 / (channelWeight * max(l.mass+l.anchor, shortest/2))
		c.inverseWeight[i] = 1 / (l.mass + length)
		boost[i] = max(1/(channelWeight*shortest)-c.inverseMass[i], 0) * (l.mass + length) * (l.mass + length) / (2 * max(degree[i], 1))
	}
	c.links = make([]colorLink, 0, len(links))
	for _, s := range links {
		c.links = append(c.links, colorLink{a: s.a, b: s.b, stiffness: min(boost[s.a], boost[s.b])})
	}
	return c
}

func (c *colorMetric) apply(d, g []float64) {
	for i, k := range c.inverseMass {
		*colorAt(d, int32(i)) = fem.Scale(k, *colorAt(g, int32(i)))
	}
	for _, s := range c.links {
		ia, ib := c.inverseWeight[s.a], c.inverseWeight[s.b]
		ga, gb, da, db := colorAt(g, s.a), colorAt(g, s.b), colorAt(d, s.a), colorAt(d, s.b)
		flow := fem.Sub(fem.Scale(s.stiffness*ia, *ga), fem.Scale(s.stiffness*ib, *gb))
		fem.AddScaled(da, ia, flow)
		fem.AddScaled(db, -ib, flow)
	}
}
