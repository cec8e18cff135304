package field

const invSqrt3 = 0.5773502691896258

// Level is one step of an 8-bit channel.
const Level = 1.0 / 255

// Weigh maps a colour to channels whose squared length is SquaredError: ((rgb − a/2)/√3, a/2).
// The optimizer's errors, slopes and jumps are in those channels.
func Weigh(c Color) [4]float64 {
	half := c[3] / 2
	return [4]float64{(c[0] - half) * invSqrt3, (c[1] - half) * invSqrt3, (c[2] - half) * invSqrt3, half}
}

// Unweigh is the inverse of Weigh.
func Unweigh(v [4]float64) Color {
	return Color{v[0]/invSqrt3 + v[3], v[1]/invSqrt3 + v[3], v[2]/invSqrt3 + v[3], 2 * v[3]}
}

// PullBack turns a derivative by weighed channels into one by colour: the transpose of Weigh.
func PullBack(g [4]float64) Color {
	return Color{g[0] * invSqrt3, g[1] * invSqrt3, g[2] * invSqrt3, (g[3] - (g[0]+g[1]+g[2])*invSqrt3) / 2}
}

// Widen returns a pixel in double precision.
func Widen(p [4]float32) Color {
	return Color{float64(p[0]), float64(p[1]), float64(p[2]), float64(p[3])}
}

// Narrow returns a colour as a pixel.
func Narrow(c Color) [4]float32 {
	return [4]float32{float32(c[0]), float32(c[1]), float32(c[2]), float32(c[3])}
}

// Weighed returns pixel i in weighed channels.
func (r *Raster) Weighed(i int) [4]float64 { return Weigh(Widen(r.Pix[i])) }
