package curvedoc

import (
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
)

// Domain says what the curves diffuse.
type Domain string

const (
	// ColorDomain, the zero value, diffuses the curves' colours.
	ColorDomain Domain = ""
	// GradientDomain diffuses the curves' gradients to a field g. The picture is the u that makes
	// ∫|∇u − g|² least and has the colours of the frame and boundary curves. Interior curves fix no
	// colour, so they leave no crease. If there are no others, their mean colour is the picture's
	// mean along them.
	GradientDomain Domain = "gradient"
)

// GradientStop is the picture's derivatives along x and y at a spline parameter: premultiplied red,
// green and blue, then alpha, in 255ths to the pixel. They are linear in T between stops.
type GradientStop struct {
	T      float64
	DX, DY [4]float64
}

const (
	gradientShape = "[t, rx, gx, bx, ry, gy, by] or [t, rx, gx, bx, ry, gy, by, ax, ay]"
	maxGradient   = 1e9
)

func gradientStop(v numberRow) GradientStop {
	return GradientStop{v[0], [4]float64{v[1], v[2], v[3], v[7]}, [4]float64{v[4], v[5], v[6], v[8]}}
}

func appendGradientStops(b []byte, stops []GradientStop) []byte {
	for _, s := range stops {
		row := []float64{s.T, s.DX[0], s.DX[1], s.DX[2], s.DY[0], s.DY[1], s.DY[2], s.DX[3], s.DY[3]}
		if s.DX[3] == 0 && s.DY[3] == 0 {
			row = row[:7]
		}
		b = appendRow(b, row...)
	}
	return b
}

func validateGradientStops(side string, stops []GradientStop, end float64, domain Domain) error {
	if len(stops) > 0 && domain != GradientDomain {
		return fault.Invalidf("%s is set, but the document's domain is not %q", side, GradientDomain)
	}
	for i, s := range stops {
		if err := validateT(side, i, s.T, stops[max(i-1, 0)].T, end); err != nil {
			return err
		}
		for _, v := range slices.Concat(s.DX[:], s.DY[:]) {
			if !within(v, -maxGradient, maxGradient) {
				return fault.Invalidf("%s[%d] has the derivative %g, but it must be within %g of zero", side, i, v, maxGradient)
			}
		}
	}
	return nil
}

// scaledGradient returns a copy with the derivatives multiplied.
func scaledGradient(stops []GradientStop, byX, byY float64) []GradientStop {
	stops = slices.Clone(stops)
	for i := range stops {
		for k := range stops[i].DX {
			stops[i].DX[k] *= byX
			stops[i].DY[k] *= byY
		}
	}
	return stops
}
