package fit

import (
	"math"
	"slices"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// lit returns the ball with its colours multiplied by a light.
func lit(light func(geom.Point) float64) Problem {
	p := ball(middle, grey)
	for i := range p.Field.Pixels().Pix {
		for k := range 3 {
			p.Field.Pixels().Pix[i][k] *= float32(light(geom.Pt(float64(i%side), float64(i/side))))
		}
	}
	return p
}

func following(p Problem, before Outcome, frame int) Problem {
	p.Initial, p.Previous, p.Frame = before.Document, before.Memory, frame
	return p
}

func TestAFadeKeepsItsBeziers(t *testing.T) {
	first, want := fitted(t, ball(middle, grey), settings(6))
	last := first
	for frame := 1; frame <= 5; frame++ {
		var rmse float64
		last, rmse = fitted(t, following(lit(func(geom.Point) float64 { return 1 - 0.03*float64(frame) }), last, frame), settings(6))
		alike := func(a, b curvedoc.Curve) bool { return a.ID == b.ID && len(a.Points) == len(b.Points) }
		if !slices.EqualFunc(first.Document.Curves, last.Document.Curves, alike) || rmse > want {
			t.Fatalf("frame %d: %d curves became %d others, and the RMSE of %.5f became %.5f", frame, len(first.Document.Curves), len(last.Document.Curves), want, rmse)
		}
	}
}

func TestAShadowThatAppearsInAComponentGetsCurvesAtOnce(t *testing.T) {
	shadow := func(p geom.Point) float64 { return 1 - 0.5*math.Exp(-math.Pow(p.Dist(geom.Pt(75, 85))/6, 2)) }
	s := settings(20)
	s.Tolerance = DefaultTolerance
	first, _ := fitted(t, ball(middle, grey), s)
	if _, rmse := fitted(t, following(lit(shadow), first, 1), s); rmse > s.Tolerance {
		t.Errorf("RMSE %.4f", rmse)
	}
}
