package fit

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/budget"
	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/fem"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/knob"
	"github.com/diffcurve/diffcurve/solver/internal/par"
	"github.com/diffcurve/diffcurve/solver/internal/seed"
)

// effort is how hard a run tries.
type effort struct {
	steps  int // of descent on each mesh
	rounds int // of meshing in each pass
	// exchanges is how many passes go over the budget, so that the next can drop the worst curves.
	exchanges int
	churn     float64 // how far over the first of them goes, as a share of the budget
	closing   int     // rounds in the final pass
	polish    int     // steps of descent on the Béziers
}

var fullEffort = effort{
	steps: int(knob.F("steps", 5)), rounds: int(knob.F("rounds", 2)), exchanges: int(knob.F("ex", 8)),
	closing: 3, churn: knob.F("churn", 0.2), polish: int(knob.F("fsteps", 20)),
}

const (
	maxPasses = 40
	// leastProgress is the share of the error that a pass should remove.
	leastProgress = 0.025
)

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
			return StopTolerance, nil
		case exchanges >= r.effort.exchanges:
			return StopMaxComplexity, nil
		case stalls >= 2 || passes == maxPasses:
			return StopConverged, nil
		}
		churn := r.effort.churn * (1 - 0.6*float64(exchanges)/float64(r.effort.exchanges))
		r.pass++
		ok, err := r.attempt(func() error { return r.addPass(churn) })
		switch grown := r.net.Length(); {
		case err != nil:
			return "", err
		case max(length, grown) >= 0.97*r.limit:
			exchanges++
		case !ok || before-r.misfit <= r.negligible():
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
	request.Length = min(max(knob.F("grow", 0.35)*length, 2*r.net.Side()), r.limit*(1+churn)-length)
	request.Price = max(knob.F("try", 0.1)*r.price, r.floor()/2)
	r.sower.Sow(r.net, chart, request)
	r.closeGaps()
	for range r.effort.rounds {
		if err := r.round(); err != nil {
			return err
		}
	}
	return nil
}

// prune removes redundant segments and what is over the limit, and learns the price from that.
func (r *run) prune(appraisal *budget.Appraisal, limit float64) {
	over := r.net.Length() > 1.01*limit
	lost := budget.Prune(r.net, appraisal, budget.Terms{Limit: limit, Floor: r.floor(), Ends: r.scale.ends})
	if over {
		r.price = math.Sqrt(r.price * lost)
	} else {
		r.price = min(r.price, r.misfit/max(r.limit, 1))
	}
	r.price = max(r.price, r.floor())
	r.demoteFalseEdges()
}

func (r *run) trim(limit float64) {
	r.prune(budget.Appraise(r.model, r.model.Survey(), r.scale.stub), limit)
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
				if err := r.descend(r.descent(r.effort.steps)); err != nil {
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
		r.trim(r.limit * max(1-margin, 0))
		if err := r.descend(r.coloring(3)); err != nil {
			return err
		}
	}
	return nil
}

// alpha is the regularization as a price for a pixel of length.
func (r *run) alpha() float64 { return r.Regularization * r.net.Side() }

// floor is the least that a pixel of length must save, however much of the budget is left: α, and a
// small share of the mean. If the budget need not be spent, curves must also matter beside the
// error that no curve can remove.
func (r *run) floor() float64 {
	floor := max(r.alpha(), knob.F("floor", 0.1)*r.misfit/max(r.limit, r.net.Side()), 1e-12)
	if r.Tolerance > 0 {
		floor = max(floor, knob.F("nfloor", 0.02)*r.samplingError()/r.net.Side())
	}
	return floor
}

// negligible is the fall in error below which a pass has stalled.
func (r *run) negligible() float64 {
	if r.Tolerance == 0 {
		return leastProgress / 5 * r.misfit
	}
	return leastProgress * (r.misfit + r.samplingError())
}

// samplingError estimates what drawing with 2 × 2 samples a pixel adds to the model's error, whose
// pixels are exact means.
func (r *run) samplingError() (sum float64) {
	const variance = 0.009 // of the covered share, per unit length of an edge at any angle
	for i := range r.model.Segments {
		if s := &r.model.Segments[i]; s.Kind == curvedoc.Boundary {
			a, b := r.model.Ends(s)
			jump := r.model.Jump(s, 0.5)
			sum += variance / 2 * fem.Dot(jump, jump) * a.Dist(b)
		}
	}
	return sum
}

// rmse estimates the RMSE of the curves once written and drawn.
func (r *run) rmse() float64 { return r.target.RMSE(r.misfit + r.samplingError()) }
