package fit

import (
	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/fit/edges"
	"github.com/diffcurve/diffcurve/solver/internal/fit/misfit"
	"github.com/diffcurve/diffcurve/solver/internal/fit/network"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

const (
	// solidity is the squared correlation of the near and far differences across an edge between solid areas.
	solidity = 0.88
	// crispness is the share of a crisp edge's change that lies within its antialiased band.
	crispness = 0.88
)

// classify sets each curve's margin and reach from the input beside it.
//
// An edge between two solid areas closes its junctions, or colour would leak. One in a texture does
// not, or the texture would turn to facets. A crisp edge is drawn by one curve alone, while a soft one
// may have another beside it.
func (r *run) classify() {
	par.Ranges(len(r.net.Curves), 32, func(lo, hi int) {
		for _, c := range r.net.Curves[lo:hi] {
			c.Margin, c.Reach = 0, 0.55*r.scale.ends.Interior
			if c.Kind != curvedoc.Boundary {
				continue
			}
			var nearNear, nearFar, farFar float64
			for i, n := range c.Nodes {
				near, far := edges.Across(r.Field.Pixels(), n.Point, c.Normal(i), r.scale.detail)
				nearNear, nearFar, farFar = nearNear+fem.Dot(near, near), nearFar+fem.Dot(near, far), farFar+fem.Dot(far, far)
			}
			c.Margin, c.Reach = 0.6*r.scale.band, r.scale.gap/2
			if c.Known || nearFar*nearFar > solidity*nearNear*farFar {
				c.Reach = r.scale.gap
				if (c.Fixed && c.Known) || nearFar > crispness*farFar {
					c.Margin = 2 * r.scale.band
				}
			}
		}
	})
}

// isFalseEdge reports whether a detected boundary's jump is too faint to see, is not in the input, or
// is only a ledge in a slope. With length to spare, any soft edge is better drawn by interior curves.
func (r *run) isFalseEdge(c *network.Curve, spare bool) bool {
	const faintest, slight = 2.0 / 255, 10.0 / 255
	if c.Kind != curvedoc.Boundary || c.Known || c.Fixed || len(c.Nodes) == 2 {
		return false
	}
	// These are means of products of the fitted jump, the input's step, and its change across the curve.
	var drawn, actual, shared, change float64
	share := 1 / float64(len(c.Nodes))
	for i, n := range c.Nodes {
		jump := misfit.Weigh(fem.Sub(n.Left, n.Right))
		near, far := edges.Across(r.Field.Pixels(), n.Point, c.Normal(i), r.scale.detail)
		drawn, actual = drawn+share*fem.Dot(jump, jump), actual+share*fem.Dot(jump, edges.Extrapolate(near, far))
		shared, change = shared+share*fem.Dot(jump, near), change+share*fem.Dot(near, near)
	}
	ledge := (drawn < slight*slight && shared < 0.55*change) || (spare && shared < 0.7*change)
	return ledge || min(actual, drawn) < faintest*faintest || actual < drawn/4
}

// demoteFalseEdges gives false edges one colour. Two would fit steep shading better, but would draw an edge in it.
func (r *run) demoteFalseEdges() {
	spare, isFalse := r.pass > 2 && r.net.Length() < 0.6*r.limit, make([]bool, len(r.net.Curves))
	par.For(len(isFalse), func(i int) { isFalse[i] = r.isFalseEdge(r.net.Curves[i], spare) })
	demoted := map[*network.Curve]bool{}
	for i, c := range r.net.Curves {
		if isFalse[i] {
			c.Kind, c.Margin, demoted[c] = curvedoc.Interior, 0, true
		}
	}
	if len(demoted) == 0 {
		return
	}
	// With one colour, a curve would erase the jump of any boundary that it ended on.
	degrees := r.net.Degrees()
	r.net.Remove(func(c *network.Curve, i int) bool {
		near := func(end geom.Point) bool {
			return degrees[end] > 1 && end.SegmentDist(c.Nodes[i].Point, c.Nodes[i+1].Point) < 2*r.scale.band
		}
		return demoted[c] && (!c.Closed() || degrees[c.First()] > 2) && (near(c.First()) || near(c.Last()))
	})
}
