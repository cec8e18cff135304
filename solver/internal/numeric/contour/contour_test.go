package contour

import (
	"math"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

func sampled(f func(geom.Point) float64) []float32 {
	values := make([]float32, 50*40)
	for i := range values {
		values[i] = float32(f(geom.Pt(float64(i%50)+0.5, float64(i/50)+0.5)))
	}
	return values
}

func TestAHillGivesAClockwiseLoopOfTheRightArea(t *testing.T) {
	lines := Trace(sampled(func(p geom.Point) float64 { return -p.Dist(geom.Pt(24.2, 19.7)) }), 50, 40, -15)
	if len(lines) != 1 || !lines[0].Closed() || math.Abs(lines[0].Area()/(math.Pi*225)-1) > 0.003 {
		t.Errorf("got %v", lines)
	}
}

func TestASaddleGivesTwoLinesFromEdgeToEdge(t *testing.T) {
	saddle := func(p geom.Point) float64 { return (p.X - 25) * (p.Y - 20) }
	lines := Trace(sampled(saddle), 50, 40, 0.1)
	if len(lines) != 2 {
		t.Fatalf("%d lines", len(lines))
	}
	for _, line := range lines {
		for _, p := range line {
			if math.Abs(saddle(p)-0.1) > 1e-4 || (p.X > 25) != (line[0].X > 25) || line.Length() < 40 {
				t.Fatalf("%v is off its branch", p)
			}
		}
	}
}
