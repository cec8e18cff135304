package fit

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"time"

	"github.com/diffcurve/diffcurve/solver/internal/budget"
	"github.com/diffcurve/diffcurve/solver/internal/descent"
	"github.com/diffcurve/diffcurve/solver/internal/edges"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/finish"
	"github.com/diffcurve/diffcurve/solver/internal/knob"
	"github.com/diffcurve/diffcurve/solver/internal/misfit"
	"github.com/diffcurve/diffcurve/solver/internal/network"
	"github.com/diffcurve/diffcurve/solver/internal/par"
	"github.com/diffcurve/diffcurve/solver/internal/seed"
)

type run struct {
	Problem
	Settings
	ctx    context.Context
	target *misfit.Target
	scale  scale
	limit  float64 // the most length
	net    *network.Network
	model  *misfit.Model
	misfit float64
	price  float64
	sower  seed.Sower
}

func Run(ctx context.Context, p Problem, s Settings) (Outcome, error) {
	pixels := p.Field.Pixels()
	r := &run{Problem: p, Settings: s, ctx: ctx, net: network.New(float64(pixels.W), float64(pixels.H))}
	r.scale, r.limit = newScale(r.net.Side()), s.MaxComplexity*r.net.Side()*0.996
	var found []edges.Edge
	par.Do(func() { r.target = misfit.NewTarget(p.Field) }, func() { found = r.detect() })
	r.sower = seed.Sower{Edges: found, Spacing: r.scale.spacing, Band: r.scale.band, Detail: r.scale.detail, Ends: r.scale.ends}
	r.net.Resample(r.scale.sampling)
	for _, c := range r.net.Curves {
		c.Paint(p.Field)
	}
	if err := r.addOutlines(); err != nil {
		return Outcome{}, err
	}
	r.addEdges(found, r.limit*knob.F("init", 0.7))
	r.net.CloseGaps(r.scale.gap, knob.F("dash", 1.5)*r.scale.ends.Interior)
	steps := int(knob.F("steps", 5))
	r.price = r.Regularization * r.net.Side()
	if err := r.round(4, true); err != nil {
		return Outcome{}, err
	}
	r.price = r.floor()
	if err := r.round(steps, false); err != nil {
		return Outcome{}, err
	}
	passes := int(knob.F("passes", 7))
	for pass := range passes + 2 {
		appraisal, chart := r.appraise()
		before := r.net.Length()
		limit := r.limit
		if lost := budget.Prune(r.net, appraisal, budget.Terms{Limit: limit, Floor: r.floor(), Ends: r.scale.ends}); before > limit*1.01 {
			r.price = max(math.Sqrt(r.price*lost), r.floor())
		} else {
			r.price = max(min(r.price, r.misfit/r.limit), r.floor())
		}
		r.demoteFalseEdges()
		pruned, sown := before-r.net.Length(), 0.0
		if pass < passes {
			churn := knob.F("churn", 0.2) * (1 - 0.7*float64(pass)/float64(passes))
			scheme := seed.Local
			if pass == 0 {
				scheme = seed.Global
			}
			want := min(max(churn*r.limit, knob.F("grow", 0.2)*r.limit), r.limit*(1+churn)-r.net.Length())
			sown = r.sower.Sow(r.net, chart, seed.Request{Scheme: scheme, Length: want, Price: knob.F("try", 0.1) * r.price})
		}
		if pass <= passes {
			r.net.CloseGaps(r.scale.gap, knob.F("dash", 1.5)*r.scale.ends.Interior)
		}
		for range int(knob.F("rounds", 2)) {
			if err := r.round(steps, false); err != nil {
				return Outcome{}, err
			}
		}
		if knob.F("v", 0) > 0 {
			fmt.Fprintf(os.Stderr, "pass %d rmse %.5f len %.2f pruned %.2f sown %.2f curves %d price %.2g (E/L %.2g) pts %d tris %d\n", pass, r.target.RMSE(r.misfit), r.net.Length()/r.net.Side(), pruned/r.net.Side(), sown/r.net.Side(), len(r.net.Curves), r.price, r.misfit/r.net.Length(), len(r.model.Points), len(r.model.Laplace.Elements))
		}
	}
	if r.net.Length() > r.limit {
		appraisal, _ := r.appraise()
		budget.Prune(r.net, appraisal, budget.Terms{Limit: r.limit, Floor: r.floor(), Ends: r.scale.ends})
		if err := r.round(3, true); err != nil {
			return Outcome{}, err
		}
	}
	d, err := finish.Draw(r.model, finish.Settings{Settings: r.descent(int(knob.F("fsteps", 20)), false), Meshing: r.scale.meshing(), MaxLength: r.limit})
	if err != nil {
		return Outcome{}, err
	}
	if knob.F("v", 0) > 0 {
		fmt.Fprintf(os.Stderr, "poly %.5f drawn %.5f\n", r.target.RMSE(r.misfit), r.target.RMSE(d.Error))
	}
	return Outcome{Document: d.Document(p.Width, p.Height), StopReason: StopMaxComplexity}, nil
}

func (r *run) floor() float64 {
	return max(r.Regularization*r.net.Side(), knob.F("floor", 0.1)*r.misfit/r.limit, 1e-12)
}

func (r *run) appraise() (appraisal *budget.Appraisal, chart *seed.Chart) {
	r.model.Gradient(nil, make([]field.Color, len(r.model.Colors)))
	survey := r.model.Survey()
	par.Do(func() { appraisal = budget.Appraise(r.model, survey, r.scale.band) }, func() { chart = seed.NewChart(r.model, survey) })
	return appraisal, chart
}

func (r *run) descent(steps int, still bool) descent.Settings {
	return descent.Settings{
		Limits: descent.Limits{Steps: steps, Stop: func() bool { return r.ctx.Err() != nil || (!r.Deadline.IsZero() && time.Now().After(r.Deadline)) }},
		Price:  r.price * knob.F("pricew", 0.7), Spacing: r.scale.spacing, Sampled: r.SampledColors, Still: still,
	}
}

func (r *run) round(steps int, still bool) (err error) {
	r.net.Resample(r.scale.sampling)
	r.model, err = misfit.NewModel(r.target, r.net, r.scale.meshing())
	if errors.Is(err, misfit.ErrCrossing) {
		if knob.F("v", 0) > 0 {
			fmt.Fprintln(os.Stderr, "CROSSING", len(r.net.Crossings()))
		}
		if err = r.net.Planarize(); err == nil {
			r.model, err = misfit.NewModel(r.target, r.net, r.scale.meshing())
		}
	}
	if err != nil {
		return err
	}
	s := r.descent(steps, still)
	if knob.F("v", 0) > 1 {
		s.Accepted = func(c float64) { fmt.Fprintf(os.Stderr, " %.4f", c) }
		defer fmt.Fprintln(os.Stderr)
	}
	r.misfit, err = descent.Polylines(r.model, s)
	return err
}
