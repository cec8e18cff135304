package curvedoc

import (
	"fmt"
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
)

// Limits on a document.
const (
	MaxBytes      = 32 << 20
	MaxCurves     = 100_000
	MaxPoints     = 500_000
	MaxStops      = 500_000
	MaxComplexity = 2000

	minSide, maxSide = 1e-3, 1e6
	maxCoordinate    = 1e8
	maxIDBytes       = 256
	maxXMLDepth      = 256
)

// tally counts a document's parts against the limits.
type tally struct{ curves, points, stops int }

func (t *tally) exceeded() error {
	switch {
	case t.curves > MaxCurves:
		return fault.TooLargef("the document has more than the limit of %d curves", MaxCurves)
	case t.points > MaxPoints:
		return fault.TooLargef("the document has more than the limit of %d control points", MaxPoints)
	case t.stops > MaxStops:
		return fault.TooLargef("the document has more than the limit of %d stops", MaxStops)
	}
	return nil
}

// Validate returns a fault that gives the place of the first value that breaks the format's rules.
// Curves may cross, overlap, have no length or lie off the canvas.
func (d *Document) Validate() error {
	if !within(d.Width, minSide, maxSide) || !within(d.Height, minSide, maxSide) {
		return fault.Invalidf("width and height are %g and %g, but must be from %g to %.0f", d.Width, d.Height, minSide, maxSide)
	}
	for i := range d.Curves {
		if err := d.Curves[i].validate(d.Domain); err != nil {
			return fmt.Errorf("curves[%d].%w", i, err)
		}
	}
	if d.complexityUpTo(MaxComplexity) > MaxComplexity {
		return fault.TooLargef("the document's complexity is above the limit of %d", MaxComplexity)
	}
	return nil
}

func (c *Curve) validate(domain Domain) error {
	if len(c.ID) > maxIDBytes {
		return fault.Invalidf("id is %d bytes long, but must be at most %d", len(c.ID), maxIDBytes)
	}
	if c.Kind != Frame && c.Kind != Boundary && c.Kind != Interior {
		return fault.Invalidf("kind is %.40q, but must be %q, %q or %q", c.Kind, Frame, Boundary, Interior)
	}
	if n := len(c.Points); n < 4 || n%3 != 1 {
		return fault.Invalidf("points holds %d control points, but must hold 3n+1: 4, 7, 10 and so on", n)
	}
	for i, p := range c.Points {
		if !(math.Abs(p.X) <= maxCoordinate && math.Abs(p.Y) <= maxCoordinate) {
			return fault.Invalidf("points[%d] is (%g, %g), but must lie within %g of the origin", i, p.X, p.Y, maxCoordinate)
		}
	}
	if len(c.Left) == 0 {
		return fault.Invalidf("left is missing or empty, but must hold a colour stop")
	}
	end := float64(c.Points.Segments())
	if err := validateStops("left", c.Left, end); err != nil {
		return err
	}
	if err := validateStops("right", c.Right, end); err != nil {
		return err
	}
	for i, s := range c.Blur {
		if err := validateT("blur", i, s.T, c.Blur[max(i-1, 0)].T, end); err != nil {
			return err
		}
		if !within(s.Sigma, 0, maxSide) {
			return fault.Invalidf("blur[%d] has the sigma %g, but it must be from 0 to %.0f", i, s.Sigma, maxSide)
		}
	}
	if err := validateGradientStops("left_gradient", c.LeftGradient, end, domain); err != nil {
		return err
	}
	return validateGradientStops("right_gradient", c.RightGradient, end, domain)
}

func validateStops(side string, stops []Stop, end float64) error {
	for i, s := range stops {
		if err := validateT(side, i, s.T, stops[max(i-1, 0)].T, end); err != nil {
			return err
		}
		for _, v := range [...]float64{s.R, s.G, s.B, s.A} {
			if !within(v, 0, 255) {
				return fault.Invalidf("%s[%d] has the colour value %g, but it must be from 0 to 255", side, i, v)
			}
		}
	}
	return nil
}

func validateT(list string, i int, t, previous, end float64) error {
	if !within(t, 0, end) {
		return fault.Invalidf("%s[%d] has t = %g, but t must be from 0 to %g, the number of segments", list, i, t, end)
	}
	if t < previous {
		return fault.Invalidf("%s[%d] has t = %g after t = %g, but t must ascend", list, i, t, previous)
	}
	return nil
}

// within is false for NaN.
func within(v, lo, hi float64) bool { return v >= lo && v <= hi }
