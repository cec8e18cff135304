package edges

import (
	"math"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

var centre = geom.Pt(47.3, 50.6)

func picture(color func(p geom.Point) [4]float32) *field.Raster {
	image := field.NewRaster(100, 100)
	for i := range image.Pix {
		image.Pix[i] = color(geom.Pt(float64(i%100)+0.5, float64(i/100)+0.5))
	}
	return image
}

// disc is 1 inside radius 30, and falls to 0 over the given width.
func disc(p geom.Point, width float64) float32 {
	return float32(min(max(0.5+(30-p.Dist(centre))/width, 0), 1))
}

func checkCircle(t *testing.T, lines []geom.Polyline) {
	t.Helper()
	if len(lines) != 1 || !lines[0].Closed() {
		t.Fatalf("got %d lines, want one loop", len(lines))
	}
	for _, p := range lines[0] {
		if math.Abs(p.Dist(centre)-30) > 0.15 {
			t.Fatalf("%v is at radius %.2f", p, p.Dist(centre))
		}
	}
}

func TestAnEdgeOfHueAloneIsTracedAsOneSubPixelLoop(t *testing.T) {
	var lines []geom.Polyline
	image := picture(func(p geom.Point) [4]float32 { return [4]float32{0.2 + 0.6*disc(p, 1), 0.8 - 0.6*disc(p, 1), 0.5, 1} })
	for _, e := range Detect(image, Settings{Threshold: 0.1, Scale: 1}) {
		if lines = append(lines, e.Line); math.Abs(e.Contrast[0]/(0.6*math.Sqrt(2.0/3))-1) > 0.2 {
			t.Errorf("contrast %g", e.Contrast[0])
		}
	}
	checkCircle(t, lines)
}

func TestSteepShadingIsNoEdge(t *testing.T) {
	image := picture(func(p geom.Point) [4]float32 { return [4]float32{disc(p, 12), 0, 0, disc(p, 12)} })
	if found, outlines := Detect(image, Settings{Threshold: 0.05, Scale: 1}), AlphaOutlines(image, 1); len(found)+len(outlines) > 0 {
		t.Errorf("%d edges and %d outlines", len(found), len(outlines))
	}
}

func TestTheThresholdIsAShareOfTheStrongestGradient(t *testing.T) {
	image := picture(func(p geom.Point) [4]float32 {
		v := 0.8*disc(p, 1) + 0.12*float32(min(max(p.X-90, 0), 1))
		return [4]float32{v, v, v, 1}
	})
	if low, high := Detect(image, Settings{Threshold: 0.1, Scale: 1}), Detect(image, Settings{Threshold: 0.2, Scale: 1}); len(low) != 2 || len(high) != 1 {
		t.Errorf("%d edges at 0.1 and %d at 0.2, want 2 and 1", len(low), len(high))
	}
}

func TestAlphaOutlinesAreClosed(t *testing.T) {
	checkCircle(t, AlphaOutlines(picture(func(p geom.Point) [4]float32 { return [4]float32{3: disc(p, 1)} }), 1))
}
