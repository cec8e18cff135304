package fit

import (
	"errors"
	"fmt"
	"log/slog"
	"math"
	"runtime/debug"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/budget"
	"github.com/diffcurve/diffcurve/solver/internal/fit/descent"
	"github.com/diffcurve/diffcurve/solver/internal/fit/edges"
	"github.com/diffcurve/diffcurve/solver/internal/fit/finish"
	"github.com/diffcurve/diffcurve/solver/internal/fit/misfit"
	"github.com/diffcurve/diffcurve/solver/internal/fit/network"
	"github.com/diffcurve/diffcurve/solver/internal/fit/partition"
	"github.com/diffcurve/diffcurve/solver/internal/fit/seed"
	"github.com/diffcurve/diffcurve/solver/internal/fit/soft"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// component is a shaded face as a problem of its own, in the pixels of its window.
type component struct {
	run    *run
	window *partition.Window
	// pixels is the input there, and previous the frame before, if curves come from that.
	pixels, previous *field.Raster
	scale            scale
	target           *misfit.Target
	// sharpener takes the blur of its boundaries off the target.
	sharpener *soft.Sharpener
	seeder    seed.Seeder
	// reserve holds edges that the seeder gets only if length runs short.
	reserve []edges.Edge
	// edgesStale says that both are yet to be found in this frame.
	edgesStale bool
	// rim says which of the partition's Béziers each part of the rim follows.
	rim map[*geom.Cubic]rimPart

	// model holds net, evaluated, and misfit is its error. They are stale while net is being edited.
	net    *network.Network
	model  *misfit.Model
	misfit float64
	// drawnMisfit is the error when its Béziers were last laid out.
	drawnMisfit float64
	// hold is the share of the previous frame's error that its target includes.
	hold float64
	// checkpoint is what net goes back to if a step fails.
	checkpoint *network.Network
	// inherited is the previous frame's curves, fitted to this one, and inheritedMisfit their error.
	inherited       *network.Network
	inheritedMisfit float64

	aim   float64 // the RMSE at which to stop adding curves
	limit float64 // its share of the length
	moved float64 // the length of boundary that has moved since the previous frame

	// ramp says that it is a gradient fill, whose curves were known outright.
	ramp bool
	// kept says that it is as in the previous frame, drawing and all.
	kept bool
	// stop says why it gets no more passes, if so. failed says that it sits out the rest of a round.
	stop           string
	failed         bool
	passes, stalls int

	// These are what one phase of a round leaves for the next.
	appraisal *budget.Appraisal
	gains     *seed.GainMap
	proposal  *seed.Proposal
	drawing   *finish.Drawing
}

// rimPart is one side of one Bézier of the partition.
type rimPart struct {
	partition.HalfEdge
	segment int
}

func (c *component) face() *partition.Face { return &c.run.partition.Faces[c.window.Face] }

// start lays out the component's rim and first curves within a length, and colours them.
func (c *component) start(limit float64) (err error) {
	r := c.run
	c.pixels, c.limit, c.aim = c.window.Pixels(), limit, r.Tolerance
	c.net = &network.Network{Width: float64(c.pixels.W), Height: float64(c.pixels.H), Inside: c.window.Inside}
	c.scale = newScale(c.net.Side())
	before := c.predecessor()
	if before != nil && before.drawing != nil && c.inherit(before) {
		return nil
	}
	fill := c.findRamp()
	var found []edges.Edge
	par.Do(func() { found = c.detect() }, func() {
		c.setTarget(c.pixels)
		c.addRim()
		err = c.addOutlines()
	})
	if err != nil {
		return err
	}
	c.net.Resample(c.scale.sampling)
	c.painted(c.net.Curves)
	found, c.reserve = c.sorted(found)
	c.seeder = seed.Seeder{Edges: found, Spacing: c.scale.spacing, Band: c.scale.band, Detail: c.scale.detail, Ends: c.scale.ends}
	switch {
	case r.Initial != nil:
		err = c.addInitial(found)
	case r.Optimize:
		c.addEdges(found, limit*firstShare)
		if fill != nil {
			c.addRamp(fill, limit-c.net.Length())
		}
	default:
		c.addEdges(found, limit)
	}
	if err != nil {
		return err
	}
	if before != nil {
		c.relight(before)
	}
	c.closeGaps()
	return c.settle(c.coloring(recolorSteps))
}

func (c *component) setTarget(pixels *field.Raster) {
	c.target = misfit.NewTarget(pixels)
	c.target.Area = max(c.face().Area, 1)
	c.sharpener = &soft.Sharpener{Target: c.target, Input: pixels}
}

// addRim adds a curve for each Bézier round the face. Those on the canvas edge let curves slide along them.
func (c *component) addRim() {
	c.rim = map[*geom.Cubic]rimPart{}
	origin := c.window.Origin()
	for _, half := range c.window.Rim {
		e := c.run.partition.Edges[half.Edge]
		for from, to := 0, 1; to < len(e.Line); to++ {
			if e.Params[to] != math.Trunc(e.Params[to]) {
				continue
			}
			segment := int(e.Params[from])
			cubic, line := e.Spline.Segment(segment), make(geom.Polyline, 0, to-from+1)
			for k := range cubic {
				cubic[k] = cubic[k].Sub(origin)
			}
			for _, p := range e.Line[from : to+1] {
				line = append(line, p.Sub(origin))
			}
			curve := network.NewCurve(network.Traits{Kind: curvedoc.Frame}, line)
			if !e.IsFrame() {
				curve.Fixed, curve.Cubic = true, &cubic
				c.rim[&cubic] = rimPart{half, segment}
			}
			if half.Side == partition.Left {
				curve.Reverse()
			}
			c.net.Curves = append(c.net.Curves, curve)
			from = to
		}
	}
}

func (c *component) closeGaps() {
	c.net.Contract(shortestCurve)
	c.classify()
	c.net.CloseGaps()
}

// alpha is the regularization as a price for a pixel of length.
func (c *component) alpha() float64 { return c.run.Regularization * c.net.Side() }

// floor is the least that a pixel of length must save, however much of the budget is left.
func (c *component) floor() float64 { return max(c.alpha(), c.run.floor(c.misfit)) }

func (c *component) price() float64 { return max(c.run.price, c.floor()) }

// descent returns the settings for a number of steps that move the curves, if there is time.
func (c *component) descent(steps int) descent.Settings {
	return descent.Settings{
		Limits: descent.Limits{Steps: steps, Stop: c.run.late},
		Price:  max(c.price()*descentShare, c.alpha()), Spacing: c.scale.spacing, Sampled: c.run.SampledColors, Still: !c.run.Optimize || c.isRamp(),
	}
}

// bounded is descent that keeps the length within the limit. The margin is for the overrun that it allows.
func (c *component) bounded(steps int) descent.Settings {
	s := c.descent(steps)
	s.MaxLength = max(c.limit-20, 0.98*c.limit)
	return s
}

// coloring returns the settings for steps that change only colours. They are taken however late it is.
func (c *component) coloring(steps int) descent.Settings {
	return descent.Settings{
		Limits: descent.Limits{Steps: steps, Stop: func() bool { return c.run.ctx.Err() != nil }},
		Price:  max(c.run.price*descentShare, c.alpha()), Spacing: c.scale.spacing, Sampled: c.run.SampledColors, Still: true,
	}
}

// settle re-samples curves that have been edited, and runs a descent on them.
func (c *component) settle(s descent.Settings) error {
	c.net.Resample(c.scale.sampling)
	return c.descend(s)
}

// descend meshes the curves and runs a descent on them. Where it ends is the new checkpoint.
func (c *component) descend(s descent.Settings) error {
	if err := c.run.ctx.Err(); err != nil {
		return err
	}
	c.model = nil // or two would be held at once
	model, err := c.mesh(c.net)
	if errors.Is(err, misfit.ErrCrossing) {
		c.net.DropCrossings()
		model, err = c.mesh(c.net)
	}
	if err != nil {
		return err
	}
	reached, err := descent.Polylines(model, s)
	if err != nil {
		return err
	}
	if s.Steps > 0 {
		soft.Refit(model, c.scale.widestBlur)
	}
	// Whatever comes next needs the profile.
	model.Profile(func() {
		if s.Steps > 0 {
			soft.MeasureKinks(model)
		}
		c.checkpoint = c.net.Clone()
	})
	c.model, c.misfit, c.appraisal, c.drawing = model, reached, nil, nil
	return nil
}

// mesh returns a model of some curves, and meanwhile takes their blur off the target.
func (c *component) mesh(net *network.Network) (model *misfit.Model, err error) {
	par.Do(func() { model, err = misfit.NewModel(c.target, net, c.scale.meshing()) }, func() { c.sharpener.Update(net) })
	return model, err
}

// attempt runs a step. If that fails, the component goes back to its checkpoint, and the cause is returned.
// With none to go back to, it is left without a model.
func (c *component) attempt(step func(*component) error) error {
	if c.failed || c.kept || c.run.ctx.Err() != nil {
		return nil
	}
	failure := guarded(func() error { return step(c) })
	if failure != nil && c.run.ctx.Err() == nil {
		c.failed = true
		if c.checkpoint == nil || guarded(c.rollBack) != nil {
			c.model = nil
		}
	}
	return failure
}

// rollBack goes back to the checkpoint.
func (c *component) rollBack() (err error) {
	c.net, c.appraisal, c.proposal, c.drawing = c.checkpoint.Clone(), nil, nil, nil
	if c.model, err = c.mesh(c.net); err == nil {
		c.misfit = c.model.Evaluate()
	}
	return err
}

// guarded turns a panic into an error. It is a bug, so its stack goes to the log.
func guarded(work func() error) (err error) {
	defer func() {
		if v := recover(); v != nil {
			stack := debug.Stack()
			if p, ok := v.(*par.Panic); ok {
				stack = p.Stack
			}
			slog.Error("the optimizer panicked", "panic", fmt.Sprint(v), "stack", string(stack))
			err = fmt.Errorf("internal error: %v", v)
		}
	}()
	return work()
}
