package descent

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/misfit"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// load is how much of the picture a colour carries.
type load struct {
	length float64 // of curve that it colours
	mass   float64 // the area that it colours
	anchor float64 // the area by which it is drawn towards the input's colour
}

func (l *load) add(share float64, other load) {
	l.length, l.mass, l.anchor = l.length+share*other.length, l.mass+share*other.mass, l.anchor+share*other.anchor
}

// colorNode is what is known of one of a model's colours before a descent.
type colorNode struct {
	load
	point  int32
	offset geom.Point  // from the point to where the colour is sampled
	sample field.Color // the input there
	alpha  float64     // the value that its alpha is pinned to, or −1
}

// colorLink joins two colours along a side of a segment.
type colorLink struct {
	a, b      int32
	stiffness float64
	crease    float64 // the like stiffness that the cost of creases adds
}

// palette holds the colours' bounds and the weights of the terms in them.
type palette struct {
	model   *misfit.Model
	nodes   []colorNode
	links   []colorLink
	creases []float64 // the weight of each colour's flux
}

func newPalette(m *misfit.Model, profile *misfit.Profile, gaps []float64, smoothness float64) *palette {
	p := &palette{model: m, nodes: make([]colorNode, len(m.Colors)), links: make([]colorLink, 0, 2*len(m.Segments))}
	p.creases = make([]float64, len(m.Colors))
	for i := range m.Segments {
		s := &m.Segments[i]
		a, b := m.Ends(s)
		// A crease σ removes an error of about σ²·gap³/48 per unit length; a share of that is charged back.
		creasing := creaseShare * gaps[i] * gaps[i] * gaps[i] / 24
		length, away := a.Dist(b), b.Sub(a).Left().Unit()
		for side := firstSide(s); side < 2; side++ {
			for end, color := range s.Colors[side] {
				w := &p.nodes[color]
				w.point = s.Points[end]
				if s.Kind == curvedoc.Interior {
					p.creases[color] += creasing * length
				}
				w.length += length / 2
				w.mass += length / 2 * profile.Sides[i][side].Reach
				if s.Kind == curvedoc.Boundary {
					w.offset = w.offset.Add(away.Mul(float64(1 - 2*side)))
				}
			}
			link := colorLink{a: s.Colors[side][0], b: s.Colors[side][1], stiffness: smoothness / max(length, 1)}
			if s.Kind == curvedoc.Interior {
				link.crease = 2 * creasing / max(length, 1)
			}
			p.links = append(p.links, link)
		}
	}
	ends := make([]int, len(m.Points))
	for _, s := range m.Segments {
		ends[s.Points[0]]++
		ends[s.Points[1]]++
	}
	par.Ranges(len(p.nodes), 512, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			w := &p.nodes[i]
			p.creases[i] /= w.length * max(w.length, 2)
			w.look(m.Target, m.Points[w.point], m.Colors[i], ends[w.point] == 1)
		}
	})
	return p
}

// look samples the input beside the colour's point, and decides how firmly that holds its colour.
func (w *colorNode) look(target *misfit.Target, at geom.Point, color field.Color, freeEnd bool) {
	reach, away := w.mass/w.length, geom.Point{}
	if w.offset.Len() > 1e-3 {
		away = w.offset.Unit()
	}
	w.offset = away.Mul(min(blendedBand, reach))
	w.anchor, w.alpha = anchorage*w.length, -1
	w.sample = target.Field.At(at.Add(w.offset))
	switch {
	case freeEnd: // which would otherwise overshoot into a dot, to colour a wide area
		w.anchor += tipAnchorage * w.mass
	case away.Len() > 0 && reach > 2*blendedBand:
		// Beside a flat area the colour is that area's, even if a tint would mimic a wide antialiasing filter.
		near, far := target.Field.At(at.Add(w.offset.Mul(2))), target.Field.At(at.Add(away.Mul(min(flatReaches*reach, flatDepth))))
		if fem.Norm(fem.Sub(near, far)) < flatChange && fem.Norm(fem.Sub(near, color)) < flatMiss {
			w.sample, w.anchor = near, w.anchor+flatAnchorage*w.mass
		}
	}
	// What is opaque or clear beside a curve stays exactly so.
	whole := math.Round(w.sample.A)
	if target.Opaque || (!target.Signed && math.Abs(w.sample.A-whole) < wholeInput && math.Abs(color.A-whole) < wholeCurve) {
		w.alpha = whole
	}
}

// firstSide skips the outside of the frame.
func firstSide(s *misfit.Segment) int {
	if s.Kind == curvedoc.Frame {
		return misfit.Right
	}
	return misfit.Left
}

// bound makes c a premultiplied colour with node i's pinned alpha.
func (p *palette) bound(i int32, c *field.Color) {
	if p.model.Target.Signed {
		return
	}
	if alpha := p.nodes[i].alpha; alpha >= 0 {
		c.A = alpha
	} else {
		c.A = geom.Clamp(c.A, 0, 1)
	}
	c.R, c.G, c.B = geom.Clamp(c.R, 0, c.A), geom.Clamp(c.G, 0, c.A), geom.Clamp(c.B, 0, c.A)
}

// release zeroes the parts of the gradient g that push c against its bounds.
func (p *palette) release(i int32, c, g *field.Color) {
	if p.model.Target.Signed {
		return
	}
	channel := func(value float64, by *float64) {
		if value >= c.A && *by < 0 {
			g.A += *by // the channel can rise only with alpha
			*by = 0
		} else if value <= 0 && *by > 0 {
			*by = 0
		}
	}
	channel(c.R, &g.R)
	channel(c.G, &g.G)
	channel(c.B, &g.B)
	if p.nodes[i].alpha >= 0 || (c.A <= 0 && g.A > 0) || (c.A >= 1 && g.A < 0) {
		g.A = 0
	}
}
