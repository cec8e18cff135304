package fit

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/budget"
	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/knob"
	"github.com/diffcurve/diffcurve/solver/internal/misfit"
	"github.com/diffcurve/diffcurve/solver/internal/network"
)

// scale holds the lengths, in fitted pixels, that follow from the image's size. They grow with it,
// so that the number of unknowns depends on the complexity and not on the number of pixels.
type scale struct {
	spacing     float64 // between the nodes of a boundary
	detail      float64 // the finest feature looked for
	band        float64 // the width of the blended band beside a boundary
	stub        float64 // the length below which a curve with a free end is a dot
	cornerDepth float64 // the most that edge detection cuts off a corner
	ends        budget.Ends
	gap         float64 // the widest gap that is closed
}

func newScale(side float64) scale {
	ratio := side / 512
	if ratio < 1 {
		ratio = max(math.Sqrt(ratio), 0.5) // features are no smaller than a pixel, however few there are
	}
	return scale{
		spacing: knob.F("h", 4.5) * ratio, detail: max(1, math.Pow(ratio, 0.75)),
		ends: budget.Ends{Boundary: knob.F("end", 4) * ratio, Interior: knob.F("endI", 20) * ratio}, stub: knob.F("stubmin", 4.5) * max(ratio, 0.7), cornerDepth: knob.F("depth", 0.6) * max(1, ratio), band: knob.F("band", 1.4) * max(1, ratio),
		gap: knob.F("gap", 3.5) * max(ratio, 0.85),
	}
}

func (s scale) sampling(c *network.Curve) network.Spacing {
	switch {
	case c.Fixed:
		return network.Spacing{Longest: 1.4 * s.spacing, Shortest: 0.1, Sag: 0.03}
	case c.Kind == curvedoc.Boundary:
		return network.Spacing{Longest: 1.4 * s.spacing, Shortest: knob.F("shortest", 1.2) * s.detail, Sag: knob.F("sag", 0.2) * s.detail}
	}
	return network.Spacing{Longest: knob.F("hI", 2.6) * s.spacing, Shortest: 0.4 * s.spacing, Sag: 0.1 * s.spacing}
}

func (s scale) meshing() misfit.Meshing {
	return misfit.Meshing{MinAngle: knob.F("angle", 20), Clearance: knob.F("clear", 0.55) * s.spacing}
}
