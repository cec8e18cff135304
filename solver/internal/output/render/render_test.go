package render

import (
	"math"
	"math/cmplx"
	"reflect"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// framedBy returns a 128 px document whose frame has the values of a grey field.
func framedBy(level func(geom.Point) float64, curves ...curvedoc.Curve) *curvedoc.Document {
	frame := frameOf(128, 128)
	return document(128, 128, append(curves, boundary(frame, grey(0), stopsFrom(frame, 64, level)))...)
}

func TestHarmonicFieldComesBackFromItsFrame(t *testing.T) {
	wave := func(p geom.Point) float64 { return 128 + 120*math.Exp(-p.X/30)*math.Sin(p.Y/30) }
	doc := framedBy(wave)
	for _, size := range [][2]int{{1, 1}, {128, 128}, {301, 97}} {
		expectGrey(t, draw(t, doc, size[0], size[1]), doc, wave, 1e-4)
	}
}

func TestRingIsLogarithmicAndRoundAtAnySize(t *testing.T) {
	centre := geom.Pt(61.3, 66.1)
	doc := document(128, 128, boundary(circle(centre, 15), grey(40), grey(255)), boundary(circle(centre, 55), grey(0), grey(220)))
	ring := func(p geom.Point) float64 {
		switch r := p.Dist(centre); {
		case r < 15:
			return 255
		case r < 55:
			return 40 + 180*math.Log(r/15)/math.Log(55.0/15)
		}
		return 0
	}
	for _, size := range []int{24, 128, 1024} {
		expectGrey(t, draw(t, doc, size, size), doc, ring, 0.0005)
	}
}

// The two singular solutions around the end of a slit: its angle, and the root of its distance.
func TestOpenEndsAreResolved(t *testing.T) {
	tip := geom.Pt(70, 64)
	z := func(p geom.Point) complex128 { return complex(p.X-tip.X, p.Y-tip.Y) }
	root := func(p geom.Point) float64 { return 20 + 25*real(cmplx.Sqrt(z(p))) }
	doc := framedBy(root, boundary(polygon(0, 64, 70, 64), grey(20), nil))
	expectGrey(t, draw(t, doc, 256, 256), doc, root, 0.0005)

	angle := func(p geom.Point) float64 { return 127.5 + 127.5*cmplx.Phase(z(p))/math.Pi }
	frame := polygon(0, 64, 0, 0, 128, 0, 128, 128, 0, 128, 0, 64)
	stops := stopsFrom(frame, 32, angle)
	stops[0] = grey(0)[0]
	doc = document(128, 128, boundary(polygon(0, 64, 70, 64), grey(0), grey(255)), boundary(frame, stops, nil))
	expectGrey(t, draw(t, doc, 256, 256), doc, angle, 0.0005)
}

func TestNothingFlowsThroughABareEdge(t *testing.T) {
	doc := document(100, 40, boundary(polygon(20, -9, 20, 50), grey(50), grey(0)), boundary(polygon(70, 0, 70, 40), grey(9), grey(250)))
	expectGrey(t, draw(t, doc, 100, 40), doc, func(p geom.Point) float64 {
		switch {
		case p.X < 20:
			return 0
		case p.X < 70:
			return 50 + 4*(p.X-20)
		}
		return 9
	}, 1e-5)
}

func TestTwoStopsAtOneParameterMakeAJump(t *testing.T) {
	stops := append(grey(0), grey(255)...)
	stops[0].T, stops[1].T = 0.5, 0.5
	got := draw(t, document(64, 64, boundary(polygon(0, 0, 64, 0), stops, nil)), 64, 64)
	if before, after := got.Pix[20][0], got.Pix[43][0]; before > 0.02 || math.Abs(float64(before+after-1)) > 1e-3 {
		t.Errorf("beside the curve the colour is %g before the jump and %g after it", before, after)
	}
}

func TestBlurredStepIsTheErrorFunction(t *testing.T) {
	for _, sigma := range []float64{0.6, 1.5, 4, 11, 30} {
		edge := boundary(polygon(101, 0, 101, 200), grey(255), grey(0))
		edge.Blur = []curvedoc.BlurStop{{Sigma: sigma}}
		doc := document(200, 200, edge)
		step := func(p geom.Point) float64 { return 127.5 * math.Erfc((101-p.X)/sigma/math.Sqrt2) }
		for _, size := range []int{200, 600} {
			expectGrey(t, draw(t, doc, size, size), doc, step, 0.003)
		}
	}
}

func TestArcsLieAlongTheirWalls(t *testing.T) {
	doc := busyDocument(128, false)
	s, err := Solve(t.Context(), doc)
	if err != nil {
		t.Fatal(err)
	}
	for i, wall := range s.Space.Walls {
		arc, points := s.Arcs[i], s.Space.Mesh.Points
		spline := doc.Curves[arc.Curve].Points
		if off := max(spline.At(arc.From).Dist(points[wall.From]), spline.At(arc.To).Dist(points[wall.To])); off > 0.2 {
			t.Fatalf("wall %d is %g from its arc %v", i, off, arc)
		}
	}
}

func TestPictureDoesNotDependOnTheCores(t *testing.T) {
	doc := busyDocument(256, true)
	defer par.Simulate(1)()
	one := draw(t, doc, 300, 300)
	par.Simulate(5)
	if !reflect.DeepEqual(one, draw(t, doc, 300, 300)) {
		t.Error("five cores drew another picture than one")
	}
}
