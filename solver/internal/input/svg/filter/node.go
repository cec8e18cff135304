// Package filter holds the primitives of Filter Effects Level 1, as a graph of layers.
//
// Only a blur is sampled. Every other primitive works out its colour at a point from its inputs'
// colours, and passes their edges on, so a sharp outline under a filter stays exact.
package filter

import (
	"context"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/scene"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Node is the result of a primitive, in premultiplied sRGB. Several others may take it as input.
type Node struct {
	// Steps counts the nodes that finding one colour visits.
	Steps float64
	// Softness is the least standard deviation, in pixels, of the blurred edges in the result.
	Softness float64

	bounds plane.Box
	at     func(geom.Point) field.Color
	edges  []placed
	inputs []*Node
	reach  float64     // how far from a point its colour may come from, in pixels
	own    scene.Layer // what must be prepared, once the inputs are; may be nil
}

// placed is a layer that has been moved.
type placed struct {
	layer scene.Layer
	by    geom.Point
}

// Empty returns a transparent result.
func Empty() *Node { return &Node{bounds: plane.BoxOf(), Softness: math.Inf(1)} }

// Source returns a layer as an input. Steps is that of the filters inside it.
func Source(l scene.Layer, steps float64) *Node {
	return &Node{Steps: 1 + steps, Softness: math.Inf(1), bounds: l.Bounds(), at: l.At, edges: []placed{{layer: l}}, own: l}
}

// derive returns a node with the bounds and edges of all its inputs.
func derive(at func(geom.Point) field.Color, inputs ...*Node) *Node {
	n := &Node{Steps: 1, Softness: math.Inf(1), bounds: plane.BoxOf(), at: at, inputs: inputs}
	seen := map[placed]bool{}
	for _, in := range inputs {
		n.Steps += in.Steps
		n.Softness = min(n.Softness, in.Softness)
		n.reach = max(n.reach, in.reach)
		n.bounds = n.bounds.Union(in.bounds)
		for _, e := range in.edges {
			if !seen[e] {
				seen[e] = true
				n.edges = append(n.edges, e)
			}
		}
	}
	return n
}

// Through returns the result of a layer that was built on n, and looks up to reach pixels away.
// It visits n so many times for each colour: none if it samples n beforehand.
func (n *Node) Through(l scene.Layer, reach, visits float64) *Node {
	out := Source(l, visits*n.Steps)
	out.inputs = []*Node{n}
	out.reach = n.reach + reach
	out.Softness = n.Softness
	return out
}

// Bounds returns a box outside which the result is transparent.
func (n *Node) Bounds() plane.Box { return n.bounds }

// Prepare does nothing, since a node is shared. The layer that [Node.Layer] returns prepares them all.
func (n *Node) Prepare(context.Context, plane.Box) error { return nil }

// At returns the colour at p.
func (n *Node) At(p geom.Point) field.Color {
	if !n.bounds.Contains(p) {
		return field.Color{}
	}
	return n.at(p)
}

// Edges gives those of the inputs, once for each place that they were moved to.
func (n *Node) Edges(view plane.Box, emit func(scene.Edge)) {
	if view = view.Intersect(n.bounds); view.Empty() {
		return
	}
	for _, e := range n.edges {
		scene.MovedEdges(e.layer, e.by, view, emit)
	}
}

// Offset returns n moved by so many pixels.
func (n *Node) Offset(by geom.Point) *Node {
	out := derive(func(p geom.Point) field.Color { return n.At(p.Sub(by)) }, n)
	out.bounds = n.bounds.Moved(by)
	out.reach += by.Len()
	for i := range out.edges {
		out.edges[i].by = out.edges[i].by.Add(by)
	}
	return out
}

// Inside returns the part of n where a region, which is opaque or else transparent, is opaque.
func (n *Node) Inside(region *Node) *Node {
	out := derive(func(p geom.Point) field.Color {
		if region.At(p).A == 0 {
			return field.Color{}
		}
		return n.At(p)
	}, n, region)
	out.bounds = n.bounds.Intersect(region.bounds)
	return out
}

type graph struct{ *Node }

// Layer returns the layer of a graph that ends in n. Nodes that n does not draw on cost nothing.
func (n *Node) Layer() scene.Layer { return graph{n} }

func (g graph) Prepare(ctx context.Context, view plane.Box) error {
	view = view.Intersect(g.bounds).Grow(g.reach)
	prepared := map[*Node]bool{}
	var err error
	var failed func(n *Node) bool
	failed = func(n *Node) bool {
		if !prepared[n] {
			prepared[n] = true
			if !slices.ContainsFunc(n.inputs, failed) && n.own != nil {
				err = n.own.Prepare(ctx, view)
			}
		}
		return err != nil
	}
	failed(g.Node)
	return err
}
