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
type tone [4]float64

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
	red := a[1] / perRedGreen // less green, as is blue
	blue := (a[2]/perBlueYellow + red) / 2
	green := a[0] + a[3] - lumaRed*red - lumaBlue*blue
	return fem.Value{R: green + red, G: green, B: green + blue, A: a.alpha()}
}

func (a tone) alpha() float64 { return 2 * a[3] }

func (a tone) plus(k float64, b tone) tone {
	return tone{a[0] + k*b[0], a[1] + k*b[1], a[2] + k*b[2], a[3] + k*b[3]}
}

// add is plus in place, which the inner loops need since Go keeps no array in registers.
func (a *tone) add(k float64, b *tone) {
	a[0] += k * b[0]
	a[1] += k * b[1]
	a[2] += k * b[2]
	a[3] += k * b[3]
}

func (a tone) times(k float64) tone { return tone{k * a[0], k * a[1], k * a[2], k * a[3]} }
func (a *tone) dot(b *tone) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] + a[3]*b[3] }

func (a tone) squaredDistance(b tone) float64 {
	a.add(-1, &b)
	return a.dot(&a)
}

// contrast returns the greatest difference in any channel.
func (a tone) contrast(b tone) (most float64) {
	for _, v := range a.plus(-1, b).premultiplied().Array() {
		most = max(most, math.Abs(v))
	}
	return most
}

func unit(v float64) float64 { return min(max(v, 0), 1) }
