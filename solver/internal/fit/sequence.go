package fit

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/edges"
	"github.com/diffcurve/diffcurve/solver/internal/fit/network"
	"github.com/diffcurve/diffcurve/solver/internal/fit/partition"
	"github.com/diffcurve/diffcurve/solver/internal/fit/soft"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

const (
	// retraceShift is how far, in pixels, an edge must move between frames to be traced anew.
	retraceShift = 0.35
	// Once more than movedShare of the length has, the curves are laid out anew, and get more effort.
	movedShare = 0.05
	// steadiness is the weight of the error's change since the previous frame, which is seen as flicker, beside
	// 1 − steadiness for the error itself. Much more would leave a trail behind moving shading.
	steadiness = 0.4
	// A component gets a pass once its misfit is so many times what it was after the last. A photograph's is mostly
	// grain, which does not grow. A steadied one is mostly the error that is new, which swings more.
	texturedDrift, steadiedDrift = 1.03, 1.3
	// refitSteps of descent carry a drawing on to the next frame.
	refitSteps = 4
	// hastyAim is the share of the tolerance that a later frame aims for, since it gets no second try.
	hastyAim = 0.95
	// sceneChange is the RMSE between two frames beyond which the second gets a whole run.
	sceneChange = 0.1
)

// inherit takes over the previous frame's drawing: as it is if the pixels are the same, and otherwise with its
// control points and colours fitted again. It reports whether it could, which it cannot if boundaries have moved.
func (c *component) inherit(before *component) bool {
	r, next := c.run, *before
	next.run, next.stop, next.appraisal, next.moved = r, StopConverged, nil, 0
	if next.kept = slices.Equal(before.pixels.Pix, c.pixels.Pix); next.kept {
		*c = next
		return true
	}
	next.window, next.pixels, next.previous, next.net = c.window, c.pixels, before.pixels, before.drawing.Model.Network.Clone()
	moved := 0.0
	for _, curve := range next.net.Curves {
		if curve.Kind == curvedoc.Boundary && next.motion(curve) > retraceShift {
			moved += curve.Length()
		}
		next.shiftColors(curve, before.pixels)
	}
	if moved > movedShare*next.net.Length() {
		return false
	}
	drift := next.steady()
	s := next.finishing()
	s.Price, s.Steps = next.drawing.Price, refitSteps
	drawing, err := before.drawing.Refit(next.target, next.net, s)
	if err != nil {
		return false
	}
	soft.MeasureKinks(drawing.Model)
	next.drawing, next.model, next.misfit, next.checkpoint = drawing, drawing.Model, drawing.Model.E, next.net.Clone()
	next.inherited, next.inheritedMisfit = next.checkpoint, next.misfit
	next.seeder.Edges, next.reserve, next.edgesStale = nil, nil, true
	if next.aim, next.passes, next.stalls = (1-next.hold)*hastyAim*r.Tolerance, 0, 0; next.misfit > drift*next.drawnMisfit {
		next.stop = ""
	}
	*c = next
	return true
}

// undoSetback goes back to the inherited curves if passes have left more error than those. Worths are only estimates,
// so the budget now and then takes a curve that was needed, and a later frame has no more passes to bring it back.
func (c *component) undoSetback() error {
	if c.inherited == nil || c.passes == 0 || c.misfit <= c.inheritedMisfit {
		return nil
	}
	c.checkpoint = c.inherited
	return c.rollBack()
}

// steady sets the target, and returns the drift to allow. To weigh the error against its change is to fit
// the input plus a share of the previous error. A photograph is fitted as it is, since its grain flickers anyway.
func (c *component) steady() (drift float64) {
	hold, drift, target := 0.0, texturedDrift, c.pixels
	if !c.face().Textured && !c.run.SampledColors {
		hold, drift, target = steadiness, steadiedDrift, c.window.Crop(c.run.Previous.picture)
		par.Ranges(len(target.Pix), 1<<14, func(lo, hi int) {
			for i := lo; i < hi; i++ {
				miss := fem.Sub(target.Weighed(i), c.previous.Weighed(i))
				if target.Pix[i] = c.pixels.Pix[i]; c.window.Owns(i%target.W, i/target.W) {
					target.Pix[i] = field.Narrow(partition.Bounded(fem.Add(target.Weighed(i), fem.Scale(hold, miss))))
				}
			}
		})
	}
	// Of an error that stays, the misfit sees only what is not held.
	seen := (1 - hold) / (1 - c.hold)
	c.drawnMisfit *= seen * seen
	c.hold = hold
	c.setTarget(target)
	return drift
}

// shiftColors changes a curve's colours by as much as the input has changed beside it.
func (c *component) shiftColors(curve *network.Curve, previous *field.Raster) {
	is, was := curve.Part(0, len(curve.Nodes)-1), curve.Part(0, len(curve.Nodes)-1)
	is.Paint(c.pixels)
	was.Paint(previous)
	for i := range curve.Nodes {
		for side := range 2 {
			fem.AddScaled(curve.Nodes[i].Side(side), 1, fem.Sub(*is.Nodes[i].Side(side), *was.Nodes[i].Side(side)))
		}
	}
}

// steadied returns a boundary Bézier by Bézier. Those whose edge is at rest are fixed, to be written
// exactly as before, since an outline that shivers by a hundredth of a pixel sparkles when drawn.
func (c *component) steadied(source curvedoc.Curve) (curves []*network.Curve) {
	spline, along := c.fitted(source.Points), c.along(&source)
	for i := range spline.Segments() {
		cubic := spline.Segment(i)
		curve := sampleSpline(cubic[:], func(t float64) network.Node { return along(float64(i) + t) }, c.scale.spacing)
		if len(curve.Nodes) < 2 {
			continue
		}
		if curve.Kind = curvedoc.Boundary; c.motion(curve) < partition.RestShift {
			curve.Fixed, curve.Cubic = true, &cubic
		}
		curves = append(curves, curve)
	}
	return curves
}

// motion estimates how far, in pixels, a boundary's edge has moved since the previous frame.
// New light changes the colour on the edge by the mean of the changes beside it; any other change is motion.
func (c *component) motion(curve *network.Curve) float64 {
	change := func(p geom.Point) fem.Value { return field.Weigh(fem.Sub(c.pixels.At(p), c.previous.At(p))) }
	var motion, contrast float64
	for i, n := range curve.Nodes {
		step := curve.Normal(i).Mul(1.5 * c.scale.detail)
		d := fem.Sub(change(n.Point), fem.Mix(change(n.Add(step)), change(n.Sub(step)), 0.5))
		was, _ := edges.Across(c.previous, n.Point, curve.Normal(i), c.scale.detail)
		is, _ := edges.Across(c.pixels, n.Point, curve.Normal(i), c.scale.detail)
		lost := fem.Sub(is, was) // which shows a move of more than a pixel or two
		motion, contrast = motion+fem.Dot(d, d)+fem.Dot(lost, lost)/5, contrast+fem.Dot(was, was)
	}
	return math.Sqrt(motion / (contrast + 1e-9))
}

// predecessor returns the component of the previous frame that had the same rim, or nil.
func (c *component) predecessor() *component {
	if c.run.Previous == nil {
		return nil
	}
	for _, before := range c.run.Previous.components {
		if c.window.Follows(before.window) {
			return before
		}
	}
	return nil
}

// relight gives each curve that runs where one did in the previous frame the colours that were fitted
// there, changed by as much as the input has.
func (c *component) relight(before *component) {
	index := before.net.Index()
	for _, curve := range c.net.Curves {
		for i := range curve.Nodes {
			n := &curve.Nodes[i]
			s := index.Nearest(n.Point, 1, func(s *network.Segment) bool { return s.Curve.Kind == curve.Kind })
			if s != nil && curve.Kind == curvedoc.Frame {
				n.Right = s.Curve.Nodes[s.At].Between(s.Curve.Nodes[s.At+1], n.Project(s.A, s.B)).Right
				n.Left = n.Right
			}
		}
		c.shiftColors(curve, before.pixels)
	}
}
