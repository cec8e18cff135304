package fit

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/network"
	"github.com/diffcurve/diffcurve/solver/internal/fit/ramp"
)

const (
	// rampDoubt is how far a gradient fill's pixels scatter for rounding and dither.
	rampDoubt = 0.8 * field.Level
	// rampTolerances is how far its colours may be from a chord between two curves. Fitting them takes a third off that.
	rampTolerances = 1.6
)

// isRamp reports whether the component has only the curves of a gradient fill, which need not move.
func (c *component) isRamp() bool { return c.ramp && c.passes == 0 }

// addRamp adds the curves of a gradient fill, if the face is one and they are within a length. It reports whether it did.
func (c *component) addRamp(limit float64) bool {
	r := c.run
	if c.face().Textured || r.Initial != nil || !r.Optimize || r.Gradient || r.Tolerance == 0 {
		return false
	}
	doubt := math.Hypot(rampDoubt, r.partition.Noise)
	lines, found := ramp.Curves(c.pixels, c.window.Inside, doubt, rampTolerances*r.Tolerance, c.scale.band/2)
	var curves []*network.Curve
	index, length := c.net.Index(), 0.0
	for _, line := range lines {
		for _, part := range c.net.Clear(index, network.NewCurve(network.Traits{Kind: curvedoc.Interior, Known: true}, line), c.scale.band) {
			if part.Length() > c.scale.stub {
				curves, length = append(curves, part), length+part.Length()
			}
		}
	}
	if c.ramp = found && length <= limit; c.ramp {
		c.net.Curves = append(c.net.Curves, c.painted(curves)...)
	}
	return c.ramp
}
