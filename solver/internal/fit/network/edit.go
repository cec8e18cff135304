package network

import (
	"math"
	"slices"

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
	for i := range c.Nodes {
		at, reach := c.Nodes[i].Point, clearance
		if c.Kind == curvedoc.Interior {
			reach = max(clearance, x.margin)
		}
		open[i] = n.Clamp(at) == at && (n.Inside == nil || n.Inside(at)) && x.Nearest(at, reach, func(s *Segment) bool {
			return c.Kind != curvedoc.Interior || at.SegmentDist(s.A, s.B) < max(clearance, s.Curve.Margin)
		}) == nil
	}
	return c.Stretches(func(i int) bool { return open[i] && open[i+1] })
}

// Stretches is Runs with no break at the point where a loop happens to start.
func (c *Curve) Stretches(keep func(segment int) bool) []*Curve {
	return chain(c.Runs(keep), func(geom.Point, int, *Curve, *Curve) bool { return true })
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

// Meets reports whether the box round some points meets the canvas.
func (n *Network) Meets(points []geom.Point) bool {
	some := func(holds func(geom.Point) bool) bool { return slices.ContainsFunc(points, holds) }
	return some(func(p geom.Point) bool { return p.X >= 0 }) && some(func(p geom.Point) bool { return p.X <= n.Width }) &&
		some(func(p geom.Point) bool { return p.Y >= 0 }) && some(func(p geom.Point) bool { return p.Y <= n.Height })
}

// Rim returns the network without the curves inside it.
func (n *Network) Rim() *Network {
	rim := *n
	rim.Curves = slices.DeleteFunc(slices.Clone(n.Curves), func(c *Curve) bool { return c.Kind != curvedoc.Frame })
	return &rim
}

// Within returns the parts of curves that lie in the component, and keep most of a pixel from its rim.
func (n *Network) Within(curves []*Curve) (parts []*Curve) {
	const clearance = 0.75 // pixels; more than a point is from its pixel's centre
	rim := n.Rim()
	x := rim.Index()
	for _, c := range curves {
		if !n.Meets(c.Line()) {
			continue
		}
		// Only segments that come near the rim are cut up, to see where.
		fine := &Curve{Traits: c.Traits, Nodes: c.Nodes[:1:1]}
		for i, b := range c.Nodes[1:] {
			a, steps := c.Nodes[i], 1.0
			x.Near(a.Point, b.Point, clearance, func(_ int, s *Segment) {
				if geom.Gap(a.Point, b.Point, s.A, s.B) < clearance {
					steps = min(math.Ceil(a.Dist(b.Point)/clearance), 2*(n.Width+n.Height))
				}
			})
			for k := 1.0; k < steps; k++ {
				fine.Nodes = append(fine.Nodes, a.Between(b, k/steps))
			}
			fine.Nodes = append(fine.Nodes, b)
		}
		parts = append(parts, rim.Clear(x, fine, clearance)...)
	}
	return parts
}
