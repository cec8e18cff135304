package fit

import (
	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/edges"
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
	// Interior curves keep softMargin from a boundary, or crispMargin from a crisp one, in blended bands.
	softMargin, crispMargin = 0.6, 2
	// interiorReach is how far an interior curve's end looks for another, as a share of the length that an end is charged.
	interiorReach = 0.55
	// A jump is a ledge in a slope if it is under ledgeShare of the change across it, or spareLedgeShare with length to spare.
	ledgeShare, spareLedgeShare = 0.55, 0.7
)

// classify sets each curve's margin and reach from the input beside it.
//
// An edge between two solid areas closes its junctions, or colour would leak. One in a texture does
// not, or the texture would turn to facets. A crisp edge is drawn by one curve alone, while a soft one
// may have another beside it.
func (c *component) classify() {
	par.Ranges(len(c.net.Curves), 32, func(lo, hi int) {
		for _, curve := range c.net.Curves[lo:hi] {
			curve.Margin, curve.Reach = 0, interiorReach*c.scale.ends.Interior
			if curve.Kind == curvedoc.Frame && curve.Fixed {
				curve.Margin = rimMargin
			}
			if curve.Kind != curvedoc.Boundary {
				continue
			}
			var nearNear, nearFar, farFar float64
			for i, n := range curve.Nodes {
				near, far := edges.Across(c.pixels, n.Point, curve.Normal(i), c.scale.detail)
				nearNear, nearFar, farFar = nearNear+fem.Dot(near, near), nearFar+fem.Dot(near, far), farFar+fem.Dot(far, far)
			}
			curve.Margin, curve.Reach = softMargin*c.scale.band, c.scale.gap/2
			if curve.Known || nearFar*nearFar > solidity*nearNear*farFar {
				curve.Reach = c.scale.gap
				if (curve.Fixed && curve.Known) || nearFar > crispness*farFar {
					curve.Margin = crispMargin * c.scale.band
				}
			}
		}
	})
}

// isFalseEdge reports whether a detected boundary's jump is too faint to see, is not in the input, or
// is only a ledge in a slope. With length to spare, any soft edge is better drawn by interior curves.
func (c *component) isFalseEdge(curve *network.Curve, spare bool) bool {
	const faintest, slight = 2.0 / 255, 10.0 / 255
	if curve.Kind != curvedoc.Boundary || curve.Known || curve.Fixed || len(curve.Nodes) == 2 {
		return false
	}
	// These are means of products of the fitted jump, the input's step, and its change across the curve.
	var drawn, actual, shared, change float64
	share := 1 / float64(len(curve.Nodes))
	for i, n := range curve.Nodes {
		jump := field.Weigh(fem.Sub(n.Left, n.Right))
		near, far := edges.Across(c.pixels, n.Point, curve.Normal(i), max(c.scale.detail, 2*n.Blur))
		drawn, actual = drawn+share*fem.Dot(jump, jump), actual+share*fem.Dot(jump, edges.Extrapolate(near, far))
		shared, change = shared+share*fem.Dot(jump, near), change+share*fem.Dot(near, near)
	}
	ledge := (drawn < slight*slight && shared < ledgeShare*change) || (spare && shared < spareLedgeShare*change)
	return ledge || min(actual, drawn) < faintest*faintest || actual < drawn/4
}

// demoteFalseEdges gives false edges one colour. Two would fit steep shading better, but would draw an edge in it.
func (c *component) demoteFalseEdges() {
	spare, isFalse := c.passes > 2 && c.run.spare, make([]bool, len(c.net.Curves))
	par.For(len(isFalse), func(i int) { isFalse[i] = c.isFalseEdge(c.net.Curves[i], spare) })
	demoted := map[*network.Curve]bool{}
	for i, curve := range c.net.Curves {
		if isFalse[i] {
			curve.Kind, curve.Margin, demoted[curve] = curvedoc.Interior, 0, true
		}
	}
	if len(demoted) == 0 {
		return
	}
	// With one colour, a curve would erase the jump of any boundary that it ended on.
	degrees := c.net.Degrees()
	c.net.Remove(func(curve *network.Curve, i int) bool {
		near := func(end geom.Point) bool {
			return degrees[end] > 1 && end.SegmentDist(curve.Nodes[i].Point, curve.Nodes[i+1].Point) < 2*c.scale.band
		}
		return demoted[curve] && (!curve.Closed() || degrees[curve.First()] > 2) && (near(curve.First()) || near(curve.Last()))
	})
}
