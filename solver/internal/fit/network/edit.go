package network

import (
	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Remove takes out the segments for which drop is true, asking in the order of the index.
func (n *Network) Remove(drop func(c *Curve, segment int) bool) {
	var curves []*Curve
	for _, c := range n.Curves {
		curves = append(curves, c.Runs(func(i int) bool { return !drop(c, i) })...)
	}
	n.Curves = curves
	n.Merge()
}

// Clear returns the parts of c, whose nodes must be closer together than clearance, that keep that
// far from the indexed curves. An interior curve also keeps out of their margins.
func (n *Network) Clear(x *Index, c *Curve, clearance float64) []*Curve {
	open := make([]bool, len(c.Nodes))
	for i, node := range c.Nodes {
		open[i] = n.Clamp(node.Point) == node.Point && x.Nearest(node.Point, max(clearance, x.margin), func(s *Segment) bool {
			distance := node.SegmentDist(s.A, s.B)
			return distance < clearance || (c.Kind == curvedoc.Interior && distance < s.Curve.Margin)
		}) == nil
	}
	return c.Stretches(func(i int) bool { return open[i] && open[i+1] })
}

// Stretches is Runs with no break at the point where a loop happens to start.
func (c *Curve) Stretches(keep func(segment int) bool) []*Curve {
	return chain(c.Runs(keep), func(geom.Point, *Curve, *Curve) bool { return true })
}

// Yield removes the parts of interior curves that lie within clearance of new boundaries.
func (n *Network) Yield(boundaries []*Curve, clearance float64) {
	x := (&Network{Width: n.Width, Height: n.Height, Curves: boundaries}).Index()
	n.Remove(func(c *Curve, i int) (near bool) {
		if c.Kind == curvedoc.Interior {
			a, b := c.Nodes[i].Point, c.Nodes[i+1].Point
			x.Near(a, b, clearance, func(_ int, s *Segment) { near = near || s.conflict(a, b, clearance) })
		}
		return near
	})
}
