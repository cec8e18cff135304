package fit

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/diffcurve/diffcurve/solver/internal/fit/descent"
	"github.com/diffcurve/diffcurve/solver/internal/fit/edges"
	"github.com/diffcurve/diffcurve/solver/internal/fit/misfit"
	"github.com/diffcurve/diffcurve/solver/internal/fit/network"
	"github.com/diffcurve/diffcurve/solver/internal/fit/seed"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

const (
	// firstShare is the most of the budget that edges get before any error is known.
	firstShare = 0.8
	// descentShare discounts the price within a descent, since appraised worths run high.
	descentShare = 0.7
	// spentShare is the share of the budget from which it counts as spent.
	spentShare = 0.97
)

// run is the state of one fit.
type run struct {
	Problem
	Settings
	ctx    context.Context
	scale  scale
	target *misfit.Target
	sower  seed.Sower

	limit  float64 // the most length, in fitted pixels
	aim    float64 // the estimated RMSE at which to stop adding curves
	price  float64 // the error that a pixel of length must save
	effort effort

	// model holds net, evaluated, and misfit is its error. They are stale while net is being edited.
	net    *network.Network
	model  *misfit.Model
	misfit float64

	pass     int
	done     float64 // the share of the work reported so far
	warnings []string
}

// headroom is the share of the length budget kept back for what fitting Béziers and rounding add.
const headroom = 0.004

// Run fits curves to the problem. It fails only if ctx ends or not even the first curves can be solved.
func Run(ctx context.Context, p Problem, s Settings) (Outcome, error) {
	r, err := start(ctx, p, s)
	if err != nil {
		return Outcome{}, err
	}
	var outcome Outcome
	if s.Gradient {
		outcome, err = r.fitGradient()
	} else {
		outcome, err = r.fitColors()
	}
	if err != nil {
		return Outcome{}, err
	}
	nameCurves(outcome.Document, p.Initial, p.Frame)
	outcome.Warnings = r.warnings
	return outcome, ctx.Err()
}

// start finds the boundary curves and colours them.
func start(ctx context.Context, p Problem, s Settings) (*run, error) {
	pixels := p.Field.Pixels()
	r := &run{Problem: p, Settings: s, ctx: ctx, aim: s.Tolerance, effort: fullEffort, net: network.New(float64(pixels.W), float64(pixels.H))}
	r.scale, r.limit = newScale(r.net.Side()), s.MaxComplexity*r.net.Side()*(1-headroom)
	r.report("boundaries", 0)
	var found []edges.Edge
	var err error
	par.Do(func() { found = r.detect() }, func() {
		r.target = misfit.NewTarget(p.Field)
		r.net.Resample(r.scale.sampling)
		r.painted(r.net.Curves)
		err = r.addOutlines()
	})
	if err != nil {
		return nil, err
	}
	r.sower = seed.Sower{Edges: found, Spacing: r.scale.spacing, Band: r.scale.band, Detail: r.scale.detail, Ends: r.scale.ends}
	switch {
	case p.Initial != nil:
		err = r.addInitial(found)
	case s.Optimize:
		r.addEdges(found, r.limit*firstShare)
	default:
		r.addEdges(found, r.limit)
	}
	if err != nil {
		return nil, err
	}
	r.closeGaps()
	if err := r.settle(r.coloring(3)); err != nil {
		return nil, err
	}
	if r.price = r.floor(); p.Previous != nil && r.net.Length() > spentShare*r.limit {
		r.price = max(r.price, 0.7*r.misfit/r.net.Length()) // about where a whole run ends
	}
	return r, nil
}

func (r *run) closeGaps() {
	r.net.Contract(1)
	r.classify()
	r.net.CloseGaps()
}

// late reports whether to stop improving the curves.
func (r *run) late() bool {
	return r.ctx.Err() != nil || (!r.Deadline.IsZero() && time.Now().After(r.Deadline))
}

// descent returns the settings for a number of steps that move the curves, if there is time.
func (r *run) descent(steps int) descent.Settings {
	return descent.Settings{
		Limits: descent.Limits{Steps: steps, Stop: r.late},
		Price:  max(r.price*descentShare, r.alpha()), Spacing: r.scale.spacing, Sampled: r.SampledColors, Still: !r.Optimize,
	}
}

// bounded is descent that keeps the length within the limit. The margin is for the overrun that it allows.
func (r *run) bounded(steps int) descent.Settings {
	s := r.descent(steps)
	s.MaxLength = max(r.limit-20, 0.98*r.limit)
	return s
}

// coloring returns the settings for steps that change only colours. They are taken however late it is.
func (r *run) coloring(steps int) descent.Settings {
	s := r.descent(steps)
	s.Still, s.Stop = true, func() bool { return r.ctx.Err() != nil }
	return s
}

// settle re-samples curves that have been edited, and runs a descent on them.
func (r *run) settle(s descent.Settings) error {
	r.net.Resample(r.scale.sampling)
	return r.descend(s)
}

// descend meshes the curves and runs a descent on them.
func (r *run) descend(s descent.Settings) (err error) {
	if err := r.ctx.Err(); err != nil {
		return err
	}
	r.model, err = misfit.NewModel(r.target, r.net, r.scale.meshing())
	if errors.Is(err, misfit.ErrCrossing) {
		if err = r.net.Planarize(); err == nil {
			r.model, err = misfit.NewModel(r.target, r.net, r.scale.meshing())
		}
	}
	if err == nil {
		r.misfit, err = descent.Polylines(r.model, s)
	}
	return err
}

// attempt runs an improvement. If that fails, even by a panic, it goes back to the curves as they were,
// with a warning, and reports false.
func (r *run) attempt(improve func() error) (bool, error) {
	good := r.net.Clone()
	failure := func() (err error) {
		defer func() {
			if v := recover(); v != nil {
				err = fmt.Errorf("%v", v)
			}
		}()
		return improve()
	}()
	if failure == nil || r.ctx.Err() != nil {
		return failure == nil, r.ctx.Err()
	}
	r.warnings = append(r.warnings, fmt.Sprintf("a step of the optimization failed (%v), so the curves from before it were kept", failure))
	r.net = good
	return false, r.descend(r.coloring(0))
}
