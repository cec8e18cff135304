package fit

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// twoDomes is a flat ground with a shaded disc in each half. The left one is the larger.
func twoDomes() Problem {
	return problemOf(func(p geom.Point) field.Color {
		for _, dome := range []struct {
			centre geom.Point
			radius float64
		}{{geom.Pt(33.2, 64.1), 29}, {geom.Pt(96.4, 63.7), 27}} {
			if d := p.Sub(dome.centre); d.Len() < dome.radius {
				return field.Color{R: 0.9 - d.Dot(d)/1500, G: 0.4 + 0.3*math.Sin(d.X/7)*math.Cos(d.Y/9), B: 0.2, A: 1}
			}
		}
		return grey
	})
}

// spied calls a function whenever the field is sampled, which every descent does.
type spied struct {
	field.Field
	spy func()
}

func (s spied) At(p geom.Point) field.Color {
	s.spy()
	return s.Field.At(p)
}

func started(t *testing.T, p Problem, s Settings) *run {
	t.Helper()
	r, err := start(t.Context(), p, s)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestOnlyShadedFacesGetASolve(t *testing.T) {
	s, counts := settings(8), []int{}
	s.Progress = func(p Progress) { counts = append(counts, p.Components) }
	r := started(t, twoDomes(), s)
	outcome, err := r.finish()
	if err != nil || len(r.components) != 2 || outcome.Solution.Components() != 3 || slices.Max(counts) != 3 {
		t.Fatalf("%d solves for %d components, with progress %v; %v", len(r.components), outcome.Solution.Components(), counts, err)
	}
	for i, pixel := range outcome.Picture.Pix {
		if i/side < 30 && field.SquaredError(pixel, outcome.Picture.Pix[0]) > 1e-12 {
			t.Fatalf("the flat ground has the colours %v and %v", outcome.Picture.Pix[0], pixel)
		}
	}
}

func TestComponentsAreOptimizedAtTheSameTime(t *testing.T) {
	defer par.Simulate(2)()
	r := started(t, twoDomes(), settings(8))
	// Each waits, in its first pass, until the other is in its own.
	arrived := []chan struct{}{make(chan struct{}), make(chan struct{})}
	var met atomic.Int32
	for i, c := range r.components {
		c.target.Field = spied{c.target.Field, sync.OnceFunc(func() {
			close(arrived[i])
			select {
			case <-arrived[1-i]:
				met.Add(1)
			case <-time.After(20 * time.Second):
			}
		})}
	}
	if _, err := r.finish(); err != nil || met.Load() != 2 {
		t.Errorf("%d of 2 components found the other running; %v", met.Load(), err)
	}
}

// poisoned is a field whose colours are not numbers.
type poisoned struct{ field.Field }

func (poisoned) At(geom.Point) field.Color { return field.Color{R: math.NaN()} }

func TestAFailureInOneComponentLeavesTheOtherImproved(t *testing.T) {
	p, s := twoDomes(), settings(30)
	s.Tolerance = DefaultTolerance
	halves := func(picture *field.Raster) (rmse [2]float64) {
		for i, pixel := range picture.Pix {
			rmse[2*(i%side)/side] += field.SquaredError(pixel, p.Field.Pixels().Pix[i]) / (side * side / 2)
		}
		return [2]float64{math.Sqrt(rmse[0]), math.Sqrt(rmse[1])}
	}
	healthy, _ := fitted(t, p, s)
	want := halves(healthy.Picture)
	for name, spoil := range map[string]func(field.Field) field.Field{
		"not a number": func(f field.Field) field.Field { return poisoned{f} },
		"panic":        func(f field.Field) field.Field { return spied{f, func() { panic("a bug") }} },
	} {
		r := started(t, p, s)
		r.components[0].target.Field = spoil(r.components[0].target.Field)
		outcome, err := r.finish()
		if err != nil || outcome.Document.Validate() != nil {
			t.Fatalf("%s: %v", name, err)
		}
		got := halves(outcome.Picture)
		if got[1] > 1.2*want[1] || got[0] < 3*want[0] || got[0] > 0.15 || !strings.Contains(strings.Join(outcome.Warnings, ""), "were kept") {
			t.Errorf("%s: the halves' errors are %.4f, against %.4f; warnings %q", name, got, want, outcome.Warnings)
		}
		for _, c := range ofKind(outcome.Document, curvedoc.Interior) {
			if c.Points[0].X < side/2 {
				t.Errorf("%s: the failed component has a curve from a pass", name)
			}
		}
	}
}

func TestAPassingFailureIsRolledBack(t *testing.T) {
	p, s := ball(middle, grey), settings(6)
	_, want := fitted(t, p, s)
	var r *run
	var broken atomic.Bool
	s.Progress = func(state Progress) { broken.Store(state.Pass == 2) }
	r = started(t, p, s)
	r.components[0].target.Field = spied{r.components[0].target.Field, func() {
		if broken.Swap(false) {
			panic("a bug")
		}
	}}
	outcome, err := r.finish()
	if err != nil || len(outcome.Warnings) != 1 || outcome.RMSE > 1.5*want {
		t.Errorf("RMSE %.4f against %.4f, warnings %q; %v", outcome.RMSE, want, outcome.Warnings, err)
	}
}

func TestAComponentThatHasStoppedCostsNothingMore(t *testing.T) {
	s := settings(30)
	s.Tolerance = 0.002
	var r *run
	var samples, sampled atomic.Int64
	rounds := 0
	s.Progress = func(state Progress) {
		if state.Stage == "optimize" {
			rounds++
			sampled.Store(samples.Load())
		}
	}
	r = started(t, twoDomes(), s)
	r.components[1].aim = 1
	r.components[1].target.Field = spied{r.components[1].target.Field, func() { samples.Add(1) }}
	if _, err := r.finish(); err != nil || rounds < 3 || sampled.Load() > 0 || samples.Load() == 0 {
		t.Errorf("it was sampled %d times in %d rounds of the other, and %d in all; %v", sampled.Load(), rounds, samples.Load(), err)
	}
}

func TestASequenceKeepsAComponentThatHasNotChanged(t *testing.T) {
	s, next := settings(8), twoDomes()
	first, _ := fitted(t, twoDomes(), s)
	ground := next.Field.Pixels().Pix[0]
	for i, pixel := range next.Field.Pixels().Pix {
		if i%side > side/2 && pixel != ground {
			next.Field.Pixels().Pix[i][2] += 0.4 * max(0.6-pixel[2], 0) * float32(i/side) / side
		}
	}
	next.Initial, next.Previous, next.Frame = first.Document, first.Memory, 1
	second, rmse := fitted(t, next, s)
	left := func(doc *curvedoc.Document) []curvedoc.Curve {
		return slices.DeleteFunc(slices.Clone(doc.Curves), func(c curvedoc.Curve) bool { return c.Kind == curvedoc.Frame || c.Points[0].X > side/2 })
	}
	if was, is := left(first.Document), left(second.Document); len(was) < 2 || !reflect.DeepEqual(was, is) || rmse > 1.3*first.RMSE {
		t.Errorf("the left dome went from %v to %v, and the RMSE from %.4f to %.4f", was, is, first.RMSE, rmse)
	}
}
