package fit

import (
	"math"
	"slices"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/network"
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

// litBall is a ball whose highlight and ripples have moved on by a number of frames.
func litBall(frame int) Problem {
	return problemOf(func(p geom.Point) field.Color {
		d, shift := p.Sub(middle), 1.5*float64(frame)
		if d.Len() > 44 {
			return grey
		}
		dome, shine := 1-d.Dot(d)/3000, math.Exp(-math.Pow(d.Dist(geom.Pt(shift-12, -15))/13, 2))
		return field.Color{R: 0.7*dome + 0.25*shine, G: 0.3*dome + 0.5*shine + 0.1*math.Sin((d.X-shift)/9)*dome, B: 0.2 + 0.6*shine, A: 1}
	})
}

// played fits frames, and returns the RMS of their error and of its change from each to the next.
func played(t *testing.T, frames []Problem, reuse bool) (rmse, flicker float64) {
	t.Helper()
	var last Outcome
	var lastMiss *field.Raster
	for i, p := range frames {
		if reuse {
			p = following(p, last, i)
		}
		last, _ = fitted(t, p, settings(4))
		miss := field.NewRaster(side, side)
		for k, want := range p.Field.Pixels().Pix {
			for c := range want {
				miss.Pix[k][c] = last.Picture.Pix[k][c] - want[c]
			}
		}
		if i > 0 {
			flicker += math.Pow(field.RMSE(miss, lastMiss), 2)
		}
		rmse, lastMiss = rmse+last.RMSE*last.RMSE, miss
	}
	return math.Sqrt(rmse / float64(len(frames))), math.Sqrt(flicker / float64(len(frames)-1))
}

func TestARelitSequenceIsSteadierThanItsFramesAloneAndAboutAsClose(t *testing.T) {
	var frames []Problem
	for i := range 10 {
		frames = append(frames, litBall(i))
	}
	rmse, flicker := played(t, frames, true)
	aloneRMSE, aloneFlicker := played(t, frames, false)
	if t.Logf("%.3f times the RMSE, %.3f times the flicker", rmse/aloneRMSE, flicker/aloneFlicker); rmse > 1.15*aloneRMSE || flicker > 0.58*aloneFlicker {
		t.Error("too much of either")
	}
}

func TestAPassThatLosesNeededCurvesIsUndone(t *testing.T) {
	first, _ := fitted(t, litBall(0), settings(4))
	r, err := start(t.Context(), following(litBall(1), first, 1), settings(4))
	if err != nil {
		t.Fatal(err)
	}
	c := r.components[0]
	c.net.Remove(func(curve *network.Curve, _ int) bool { return curve.Kind == curvedoc.Interior })
	if err := c.settle(c.coloring(recolorSteps)); err != nil {
		t.Fatal(err)
	}
	c.passes, c.stop = 1, StopConverged
	if second, err := r.finish(); err != nil || second.RMSE > 1.3*first.RMSE {
		t.Errorf("the RMSE went from %.4f to %.4f; %v", first.RMSE, second.RMSE, err)
	}
}
