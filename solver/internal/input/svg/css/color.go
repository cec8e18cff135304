package css

import (
	"math"
	"strconv"
	"strings"

	"golang.org/x/image/colornames"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
)

// Color is sRGB and alpha from 0 to 1, not premultiplied.
type Color = fem.Value

// ParseColor reads a colour in any of the spellings of CSS Color 4, but for currentColor.
// An icc-color or the like after the sRGB value is ignored.
func ParseColor(s string) (Color, bool) {
	s = strings.ToLower(strings.TrimSpace(s))
	end := strings.IndexAny(s, " \t\r\n(")
	if end < 0 {
		end = len(s)
	} else if s[end] == '(' {
		args, _, _ := strings.Cut(s[end+1:], ")")
		return functionColor(s[:end], Fields(strings.ReplaceAll(args, "/", " ")))
	}
	switch s = s[:end]; {
	case strings.HasPrefix(s, "#"):
		return hexColor(s[1:])
	case s == "transparent":
		return Color{}, true
	case s == "rebeccapurple":
		return hexColor("639")
	}
	c, ok := colornames.Map[s]
	return Color{R: float64(c.R) / 255, G: float64(c.G) / 255, B: float64(c.B) / 255, A: 1}, ok
}

func hexColor(digits string) (Color, bool) {
	c, width := Color{A: 1}, 1
	switch len(digits) {
	case 3, 4:
	case 6, 8:
		width = 2
	default:
		return c, false
	}
	for k := range len(digits) / width {
		v, err := strconv.ParseUint(digits[k*width:][:width], 16, 8)
		if err != nil {
			return c, false
		}
		c.Channels()[k] = float64(v) / float64(int(1)<<(4*width)-1)
	}
	return c, true
}

type triple = [3]float64

// colorSpace gives what 100% is in each component, with 0 for a hue, and the way to sRGB.
type colorSpace struct {
	whole  triple
	toSRGB func(triple) triple
}

var colorSpaces = map[string]colorSpace{
	"rgb":         {triple{255, 255, 255}, func(c triple) triple { return triple{c[0] / 255, c[1] / 255, c[2] / 255} }},
	"hsl":         {triple{0, 100, 100}, fromHSL},
	"hwb":         {triple{0, 100, 100}, fromHWB},
	"lab":         {triple{100, 125, 125}, fromLab},
	"lch":         {triple{100, 150, 0}, func(c triple) triple { return fromLab(fromPolar(c)) }},
	"oklab":       {triple{1, 0.4, 0.4}, fromOklab},
	"oklch":       {triple{1, 0.4, 0}, func(c triple) triple { return fromOklab(fromPolar(c)) }},
	"srgb":        {triple{1, 1, 1}, func(c triple) triple { return c }},
	"srgb-linear": {triple{1, 1, 1}, func(c triple) triple { return each(c, FromLinear) }},
	"display-p3":  {triple{1, 1, 1}, fromDisplayP3},
}

func functionColor(name string, args []string) (Color, bool) {
	if name == "color" && len(args) > 0 {
		name, args = args[0], args[1:]
	}
	space, ok := colorSpaces[strings.TrimSuffix(name, "a")]
	if !ok || len(args) < 3 || len(args) > 4 {
		return Color{}, false
	}
	var c triple
	for k, whole := range space.whole {
		switch {
		case args[k] == "none":
		case whole == 0:
			c[k], ok = Angle(args[k])
		default:
			c[k], ok = Length(args[k], whole, 0)
		}
		if !ok {
			return Color{}, false
		}
	}
	alpha := 1.0
	if len(args) == 4 {
		alpha, ok = Fraction(args[3])
	}
	c = each(space.toSRGB(c), Clamp)
	return Color{R: c[0], G: c[1], B: c[2], A: alpha}, ok
}

// ToLinear undoes the sRGB transfer function.
func ToLinear(v float64) float64 {
	if v <= 0.04045 {
		return v / 12.92
	}
	return math.Pow((v+0.055)/1.055, 2.4)
}

// FromLinear applies the sRGB transfer function.
func FromLinear(v float64) float64 {
	if v <= 0.0031308 {
		return v * 12.92
	}
	return 1.055*math.Pow(v, 1/2.4) - 0.055
}

func each(c triple, f func(float64) float64) triple { return triple{f(c[0]), f(c[1]), f(c[2])} }

func multiply(m [3]triple, c triple) (out triple) {
	for k, row := range m {
		out[k] = row[0]*c[0] + row[1]*c[1] + row[2]*c[2]
	}
	return out
}

func fromHSL(c triple) triple {
	light := Clamp(c[2] / 100)
	reach := Clamp(c[1]/100) * min(light, 1-light)
	return each(triple{0, 8, 4}, func(phase float64) float64 {
		k := phase + c[0]*6/math.Pi
		k -= 12 * math.Floor(k/12)
		return light - reach*max(-1, min(k-3, 9-k, 1))
	})
}

func fromHWB(c triple) triple {
	total := max(100, c[1]+c[2])
	white, black := c[1]/total, c[2]/total
	return each(fromHSL(triple{c[0], 100, 50}), func(v float64) float64 { return v*(1-white-black) + white })
}

func fromPolar(c triple) triple { return triple{c[0], c[1] * math.Cos(c[2]), c[1] * math.Sin(c[2])} }

func fromLab(c triple) triple {
	y := (c[0] + 16) / 116
	xyz := each(triple{y + c[1]/500, y, y - c[2]/200}, func(f float64) float64 {
		if f > 6.0/29 {
			return f * f * f
		}
		return (116*f - 16) * 27 / 24389
	})
	xyz[0], xyz[2] = xyz[0]*0.96422, xyz[2]*0.82521 // the D50 white
	return each(multiply([3]triple{
		{3.1338561, -1.6168667, -0.4906146},
		{-0.9787684, 1.9161415, 0.0334540},
		{0.0719453, -0.2289914, 1.4052427},
	}, xyz), FromLinear)
}

func fromOklab(c triple) triple {
	cones := each(multiply([3]triple{
		{1, 0.3963377774, 0.2158037573},
		{1, -0.1055613458, -0.0638541728},
		{1, -0.0894841775, -1.2914855480},
	}, c), func(v float64) float64 { return v * v * v })
	return each(multiply([3]triple{
		{4.0767416621, -3.3077115913, 0.2309699292},
		{-1.2684380046, 2.6097574011, -0.3413193965},
		{-0.0041960863, -0.7034186147, 1.7076147010},
	}, cones), FromLinear)
}

func fromDisplayP3(c triple) triple {
	return each(multiply([3]triple{
		{1.2249401, -0.2249404, 0},
		{-0.0420569, 1.0420571, 0},
		{-0.0196376, -0.0786361, 1.0982735},
	}, each(c, ToLinear)), FromLinear)
}
