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
	p := Progress{Fraction: r.done, Stage: stage, Pass: r.round}
	if r.partition != nil {
		// Curves on trial beyond the budget are not part of any result.
		p.Complexity = (r.partition.Length() + min(r.length(), r.limit)) / r.side
		p.RMSE, p.Components, p.Curves = r.rmse(), r.partition.Count(), r.strokes
	}
	r.Progress(p)
}

// rmse estimates the picture's RMSE from the components'.
func (r *run) rmse() float64 { return math.Sqrt(2 * r.misfit() / float64(len(r.Field.Pixels().Pix))) }

// advance guesses how far the rounds have got, by whichever stop seems nearest.
func (r *run) advance(exchanges int) float64 {
	byLength := 0.4*min(r.length()/max(r.limit, 1), 1) + 0.6*float64(exchanges)/float64(r.effort.exchanges)
	byError := 1.0
	for _, c := range r.active() {
		byError = min(byError, c.aim/max(c.target.RMSE(c.misfit), 1e-9))
	}
	return max(byLength, byError*byError, 1-math.Pow(0.9, float64(r.round)))
}

func (r *run) strokes() (strokes []Stroke) {
	const accuracy = 0.25 // pixels
	pixels := r.Field.Pixels()
	add := func(kind curvedoc.Kind, line geom.Polyline, origin geom.Point) {
		for i, p := range line {
			line[i] = geom.Pt((p.X+origin.X)*r.Width/float64(pixels.W), (p.Y+origin.Y)*r.Height/float64(pixels.H))
		}
		strokes = append(strokes, Stroke{Kind: kind, Points: line})
	}
	for _, e := range r.partition.Edges {
		if !e.IsFrame() {
			line, _ := e.Spline.Flatten(accuracy)
			add(curvedoc.Boundary, line, geom.Point{})
		}
	}
	for _, c := range r.components {
		for _, curve := range c.net.Curves {
			if curve.Kind != curvedoc.Frame {
				add(curve.Kind, curve.Line(), c.window.Origin())
			}
		}
	}
	return strokes
}
