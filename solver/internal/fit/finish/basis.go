package finish

import (
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/fit/descent"
	"github.com/diffcurve/diffcurve/solver/internal/fit/misfit"
	"github.com/diffcurve/diffcurve/solver/internal/fit/network"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// sum is a weighted sum of controls.
type sum = []descent.Term

// plus returns s + weight·other.
func plus(s sum, weight float64, other sum) sum {
	for _, t := range other {
		if k := slices.IndexFunc(s, func(u descent.Term) bool { return u.Control == t.Control }); k >= 0 {
			s[k].Weight += weight * t.Weight
		} else if weight != 0 {
			s = append(s, descent.Term{Control: t.Control, Weight: weight * t.Weight})
		}
	}
	return s
}

func blend(a, b sum, t float64) sum { return plus(plus(nil, 1-t, a), t, b) }

// controller makes the controls. A smooth knot stays between its two handles and a line's handles
// stay between its knots, so smooth stays smooth and straight stays straight however they move.
type controller struct {
	canvas *network.Network
	free   []geom.Point
	sums   map[*path][]sum    // for each of a path's control points
	knots  map[geom.Point]sum // at the paths' ends
}

func (c *controller) control(at geom.Point) sum {
	var free geom.Point
	if at.X != 0 && at.X != c.canvas.Width {
		free.X = 1
	}
	if at.Y != 0 && at.Y != c.canvas.Height {
		free.Y = 1
	}
	c.free = append(c.free, free)
	return sum{{Control: int32(len(c.free) - 1), Weight: 1}}
}

// between returns the knot that lies between two handles.
func between(knot, a, b geom.Point, sumA, sumB sum) sum { return blend(sumA, sumB, knot.Project(a, b)) }

// handle returns the index of the control point next to an end, and whether it is a free handle
// that shares its tangent with the onward curve.
func (e end) handle() (int, bool) {
	p := e.path
	segment := e.which * (len(p.Straight) - 1)
	return 3*segment + 1 + e.which, !p.Straight[segment] && p.input.Ends[e.which].Len() > 0
}

func (c *controller) addHandles(p *path) {
	c.sums[p] = make([]sum, len(p.Spline))
	if p.source.Fixed {
		c.knots[p.source.First()], c.knots[p.source.Last()] = sum{}, sum{}
		return
	}
	for i, at := range p.Spline {
		if i%3 != 0 && !p.Straight[i/3] {
			c.sums[p][i] = c.control(at)
		}
	}
}

func (c *controller) addSmoothEnds(p *path) {
	for which, other := range p.onward {
		e := end{p, which}
		if _, done := c.knots[e.node(0)]; done || other.path == nil || c.canvas.OnEdge(e.node(0)) {
			continue
		}
		i, smooth := e.handle()
		if j, alsoSmooth := other.handle(); smooth && alsoSmooth {
			c.knots[e.node(0)] = between(e.node(0), p.Spline[i], other.path.Spline[j], c.sums[p][i], c.sums[other.path][j])
		}
	}
}

func (c *controller) addKnots(p *path) {
	if p.source.Fixed {
		return
	}
	s, sums := p.Spline, c.sums[p]
	for i := 0; i < len(s); i += 3 {
		switch {
		case i == 0 || i == len(s)-1:
			if _, done := c.knots[s[i]]; !done {
				c.knots[s[i]] = c.control(s[i])
			}
			sums[i] = c.knots[s[i]]
		case p.Smooth[i/3]:
			sums[i] = between(s[i], s[i-1], s[i+1], sums[i-1], sums[i+1])
		default:
			sums[i] = c.control(s[i])
		}
	}
	for k, straight := range p.Straight {
		if straight {
			sums[3*k+1], sums[3*k+2] = blend(sums[3*k], sums[3*k+3], 1.0/3), blend(sums[3*k], sums[3*k+3], 2.0/3)
		}
	}
}

// newBasis returns the basis of a model of the flattened paths, and each path's control points as sums.
func newBasis(m *misfit.Model, paths []*path) (descent.Basis, [][]sum) {
	c := &controller{canvas: m.Network, sums: map[*path][]sum{}, knots: map[geom.Point]sum{}}
	for _, step := range []func(*path){c.addHandles, c.addSmoothEnds, c.addKnots} {
		for _, p := range paths {
			step(p)
		}
	}
	basis := descent.Basis{Free: c.free, Points: make([]sum, len(m.Points)), Colors: make([]descent.Blend, len(m.Colors))}
	controls := make([][]sum, len(paths))
	stopOf := map[int32]int32{}
	stop := func(color int32) int32 {
		if _, known := stopOf[color]; !known {
			stopOf[color], basis.Stops = int32(len(basis.Stops)), append(basis.Stops, color)
		}
		return stopOf[color]
	}
	for i, p := range paths {
		chain := &m.Chains[i]
		controls[i] = c.sums[p]
		for node, t := range p.at {
			segment, terms := min(int(t), p.Spline.Segments()-1), make(sum, 0, 4)
			for k, weight := range geom.Bernstein(t - float64(segment)) {
				terms = plus(terms, weight, controls[i][3*segment+k])
			}
			basis.Points[chain.Points[node]] = terms
		}
		for side := range p.sides() {
			colors, stops := chain.Colors[side], p.stops[side]
			for k, node := range stops {
				here := stop(colors[node])
				basis.Colors[colors[node]] = descent.Blend{From: here, To: here}
				for before, j := stops[max(k-1, 0)], stops[max(k-1, 0)]+1; j < node; j++ {
					basis.Colors[colors[j]] = descent.Blend{From: stop(colors[before]), To: here, T: (p.at[j] - p.at[before]) / (p.at[node] - p.at[before])}
				}
			}
		}
	}
	return basis, controls
}
