package network

import (
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Contract removes the curves shorter than least, making one junction of two where such a curve
// joined them. If that would make a crossing, nothing changes.
func (n *Network) Contract(least float64) {
	tiny := func(c *Curve) bool { return c.Kind != curvedoc.Frame && !c.Fixed && c.Length() < least }
	if !slices.ContainsFunc(n.Curves, tiny) {
		return
	}
	trial, degrees := n.Clone(), n.Degrees()
	moves, pinned := map[geom.Point]geom.Point{}, map[geom.Point]bool{}
	for _, c := range n.Curves {
		if c.Fixed || c.Kind == curvedoc.Frame {
			pinned[c.First()], pinned[c.Last()] = true, true
		}
	}
	trial.Curves = slices.DeleteFunc(trial.Curves, func(c *Curve) bool {
		from, to := c.First(), c.Last()
		if !tiny(c) || from == to || degrees[from] == 1 || degrees[to] == 1 {
			return tiny(c)
		}
		if pinned[from] {
			from, to = to, from
		}
		if _, moving := moves[to]; moving || pinned[from] {
			return false
		}
		moves[from], pinned[from], pinned[to] = to, true, true
		return true
	})
	for _, c := range trial.Curves {
		for _, end := range [2]*Node{&c.Nodes[0], &c.Nodes[len(c.Nodes)-1]} {
			if to, moving := moves[end.Point]; moving {
				end.Point = to
			}
		}
		if c.Closed() && len(c.Nodes) < 4 {
			return
		}
	}
	if len(trial.Crossings()) == 0 {
		n.Curves = trial.Curves
		n.Merge()
	}
}
