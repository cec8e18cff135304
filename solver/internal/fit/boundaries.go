package fit

import (
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/fit/budget"
	"github.com/diffcurve/diffcurve/solver/internal/fit/edges"
	"github.com/diffcurve/diffcurve/solver/internal/fit/misfit"
	"github.com/diffcurve/diffcurve/solver/internal/fit/network"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
)

// With no threshold given, edges down to autoThreshold may be used, and the length budget chooses
// among them. Those below firstThreshold wait until the residual shows that they are needed.
const autoThreshold, firstThreshold = 0.02, 0.08

// detect returns the field's edges.
func (r *run) detect() []edges.Edge {
	if !r.DetectEdges {
		return nil
	}
	settings := edges.Settings{Threshold: r.EdgeThreshold, Scale: r.scale.detail}
	if settings.Threshold == 0 {
		settings.Threshold = autoThreshold
	}
	found := edges.Detect(r.Field.Pixels(), settings)
	for i := range found {
		found[i].Line = found[i].Line.Smoothed(1)
	}
	return found
}

// addOutlines adds the boundaries that the input states: its geometry, its passes and its alpha.
func (r *run) addOutlines() error {
	var curves []*network.Curve
	for _, line := range r.Outlines {
		if line = slices.Compact(slices.Clone(line)); len(line) > 1 {
			curves = append(curves, network.NewCurve(network.Traits{Kind: curvedoc.Boundary, Known: true, Fixed: r.ExactOutlines}, line))
		}
	}
	if err := r.addWhole(r.painted(curves)); err != nil || !r.DetectEdges || r.target.Opaque {
		return err
	}
	curves = nil
	index := r.net.Index()
	for _, line := range edges.AlphaOutlines(r.Field.Pixels(), r.scale.detail) {
		c := network.NewCurve(network.Traits{Kind: curvedoc.Boundary, Known: true}, line)
		if len(r.Outlines) == 0 {
			curves = append(curves, c)
		} else {
			curves = append(curves, r.net.Clear(index, c, 1.5)...)
		}
	}
	return r.addWhole(r.painted(curves))
}

func (r *run) painted(curves []*network.Curve) []*network.Curve {
	for _, c := range curves {
		c.Paint(r.Field)
	}
	return curves
}

// addWhole adds curves that may cross. If they are far beyond the budget, the faintest are left out.
func (r *run) addWhole(curves []*network.Curve) error {
	if len(curves) == 0 {
		return nil
	}
	pieces := make([]budget.Piece, len(curves))
	for i, c := range curves {
		for k := 1; k < len(c.Nodes); k++ {
			n := &c.Nodes[k]
			jump, length := misfit.Weigh(fem.Sub(n.Left, n.Right)), n.Dist(c.Nodes[k-1].Point)
			pieces[i].Length, pieces[i].Worth = pieces[i].Length+length, pieces[i].Worth+(fem.Dot(jump, jump)+1e-6)*length
		}
	}
	affordable := func(p budget.Piece, price float64) bool { return p.Worth >= price*(p.Length+2*r.scale.ends.Boundary) }
	price := budget.Price(0, 3*r.limit, func(price float64) (length float64) {
		for _, p := range pieces {
			if affordable(p, price) {
				length += p.Length
			}
		}
		return length
	})
	for i, c := range curves {
		if affordable(pieces[i], price) {
			r.net.Curves = append(r.net.Curves, c)
		}
	}
	return r.net.Planarize()
}

// addEdges adds the strongest stretches of the detected edges, up to a total length of limit.
func (r *run) addEdges(found []edges.Edge, limit float64) {
	strongest := 0.0
	for _, e := range found {
		strongest = max(strongest, slices.Max(e.Contrast))
	}
	pieces, keep := make([][]budget.Piece, len(found)), make([][]bool, len(found))
	index := r.net.Index()
	stated := len(r.net.Curves) > 4
	for i, e := range found {
		keep[i] = make([]bool, len(e.Line)-1)
		for k := range keep[i] {
			length := e.Line[k].Dist(e.Line[k+1])
			piece := budget.Piece{Length: length, Worth: e.Contrast[k] * length}
			if stated && index.Nearest(e.Line[k], 1.5, notFrame) != nil {
				piece.Worth = -1e9
			}
			pieces[i] = append(pieces[i], piece)
		}
	}
	floor := 1e-9
	if r.Optimize && r.EdgeThreshold == 0 {
		floor = max(0.4*firstThreshold*strongest, 2*r.Tolerance)
	}
	budget.Price(floor, max(limit-r.net.Length(), 0), func(price float64) (length float64) {
		for i := range found {
			budget.Choose(keep[i], pieces[i], price, price*r.scale.ends.Boundary, [2]bool{true, true})
			for k, kept := range keep[i] {
				if kept {
					length += pieces[i][k].Length
				}
			}
		}
		return length
	})
	for i, e := range found {
		whole := network.NewCurve(network.Traits{Kind: curvedoc.Boundary}, e.Line)
		for _, run := range whole.Stretches(func(k int) bool { return keep[i][k] }) {
			for _, c := range r.net.Clear(index, run, 0.7) {
				if c.Length() > 2 {
					c.Paint(r.Field)
					index.Add(c)
					r.net.Curves = append(r.net.Curves, c)
				}
			}
		}
	}
}

func notFrame(s *network.Segment) bool { return s.Curve.Kind != curvedoc.Frame }
