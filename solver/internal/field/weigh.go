package field

import "github.com/diffcurve/diffcurve/solver/internal/numeric/fem"

const invSqrt3 = 0.5773502691896258

// Level is one step of an 8-bit channel.
const Level = 1.0 / 255

// Weigh maps a colour to channels whose squared length is SquaredError: ((rgb − a/2)/√3, a/2).
// The optimizer's errors, slopes and jumps are in those channels.
func Weigh(c Color) fem.Value {
	half := c.A / 2
	return fem.Value{R: (c.R - half) * invSqrt3, G: (c.G - half) * invSqrt3, B: (c.B - half) * invSqrt3, A: half}
}

// Unweigh is the inverse of Weigh.
func Unweigh(v fem.Value) Color {
	return Color{R: v.R/invSqrt3 + v.A, G: v.G/invSqrt3 + v.A, B: v.B/invSqrt3 + v.A, A: 2 * v.A}
}

// PullBack turns a derivative by weighed channels into one by colour: the transpose of Weigh.
func PullBack(g fem.Value) Color {
	return Color{R: g.R * invSqrt3, G: g.G * invSqrt3, B: g.B * invSqrt3, A: (g.A - (g.R+g.G+g.B)*invSqrt3) / 2}
}

// Widen returns a pixel in double precision.
func Widen(p [4]float32) Color { return widen(&p) }

func widen(p *[4]float32) Color {
	return Color{R: float64(p[0]), G: float64(p[1]), B: float64(p[2]), A: float64(p[3])}
}

// Narrow returns a colour as a pixel.
func Narrow(c Color) [4]float32 {
	return [4]float32{float32(c.R), float32(c.G), float32(c.B), float32(c.A)}
}

// Set is *pixel = Narrow(c), without the copy that makes that slow.
func Set(pixel *[4]float32, c Color) {
	pixel[0], pixel[1], pixel[2], pixel[3] = float32(c.R), float32(c.G), float32(c.B), float32(c.A)
}

// Weighed returns pixel i in weighed channels.
func (r *Raster) Weighed(i int) fem.Value {
	p := &r.Pix[i]
	return Weigh(Color{R: float64(p[0]), G: float64(p[1]), B: float64(p[2]), A: float64(p[3])})
}
