package network

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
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
	n.reshape(func(c *Curve, free func(geom.Point, float64) bool) []Node {
		s := spacing(c)
		return n.resampled(c, s, func(p geom.Point) bool { return free(p, s.Longest) })
	})
}

// reshape gives each curve the nodes that change returns, without ever leaving a crossing. Where
// one arises, change is asked again, and must keep the shape where free says that a place is not
// clear within a distance.
func (n *Network) reshape(change func(c *Curve, free func(p geom.Point, distance float64) bool) []Node) {
	before, tight := make([][]Node, len(n.Curves)), make([][]Segment, len(n.Curves))
	place, todo := make(map[*Curve]int, len(n.Curves)), make([]bool, len(n.Curves))
	for i, c := range n.Curves {
		before[i], place[c], todo[i] = c.Nodes, i, true
	}
	for attempt := range 5 {
		par.Ranges(len(n.Curves), 32, func(lo, hi int) {
			for i := lo; i < hi; i++ {
				if c := n.Curves[i]; todo[i] {
					if c.Nodes = before[i]; attempt < 3 {
						c.Nodes = change(c, func(p geom.Point, distance float64) bool {
							return !slices.ContainsFunc(tight[i], func(s Segment) bool { return p.SegmentDist(s.A, s.B) < distance })
						})
					}
				}
			}
		})
		crossings := n.Crossings()
		if len(crossings) == 0 {
			return
		}
		clear(todo)
		for _, pair := range crossings {
			for _, s := range pair {
				i := place[s.Curve]
				tight[i], todo[i] = append(tight[i], s), true
			}
		}
	}
	for i, c := range n.Curves {
		c.Nodes = before[i]
	}
}

func (n *Network) resampled(c *Curve, spacing Spacing, free func(geom.Point) bool) []Node {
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

// hairpinTurn is the turn, in radians, beyond which a curve runs back along itself.
const hairpinTurn = 2.5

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
		// The two sides of a hairpin hold each other in place, so no descent would undo it.
		hairpin := c.Kind == curvedoc.Interior && !c.Fixed && math.Abs(geom.Turn(a, p, b)) > hairpinTurn
		if spare > 0 && a != b && (needless || crowded || hairpin) && free(p) {
			spare--
			continue
		}
		nodes, kept = append(nodes, c.Nodes[i]), i
	}
	return append(nodes, c.Nodes[last])
}
