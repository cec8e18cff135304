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
