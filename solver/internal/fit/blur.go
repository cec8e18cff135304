package fit

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/output/render"
)

// leastBlurGain is the share of the RMSE that a blur must remove for "auto" to keep it. Less would
// be within the difference between two renderers.
const leastBlurGain = 0.01

// blurScales are the factors tried on the document's widths, in this order, while the error falls.
var blurScales = []float64{1, 2, 3.5, 6}

// triesBlur reports whether to write blur widths. A frame that follows a sharp one stays sharp, or
// the sequence would pulse.
func (r *run) triesBlur() bool {
	blurred := func(c curvedoc.Curve) bool { return c.Blur != nil }
	return r.Blur == "on" || (r.Blur == "auto" && (r.Previous == nil || slices.ContainsFunc(r.Initial.Curves, blurred)))
}

// fitBlur scales the widths that the document was written with, or removes them. Widths diffuse
// linearly, so the one solution serves for every scale.
func (r *run) fitBlur(outcome *Outcome) error {
	target, widths := r.Field.Pixels(), outcome.Solution.Sigma
	sharp, best := *outcome.Solution, 0.0
	sharp.Sigma, outcome.Solution = nil, &sharp
	toBeat := outcome.RMSE * (1 - leastBlurGain)
	if r.Blur == "on" {
		toBeat = math.Inf(1)
	}
	last := toBeat / (1 - leastBlurGain/2)
	for _, scale := range blurScales {
		if widths == nil || (r.late() && !math.IsInf(last, 1)) {
			break
		}
		solution := scaled(sharp, widths, scale)
		picture, err := solution.Raster(r.ctx, target.W, target.H)
		if err != nil {
			return err
		}
		rmse := field.RMSE(picture, target)
		if rmse >= last {
			break
		}
		if last = rmse; rmse < toBeat {
			outcome.Solution, outcome.Picture, outcome.RMSE, best, toBeat = solution, picture, rmse, scale, rmse
		}
	}
	for i := range outcome.Document.Curves {
		c := &outcome.Document.Curves[i]
		for k := range c.Blur {
			c.Blur[k].Sigma = math.Round(c.Blur[k].Sigma*best*1e6) / 1e6
		}
		if best == 0 {
			c.Blur = nil
		}
	}
	return nil
}

func scaled(solution render.Solution, widths []float64, scale float64) *render.Solution {
	solution.Sigma = make([]float64, len(widths))
	for i, w := range widths {
		solution.Sigma[i] = scale * w
	}
	return &solution
}
