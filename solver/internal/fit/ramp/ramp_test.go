package ramp

import (
	"math"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

func curves(grey func(geom.Point) float64) ([]geom.Polyline, bool) {
	pixels := field.NewRaster(200, 150)
	for i := range pixels.Pix {
		v := float32(math.Round(255*grey(geom.Pt(float64(i%200)+0.5, float64(i/200)+0.5))) / 255)
		pixels.Pix[i] = [4]float32{v, v / 2, 0.3, 1}
	}
	if r := Find(pixels, func(geom.Point) bool { return true }, 0.8*field.Level, 0.008); r != nil {
		return r.Lines(1), true
	}
	return nil, false
}

func TestALinearGradientGetsALineAtItsStop(t *testing.T) {
	along := func(p geom.Point) float64 { return 0.8*p.X + 0.6*p.Y - 110 }
	lines, _ := curves(func(p geom.Point) float64 { return 0.9 - math.Abs(along(p))/200 })
	if len(lines) != 1 {
		t.Fatalf("%d lines", len(lines))
	}
	for _, p := range lines[0] {
		if math.Abs(along(p)) > 1.5 {
			t.Fatalf("%v is %.1f px off the stop", p, along(p))
		}
	}
}

func TestARadialGradientGetsItsOwnEllipses(t *testing.T) {
	radius := func(p geom.Point) float64 { return math.Hypot(p.X-90+0.4*(p.Y-60), 1.5*(p.Y-60)) }
	lines, _ := curves(func(p geom.Point) float64 { return 1 - radius(p)/300 })
	if len(lines) < 3 {
		t.Fatalf("%d rings", len(lines))
	}
	for _, line := range lines {
		for _, p := range line {
			if r := radius(line[0]); !line.Closed() || math.Abs(radius(p)-r) > 0.5+0.02*r {
				t.Fatalf("a ring has the radii %.1f and %.1f", r, radius(p))
			}
		}
	}
}

func TestFreeShadingIsNoGradient(t *testing.T) {
	if lines, found := curves(func(p geom.Point) float64 { return 0.5 + 0.2*math.Sin(p.X/40)*math.Sin(p.Y/25) }); found {
		t.Errorf("got %d lines", len(lines))
	}
}

func TestAnEdgeIsNoGradient(t *testing.T) {
	if lines, found := curves(func(p geom.Point) float64 { return 0.5 + 0.05*math.Tanh(p.X-80) }); found {
		t.Errorf("got %d lines", len(lines))
	}
}

// noisy returns the gradient found in a picture with broad errors of two levels, like those that a codec leaves.
func noisy(grey func(geom.Point) float64) *Ramp {
	pixels := field.NewRaster(200, 150)
	for i := range pixels.Pix {
		p := geom.Pt(float64(i%200)+0.5, float64(i/200)+0.5)
		v := float32(grey(p) + 2*field.Level*math.Sin(p.X/2+p.Y/5)*math.Sin(p.Y/2))
		pixels.Pix[i] = [4]float32{v, v, v, 1}
	}
	return Find(pixels, func(geom.Point) bool { return true }, 3*field.Level, 0.008)
}

func TestAFaintGradientIsPlacedInNoise(t *testing.T) {
	grey := func(p geom.Point) float64 { return 0.8 - max(p.Dist(geom.Pt(60, 40))-50, 0)/1000 }
	r := noisy(grey)
	if r == nil || !r.radial {
		t.Fatalf("got %+v", r)
	}
	if miss := r.centre.Add(r.middle).Dist(geom.Pt(60, 40)); miss > 1 {
		t.Errorf("its centre is %.1f px off", miss)
	}
}

func TestAGradientMustSuitEveryCorner(t *testing.T) {
	r := noisy(func(p geom.Point) float64 { return 0.3 + p.X/600 + max(30-p.Len(), 0)*field.Level })
	if r != nil {
		t.Error("the highlight in the corner would be painted over")
	}
}
