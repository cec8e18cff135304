package network

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/geom"
)

// Spacing says how finely a curve is sampled.
type Spacing struct {
	// Longest and Shortest bound the length of a segment. A whole curve may be shorter.
	Longest, Shortest float64
	// Sag is how far a segment may lie from the smooth curve through the nodes.
	Sag float64
}

// Resample splits the segments that are too long or too bent and drops the nodes that are not
// needed. Other nodes stay where they are, so repeating it does not wear the curves down.
func (n *Network) Resample(spacing func(*Curve) Spacing) {
	before := make([][]Node, len(n.Curves))
	place := make(map[*Curve]int, len(n.Curves))
	for i, c := range n.Curves {
		before[i], place[c] = c.Nodes, i
		c.Nodes = n.resampled(c, spacing(c), nil)
	}
	// Where that made a crossing, the curves are re-sampled again without changing their shape there.
	tight := make([][]Segment, len(n.Curves))
	for attempt := range 4 {
		crossings := n.Crossings()
		if len(crossings) == 0 {
			return
		}
		redo := make([]bool, len(n.Curves))
		for _, pair := range crossings {
			for _, s := range pair {
				i := place[s.Curve]
				tight[i], redo[i] = append(tight[i], s), true
			}
		}
		for i, c := range n.Curves {
			if redo[i] {
				c.Nodes = before[i]
				if attempt < 2 {
					c.Nodes = n.resampled(c, spacing(c), tight[i])
				}
			}
		}
	}
	for i, c := range n.Curves {
		c.Nodes = before[i]
	}
}

func (n *Network) resampled(c *Curve, spacing Spacing, tight []Segment) []Node {
	free := func(p geom.Point) bool {
		for _, s := range tight {
			if p.SegmentDist(s.A, s.B) < spacing.Longest {
				return false
			}
		}
		return true
	}
	thin := &Curve{Traits: c.Traits, Nodes: thinned(c, spacing, free)}
	nodes := append(make([]Node, 0, len(thin.Nodes)+4), thin.Nodes[0])
	for i := range len(thin.Nodes) - 1 {
		a, b := thin.Nodes[i], thin.Nodes[i+1]
		length, sag := a.Dist(b.Point), 0.0
		if !c.Fixed && c.Kind != curvedoc.Frame && free(a.Point) {
			sag = thin.sag(i)
		}
		pieces := int(math.Ceil(length / spacing.Longest))
		if pieces == 1 && math.Abs(sag) > 2*spacing.Sag && length > 3*spacing.Shortest {
			pieces = 2
		}
		for k := 1; k < pieces; k++ {
			t := float64(k) / float64(pieces)
			node := a.Between(b, t)
			// Only half the bulge: an optimized polyline already straddles its curve.
			if p := node.Add(b.Sub(a.Point).Left().Mul(2 * t * (1 - t) * sag / length)); n.Clamp(p) == p && !n.OnEdge(p) {
				node.Point = p
			}
			nodes = append(nodes, node)
		}
		nodes = append(nodes, b)
	}
	return nodes
}

// sag estimates how far to the left of segment i the smooth curve passes. It goes by the gentler of
// the two turns, so that a corner does not bend its sides.
func (c *Curve) sag(i int) float64 {
	a, b := c.Nodes[i].Point, c.Nodes[i+1].Point
	before, _ := c.Around(i)
	_, after := c.Around(i + 1)
	if before == a || after == b {
		return 0
	}
	length := a.Dist(b)
	first := 2 * geom.Turn(before, a, b) / (before.Dist(a) + length)
	second := 2 * geom.Turn(a, b, after) / (after.Dist(b) + length)
	if first*second <= 0 {
		return 0
	}
	return math.Copysign(min(math.Abs(first), math.Abs(second), 1/length), first) * length * length / 8
}

// thinned returns the curve's nodes without those that add nothing to its shape.
func thinned(c *Curve, spacing Spacing, free func(geom.Point) bool) []Node {
	last, spare := len(c.Nodes)-1, len(c.Nodes)-2
	if c.Closed() {
		spare -= 3
	}
	nodes := append(make([]Node, 0, len(c.Nodes)), c.Nodes[0])
	for i, kept := 1, 0; i < last; i++ {
		a, p, b := c.Nodes[kept].Point, c.Nodes[i].Point, c.Nodes[i+1].Point
		off := 0.0
		for j := kept + 1; j <= i; j++ {
			off = max(off, c.Nodes[j].SegmentDist(a, b))
		}
		needless := off < spacing.Sag && a.Dist(b) < 0.9*spacing.Longest
		// Of two crowded nodes the one that matters less goes, so a corner survives.
		crowded := a.Dist(p) < spacing.Shortest && off < spacing.Shortest/2
		if p.Dist(b) < spacing.Shortest && !crowded {
			crowded = i+1 == last || off <= b.SegmentDist(p, c.Nodes[i+2].Point)
		}
		if spare > 0 && a != b && (needless || crowded) && free(p) {
			spare--
			continue
		}
		nodes, kept = append(nodes, c.Nodes[i]), i
	}
	return append(nodes, c.Nodes[last])
}
