package svgfile

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
)

// level is one step of an 8-bit channel. In grey it is also a distance in tone.
const level = 1.0 / 255

// tone is a premultiplied colour as luma, two chroma axes and half of alpha. For greys, squared
// distance is the error of field.SquaredError. Chroma counts for less, since the eye is far less
// sharp in it. So where a gradient cannot follow both, it follows the luma.
//
// It is a struct, since the compiler keeps those in registers.
type tone struct{ luma, redGreen, blueYellow, halfAlpha float64 }

const (
	chromaWeight = 0.75
	// The luma of ITU-R BT.601.
	lumaRed, lumaGreen, lumaBlue = 0.299, 0.587, 0.114
	// At full weight these make the chroma axes orthonormal in the mean square over three channels.
	perRedGreen   = chromaWeight / 2.449489742783178 // √6
	perBlueYellow = chromaWeight / 4.242640687119285 // √18
)

func toneOf(c fem.Value) tone {
	half := c.A / 2
	luma := lumaRed*c.R + lumaGreen*c.G + lumaBlue*c.B
	return tone{luma - half, (c.R - c.G) * perRedGreen, (2*c.B - c.R - c.G) * perBlueYellow, half}
}

// premultiplied is the inverse of toneOf.
func (a tone) premultiplied() fem.Value {
	red := a.redGreen / perRedGreen // less green, as is blue
	blue := (a.blueYellow/perBlueYellow + red) / 2
	green := a.luma + a.halfAlpha - lumaRed*red - lumaBlue*blue
	return fem.Value{R: green + red, G: green, B: green + blue, A: a.alpha()}
}

func (a tone) alpha() float64 { return 2 * a.halfAlpha }

func (a tone) channels() [4]float64 { return [4]float64{a.luma, a.redGreen, a.blueYellow, a.halfAlpha} }

// plus returns a + k·b.
func (a tone) plus(k float64, b tone) tone {
	return tone{a.luma + k*b.luma, a.redGreen + k*b.redGreen, a.blueYellow + k*b.blueYellow, a.halfAlpha + k*b.halfAlpha}
}

func (a tone) add(b tone) tone {
	return tone{a.luma + b.luma, a.redGreen + b.redGreen, a.blueYellow + b.blueYellow, a.halfAlpha + b.halfAlpha}
}

func (a tone) sub(b tone) tone {
	return tone{a.luma - b.luma, a.redGreen - b.redGreen, a.blueYellow - b.blueYellow, a.halfAlpha - b.halfAlpha}
}

func (a tone) times(k float64) tone {
	return tone{k * a.luma, k * a.redGreen, k * a.blueYellow, k * a.halfAlpha}
}

func (a tone) dot(b tone) float64 {
	return a.luma*b.luma + a.redGreen*b.redGreen + a.blueYellow*b.blueYellow + a.halfAlpha*b.halfAlpha
}

func (a tone) square() float64 { return a.dot(a) }

// contrast returns the greatest difference in any channel.
func (a tone) contrast(b tone) float64 {
	d := a.sub(b).premultiplied()
	return max(math.Abs(d.R), math.Abs(d.G), math.Abs(d.B), math.Abs(d.A))
}

func unit(v float64) float64 { return min(max(v, 0), 1) }
