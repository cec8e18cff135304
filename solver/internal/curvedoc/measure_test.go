package curvedoc

import (
	"math"
	"reflect"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

func TestComplexityCountsWhatIsInsideTheCanvas(t *testing.T) {
	line := func(ax, ay, bx, by float64) geom.Spline {
		c := geom.Line(geom.Pt(ax, ay), geom.Pt(bx, by))
		return c[:]
	}
	for _, c := range []struct {
		points geom.Spline
		want   float64
	}{
		{line(10, 10, 40, 50), 0.25},
		{line(0, 0, 200, 0), 0},
		{line(200, 0, 200, 100), 0},
		{line(-1e7, 50, 1e7, 50), 1},
		{line(300, 0, 400, 90), 0},
		{line(5, 5, 5, 5), 0},
		{spline(90, 10, 90, 32.091, 72.091, 50, 50, 50), math.Pi / 2 * 40 / 200},
	} {
		d := Document{Width: 200, Height: 100, Curves: []Curve{{Kind: Frame, Points: c.points}}}
		if got := d.Complexity(); math.Abs(got-c.want) > 0.002*c.want {
			t.Errorf("%v: got %g, want %g", c.points, got, c.want)
		}
	}
}

func TestScalingCopiesAndKeepsTheFrameOnTheEdge(t *testing.T) {
	d := version1()
	scaled := d.Scaled(96*0.7, 64.5*0.7)
	if got := scaled.Curves[0].Points[3]; got != geom.Pt(scaled.Width, 0) {
		t.Errorf("the frame ends at %v", got)
	}
	if math.Abs(scaled.Complexity()/d.Complexity()-1) > 1e-6 || math.Abs(scaled.Curves[1].Blur[1].Sigma-1.75) > 1e-9 {
		t.Errorf("got %+v", scaled)
	}
	if scaled.Curves[0].Left[0].R = 99; !reflect.DeepEqual(d, version1()) {
		t.Error("the original changed")
	}
}
