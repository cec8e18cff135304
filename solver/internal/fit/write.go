package fit

import (
	"fmt"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/finish"
	"github.com/diffcurve/diffcurve/solver/internal/output/render"
)

// fitColors places the curves and writes them. The tolerance holds for the document as drawn, so
// if that misses it, the placing goes on.
func (r *run) fitColors() (outcome Outcome, err error) {
	for retries := 0; ; retries++ {
		if outcome.StopReason, err = r.optimize(); err != nil {
			return outcome, err
		}
		var drawing *finish.Drawing
		if drawing, outcome.Document, err = r.write(); err != nil {
			return outcome, err
		}
		if r.triesBlur() {
			drawing.AddBlur(outcome.Document)
		}
		if err := r.draw(&outcome); err != nil {
			return outcome, err
		}
		if outcome.StopReason != StopTolerance || outcome.RMSE <= r.Tolerance {
			break
		}
		if retries == 2 || r.effort.hasty {
			outcome.StopReason = StopConverged
			break
		}
		r.aim = min(r.aim, r.rmse()) * 0.97 * r.Tolerance / outcome.RMSE
	}
	r.report("blur", 0.95)
	err = r.fitBlur(&outcome)
	return outcome, err
}

// optimize runs all passes, or with no optimization only fits the budget. It returns why it stopped.
func (r *run) optimize() (reason string, err error) {
	switch {
	case r.Optimize:
		if reason, err = r.place(); err != nil {
			return "", err
		}
	case r.net.Length() > spentShare*r.limit:
		reason = StopMaxComplexity
	default:
		reason = StopConverged
	}
	if err := r.conclude(); err != nil {
		return "", err
	}
	r.report("curves", 0.85)
	return reason, nil
}

// write turns the curves into Béziers, within the budget.
func (r *run) write() (*finish.Drawing, *curvedoc.Document, error) {
	for {
		s := finish.Settings{Settings: r.bounded(r.effort.polish), Meshing: r.scale.meshing()}
		if r.late() {
			s.Settings = r.coloring(4)
		}
		drawing, err := finish.Draw(r.model, s)
		if err != nil {
			return nil, nil, fmt.Errorf("writing the curves: %w", err)
		}
		doc := drawing.Document(r.Width, r.Height)
		complexity := doc.Complexity()
		if complexity <= r.MaxComplexity {
			return drawing, doc, r.ctx.Err()
		}
		r.limit = min(r.limit, r.net.Length()) * r.MaxComplexity / complexity * (1 - headroom)
		if err := r.fitBudget(); err != nil {
			return nil, nil, err
		}
	}
}

// draw solves the outcome's document and measures it without its blur.
func (r *run) draw(outcome *Outcome) (err error) {
	if outcome.Solution, err = render.Solve(r.ctx, outcome.Document); err != nil {
		return err
	}
	target := r.Field.Pixels()
	sharp := *outcome.Solution
	sharp.Sigma = nil
	if outcome.Picture, err = sharp.Raster(r.ctx, target.W, target.H); err != nil {
		return err
	}
	outcome.RMSE = field.RMSE(outcome.Picture, target)
	return nil
}
