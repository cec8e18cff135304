package curvedoc

import (
	"math"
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
