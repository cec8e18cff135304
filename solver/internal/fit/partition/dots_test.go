package partition

import (
	"math"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// needle tapers from a width at its base to a point.
func needle(base, tip geom.Point, width float64) shape {
	return shape{func(p geom.Point) float64 { return p.SegmentDist(base, tip) - width/2*(1-p.Project(base, tip)) }, black}
}

func TestANeedleEndsInAPointAndNotInADot(t *testing.T) {
	for degrees := 1.0; degrees < 90; degrees += 3 {
		sin, cos := math.Sincos(degrees * math.Pi / 180)
		base := geom.Pt(10.3, 9.6)
		tip := base.Add(geom.Pt(cos, sin).Mul(44))
		if p := fitted(t, drawn(white, needle(base, tip, 5))); p.Count() != 2 {
			t.Errorf("at %g° there are %d faces", degrees, p.Count())
		}
	}
}

func TestAnExclamationMarkKeepsItsDot(t *testing.T) {
	for _, x := range []float64{20, 20.25, 20.5} {
		stem := stroke(geom.Pt(x, 20), geom.Pt(x, 26), 1.1, black)
		if p := fitted(t, drawn(white, stem, disc(x, 28.5, 0.7, black))); p.Count() != 3 {
			t.Errorf("at x = %g there are %d faces", x, p.Count())
		}
	}
}
