package fit

import (
	"cmp"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/fit/edges"
	"github.com/diffcurve/diffcurve/solver/internal/fit/network"
	"github.com/diffcurve/diffcurve/solver/internal/fit/soft"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/output/render"
)

func stretched(spline geom.Spline, byX, byY float64) geom.Spline {
	spline = slices.Clone(spline)
	for i, p := range spline {
		spline[i] = geom.Pt(p.X*byX, p.Y*byY)
	}
	return spline
}

// sampleSpline returns a curve along a spline, with nodes at most step apart.
// along gives its colours and blur at a parameter.
func sampleSpline(spline geom.Spline, along func(t float64) network.Node, step float64) *network.Curve {
	curve := &network.Curve{}
	add := func(t float64) {
		p := spline.At(t)
		if n := len(curve.Nodes); n == 0 || curve.Nodes[n-1].Point != p {
			node := along(t)
			node.Point, node.Home = p, p
			curve.Nodes = append(curve.Nodes, node)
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
func (c *component) addInitial(found []edges.Edge) error {
	var kept, interior []*network.Curve
	index := c.net.Index()
	if c.run.Previous != nil {
		c.previous = c.window.Crop(c.run.Previous.Pixels)
	}
	for _, source := range c.run.Initial.Curves {
		spline := c.fitted(source.Points)
		if !c.net.Meets(spline) {
			continue
		}
		curve := sampleSpline(spline, c.along(&source), c.scale.spacing)
		if curve.Kind = source.Kind; curve.Kind == curvedoc.Interior && source.Right != nil && !slices.Equal(source.Left, source.Right) {
			curve.Kind = curvedoc.Boundary
		}
		switch {
		case len(curve.Nodes) < 2:
		case curve.Kind != curvedoc.Boundary:
			curve.Kind = curvedoc.Interior // of a frame, what is not on the canvas edge remains
			interior = append(interior, curve)
		case !slices.ContainsFunc(curve.Nodes, func(n network.Node) bool { return c.isClear(index, n.Point) }):
			// It is a boundary that the partition has found again, or another component's.
		case c.run.Previous != nil && c.motion(curve) > retraceShift:
			c.moved += curve.Length()
		case c.run.Previous != nil:
			kept = append(kept, c.steadied(source)...)
		default:
			kept = append(kept, curve)
		}
	}
	if err := c.addWhole(c.clearOf(index, kept), false); err != nil {
		return err
	}
	if c.moved > 0 {
		c.addEdges(found, c.net.Length()+1.2*c.moved)
		index = c.net.Index()
	}
	if c.run.effort.hasty {
		c.aim *= hastyAim
	}
	return c.addWhole(c.clearOf(index, interior), false)
}

// clearOf returns the parts of curves that do not run along the indexed boundaries.
func (c *component) clearOf(index *network.Index, curves []*network.Curve) (parts []*network.Curve) {
	for _, curve := range curves {
		parts = append(parts, curve.Runs(func(i int) bool {
			a, b := curve.Nodes[i].Point, curve.Nodes[i+1].Point
			return index.Nearest(a.Lerp(b, 0.5), max(1.5*c.scale.detail, a.Dist(b)/2), func(s *network.Segment) bool {
				return notFrame(s) || s.Curve.Fixed && curve.Kind == curvedoc.Boundary
			}) == nil
		})...)
	}
	return parts
}

// along returns the colours and blur of a curve of the starting document, by its parameter.
func (c *component) along(source *curvedoc.Curve) func(t float64) network.Node {
	colors, scale := render.SideColors(source), float64(c.run.Field.Pixels().W)/c.run.Initial.Width
	return func(t float64) (node network.Node) {
		node.Left, node.Right = colors(t)
		if stops := source.Blur; stops != nil && source.Kind == curvedoc.Boundary && c.blurs() {
			k, _ := slices.BinarySearchFunc(stops, t, func(s curvedoc.BlurStop, t float64) int { return cmp.Compare(s.T, t) })
			a, b := stops[max(k-1, 0)], stops[min(k, len(stops)-1)]
			node.Blur = min(max(scale*(a.Sigma+(b.Sigma-a.Sigma)*(t-a.T)/max(b.T-a.T, 1e-9)), soft.Least), c.scale.widestBlur)
		}
		return node
	}
}

// fitted returns a spline of the starting document in the window's pixels.
func (c *component) fitted(spline geom.Spline) geom.Spline {
	canvas := c.run.Field.Pixels()
	spline = stretched(spline, float64(canvas.W)/c.run.Initial.Width, float64(canvas.H)/c.run.Initial.Height)
	for i, p := range spline {
		spline[i] = p.Sub(c.window.Origin())
	}
	return spline
}
