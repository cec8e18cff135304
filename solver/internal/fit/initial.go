package fit

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/edges"
	"github.com/diffcurve/diffcurve/solver/internal/fem"
	"github.com/diffcurve/diffcurve/solver/internal/geom"
	"github.com/diffcurve/diffcurve/solver/internal/knob"
	"github.com/diffcurve/diffcurve/solver/internal/misfit"
	"github.com/diffcurve/diffcurve/solver/internal/network"
	"github.com/diffcurve/diffcurve/solver/internal/render"
)

// followEffort is enough to carry curves on to a frame that is much like the last.
var followEffort = effort{steps: int(knob.F("Fsteps", 5)), rounds: int(knob.F("Frounds", 1)), exchanges: int(knob.F("Fex", 1)), churn: knob.F("Fchurn", 0.03), polish: int(knob.F("Fpolish", 6))}

// networkCurve returns a document's curve, scaled, with nodes at most step apart.
func networkCurve(c *curvedoc.Curve, byX, byY, step float64) *network.Curve {
	curve := &network.Curve{Traits: network.Traits{Kind: c.Kind}}
	if c.Kind != curvedoc.Frame && c.Right != nil && !slices.Equal(c.Left, c.Right) {
		curve.Kind = curvedoc.Boundary
	}
	spline := slices.Clone(c.Points)
	for i, p := range spline {
		spline[i] = geom.Pt(p.X*byX, p.Y*byY)
	}
	colors := render.SideColors(c)
	add := func(t float64) {
		p := spline.At(t)
		if n := len(curve.Nodes); n == 0 || curve.Nodes[n-1].Point != p {
			left, right := colors(t)
			curve.Nodes = append(curve.Nodes, network.Node{Point: p, Home: p, Left: left, Right: right})
		}
	}
	add(0)
	for i := range spline.Segments() {
		cubic := spline.Segment(i)
		// The cap keeps a curve that strays far off the canvas cheap.
		n := min(max(cubic.Steps(step/50), int(math.Ceil(geom.Polyline(cubic[:]).Length()/step))), 1000)
		for k := 1; k <= n; k++ {
			add(float64(i) + float64(k)/float64(n))
		}
	}
	return curve
}

// addInitial adds the curves of the starting document. Outlines that the input states replace those
// that run along them. From a previous frame, boundaries whose edge has gone are dropped, and new edges are added.
func (r *run) addInitial(found []edges.Edge) error {
	stated, index := len(r.net.Curves) > 4, r.net.Index()
	var curves []*network.Curve
	var boundaries, stale float64
	for _, source := range r.Initial.Curves {
		c := networkCurve(&source, r.net.Width/r.Initial.Width, r.net.Height/r.Initial.Height, r.scale.spacing)
		if c.Kind == curvedoc.Frame {
			c.Kind = curvedoc.Interior // what lies on the canvas edge is cut away, as for any curve
		}
		gone := make([]bool, len(c.Nodes))
		if r.Follow && c.Kind == curvedoc.Boundary {
			gone = r.vanished(c)
			boundaries += c.Length()
		}
		curves = append(curves, c.Runs(func(i int) bool {
			a, b := c.Nodes[i].Point, c.Nodes[i+1].Point
			if gone[i] && gone[i+1] {
				stale += a.Dist(b)
				return false
			}
			return !stated || index.Nearest(a.Lerp(b, 0.5), 1.5*r.scale.detail, notFrame) == nil
		})...)
	}
	if err := r.addWhole(curves); err != nil {
		return err
	}
	if r.Follow && stale <= 0.1*boundaries {
		r.effort = followEffort
	} else if r.Follow {
		r.addEdges(found, r.net.Length()+stale*1.2)
	}
	return nil
}

// vanished marks the nodes of a boundary round which the input no longer has its jump.
func (r *run) vanished(c *network.Curve) []bool {
	const window = 3
	drawn, found := make([]float64, len(c.Nodes)+1), make([]float64, len(c.Nodes)+1)
	for i, n := range c.Nodes {
		drawn[i+1] = drawn[i] + fem.Norm(misfit.Weigh(fem.Sub(n.Left, n.Right)))
		found[i+1] = found[i] + fem.Norm(edges.Step(r.Field.Pixels(), n.Point, c.Normal(i), r.scale.detail))
	}
	gone := make([]bool, len(c.Nodes))
	for i := range gone {
		lo, hi := max(i-window, 0), min(i+window+1, len(gone))
		gone[i] = found[hi]-found[lo] < 0.2*(drawn[hi]-drawn[lo])
	}
	return gone
}
