package descent

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/fem"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/geom"
	"github.com/diffcurve/diffcurve/solver/internal/knob"
	"github.com/diffcurve/diffcurve/solver/internal/misfit"
)

// blendedBand is how far from an edge, in pixels, a sample is clear of its antialiasing.
const blendedBand = 1.5

// anchorage is the weight, as pixels of width, that draws a colour towards the input beside it.
// It settles colours that the picture hardly depends on.
var anchorage = knob.F("anchor", 0.03)

// swatch is what is known of one of a model's colours before a descent.
type swatch struct {
	point  int32
	offset geom.Point  // from the point to where the colour is sampled
	sample field.Color // the input there
	length float64     // of curve that it colours
	mass   float64     // the area that it colours
	anchor float64     // the area by which it is drawn towards the sample
	alpha  float64     // the value that its alpha is pinned to, or −1
}

// strand joins two colours along a side of a segment.
type strand struct {
	a, b      int32
	stiffness float64
	crease    float64 // the like stiffness that the cost of creases adds
}

// palette holds the colours' bounds and their share of the cost: smoothness along the curves, and
// nearness to the input.
type palette struct {
	model    *misfit.Model
	swatches []swatch
	strands  []strand
	creases  []float64 // the weight of each colour's flux
}

func newPalette(m *misfit.Model, survey *misfit.Survey, gaps []float64, smoothness float64) *palette {
	p := &palette{model: m, swatches: make([]swatch, len(m.Colors)), strands: make([]strand, 0, 2*len(m.Segments))}
	p.creases = make([]float64, len(m.Colors))
	for i := range m.Segments {
		s := &m.Segments[i]
		a, b := m.Ends(s)
		// A crease σ removes an error of about σ²·gap³/48 per unit length; a share of that is charged back.
		creasing := knob.F("crease", 0.02) * gaps[i] * gaps[i] * gaps[i] / 24
		length, away := a.Dist(b), b.Sub(a).Left().Unit()
		for side := firstSide(s); side < 2; side++ {
			for end, color := range s.Colors[side] {
				w := &p.swatches[color]
				w.point = s.Points[end]
				if s.Kind == curvedoc.Interior {
					p.creases[color] += creasing * length
				}
				w.length += length / 2
				w.mass += length / 2 * survey.Banks[i][side].Reach
				if s.Kind == curvedoc.Boundary {
					w.offset = w.offset.Add(away.Mul(float64(1 - 2*side)))
				}
			}
			link := strand{a: s.Colors[side][0], b: s.Colors[side][1], stiffness: smoothness / max(length, 1)}
			if s.Kind == curvedoc.Interior {
				link.crease = 2 * creasing / max(length, 1)
			}
			p.strands = append(p.strands, link)
		}
	}
	ends := make([]int, len(m.Points))
	for _, s := range m.Segments {
		ends[s.Points[0]]++
		ends[s.Points[1]]++
	}
	for i := range p.swatches {
		w := &p.swatches[i]
		if w.anchor = anchorage * w.length; ends[w.point] == 1 {
			w.anchor += knob.F("tipanchor", 0.25) * w.mass
		}
		p.creases[i] /= w.length * max(w.length, 2)
		if w.offset.Len() > 1e-3 {
			w.offset = w.offset.Unit().Mul(min(blendedBand, w.mass/w.length))
		}
		if squeeze := w.offset.Len() / blendedBand; squeeze > 0.01 && ends[w.point] > 1 {
			w.anchor *= math.Pow(squeeze, 6) // in a narrow place the sample is itself a blend
		}
		w.sample, w.alpha = m.Target.Field.At(m.Points[w.point].Add(w.offset)), -1
		// Beside a flat area the colour is that area's, even if a tint would mimic a wide antialiasing filter.
		if reach := w.mass / w.length; reach > 3 && w.offset.Len() > 1 {
			near, far := m.Target.Field.At(m.Points[w.point].Add(w.offset.Mul(2))), m.Target.Field.At(m.Points[w.point].Add(w.offset.Unit().Mul(min(1.5*reach, 12))))
			if fem.Norm(fem.Sub(near, far)) < 0.3/255 && fem.Norm(fem.Sub(near, m.Colors[i])) < 0.1 {
				w.sample, w.anchor = near, w.anchor+knob.F("flat", 5)*w.mass
			}
		}
		// What is opaque or clear beside a curve stays exactly so.
		whole := math.Round(w.sample[3])
		if m.Target.Opaque || (!m.Target.Signed && math.Abs(w.sample[3]-whole) < 0.02 && math.Abs(m.Colors[i][3]-whole) < 0.25) {
			w.alpha = whole
		}
	}
	return p
}

// firstSide skips the outside of the frame.
func firstSide(s *misfit.Segment) int {
	if s.Kind == curvedoc.Frame {
		return misfit.Right
	}
	return misfit.Left
}

// bound makes c a premultiplied colour with swatch i's pinned alpha.
func (p *palette) bound(i int32, c *field.Color) {
	if p.model.Target.Signed {
		return
	}
	if alpha := p.swatches[i].alpha; alpha >= 0 {
		c[3] = alpha
	} else {
		c[3] = clamp(c[3], 1)
	}
	c[0], c[1], c[2] = clamp(c[0], c[3]), clamp(c[1], c[3]), clamp(c[2], c[3])
}

func clamp(v, top float64) float64 {
	if v < 0 {
		return 0
	}
	if v > top {
		return top
	}
	return v
}

// release zeroes the parts of the gradient g that push c against its bounds.
func (p *palette) release(i int32, c, g *field.Color) {
	if p.model.Target.Signed {
		return
	}
	for k := range 3 {
		if c[k] >= c[3] && g[k] < 0 {
			g[3] += g[k] // the channel can rise only with alpha
			g[k] = 0
		} else if c[k] <= 0 && g[k] > 0 {
			g[k] = 0
		}
	}
	if p.swatches[i].alpha >= 0 || (c[3] <= 0 && g[3] > 0) || (c[3] >= 1 && g[3] < 0) {
		g[3] = 0
	}
}

// channelWeight is the weight of each of red, green and blue in the error.
const channelWeight = 1.0 / 3

// cost returns the colours' share of the cost, and adds its gradient to byColor unless that is nil.
func (p *palette) cost(byColor []field.Color) (cost float64) {
	colors := p.model.Colors
	for _, s := range p.strands {
		d, k := fem.Sub(colors[s.a], colors[s.b]), channelWeight*s.stiffness
		cost += k * fem.Dot(d, d) / 2
		if byColor != nil {
			fem.AddScaled(&byColor[s.a], k, d)
			fem.AddScaled(&byColor[s.b], -k, d)
		}
	}
	for i := range p.swatches {
		d, k := fem.Sub(colors[i], p.swatches[i].sample), channelWeight*p.swatches[i].anchor
		cost += k * fem.Dot(d, d) / 2
		if byColor != nil {
			fem.AddScaled(&byColor[i], k, d)
		}
	}
	return cost
}

// colorMetric estimates the inverse Hessian of the cost by colours along curves.
//
// A wave of colour with wavenumber k reaches 1/(2k) into the picture, or the whole bank if that is
// less. So the inverse is 1/mass for long waves and grows with k, which a second difference mimics.
type colorMetric struct {
	inverseMass, inverseWeight []float64
	strands                    []strand
}

// newColorMetric takes the length and the area that each colour stands for, and the strands between them.
func newColorMetric(lengths, masses, anchors []float64, strands []strand) *colorMetric {
	n := len(lengths)
	c := &colorMetric{inverseMass: make([]float64, n), inverseWeight: make([]float64, n)}
	stiffness, degree := make([]float64, n), make([]float64, n)
	for _, s := range strands {
		stiffness[s.a], stiffness[s.b] = stiffness[s.a]+s.stiffness+s.crease, stiffness[s.b]+s.stiffness+s.crease
		degree[s.a], degree[s.b] = degree[s.a]+1, degree[s.b]+1
	}
	boost := make([]float64, n)
	for i, length := range lengths {
		spacing := 2 * length / max(degree[i], 1)
		rest := anchors[i] + 2*stiffness[i]
		shortest := min(masses[i], length*spacing/knob.F("nyq", 4))/2 + rest // the Hessian for the shortest wave
		c.inverseMass[i] = 1 / (channelWeight * max(masses[i]+anchors[i], shortest/2))
		c.inverseWeight[i] = 1 / (masses[i] + length)
		boost[i] = max(1/(channelWeight*shortest)-c.inverseMass[i], 0) * (masses[i] + length) * (masses[i] + length) / (2 * max(degree[i], 1))
	}
	for _, s := range strands {
		c.strands = append(c.strands, strand{a: s.a, b: s.b, stiffness: min(boost[s.a], boost[s.b])})
	}
	return c
}

func (c *colorMetric) apply(d, g []float64) {
	for i, k := range c.inverseMass {
		*colorAt(d, int32(i)) = fem.Scale(k, *colorAt(g, int32(i)))
	}
	for _, s := range c.strands {
		ia, ib := c.inverseWeight[s.a], c.inverseWeight[s.b]
		ga, gb, da, db := colorAt(g, s.a), colorAt(g, s.b), colorAt(d, s.a), colorAt(d, s.b)
		for k := range ga {
			flow := s.stiffness * (ia*ga[k] - ib*gb[k])
			da[k] += ia * flow
			db[k] -= ib * flow
		}
	}
}

// colorAt and pointAt view a flat vector as colours and as points.
func colorAt(x []float64, i int32) *field.Color { return (*field.Color)(x[4*i:]) }

func pointAt(x []float64, i int32) geom.Point { return geom.Point{X: x[2*i], Y: x[2*i+1]} }

func setPoint(x []float64, i int32, p geom.Point) { x[2*i], x[2*i+1] = p.X, p.Y }
