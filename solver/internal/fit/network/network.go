// Package network holds the curves while they are optimized: coloured polylines that meet only at
// their ends. Its operations track them as they move: they re-sample, join, split and trim curves,
// and leave no crossing.
package network

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Node is a point of a curve with the colour on each side.
type Node struct {
	geom.Point
	Left, Right field.Color
	// Blur is the width, in pixels, by which a boundary is blurred here.
	Blur float64
	// Kink is the sum of the slopes that lead away on its two sides, which that blur rounds off.
	Kink field.Color
	// Spread is the slope of the blur going away on the left and on the right. Blur diffuses, as colour does.
	Spread [2]float64
	// Home is where the node was before it was optimized.
	Home geom.Point
}

// Side returns the left colour for 0 and the right one for 1.
func (n *Node) Side(side int) *field.Color {
	if side == 0 {
		return &n.Left
	}
	return &n.Right
}

// Flip swaps the node's sides.
func (n *Node) Flip() {
	n.Left, n.Right = n.Right, n.Left
	n.Spread[0], n.Spread[1] = n.Spread[1], n.Spread[0]
}

// Between returns the node a share t of the way from n to m.
func (n Node) Between(m Node, t float64) Node {
	n.Point, n.Home = n.Lerp(m.Point, t), n.Home.Lerp(m.Home, t)
	n.Blur += t * (m.Blur - n.Blur)
	n.Kink = fem.Mix(n.Kink, m.Kink, t)
	n.Spread[0] += t * (m.Spread[0] - n.Spread[0])
	n.Spread[1] += t * (m.Spread[1] - n.Spread[1])
	n.Left, n.Right = fem.Mix(n.Left, m.Left, t), fem.Mix(n.Right, m.Right, t)
	return n
}

// Traits are what the parts of a curve inherit from it.
type Traits struct {
	// Kind is Boundary for a curve with two colours; the others have one.
	Kind curvedoc.Kind
	// Known marks an outline that the input states, which is given up last.
	Known bool
	// Fixed marks exact geometry, which never moves.
	Fixed bool
	// Cubic, if set, is the Bézier that a fixed curve follows. A part of a rim may run against it.
	Cubic *geom.Cubic
	// Margin is how far interior curves should keep from it, so as not to double it.
	Margin float64
	// Reach is the widest gap across which its free ends are joined to others.
	Reach float64
}

// Curve is a polyline of at least two nodes. A closed one ends on its first point.
type Curve struct {
	Traits
	Nodes []Node
}

// NewCurve returns a curve along line whose colours are yet to be set.
func NewCurve(traits Traits, line geom.Polyline) *Curve {
	c := &Curve{Traits: traits, Nodes: make([]Node, len(line))}
	for i, p := range line {
		c.Nodes[i] = Node{Point: p, Home: p}
	}
	return c
}

// Paint colours the curve from a field: on it, or for a boundary just beyond its blended band.
func (c *Curve) Paint(f field.Field) {
	for i := range c.Nodes {
		n, step := &c.Nodes[i], geom.Point{}
		if c.Kind == curvedoc.Boundary {
			step = c.Normal(i).Mul(1.2 + n.Blur)
		}
		n.Left, n.Right = f.At(n.Add(step)), f.At(n.Sub(step))
	}
}

const (
	// cornerlessBlur is the blur, in pixels, from which an edge shows no corner.
	cornerlessBlur = 0.6
	// leastCornered is the length, in pixels, below which a photograph's edge has too few nodes to tell a corner from a bend.
	leastCornered = 64
)

// Blur returns the mean of the nodes'.
func (c *Curve) Blur() (sum float64) {
	for i := range c.Nodes {
		sum += c.Nodes[i].Blur
	}
	return sum / float64(len(c.Nodes))
}

// MayHaveCorners reports whether the curve is a boundary that is drawn crisp, or is long and crisp on the whole.
func (c *Curve) MayHaveCorners() bool {
	blur := c.Blur()
	return c.Kind == curvedoc.Boundary && (blur == 0 || blur < cornerlessBlur && c.Length() > leastCornered)
}

// Shift moves the curve.
func (c *Curve) Shift(by geom.Point) {
	for i := range c.Nodes {
		n := &c.Nodes[i]
		n.Point, n.Home = n.Add(by), n.Home.Add(by)
	}
}

// Line returns the curve's points.
func (c *Curve) Line() geom.Polyline {
	line := make(geom.Polyline, len(c.Nodes))
	for i := range c.Nodes {
		line[i] = c.Nodes[i].Point
	}
	return line
}

// Length returns the length of the polyline.
func (c *Curve) Length() float64 {
	total := 0.0
	for i := 1; i < len(c.Nodes); i++ {
		total += c.Nodes[i].Dist(c.Nodes[i-1].Point)
	}
	return total
}

// First returns where the curve starts.
func (c *Curve) First() geom.Point { return c.Nodes[0].Point }

// Last returns where the curve ends.
func (c *Curve) Last() geom.Point { return c.Nodes[len(c.Nodes)-1].Point }

// Closed reports whether the curve ends where it starts.
func (c *Curve) Closed() bool { return c.First() == c.Last() }

// Normal returns the unit vector to the left of the curve at node i.
func (c *Curve) Normal(i int) geom.Point {
	before, after := c.Around(i)
	p := c.Nodes[i].Point
	return p.Sub(before).Unit().Add(after.Sub(p).Unit()).Unit().Left()
}

// Around returns the points before and after node i. At an open end, one of them is the end itself.
func (c *Curve) Around(i int) (before, after geom.Point) {
	last := len(c.Nodes) - 1
	if (i == 0 || i == last) && c.Closed() {
		return c.Nodes[last-1].Point, c.Nodes[1].Point
	}
	return c.Nodes[max(i-1, 0)].Point, c.Nodes[min(i+1, last)].Point
}

// Part returns a copy of the curve from node lo to node hi.
func (c *Curve) Part(lo, hi int) *Curve {
	return &Curve{Traits: c.Traits, Nodes: slices.Clone(c.Nodes[lo : hi+1])}
}

// Reverse turns the curve round, keeping each colour on its side of the picture.
func (c *Curve) Reverse() {
	slices.Reverse(c.Nodes)
	for i := range c.Nodes {
		c.Nodes[i].Flip()
	}
}

// Runs returns the parts of the curve made of the segments for which keep is true.
// If that is all of them, the one part is c itself.
func (c *Curve) Runs(keep func(segment int) bool) []*Curve {
	var runs []*Curve
	start, segments := 0, len(c.Nodes)-1
	for i := 0; i <= segments; i++ {
		if i == segments || !keep(i) {
			if start == 0 && i == segments && i > 0 {
				return []*Curve{c}
			}
			if i > start {
				runs = append(runs, c.Part(start, i))
			}
			start = i + 1
		}
	}
	return runs
}

// Network is the curves of one component, on a canvas that holds it. Curves meet where their ends are
// the same point. The frame curves are the component's rim, and have it on their right.
type Network struct {
	Width, Height float64
	Curves        []*Curve
	// Inside reports whether a point that is not within a pixel of the rim is in the component. Nil is the whole canvas.
	Inside func(geom.Point) bool
}

// New returns a network of the frame alone.
func New(width, height float64) *Network {
	n := &Network{Width: width, Height: height}
	corners := geom.Polyline{{}, {X: width}, {X: width, Y: height}, {Y: height}, {}}
	for i := range 4 {
		n.Curves = append(n.Curves, NewCurve(Traits{Kind: curvedoc.Frame}, corners[i:i+2]))
	}
	return n
}

// Clone returns a deep copy.
func (n *Network) Clone() *Network {
	clone := &Network{Width: n.Width, Height: n.Height, Inside: n.Inside, Curves: make([]*Curve, len(n.Curves))}
	for i, c := range n.Curves {
		clone.Curves[i] = c.Part(0, len(c.Nodes)-1)
	}
	return clone
}

// Side returns the canvas's longest side or, if it is a strip, that of a usual picture of its area.
func (n *Network) Side() float64 {
	return min(max(n.Width, n.Height), 1.5*math.Sqrt(n.Width*n.Height))
}

// Length returns the length of all curves but the frame.
func (n *Network) Length() float64 {
	total := 0.0
	for _, c := range n.Curves {
		if c.Kind != curvedoc.Frame {
			total += c.Length()
		}
	}
	return total
}

// Degrees counts the curve ends at each point.
func (n *Network) Degrees() map[geom.Point]int {
	degrees := make(map[geom.Point]int, 2*len(n.Curves))
	for _, c := range n.Curves {
		degrees[c.First()]++
		degrees[c.Last()]++
	}
	return degrees
}

// Clamp returns the point of the canvas nearest to p.
func (n *Network) Clamp(p geom.Point) geom.Point {
	return geom.Pt(geom.Clamp(p.X, 0, n.Width), geom.Clamp(p.Y, 0, n.Height))
}

// OnEdge reports whether p lies on the canvas edge.
func (n *Network) OnEdge(p geom.Point) bool {
	return p.X == 0 || p.Y == 0 || p.X == n.Width || p.Y == n.Height
}
