package fit

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/fit/budget"
	"github.com/diffcurve/diffcurve/solver/internal/fit/misfit"
	"github.com/diffcurve/diffcurve/solver/internal/fit/network"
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
	coarse := max(1, ratio)
	return scale{
		spacing:     4.5 * ratio,
		detail:      math.Pow(coarse, 0.75),
		band:        1.4 * coarse,
		stub:        4.5 * max(ratio, 0.7),
		cornerDepth: 0.6 * coarse,
		ends:        budget.Ends{Boundary: 4 * ratio, Interior: 20 * ratio},
		gap:         3.5 * max(ratio, 0.85),
	}
}

func (s scale) sampling(c *network.Curve) network.Spacing {
	switch {
	case c.Fixed:
		return network.Spacing{Longest: 1.4 * s.spacing, Shortest: 0.1, Sag: 0.03}
	case c.Kind == curvedoc.Boundary:
		return network.Spacing{Longest: 1.4 * s.spacing, Shortest: 1.2 * s.detail, Sag: 0.2 * s.detail}
	}
	return network.Spacing{Longest: 2.6 * s.spacing, Shortest: 0.4 * s.spacing, Sag: 0.1 * s.spacing}
}

func (s scale) meshing() misfit.Meshing {
	return misfit.Meshing{MinAngle: 20, Clearance: 0.55 * s.spacing}
}
