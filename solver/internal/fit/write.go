package fit

import (
	"errors"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/output/render"
)

// fitColors places the curves and writes them. The tolerance holds for the document as drawn, so if
// that just misses it, the components that stopped there go on.
func (r *run) fitColors() (outcome Outcome, err error) {
	const mostRetries = 2
	for retries := 0; ; retries++ {
		outcome.StopReason = r.optimize()
		if outcome.Document, err = r.write(); err != nil {
			return outcome, err
		}
		if err := r.draw(&outcome); err != nil {
			return outcome, err
		}
		if outcome.StopReason != StopConverged || r.Tolerance == 0 || !r.Optimize {
			break
		}
		if outcome.RMSE <= r.Tolerance {
			outcome.StopReason = StopTolerance
			break
		}
		if r.follows && r.length() >= spentShare*r.limit {
			outcome.StopReason = StopMaxComplexity // as in the frame that spent it
		}
		if retries == mostRetries || r.effort.hasty || !r.resume(outcome.RMSE) {
			break
		}
	}
	r.report("blur", 0.95)
	return outcome, nil
}

// resume lets the components that stopped at the tolerance go on, if a little less error in them would
// bring the document's RMSE within it. It reports whether it did.
func (r *run) resume(rmse float64) bool {
	// leastShare is the least of their error that they are asked to keep, and margin the share of the tolerance aimed for.
	const leastShare, margin = 0.5, 0.97
	stopped := slices.DeleteFunc(slices.Clone(r.components), func(c *component) bool { return c.stop != StopTolerance || c.kept || c.isRamp() })
	misfit, aim := 0.0, margin*r.Tolerance
	for _, c := range stopped {
		misfit += c.misfit
	}
	share := 1 - (rmse*rmse-aim*aim)*float64(len(r.Field.Pixels().Pix))/(2*misfit)
	if !(share >= leastShare) {
		return false
	}
	for _, c := range stopped {
		c.stop, c.aim = "", min(c.aim, c.rmse())*math.Sqrt(share)
	}
	return true
}

// write turns the components' curves into Béziers, and returns the document. Should fitting and rounding take that
// over the budget, they give up as much again.
func (r *run) write() (*curvedoc.Document, error) {
	for tries := 1.0; ; tries++ {
		r.takeStock()
		// The budget is joint. A component that had to keep to its share by itself would give up its only curve for a pixel.
		for before := math.Inf(1); r.length() > r.limit && r.length() < before; {
			before = r.length()
			r.choose()
			r.each(r.components, (*component).trim)
		}
		r.share()
		r.each(r.components, (*component).write)
		if err := r.ctx.Err(); err != nil {
			return nil, err
		}
		doc := r.document()
		excess := (doc.Complexity() - r.budget()) * r.side
		if excess <= 0 {
			return doc, nil
		}
		if r.limit == 0 {
			return nil, errors.New("the curves cannot be trimmed to the budget")
		}
		r.limit = max(min(r.limit, r.length())-2*tries*excess, 0)
	}
}

// draw solves the outcome's document and measures it.
func (r *run) draw(outcome *Outcome) (err error) {
	if outcome.Solution, err = render.Solve(r.ctx, outcome.Document); err != nil {
		return err
	}
	target := r.Field.Pixels()
	if outcome.Picture, err = outcome.Solution.Raster(r.ctx, target.W, target.H); err != nil {
		return err
	}
	outcome.RMSE = field.RMSE(outcome.Picture, target)
	return nil
}
