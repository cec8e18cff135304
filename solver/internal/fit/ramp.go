package fit

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/network"
	"github.com/diffcurve/diffcurve/solver/internal/fit/partition"
	"github.com/diffcurve/diffcurve/solver/internal/fit/ramp"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

const (
	// A gradient fill's pixels scatter by rampDoubt for rounding and dither, and by rampSigmas times the noise that is left.
	rampDoubt, rampSigmas = 0.8 * field.Level, 3
	// rampArtefact is how far off a codec leaves its pixels near an edge.
	rampArtefact = 24 * field.Level
	// rampTolerances is how far its colours may be from a chord between two curves. Fitting them takes a third off that.
	rampTolerances = 1.6
)

// isRamp reports whether the component has only the curves of a gradient fill, which need not move.
func (c *component) isRamp() bool { return c.ramp && c.passes == 0 }

// findRamp returns the gradient that fills the face, if one does. In a noisy picture the pixels then take its
// colours, but for any that stand out from it.
func (c *component) findRamp() *ramp.Ramp {
	r := c.run
	if c.face().Textured || r.Initial != nil || !r.Optimize || r.Gradient || r.Tolerance == 0 {
		return nil
	}
	fill := ramp.Find(c.pixels, c.window.Inside, math.Hypot(rampDoubt, rampSigmas*r.partition.Noise), rampTolerances*r.Tolerance)
	for i := 0; fill != nil && r.partition.Noise > 0 && i < len(c.pixels.Pix); i++ {
		color := fill.At(geom.Pt(float64(i%c.pixels.W)+0.5, float64(i/c.pixels.W)+0.5))
		if fem.Norm(fem.Sub(color, c.pixels.Weighed(i))) < rampArtefact {
			field.Set(&c.pixels.Pix[i], partition.Bounded(color))
		}
	}
	return fill
}

// addRamp adds the curves of a gradient fill, if they are within a length.
func (c *component) addRamp(fill *ramp.Ramp, limit float64) {
	var curves []*network.Curve
	index, length := c.net.Index(), 0.0
	for _, line := range fill.Lines(c.scale.band / 2) {
		for _, part := range c.net.Clear(index, network.NewCurve(network.Traits{Kind: curvedoc.Interior, Known: true}, line), c.scale.band) {
			if part.Length() > c.scale.stub {
				curves, length = append(curves, part), length+part.Length()
			}
		}
	}
	if c.ramp = length <= limit; c.ramp {
		c.net.Curves = append(c.net.Curves, c.painted(curves)...)
	}
}
