package fit

import (
	"errors"
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/budget"
	"github.com/diffcurve/diffcurve/solver/internal/fit/seed"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

const (
	// growth is the most that a pass adds, as a share of the length so far.
	growth = 0.35
	// trialShare is the share of the price that a new curve must promise. It is low, since
	// the estimate leaves out what optimizing the curve will gain.
	trialShare = 0.1
	// A pass that removes less than leastProgress of the error has stalled. One that removes more
	// than breakthrough shows that there is more to gain, and does not count against the effort.
	leastProgress, breakthrough = 0.025, 0.35
	maxPasses                   = 40
)

// effort is how hard a run tries.
type effort struct {
	steps int // of descent in each pass
	// exchanges is how many passes go over the budget, so that the next can drop the worst curves.
	exchanges int
	churn     float64 // how far over the first of them goes, as a share of the budget
	stalls    int     // how many passes may fail to make progress
	hasty     bool    // any pass but a breakthrough has stalled
	closing   int     // descents in the final pass
	polish    int     // steps of descent on the Béziers
}

var fullEffort = effort{steps: 10, exchanges: 8, stalls: 2, churn: 0.2, closing: 3, polish: 30}

// place is the paper's Algorithm 3: it adds and optimizes curves, pass by pass, and returns why it stopped.
//
// All components share one price for length, which spends the budget where it buys most, and one
// solve, since a boundary that moves belongs to two of them.
func (r *run) place() (string, error) {
	exchanges, stalls := 0, 0
	for passes := 0; ; passes++ {
		length, before := r.net.Length(), r.misfit
		switch {
		case r.late():
			return StopTimeLimit, r.ctx.Err()
		case r.rmse() <= r.aim && length <= r.limit && r.aim > 0:
			return StopTolerance, r.shed()
		case exchanges >= r.effort.exchanges:
			return StopMaxComplexity, nil
		case stalls >= r.effort.stalls || passes == maxPasses:
			return StopConverged, nil
		}
		churn := r.effort.churn * (1 - 0.6*float64(exchanges)/float64(r.effort.exchanges))
		r.pass++
		ok, err := r.attempt(func() error { return r.addPass(churn) })
		switch grown := r.net.Length(); {
		case err != nil:
			return "", err
		case before-r.misfit > breakthrough*before:
		case max(length, grown) >= spentShare*r.limit:
			exchanges++
		case !ok || before-r.misfit <= r.negligible() || r.effort.hasty:
			stalls++
		}
		r.report("optimize", 0.1+0.7*r.advance(exchanges))
	}
}

// addPass drops the curves that do not pay, sows new ones, and optimizes them all.
func (r *run) addPass(churn float64) error {
	var chart *seed.Chart
	var appraisal *budget.Appraisal
	survey := r.model.Survey()
	par.Do(func() {
		r.model.Gradient(nil, make([]field.Color, len(r.model.Colors)))
		chart = seed.NewChart(r.model, survey)
	}, func() { appraisal = budget.Appraise(r.model, survey, r.scale.stub) })
	request := seed.Request{Scheme: seed.Local, Gain: math.Inf(1)}
	if r.pass == 1 && r.Initial == nil {
		request.Scheme = seed.Global
	}
	if r.aim > 0 {
		// Predicted gains are hopeful, so ask for some more than is missing.
		rmse := r.rmse()
		request.Gain = 2 * max(r.target.Error(rmse)-r.target.Error(r.aim), 0.05*r.misfit)
	}
	r.prune(appraisal, r.limit)
	length := r.net.Length()
	request.Length = min(max(growth*length, 2*r.net.Side()), r.limit*(1+churn)-length)
	request.Price = max(trialShare*r.price, r.floor()/2)
	r.sower.Sow(r.net, chart, request)
	r.closeGaps()
	return r.settle(r.descent(r.effort.steps))
}

// shed gives back curves when the last pass went well beyond the tolerance.
func (r *run) shed() error {
	for try := 0; try < 3 && r.rmse() < 0.85*r.aim && r.Previous == nil && !r.late(); try++ {
		before, price := r.net.Clone(), r.price
		ok, err := r.attempt(func() error {
			appraisal := budget.Appraise(r.model, r.model.Survey(), r.scale.stub)
			spare := r.target.Error(r.aim) - r.target.Error(r.rmse())
			r.prune(appraisal, r.net.Length()-appraisal.Dispensable(spare/3))
			return r.settle(r.descent(r.effort.steps))
		})
		if !ok {
			return err
		}
		if r.rmse() > 0.95*r.aim {
			r.net, r.price = before, price
			return r.descend(r.coloring(0))
		}
	}
	return nil
}

// conclude is the final joint pass. It leaves the curves within the budget.
func (r *run) conclude() error {
	if r.Optimize && !r.late() {
		_, err := r.attempt(func() error {
			for i := range r.effort.closing {
				if i < max(r.effort.closing-1, 1) {
					r.trim(r.limit)
				}
				if i == 0 {
					r.closeGaps()
				}
				r.net.Contract(1)
				r.net.Resample(r.scale.sampling)
				r.net.Sharpen(r.scale.cornerDepth)
				if err := r.descend(r.bounded(r.effort.steps)); err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return r.fitBudget()
}

// fitBudget trims until the curves are within the limit.
func (r *run) fitBudget() error {
	for margin := 0.0; r.net.Length() > r.limit; margin = 2*margin + 0.002 {
		if margin > 3 {
			return errors.New("the curves cannot be trimmed to the budget")
		}
		r.trim(r.limit * max(1-margin, 0))
		if err := r.descend(r.coloring(3)); err != nil {
			return err
		}
	}
	return nil
}
