package curvedoc

import (
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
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
	DX, DY fem.Value
}

const (
	gradientShape = "[t, rx, gx, bx, ry, gy, by] or [t, rx, gx, bx, ry, gy, by, ax, ay]"
	maxGradient   = 1e9
)

func gradientStop(v numberRow) GradientStop {
	return GradientStop{v[0], fem.Value{R: v[1], G: v[2], B: v[3], A: v[7]}, fem.Value{R: v[4], G: v[5], B: v[6], A: v[8]}}
}

func appendGradientStops(b []byte, stops []GradientStop) []byte {
	for _, s := range stops {
		row := []float64{s.T, s.DX.R, s.DX.G, s.DX.B, s.DY.R, s.DY.G, s.DY.B, s.DX.A, s.DY.A}
		if s.DX.A == 0 && s.DY.A == 0 {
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
		for _, v := range slices.Concat(s.DX.Channels()[:], s.DY.Channels()[:]) {
			if !within(v, -maxGradient, maxGradient) {
				return fault.Invalidf("%s[%d] has the derivative %g, but it must be within %g of zero", side, i, v, maxGradient)
			}
		}
	}
	return nil
}
