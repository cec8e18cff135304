package fit

import (
	"errors"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/output/render"
)

// fitColors places the curves and writes them. The tolerance holds for the document as drawn, so if
// that just misses it, the components that stopped there go on.
func (r *run) fitColors() (outcome Outcome, err error) {
	const nearMiss = 1.25 // beyond which the error is not that of the components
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
		resumed := false
		for _, c := range r.components {
			if c.stop == StopTolerance && !c.kept && retries < 2 && !r.effort.hasty && outcome.RMSE < nearMiss*r.Tolerance {
				c.stop, c.aim, resumed = "", min(c.aim, c.rmse())*0.97*r.Tolerance/outcome.RMSE, true
			}
		}
		if !resumed {
			break
		}
	}
	r.report("blur", 0.95)
	return outcome, nil
}

// write turns the components' curves into Béziers, and returns the document. Should rounding take that
// over the budget, they give up as much again.
func (r *run) write() (*curvedoc.Document, error) {
	for tries := 1.0; ; tries++ {
		r.takeStock()
		if r.length() > r.limit {
			r.choose()
		}
		r.share()
		r.each(r.components, (*component).write)
		doc := r.document()
		excess := (doc.Complexity() - r.budget()) * r.side
		if excess <= 0 || r.ctx.Err() != nil {
			return doc, r.ctx.Err()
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
