package scene

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/field"
)

type rgb = [3]float64

// BlendMode mixes a backdrop and a source, neither premultiplied. nil is the normal mode.
type BlendMode func(backdrop, source rgb) rgb

type blended struct {
	Layer
	mode BlendMode
}

// Blend returns a layer that [Stack] mixes with what lies under it.
func Blend(l Layer, mode BlendMode) Layer { return &blended{l, mode} }

// BlendModes holds the modes of Compositing and Blending Level 1, by their names in CSS.
var BlendModes = map[string]BlendMode{
	"normal":     nil,
	"multiply":   separable(func(b, s float64) float64 { return b * s }),
	"screen":     separable(screen),
	"overlay":    separable(func(b, s float64) float64 { return hardLight(s, b) }),
	"darken":     separable(math.Min),
	"lighten":    separable(math.Max),
	"hard-light": separable(hardLight),
	"soft-light": separable(softLight),
	"difference": separable(func(b, s float64) float64 { return math.Abs(b - s) }),
	"exclusion":  separable(func(b, s float64) float64 { return b + s - 2*b*s }),

	"color-dodge": separable(dodge),
	"color-burn":  separable(func(b, s float64) float64 { return 1 - dodge(1-b, 1-s) }),

	"hue":        func(b, s rgb) rgb { return withLuminosity(withSaturation(s, b), b) },
	"saturation": func(b, s rgb) rgb { return withLuminosity(withSaturation(b, s), b) },
	"color":      func(b, s rgb) rgb { return withLuminosity(s, b) },
	"luminosity": withLuminosity,
}

// Composite returns one colour painted over another.
func Composite(under, over field.Color, mode BlendMode) field.Color {
	out := over
	addScaled(&out, under, 1-over.A)
	if both := under.A * over.A; mode != nil && both > 0 {
		b, s := scale(under, 1/under.A), scale(over, 1/over.A)
		for k, mixed := range mode(rgb(b.Channels()[:3]), rgb(s.Channels()[:3])) {
			out.Channels()[k] += both * (mixed - s.Channels()[k])
		}
	}
	return out
}

func separable(f func(b, s float64) float64) BlendMode {
	return func(b, s rgb) rgb { return rgb{f(b[0], s[0]), f(b[1], s[1]), f(b[2], s[2])} }
}

func screen(b, s float64) float64 { return b + s - b*s }

func hardLight(b, s float64) float64 {
	if s <= 0.5 {
		return 2 * b * s
	}
	return screen(b, 2*s-1)
}

func softLight(b, s float64) float64 {
	switch {
	case s <= 0.5:
		return b - (1-2*s)*b*(1-b)
	case b <= 0.25:
		return b + (2*s-1)*(((16*b-12)*b+4)*b-b)
	}
	return b + (2*s-1)*(math.Sqrt(b)-b)
}

func dodge(b, s float64) float64 {
	if b < 1e-9 {
		return 0
	}
	return b / max(b, 1-s)
}

func luminosity(c rgb) float64 { return 0.3*c[0] + 0.59*c[1] + 0.11*c[2] }

func extremes(c rgb) (low, high float64) { return min(c[0], c[1], c[2]), max(c[0], c[1], c[2]) }

// withLuminosity gives c the luminosity of model, and greys it as far as needed to stay in gamut.
func withLuminosity(c, model rgb) rgb {
	have, want := luminosity(c), min(max(luminosity(model), 0), 1)
	low, high := extremes(c)
	keep := 1.0
	if have-low > want {
		keep = want / (have - low)
	}
	if high-have > 1-want {
		keep = min(keep, (1-want)/(high-have))
	}
	return rgb{want + keep*(c[0]-have), want + keep*(c[1]-have), want + keep*(c[2]-have)}
}

func withSaturation(c, model rgb) rgb {
	low, high := extremes(c)
	if high-low < 1e-9 {
		return rgb{}
	}
	modelLow, modelHigh := extremes(model)
	k := (modelHigh - modelLow) / (high - low)
	return rgb{k * (c[0] - low), k * (c[1] - low), k * (c[2] - low)}
}
