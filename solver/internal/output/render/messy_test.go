package render

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/fault"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

func TestNoCurveOnTheCanvasIsTransparent(t *testing.T) {
	for name, curves := range map[string][]curvedoc.Curve{
		"no curves":      nil,
		"zero length":    {boundary(polygon(5, 5, 5, 5), grey(9), nil)},
		"off the canvas": {boundary(circle(geom.Pt(5, 5), 1e7), grey(9), nil)},
	} {
		for _, domain := range []curvedoc.Domain{curvedoc.ColorDomain, curvedoc.GradientDomain} {
			doc := document(10, 10, curves...)
			doc.Domain = domain
			for _, p := range draw(t, doc, 10, 10).Pix {
				if p != (pixel{}) {
					t.Fatalf("%s: got %v", name, p)
				}
			}
		}
	}
}

func TestFrameCountsOnOrJustOutsideTheEdge(t *testing.T) {
	for _, size := range [][2]float64{{1, 1}, {2000, 1}, {300, 200}, {1e-3, 1e6}} {
		for _, out := range []float64{0, 1e-9, min(0.2, size[0]/300)} {
			w, h := size[0]+out, size[1]+out
			doc := document(size[0], size[1], boundary(polygon(-out, -out, w, -out, w, h, -out, h, -out, -out), grey(0), grey(77)))
			expectGrey(t, draw(t, doc, 20, 3), doc, func(geom.Point) float64 { return 77 }, 1e-5)
		}
	}
}

func TestFirstOfOverlappingCurvesWins(t *testing.T) {
	ring := circle(geom.Pt(32, 32), 20)
	doc := document(64, 64, boundary(ring, grey(10), grey(200)), boundary(ring, grey(99), nil))
	alone := draw(t, document(64, 64, doc.Curves[0]), 64, 64)
	for i, p := range draw(t, doc, 64, 64).Pix {
		if math.Abs(float64(p[0]-alone.Pix[i][0])) > 1e-5 {
			t.Fatalf("pixel %d is %v, and %v with the first curve alone", i, p, alone.Pix[i])
		}
	}
}

// messyDocument has opaque curves, between the greys 64 and 192, that cross, retrace each other,
// have cusps or no length, and run far off the canvas.
func messyDocument(seed uint64) *curvedoc.Document {
	r := rand.New(rand.NewPCG(seed, 7))
	size := [][2]float64{{64, 48}, {1, 1}, {2000, 1}, {0.01, 0.3}, {9e5, 7e5}}[r.IntN(5)]
	doc := document(size[0], size[1], boundary(polygon(0, 0, size[0], size[1]), grey(128), nil))
	seen := []geom.Point{{}}
	point := func() geom.Point {
		p := geom.Pt(r.Float64(), r.Float64())
		switch r.IntN(8) {
		case 0, 1:
			return seen[len(seen)-1-r.IntN(min(len(seen), 3))]
		case 2, 3:
			p = geom.Pt(float64(r.IntN(3))/2, float64(r.IntN(3))/2)
		case 4:
			p = p.Sub(geom.Pt(0.5, 0.5)).Mul(math.Pow(10, 2*r.Float64()))
		}
		seen = append(seen, geom.Pt(p.X*size[0], p.Y*size[1]))
		return seen[len(seen)-1]
	}
	for range 1 + r.IntN(5) {
		var spline geom.Spline
		for range 4 + 3*r.IntN(3) {
			spline = append(spline, point())
		}
		if r.IntN(4) == 0 {
			spline = doc.Curves[r.IntN(len(doc.Curves))].Points
		}
		stops := func() (stops []curvedoc.Stop) {
			for at := 0.0; at <= float64(spline.Segments()); at += float64(r.IntN(3)) * r.Float64() {
				stops = append(stops, grey(64+128*r.Float64())...)
				stops[len(stops)-1].T = at
			}
			return stops
		}
		c := boundary(spline, stops(), stops())
		if r.IntN(6) == 0 {
			c.Blur = []curvedoc.BlurStop{{Sigma: min(1e6, size[0]*math.Pow(10, 6*r.Float64()-3))}}
		}
		doc.Curves = append(doc.Curves, c)
	}
	return doc
}

// checkMessy checks that every pixel is drawn, and the maximum principle up to the overshoot of a
// quadratic. A few pixels may miss by more: those in which a jump meets shading that is as abrupt.
func checkMessy(t *testing.T, seed uint64) {
	strays := 0
	for i, p := range draw(t, messyDocument(seed), 101, 67).Pix {
		beyond := max(64.0/255-p[0], p[0]-192.0/255)
		if beyond > 0.05 {
			strays++
		}
		if !(p[3] > 0.999 && beyond < 0.15) || strays > 3 {
			t.Fatalf("seed %d: pixel %d is %v", seed, i, p)
		}
	}
}

func TestMessyDocumentsAreDrawnWhole(t *testing.T) {
	for seed := range uint64(60) {
		checkMessy(t, seed)
	}
}

func FuzzMessyDocument(f *testing.F) {
	f.Add(uint64(0))
	f.Fuzz(checkMessy)
}

func TestTooManyCrossingsAreRefused(t *testing.T) {
	doc := document(1000, 1000)
	for at := 0.5; at < 600; at++ {
		doc.Curves = append(doc.Curves, boundary(polygon(at, 0, at, 600), grey(0), nil), boundary(polygon(0, at, 600, at), grey(9), nil))
	}
	var refusal *fault.Error
	if _, err := Solve(t.Context(), doc); !errors.As(err, &refusal) || refusal.Kind != fault.TooLarge {
		t.Errorf("got %v", err)
	}
}

func TestCancelAndBadSizeGiveErrors(t *testing.T) {
	doc := busyDocument(64, true)
	s, err := Solve(t.Context(), doc)
	if err != nil {
		t.Fatal(err)
	}
	canceled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Solve(canceled, doc); !errors.Is(err, context.Canceled) {
		t.Errorf("Solve: got %v", err)
	}
	if _, err := s.Raster(canceled, 64, 64); !errors.Is(err, context.Canceled) {
		t.Errorf("Raster: got %v", err)
	}
	for _, size := range [][2]int{{0, 5}, {1 << 20, 1 << 20}} {
		var refusal *fault.Error
		if _, err := s.Raster(t.Context(), size[0], size[1]); !errors.As(err, &refusal) {
			t.Errorf("%v: got %v", size, err)
		}
	}
}

func TestRoundedJunctionLeaksNoColor(t *testing.T) {
	centre := geom.Pt(256, 256)
	for _, miss := range []float64{-0.1, -0.01, 0.01, 0.1} {
		reach := geom.Pt(0.6, 0.8).Mul(30 + miss)
		a, b := centre.Sub(reach), centre.Add(reach)
		doc := document(512, 512, boundary(polygon(a.X, a.Y, b.X, b.Y), grey(255), nil), boundary(circle(centre, 30), grey(0), grey(255)))
		for i, p := range draw(t, doc, 1024, 1024).Pix {
			r := geom.Pt(float64(i%1024)+0.5, float64(i/1024)+0.5).Mul(0.5).Dist(centre)
			if r > 30.36 && p[0] > 1e-4 || r < 29.64 && p[0] < 1-1e-4 {
				t.Fatalf("missing by %g: at radius %g the colour is %v", miss, r, p)
			}
		}
	}
}
