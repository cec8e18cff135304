// Package curvedoc holds the curve document and the files that it is stored in.
package curvedoc

import (
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Kind says why a curve is there. It changes how the curve is drawn only in the gradient domain.
type Kind string

// The kinds of curve.
const (
	Frame    Kind = "frame"    // on the canvas edge
	Boundary Kind = "boundary" // a jump in colour
	Interior Kind = "interior" // placed in smooth shading
)

// Document is a picture made of diffusion curves, in the input's pixels.
type Document struct {
	Width, Height float64
	Domain        Domain
	Curves        []Curve
}

// Curve is one diffusion curve.
type Curve struct {
	// ID names the curve from one frame or edit to the next. It may be empty.
	ID     string
	Kind   Kind
	Points geom.Spline
	// Left and Right hold each side's colours. A nil Right is the same as Left.
	Left, Right []Stop
	Blur        []BlurStop
	// LeftGradient and RightGradient are for the gradient domain. A nil RightGradient is the same
	// as LeftGradient, and a nil LeftGradient is zero.
	LeftGradient, RightGradient []GradientStop
}

// Stop is a colour at a spline parameter: sRGB and alpha from 0 to 255, not premultiplied.
// Premultiplied colour is linear in T between stops and constant beyond them.
type Stop struct{ T, R, G, B, A float64 }

// BlurStop is the sigma of a Gaussian, in pixels, at a spline parameter.
type BlurStop struct{ T, Sigma float64 }

// Premultiplied returns the stop's premultiplied colour and alpha from 0 to 1.
func (s Stop) Premultiplied() fem.Value {
	a := s.A / 255
	return fem.Value{R: s.R / 255 * a, G: s.G / 255 * a, B: s.B / 255 * a, A: a}
}
