package fit

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/fit/budget"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
)

const (
	// floorShare is the least price, as a share of the error for each unit of the budget.
	floorShare = 0.1
	// noiseShare is the least that a unit of complexity must save, as a share of the sampling error.
	noiseShare = 0.02
)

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

// alpha is the regularization as a price for a pixel of length.
func (r *run) alpha() float64 { return r.Regularization * r.net.Side() }

// floor is the least that a pixel of length must save, however much of the budget is left: α, and a
// small share of the mean. If the budget need not be spent, curves must also matter beside the
// error that no curve can remove.
func (r *run) floor() float64 {
	floor := max(r.alpha(), floorShare*r.misfit/max(r.limit, r.net.Side()), 1e-12)
	if r.Tolerance > 0 {
		floor = max(floor, noiseShare*r.samplingError()/r.net.Side())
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
