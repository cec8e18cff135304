package fit

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// report tells the listener that a share of the work is done. The share never falls.
func (r *run) report(stage string, done float64) {
	if r.done = max(r.done, done); r.Progress == nil {
		return
	}
	p := Progress{Fraction: r.done, Stage: stage, Pass: r.pass}
	if r.model != nil {
		// Curves on trial beyond the budget are not part of any result.
		p.RMSE, p.Complexity, p.Curves = r.rmse(), min(r.net.Length()/r.net.Side(), r.MaxComplexity), r.strokes
	}
	r.Progress(p)
}

// advance guesses how far the passes have got, by whichever stop seems nearest.
func (r *run) advance(exchanges int) float64 {
	byLength := 0.4*min(r.net.Length()/max(r.limit, 1), 1) + 0.6*float64(exchanges)/float64(r.effort.exchanges)
	byError := min(r.aim/max(r.rmse(), 1e-9), 1)
	return max(byLength, byError*byError, 1-math.Pow(0.9, float64(r.pass)))
}

func (r *run) strokes() []Stroke {
	var strokes []Stroke
	for _, c := range r.net.Curves {
		if c.Kind != curvedoc.Frame {
			line := c.Line()
			for i, p := range line {
				line[i] = geom.Pt(p.X*r.Width/r.net.Width, p.Y*r.Height/r.net.Height)
			}
			strokes = append(strokes, Stroke{Kind: c.Kind, Points: line})
		}
	}
	return strokes
}
