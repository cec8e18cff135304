package network

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Sharpen restores the corners that edge detection rounded off. Where a boundary makes a short turn
// between two calm stretches, and these meet within depth of it, the turn becomes their meeting point.
func (n *Network) Sharpen(depth float64) {
	degrees := n.Degrees()
	for _, c := range n.Curves {
		if c.Closed() && degrees[c.First()] == 2 && !c.Fixed {
			c.startCalmly()
		}
	}
	n.reshape(func(c *Curve, free func(geom.Point, float64) bool) []Node {
		if !c.MayHaveCorners() || c.Fixed {
			return c.Nodes
		}
		return n.sharpened(c, depth, free)
	})
}

// turns returns the angle by which the curve turns at each node.
func (c *Curve) turns() []float64 {
	turns := make([]float64, len(c.Nodes))
	for i := range c.Nodes {
		before, after := c.Around(i)
		turns[i] = geom.Turn(before, c.Nodes[i].Point, after)
	}
	return turns
}

// startCalmly makes a loop start where it is straightest, since its first node is never dropped.
func (c *Curve) startCalmly() {
	turns, last := c.turns(), len(c.Nodes)-1
	first, least := 0, math.Inf(1)
	for i := range last {
		if near := math.Abs(turns[(i+last-1)%last]) + 2*math.Abs(turns[i]) + math.Abs(turns[i+1]); near < least {
			first, least = i, near
		}
	}
	c.Nodes = slices.Concat(c.Nodes[first:], c.Nodes[1:first+1])
}

func (n *Network) sharpened(c *Curve, depth float64, free func(geom.Point, float64) bool) []Node {
	const gentle, leastTurn = 0.09, 0.5
	line, turns := c.Line(), c.turns()
	arcs, last, longest := line.Arcs(), len(line)-1, 9*depth
	nodes := []Node{c.Nodes[0]}
	for i := 1; i < last; i++ {
		j, total := i, turns[i]
		for math.Abs(turns[i]) > gentle && j+1 < last && turns[j+1]*math.Copysign(1, total) > gentle && arcs[j+1]-arcs[j] < longest*0.6 {
			j++
			total += turns[j]
		}
		if j > i && math.Abs(total) > leastTurn && math.Abs(total) < 2.7 && arcs[j]-arcs[i] < longest && free(line[i], 2*longest) {
			s, _, _ := geom.Intersect(line[i-1], line[i], line[j], line[j+1])
			corner, cut := line[i-1].Lerp(line[i], s), math.Inf(1)
			for k := i; k < j; k++ {
				cut = min(cut, corner.SegmentDist(line[k], line[k+1]))
			}
			// The sharper a corner, the more of its thin tip an image loses.
			if cut < depth*max(1, math.Abs(total)/1.3) && s > 1 && n.Clamp(corner) == corner && !n.OnEdge(corner) {
				node := c.Nodes[i].Between(c.Nodes[j], 0.5)
				node.Point, node.Home = corner, corner
				nodes, i = append(nodes, node), j
				continue
			}
		}
		nodes, i = append(nodes, c.Nodes[i:j+1]...), j
	}
	if c.Closed() && len(nodes) < 3 {
		return c.Nodes
	}
	return append(nodes, c.Nodes[last])
}
