package fit

import (
	"bytes"
	"context"
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/network"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
	"github.com/diffcurve/diffcurve/solver/internal/output/render"
)

const side = 128

// problemOf draws premultiplied colours with 6 × 6 samples a pixel.
func problemOf(color func(geom.Point) field.Color) Problem {
	image := field.NewRaster(side, side)
	for i := range image.Pix {
		for s := range 36 {
			for k, v := range color(geom.Pt(float64(i%side)+(float64(s%6)+0.5)/6, float64(i/side)+(float64(s/6)+0.5)/6)).Array() {
				image.Pix[i][k] += float32(v / 36)
			}
		}
	}
	return Problem{Field: image, Width: side, Height: side, DetectEdges: true}
}

// ball is a shaded disc of radius 44 with a highlight, on a ground.
func ball(centre geom.Point, ground field.Color) Problem {
	return problemOf(func(p geom.Point) field.Color {
		d := p.Sub(centre)
		if d.Len() > 44 {
			return ground
		}
		dome, shine := 1-d.Dot(d)/3000, math.Exp(-math.Pow(d.Dist(geom.Pt(-12, -15))/13, 2))
		return field.Color{R: 0.7*dome + 0.25*shine, G: 0.3*dome + 0.5*shine + 0.1*math.Sin(d.X/9)*dome, B: 0.2 + 0.6*shine, A: 1}
	})
}

var middle, grey = geom.Pt(63.3, 65.1), field.Color{R: 0.5, G: 0.55, B: 0.6, A: 1}

func settings(complexity float64) Settings {
	return Settings{MaxComplexity: complexity, Regularization: DefaultRegularization, Optimize: true}
}

// fitted runs a fit, checks what must hold for every result, and returns it with its RMSE as drawn afresh.
func fitted(t *testing.T, p Problem, s Settings) (Outcome, float64) {
	t.Helper()
	outcome, err := Run(t.Context(), p, s)
	if err != nil {
		t.Fatal(err)
	}
	doc, ids := outcome.Document, map[string]bool{}
	if err := doc.Validate(); err != nil || doc.Complexity() > s.MaxComplexity {
		t.Fatalf("complexity %g of %g; %v", doc.Complexity(), s.MaxComplexity, err)
	}
	for _, c := range doc.Curves {
		if c.ID == "" || ids[c.ID] {
			t.Fatalf("the id %q is missing or repeated", c.ID)
		}
		ids[c.ID] = true
	}
	solution, err := render.Solve(t.Context(), doc)
	if err != nil {
		t.Fatal(err)
	}
	picture, err := solution.Raster(t.Context(), side, side)
	if err != nil {
		t.Fatal(err)
	}
	if gap := field.RMSE(picture, outcome.Picture); gap > 2e-4 {
		t.Fatalf("the outcome's picture is %g from its document's", gap)
	}
	return outcome, field.RMSE(picture, p.Field.Pixels())
}

func ofKind(doc *curvedoc.Document, kind curvedoc.Kind) []curvedoc.Curve {
	return slices.DeleteFunc(slices.Clone(doc.Curves), func(c curvedoc.Curve) bool { return c.Kind != kind })
}

func checkSilhouette(t *testing.T, doc *curvedoc.Document, centre geom.Point) curvedoc.Curve {
	t.Helper()
	boundaries := ofKind(doc, curvedoc.Boundary)
	if len(boundaries) != 1 {
		t.Fatalf("%d boundaries, want one: %s", len(boundaries), doc.JSON())
	}
	line, _ := boundaries[0].Points.Flatten(0.01)
	if !line.Closed() || boundaries[0].Points.Segments() > 6 {
		t.Errorf("the silhouette is %v", boundaries[0].Points)
	}
	for _, p := range line {
		if math.Abs(p.Dist(centre)-44) > 0.25 {
			t.Fatalf("the silhouette passes at radius %.2f", p.Dist(centre))
		}
	}
	return boundaries[0]
}

func TestEachPartOfTheMethodLowersTheError(t *testing.T) {
	p, last := ball(middle, grey), math.Inf(1)
	for _, c := range []struct {
		optimize, sampled bool
		share             float64
	}{{false, true, 1}, {false, false, 0.9}, {true, true, 0.5}, {true, false, 0.9}} {
		s := settings(6)
		s.Optimize, s.SampledColors = c.optimize, c.sampled
		outcome, rmse := fitted(t, p, s)
		if interior := ofKind(outcome.Document, curvedoc.Interior); rmse > c.share*last || c.optimize != (len(interior) > 0) {
			t.Errorf("%+v: RMSE %.4f after %.4f, with %d interior curves", c, rmse, last, len(interior))
		}
		checkSilhouette(t, outcome.Document, middle)
		last = rmse
	}
}

func TestTheBudgetIsSpentAndNeverExceeded(t *testing.T) {
	p, last := ball(middle, grey), math.Inf(1)
	for _, complexity := range []float64{0, 1, 4, 8} {
		outcome, rmse := fitted(t, p, settings(complexity))
		if used := outcome.Document.Complexity(); used < 0.7*complexity || rmse >= last || outcome.StopReason != StopMaxComplexity {
			t.Errorf("budget %g: used %.2f, RMSE %.4f after %.4f, stopped by %s", complexity, used, rmse, last, outcome.StopReason)
		}
		last = rmse
	}
}

func TestTheToleranceHoldsForTheDocumentAsDrawn(t *testing.T) {
	p, last := ball(middle, grey), 0.0
	for _, tolerance := range []float64{0.03, 0.012, 0.007} {
		s := settings(30)
		s.Tolerance = tolerance
		outcome, rmse := fitted(t, p, s)
		if used := outcome.Document.Complexity(); rmse > tolerance || outcome.StopReason != StopTolerance || used <= last {
			t.Errorf("tolerance %g: RMSE %.4f at complexity %.1f, stopped by %s", tolerance, rmse, used, outcome.StopReason)
		}
		last = outcome.Document.Complexity()
	}
}

func TestAGreaterAlphaGivesShorterCurves(t *testing.T) {
	p, last := ball(middle, grey), math.Inf(1)
	for _, alpha := range []float64{1e-7, 3e-6, 1e-4} {
		s := settings(30)
		s.Regularization = alpha
		outcome, _ := fitted(t, p, s)
		if length := outcome.Document.Complexity(); length > 0.85*last {
			t.Errorf("α = %g gives complexity %.2f, after %.2f", alpha, length, last)
		}
		last = outcome.Document.Complexity()
	}
}

func TestTheBytesDoNotDependOnTheCores(t *testing.T) {
	p := problemOf(func(p geom.Point) field.Color {
		v := 0.3 + 0.2*math.Sin(p.X/7+math.Sin(p.Y/11)) + 0.3*math.Floor(math.Mod(p.Dist(geom.Pt(20, 30))/23, 2))
		return field.Color{R: v, G: v * v, B: p.Y / 200, A: 1}
	})
	var files [][]byte
	for _, cores := range []int{1, 8} {
		func() {
			defer par.Simulate(cores)()
			outcome, _ := fitted(t, p, settings(15))
			files = append(files, outcome.Document.JSON())
		}()
	}
	if !bytes.Equal(files[0], files[1]) {
		t.Error("one core and several wrote different documents")
	}
}

func TestTransparentStaysTransparentAndOpaqueOpaque(t *testing.T) {
	outcome, _ := fitted(t, ball(middle, field.Color{}), settings(6))
	checkSilhouette(t, outcome.Document, middle)
	for i, pixel := range outcome.Picture.Pix {
		if radius := geom.Pt(float64(i%side)+0.5, float64(i/side)+0.5).Dist(middle); (radius > 45 && pixel[3] > 1e-4) || (radius < 43 && pixel[3] < 1-1e-4) {
			t.Fatalf("alpha is %g at radius %.1f", pixel[3], radius)
		}
	}
}

func TestAFlatPolygonGetsOneSegmentASideAndOneStop(t *testing.T) {
	corners := geom.Polyline{{X: 20.3, Y: 15.8}, {X: 110.1, Y: 30.4}, {X: 95.7, Y: 108.2}, {X: 60.2, Y: 70.9}, {X: 14.6, Y: 100.5}, {X: 20.3, Y: 15.8}}
	s := settings(DefaultMaxComplexity)
	s.Tolerance = DefaultTolerance
	outcome, _ := fitted(t, problemOf(func(p geom.Point) field.Color {
		inside := false
		for i := range 5 {
			if _, _, crosses := geom.Intersect(p, geom.Pt(-1, -1), corners[i], corners[i+1]); crosses {
				inside = !inside
			}
		}
		if inside {
			return field.Color{R: 0.2, G: 0.4, B: 0.8, A: 1}
		}
		return field.Color{R: 1, G: 1, B: 1, A: 1}
	}), s)
	curves := outcome.Document.Curves
	if len(curves) != 2 || curves[1].Points.Segments() != 5 || len(curves[1].Left)+len(curves[1].Right) != 2 {
		t.Fatalf("got %s", outcome.Document.JSON())
	}
	for i := range 5 {
		c := curves[1].Points.Segment(i)
		if !slices.ContainsFunc(corners, func(p geom.Point) bool { return p.Dist(c[0]) < 0.15 }) || c.At(0.4).SegmentDist(c[0], c[3]) > 0.02 {
			t.Errorf("side %d is %v", i, c)
		}
	}
}

func TestExactOutlinesStayPutAndMeetCleanly(t *testing.T) {
	p := problemOf(func(p geom.Point) field.Color {
		return field.Color{R: math.Floor(p.X/70.25)*0.5 + p.Y/400, G: math.Floor(p.Y/80.5) * 0.6, B: 0.5 + 0.4*math.Sin(p.X/40), A: 1}
	})
	p.DetectEdges, p.ExactOutlines = false, true
	p.Outlines = []geom.Polyline{{{X: 70.25}, {X: 70.25, Y: side}}, {{X: -9, Y: 80.5}, {X: 200, Y: 80.5}}}
	outcome, _ := fitted(t, p, settings(4))
	boundaries := ofKind(outcome.Document, curvedoc.Boundary)
	if len(boundaries) != 4 {
		t.Fatalf("%d boundaries", len(boundaries))
	}
	for _, c := range boundaries {
		if slices.ContainsFunc(c.Points, func(p geom.Point) bool { return p.X != 70.25 && p.Y != 80.5 }) {
			t.Errorf("an outline moved to %v", c.Points)
		}
	}
}

func TestAPassedDeadlineGivesTheBoundariesAndACancelNothing(t *testing.T) {
	p, s := ball(middle, grey), settings(6)
	s.Deadline = time.Now().Add(-time.Hour)
	outcome, _ := fitted(t, p, s)
	if checkSilhouette(t, outcome.Document, middle); outcome.StopReason != StopTimeLimit {
		t.Errorf("stopped by %s", outcome.StopReason)
	}
	ctx, cancel := context.WithCancel(t.Context())
	s, passes := settings(6), 0
	s.Progress = func(state Progress) {
		if passes = state.Pass; passes == 1 {
			cancel()
		}
	}
	if _, err := Run(ctx, p, s); !errors.Is(err, context.Canceled) || passes != 1 {
		t.Errorf("got %v after %d passes", err, passes)
	}
	cancel()
}

func TestRefinementStartsFromAMessyDocumentOfAnotherSize(t *testing.T) {
	p := ball(middle, grey)
	coarse, before := fitted(t, p, settings(4))
	p.Initial = &curvedoc.Document{Width: 3 * side, Height: 3 * side}
	for _, c := range coarse.Document.Curves {
		c.Points = slices.Clone(c.Points)
		for i := range c.Points {
			c.Points[i] = c.Points[i].Mul(3)
		}
		p.Initial.Curves = append(p.Initial.Curves, c)
	}
	stop := []curvedoc.Stop{{R: 255, A: 255}}
	for _, c := range []geom.Cubic{geom.Line(geom.Pt(-50, 100), geom.Pt(900, 260)), geom.Line(geom.Pt(9, 9), geom.Pt(9, 9)), geom.Line(geom.Pt(-9, -9), geom.Pt(-90, 9))} {
		p.Initial.Curves = append(p.Initial.Curves, curvedoc.Curve{Kind: curvedoc.Interior, Points: c[:], Left: stop})
	}
	fine, after := fitted(t, p, settings(8))
	_, afresh := fitted(t, ball(middle, grey), settings(8))
	if was, is := checkSilhouette(t, coarse.Document, middle), checkSilhouette(t, fine.Document, middle); after >= before || after > 1.1*afresh || was.ID != is.ID {
		t.Errorf("RMSE went from %.4f to %.4f, and the silhouette from %q to %q", before, after, was.ID, is.ID)
	}
}

func TestASequenceFollowsABoundaryThatStaysCreepsOrLeaps(t *testing.T) {
	first, want := fitted(t, ball(middle, grey), settings(6))
	for _, shift := range []float64{0, 1.3, 5, 14} {
		centre := middle.Add(geom.Pt(shift, 0))
		p := ball(centre, grey)
		p.Initial, p.Previous, p.Frame = first.Document, first.Memory, 1
		outcome, rmse := fitted(t, p, settings(6))
		if was, is := first.Document.Curves[1].Points, outcome.Document.Curves[1].Points; shift == 0 && !slices.Equal(was, is) {
			t.Errorf("a silhouette at rest went from %v to %v", was, is)
		}
		if silhouette := checkSilhouette(t, outcome.Document, centre); rmse > 1.3*want || (shift < 10 && silhouette.ID != first.Document.Curves[1].ID) {
			t.Errorf("moved by %g: RMSE %.4f against %.4f, id %q", shift, rmse, want, silhouette.ID)
		}
	}
}

// The left disc is crisp. The right one is out of focus by a Gaussian.
func TestASoftEdgeGetsItsBlurAndACrispOneNone(t *testing.T) {
	const sigma = 1.5
	p := problemOf(func(p geom.Point) field.Color {
		v := 0.3 + 0.25*math.Erfc((p.Dist(geom.Pt(94, 64))-24)/(sigma*math.Sqrt2))
		if p.Dist(geom.Pt(32, 64)) < 22 {
			v = 0.8
		}
		return field.Color{R: v, G: v, B: v, A: 1}
	})
	p.Outlines = []geom.Polyline{{{X: 60, Y: 3}, {X: 66, Y: 3}}} // which leaves the edges to be found inside one component
	errors := map[string]float64{}
	for _, blur := range []string{"off", "auto", "on"} {
		s := settings(2.6)
		s.Blur = blur
		outcome, rmse := fitted(t, p, s)
		errors[blur] = rmse
		soft := 0
		for _, c := range outcome.Document.Curves {
			switch {
			case c.Kind == curvedoc.Boundary && c.Points[0].X > 68 && blur != "off":
				soft += len(c.Blur)
				if slices.ContainsFunc(c.Blur, func(s curvedoc.BlurStop) bool { return math.Abs(s.Sigma-sigma) > 0.3 }) {
					t.Errorf("blur=%s: the soft edge has the widths %v", blur, c.Blur)
				}
			case c.Blur != nil && (c.Kind != curvedoc.Interior || blur != "on"):
				t.Errorf("blur=%s: a %s curve at %v has the widths %v", blur, c.Kind, c.Points[0], c.Blur)
			}
		}
		if (soft > 0) != (blur != "off") {
			t.Errorf("blur=%s: %d widths on the soft edge", blur, soft)
		}
	}
	if errors["auto"] > 0.5*errors["off"] {
		t.Errorf("errors %v", errors)
	}
}

func TestTheGradientDomainRecoversThePicture(t *testing.T) {
	s := settings(8)
	s.Gradient = true
	outcome, rmse := fitted(t, ball(middle, grey), s)
	if checkSilhouette(t, outcome.Document, middle); outcome.Document.Domain != curvedoc.GradientDomain || rmse > 0.012 {
		t.Errorf("domain %q, RMSE %.4f", outcome.Document.Domain, rmse)
	}
}

func TestWrittenCurvesDoNotCross(t *testing.T) {
	outcome, _ := fitted(t, problemOf(func(p geom.Point) field.Color {
		v := 0.5 + 0.3*math.Tanh(4*math.Sin(p.X/5+2*math.Sin(p.Y/8))*math.Sin(p.Y/6+math.Sin(p.X/13)))
		return field.Color{R: v, G: 1 - v, B: 0.5 + 0.4*math.Sin(p.X*p.Y/300), A: 1}
	}), settings(25))
	net := &network.Network{Width: side, Height: side}
	for _, c := range outcome.Document.Curves {
		line, _ := c.Points.Flatten(0.02)
		net.Curves = append(net.Curves, network.NewCurve(network.Traits{}, line))
	}
	for _, pair := range net.Crossings() {
		// Curves that meet at a narrow angle may overlap by their rounding, right at the junction.
		a, b := pair[0], pair[1]
		if min(a.A.Dist(b.A), a.A.Dist(b.B), a.B.Dist(b.A), a.B.Dist(b.B)) > 0.1 {
			t.Errorf("%v–%v crosses %v–%v", a.A, a.B, b.A, b.B)
		}
	}
}
