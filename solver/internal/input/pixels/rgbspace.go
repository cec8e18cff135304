package pixels

import (
	"fmt"
	"math"

	"github.com/kovidgoyal/imaging/prism/meta/icc"
)

// primaries holds the CIE x and y of white, red, green and blue.
type primaries [4][2]float64

var (
	d65           = [2]float64{0.3127, 0.3290}
	srgbPrimaries = primaries{d65, {0.64, 0.33}, {0.30, 0.60}, {0.15, 0.06}}
)

// rgbSpace is a colour space that a file gives by numbers, rather than by a profile.
type rgbSpace struct {
	linear    func(float64) float64 // to light, with diffuse white at 1
	primaries primaries
}

// setCodePoints reads the numbering of ITU-T H.273. As in browsers, the transfer curves of
// ordinary video count as sRGB's.
func (f *file) setCodePoints(primariesCode, transferCode int) {
	space := rgbSpace{linear: srgbToLinear, primaries: srgbPrimaries}
	switch primariesCode {
	case 1, 2: // sRGB, or unspecified
	case 5:
		space.primaries[2] = [2]float64{0.29, 0.60}
	case 6, 7:
		space.primaries = primaries{d65, {0.630, 0.340}, {0.310, 0.595}, {0.155, 0.070}}
	case 9:
		space.primaries = primaries{d65, {0.708, 0.292}, {0.170, 0.797}, {0.131, 0.046}}
	case 11:
		space.primaries = primaries{{0.314, 0.351}, {0.680, 0.320}, {0.265, 0.690}, {0.150, 0.060}}
	case 12:
		space.primaries = primaries{d65, {0.680, 0.320}, {0.265, 0.690}, {0.150, 0.060}}
	default:
		f.warnings = append(f.warnings, fmt.Sprintf("the colour primaries numbered %d were taken as sRGB's", primariesCode))
	}
	switch transferCode {
	case 4:
		space.linear = power(2.2)
	case 5:
		space.linear = power(2.8)
	case 8:
		space.linear = power(1)
	case 16, 18:
		if space.linear = perceptualQuantizer; transferCode == 18 {
			space.linear = hybridLogGamma
		}
		f.warnings = append(f.warnings, "the image has a high dynamic range: highlights above white were clipped")
	}
	f.space = &space
}

func (s *rgbSpace) transform() transform {
	from, ok := s.primaries.toCones()
	if !ok {
		from, _ = srgbPrimaries.toCones()
	}
	target, _ := srgbPrimaries.toCones()
	back, _ := target.Inverted()
	m := back.Multiply(from)
	return func(v, _ []float64) {
		r, g, b := m.Transform(s.linear(v[0]), s.linear(v[1]), s.linear(v[2]))
		v[0], v[1], v[2] = linearToSRGB(r), linearToSRGB(g), linearToSRGB(b)
	}
}

// toCones returns the matrix from linear RGB to Bradford's cone responses, scaled so that white
// gives (1, 1, 1). That scaling is the adaptation from one white to another.
func (p primaries) toCones() (m icc.Matrix3, ok bool) {
	bradford := icc.Matrix3{{0.8951, 0.2664, -0.1614}, {-0.7502, 1.7135, 0.0367}, {0.0389, -0.0685, 1.0296}}
	var white [3]float64
	white[0], white[1], white[2] = bradford.Transform(p[0][0], p[0][1], 1-p[0][0]-p[0][1])
	for k, c := range p[1:] {
		m[0][k], m[1][k], m[2][k] = bradford.Transform(c[0], c[1], 1-c[0]-c[1])
	}
	inverse, err := m.Inverted()
	if err != nil || min(white[0], white[1], white[2]) <= 0 {
		return m, false
	}
	var amount [3]float64
	amount[0], amount[1], amount[2] = inverse.Transform(white[0], white[1], white[2])
	for i := range 9 {
		m[i/3][i%3] *= amount[i%3] / white[i/3]
	}
	return m, true
}

func power(exponent float64) func(float64) float64 {
	return func(v float64) float64 { return math.Pow(v, exponent) }
}

func srgbToLinear(v float64) float64 {
	if v <= 0.04045 {
		return v / 12.92
	}
	return math.Pow((v+0.055)/1.055, 2.4)
}

func linearToSRGB(v float64) float64 {
	if v <= 0.0031308 {
		return 12.92 * v
	}
	return 1.055*math.Pow(v, 1/2.4) - 0.055
}

// perceptualQuantizer is SMPTE ST 2084, with white at the 203 cd/m² of ITU-R BT.2408.
func perceptualQuantizer(v float64) float64 {
	p := math.Pow(v, 1/78.84375)
	return math.Pow(max(p-0.8359375, 0)/(18.8515625-18.6875*p), 1/0.1593017578125) * 10000 / 203
}

// hybridLogGamma is ITU-R BT.2100's, with white at a signal of 0.75.
func hybridLogGamma(v float64) float64 {
	const white = 0.26496
	if v <= 0.5 {
		return v * v / 3 / white
	}
	return (math.Exp((v-0.55991073)/0.17883277) + 0.28466892) / 12 / white
}
