package fit

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/edges"
	"github.com/diffcurve/diffcurve/solver/internal/fit/misfit"
	"github.com/diffcurve/diffcurve/solver/internal/fit/network"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/output/render"
)

const (
	// retraceShift is how far, in pixels, an edge must move between frames to be traced anew.
	retraceShift = 0.35
	// restShift is the move, in pixels, below which an edge is at rest.
	restShift = 0.15
	// sceneChange is the RMSE between two frames beyond which the second gets a whole run.
	sceneChange = 0.1
)

// followEffort is enough to carry curves on to a frame that is much like the last.
var followEffort = effort{steps: 4, exchanges: 1, stalls: 1, hasty: true, churn: 0.05, closing: 1, polish: 4}

// chaseEffort is for a frame in which edges have moved.
var chaseEffort = effort{steps: 8, exchanges: 2, stalls: 2, hasty: true, churn: 0.2, closing: 2, polish: 8}

func stretched(spline geom.Spline, byX, byY float64) geom.Spline {
	spline = slices.Clone(spline)
	for i, p := range spline {
		spline[i] = geom.Pt(p.X*byX, p.Y*byY)
	}
	return spline
}

// sampleSpline returns a curve along a spline, with nodes at most step apart.
func sampleSpline(spline geom.Spline, colors func(t float64) (left, right field.Color), step float64) *network.Curve {
	curve := &network.Curve{}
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
		n := min(max(cubic.Steps(step/100), int(math.Ceil(geom.Polyline(cubic[:]).Length()/step))), 1000)
		for k := 1; k <= n; k++ {
			add(float64(i) + float64(k)/float64(n))
		}
	}
	return curve
}

// addInitial adds the curves of the starting document, but not where the input states an outline.
// From a previous frame, the boundaries that have moved are traced anew instead.
func (r *run) addInitial(found []edges.Edge) error {
	var kept, interior []*network.Curve
	moved := 0.0
	for _, source := range r.Initial.Curves {
		c := sampleSpline(r.fitted(source.Points), render.SideColors(&source), r.scale.spacing)
		if c.Kind = source.Kind; c.Kind == curvedoc.Interior && source.Right != nil && !slices.Equal(source.Left, source.Right) {
			c.Kind = curvedoc.Boundary
		}
		switch {
		case len(c.Nodes) < 2:
		case c.Kind != curvedoc.Boundary:
			c.Kind = curvedoc.Interior // of a frame, what is not on the canvas edge remains
			interior = append(interior, c)
		case r.Previous != nil && r.motion(c) > retraceShift:
			moved += c.Length()
		case r.Previous != nil:
			kept = append(kept, r.steadied(source)...)
		default:
			kept = append(kept, c)
		}
	}
	index := r.net.Index()
	if err := r.addWhole(r.clearOf(index, kept)); err != nil {
		return err
	}
	if moved > 0 {
		r.addEdges(found, r.net.Length()+1.2*moved)
		index = r.net.Index()
	}
	if r.Previous != nil && field.RMSE(r.Previous, r.Field.Pixels()) < sceneChange {
		r.effort, r.aim = followEffort, 0.95*r.aim // with no second try at the tolerance
		if moved > 0.05*r.limit {
			r.effort = chaseEffort
		}
	}
	return r.addWhole(r.clearOf(index, interior))
}

// clearOf returns the parts of curves that do not run along the indexed boundaries.
func (r *run) clearOf(index *network.Index, curves []*network.Curve) (parts []*network.Curve) {
	for _, c := range curves {
		parts = append(parts, c.Runs(func(i int) bool {
			a, b := c.Nodes[i].Point, c.Nodes[i+1].Point
			return index.Nearest(a.Lerp(b, 0.5), max(1.5*r.scale.detail, a.Dist(b)/2), notFrame) == nil
		})...)
	}
	return parts
}

// steadied returns a boundary Bézier by Bézier. Those whose edge is at rest are fixed, to be written
// exactly as before, since an outline that shivers by a hundredth of a pixel sparkles when drawn.
func (r *run) steadied(source curvedoc.Curve) (curves []*network.Curve) {
	spline, colors := r.fitted(source.Points), render.SideColors(&source)
	for i := range spline.Segments() {
		cubic := spline.Segment(i)
		c := sampleSpline(cubic[:], func(t float64) (left, right field.Color) { return colors(float64(i) + t) }, r.scale.spacing)
		if len(c.Nodes) < 2 {
			continue
		}
		if c.Kind = curvedoc.Boundary; r.motion(c) < restShift {
			c.Fixed, c.Cubic = true, &cubic
		}
		curves = append(curves, c)
	}
	return curves
}

// fitted returns a spline of the starting document in fitted pixels.
func (r *run) fitted(spline geom.Spline) geom.Spline {
	return stretched(spline, r.net.Width/r.Initial.Width, r.net.Height/r.Initial.Height)
}

// motion estimates how far, in pixels, a boundary's edge has moved since the previous frame.
// New light changes the colour on the edge by the mean of the changes beside it; any other change is motion.
func (r *run) motion(c *network.Curve) float64 {
	change := func(p geom.Point) fem.Value { return misfit.Weigh(fem.Sub(r.Field.Pixels().At(p), r.Previous.At(p))) }
	var motion, contrast float64
	for i, n := range c.Nodes {
		step := c.Normal(i).Mul(1.5 * r.scale.detail)
		d := fem.Sub(change(n.Point), fem.Mix(change(n.Add(step)), change(n.Sub(step)), 0.5))
		was, _ := edges.Across(r.Previous, n.Point, c.Normal(i), r.scale.detail)
		is, _ := edges.Across(r.Field.Pixels(), n.Point, c.Normal(i), r.scale.detail)
		lost := fem.Sub(is, was) // which shows a move of more than a pixel or two
		motion, contrast = motion+fem.Dot(d, d)+fem.Dot(lost, lost)/5, contrast+fem.Dot(was, was)
	}
	return math.Sqrt(motion / (contrast + 1e-9))
}
