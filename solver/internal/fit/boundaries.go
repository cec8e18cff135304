package fit

import (
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/budget"
	"github.com/diffcurve/diffcurve/solver/internal/fit/edges"
	"github.com/diffcurve/diffcurve/solver/internal/fit/network"
	"github.com/diffcurve/diffcurve/solver/internal/fit/soft"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

const (
	// A detected edge within statedClearance of a stated one is that one. Others keep edgeClearance from
	// each other, and are longer than shortestEdge. All are in pixels.
	statedClearance, edgeClearance, shortestEdge = 1.5, 0.7, 2
	// mostBudgets is how many times the budget the stated outlines may take before their errors are known.
	mostBudgets = 3
)

// detect returns the field's edges.
func (c *component) detect() []edges.Edge {
	if !c.run.DetectEdges {
		return nil
	}
	settings := edges.Settings{Threshold: c.run.EdgeThreshold, Scale: c.scale.detail}
	if settings.Threshold == 0 {
		settings.Threshold = autoThreshold
	}
	found := edges.Detect(c.pixels, settings)
	for i := range found {
		found[i].Line = found[i].Line.Smoothed(1)
	}
	return found
}

// isClear reports whether a point is in the face, and clear of the boundaries that it shares.
func (c *component) isClear(index *network.Index, p geom.Point) bool {
	shared := func(s *network.Segment) bool { return s.Curve.Kind == curvedoc.Frame && s.Curve.Fixed }
	return c.net.Clamp(p) == p && c.net.Inside(p) && index.Nearest(p, rimClearance, shared) == nil
}

// isCrisp reports whether most of the change across a line lies within its antialiased band.
func (c *component) isCrisp(line geom.Polyline) bool {
	var nearNear, nearFar float64
	for i := 1; i < len(line); i++ {
		near, far := edges.Across(c.pixels, line[i].Lerp(line[i-1], 0.5), line[i].Sub(line[i-1]).Left().Unit(), 1)
		nearNear += fem.Dot(near, near)
		nearFar += fem.Dot(near, far)
	}
	return nearNear > drawnCrispness*nearFar
}

// blurs reports whether boundaries may be soft.
func (c *component) blurs() bool {
	return (c.run.Blur == "auto" || c.run.Blur == "on") && !c.run.Gradient && !c.run.SampledColors
}

// sorted returns the stretches of edges that lie well inside the face. In a photograph any may be soft.
// In a drawing, what is soft was meant as shading, which interior curves draw more simply. But they take
// twice the length, so such edges are held in reserve.
func (c *component) sorted(found []edges.Edge) (first, reserve []edges.Edge) {
	index := c.net.Index()
	for _, e := range found {
		for from, to := 0, 0; to <= len(e.Line); to++ {
			if to < len(e.Line) && c.isClear(index, e.Line[to]) {
				continue
			}
			part := edges.Edge{Line: e.Line[from:to], Contrast: e.Contrast[from:to]}
			if from = to + 1; len(part.Line) <= 2 {
				continue
			}
			crisp := !c.face().Textured && c.isCrisp(part.Line)
			if c.blurs() && !crisp {
				part.Blur = soft.First
			}
			if crisp || c.face().Textured || c.run.Blur == "on" {
				first = append(first, part)
			} else if c.blurs() {
				reserve = append(reserve, part)
			}
		}
	}
	return first, reserve
}

// addOutlines adds the boundaries that the input states inside the face: its geometry, its passes and its alpha.
func (c *component) addOutlines() error {
	var curves []*network.Curve
	for _, line := range c.run.open {
		curve := network.NewCurve(network.Traits{Kind: curvedoc.Boundary, Known: true, Fixed: c.run.ExactOutlines}, slices.Compact(slices.Clone(line)))
		if curve.Shift(c.window.Origin().Mul(-1)); len(curve.Nodes) > 1 {
			curves = append(curves, curve)
		}
	}
	if err := c.addWhole(curves, true); err != nil || !c.run.DetectEdges || c.target.Opaque {
		return err
	}
	curves = nil
	index := c.net.Index()
	for _, line := range edges.AlphaOutlines(c.pixels, c.scale.detail) {
		curve := network.NewCurve(network.Traits{Kind: curvedoc.Boundary, Known: true}, line)
		curves = append(curves, curve.Stretches(func(i int) bool {
			return index.Nearest(line[i], rimClearance, func(s *network.Segment) bool { return notFrame(s) || s.Curve.Fixed }) == nil
		})...)
	}
	return c.addWhole(curves, true)
}

func (c *component) painted(curves []*network.Curve) []*network.Curve {
	for _, curve := range curves {
		curve.Paint(c.pixels)
	}
	return curves
}

// addWhole adds the parts of curves that lie in the face, with the input's colours if asked. They may
// cross. If they are far beyond the budget, the faintest are left out.
func (c *component) addWhole(curves []*network.Curve, paint bool) error {
	if curves = c.net.Within(curves); len(curves) == 0 {
		return nil
	}
	if paint {
		c.painted(curves)
	}
	pieces := make([]budget.Piece, len(curves))
	for i, curve := range curves {
		for k := 1; k < len(curve.Nodes); k++ {
			n := &curve.Nodes[k]
			jump, length := field.Weigh(fem.Sub(n.Left, n.Right)), n.Dist(curve.Nodes[k-1].Point)
			pieces[i].Length, pieces[i].Worth = pieces[i].Length+length, pieces[i].Worth+(fem.Dot(jump, jump)+1e-6)*length
		}
	}
	affordable := func(p budget.Piece, price float64) bool { return p.Worth >= price*(p.Length+2*c.scale.ends.Boundary) }
	price := budget.Price(0, mostBudgets*c.run.limit, func(price float64) (length float64) {
		for _, p := range pieces {
			if affordable(p, price) {
				length += p.Length
			}
		}
		return length
	})
	for i, curve := range curves {
		if affordable(pieces[i], price) {
			c.net.Curves = append(c.net.Curves, curve)
		}
	}
	return c.net.PlanarizeInside()
}

// addEdges adds the strongest stretches of the detected edges, up to a total length of limit.
func (c *component) addEdges(found []edges.Edge, limit float64) {
	strongest := 0.0
	for _, e := range found {
		strongest = max(strongest, slices.Max(e.Contrast))
	}
	pieces, keep := make([][]budget.Piece, len(found)), make([][]bool, len(found))
	index := c.net.Index()
	stated := c.net.Length() > 0
	for i, e := range found {
		keep[i] = make([]bool, len(e.Line)-1)
		for k := range keep[i] {
			length := e.Line[k].Dist(e.Line[k+1])
			piece := budget.Piece{Length: length, Worth: e.Contrast[k] * length}
			if stated && index.Nearest(e.Line[k], statedClearance, notFrame) != nil {
				piece.Worth = -1e9
			}
			pieces[i] = append(pieces[i], piece)
		}
	}
	floor := 1e-9
	if c.run.Optimize && c.run.EdgeThreshold == 0 {
		floor = max(edges.LowShare*firstThreshold*strongest, 2*c.run.Tolerance)
	}
	budget.Price(floor, max(limit-c.net.Length(), 0), func(price float64) (length float64) {
		for i := range found {
			budget.Choose(keep[i], pieces[i], price, price*c.scale.ends.Boundary, [2]bool{true, true})
			for k, kept := range keep[i] {
				if kept {
					length += pieces[i][k].Length
				}
			}
		}
		return length
	})
	for i, e := range found {
		whole := e.Curve()
		for _, run := range whole.Stretches(func(k int) bool { return keep[i][k] }) {
			for _, curve := range c.net.Clear(index, run, edgeClearance) {
				if curve.Length() > shortestEdge {
					curve.Paint(c.pixels)
					index.Add(curve)
					c.net.Curves = append(c.net.Curves, curve)
				}
			}
		}
	}
}

func notFrame(s *network.Segment) bool { return s.Curve.Kind != curvedoc.Frame }
