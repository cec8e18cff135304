package filter

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/css"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/scene"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Space is the colour space in which a primitive works.
type Space bool

// The values of color-interpolation-filters.
const (
	SRGB      Space = false
	LinearRGB Space = true
)

func (s Space) enter(c field.Color) field.Color { return s.convert(c, css.ToLinear) }
func (s Space) leave(c field.Color) field.Color { return s.convert(c, css.FromLinear) }

func (s Space) convert(c field.Color, f func(float64) float64) field.Color {
	if s == LinearRGB && c.A > 0 {
		for k := range 3 {
			c.Channels()[k] = c.A * f(c.Channels()[k]/c.A)
		}
	}
	return c
}

// Recolor returns n with f applied to each colour, which it takes and gives not premultiplied.
// Gain is the most by which f steepens a slope.
func (n *Node) Recolor(s Space, gain float64, f func(css.Color) css.Color) *Node {
	apply := func(c field.Color) field.Color {
		var straight css.Color
		if c = s.enter(c); c.A > 0 {
			straight = css.Color{R: c.R / c.A, G: c.G / c.A, B: c.B / c.A, A: c.A}
		}
		straight = f(straight)
		for k, v := range straight.Array() {
			straight.Channels()[k] = css.Clamp(v)
		}
		return s.leave(scene.Premultiply(straight))
	}
	blank := apply(field.Color{})
	out := derive(func(p geom.Point) field.Color {
		if c := n.At(p); c.A > 0 {
			return apply(c)
		}
		return blank
	}, n)
	if gain > 1 && !math.IsInf(n.Softness, 1) {
		out.Softness /= gain
	}
	if blank.A > 0 {
		out.bounds = scene.Everywhere{}.Bounds()
	}
	return out
}

// Alpha returns n painted black.
func (n *Node) Alpha() *Node {
	return derive(func(p geom.Point) field.Color { return field.Color{A: n.At(p).A} }, n)
}

// Matrix has a row for each of red, green, blue and alpha: their four weights, and a constant.
type Matrix [20]float64

// Transform returns n under a colour matrix.
func (n *Node) Transform(s Space, m Matrix) *Node {
	gain := 0.0
	for i, weight := range m {
		if i%5 < 4 {
			gain = max(gain, math.Abs(weight))
		}
	}
	return n.Recolor(s, gain, func(c css.Color) (out css.Color) {
		for k := range 4 {
			row := m[5*k:][:5]
			out.Channels()[k] = row[0]*c.R + row[1]*c.G + row[2]*c.B + row[3]*c.A + row[4]
		}
		return out
	})
}

// Linear returns the matrix of slope·c + intercept on colour, and of opacity·α.
func Linear(slope, intercept, opacity float64) Matrix {
	return Matrix{0: slope, 4: intercept, 6: slope, 9: intercept, 12: slope, 14: intercept, 18: opacity}
}

// grey gives each channel the luminance, with the weights of feColorMatrix.
var grey = [9]float64{0.213, 0.715, 0.072, 0.213, 0.715, 0.072, 0.213, 0.715, 0.072}

// towards returns the matrix that takes colour a share of the way to the 3 × 3 map given.
func towards(target [9]float64, share float64) Matrix {
	m := Linear(1-share, 0, 1)
	for i, weight := range target {
		m[i/3*5+i%3] += share * weight
	}
	return m
}

// Saturate returns the matrix that multiplies saturation.
func Saturate(factor float64) Matrix { return towards(grey, 1-factor) }

// Sepia returns the matrix of the CSS function.
func Sepia(amount float64) Matrix {
	return towards([9]float64{0.393, 0.769, 0.189, 0.349, 0.686, 0.168, 0.272, 0.534, 0.131}, amount)
}

// RotateHue returns the matrix that turns hue.
func RotateHue(radians float64) Matrix {
	sin, cos := math.Sincos(radians)
	m := Saturate(cos)
	for i, weight := range [9]float64{-0.213, -0.715, 0.928, 0.143, 0.140, -0.283, -0.787, 0.715, 0.072} {
		m[i/3*5+i%3] += sin * weight
	}
	return m
}

// LuminanceToAlpha returns the matrix of that name.
func LuminanceToAlpha() Matrix { return Matrix{15: 0.2125, 16: 0.7154, 17: 0.0721} }
