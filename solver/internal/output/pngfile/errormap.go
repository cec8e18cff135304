package pngfile

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/field"
)

// whiteError is the error that an error map shows as white.
const whiteError = 0.25

// ErrorMap returns a PNG of the error between two rasters of one size, from black through red and
// yellow to white. The scale is fixed, so that maps can be compared, and goes by the square root,
// so that small errors show.
func ErrorMap(a, b *field.Raster) ([]byte, error) {
	const levels, paletted = 64, 3
	var heat []byte
	for i := range levels {
		v := 3 * 255 * float32(i) / (levels - 1)
		heat = append(heat, toByte(v), toByte(v-255), toByte(v-510))
	}
	k := packer{filtered: make([]byte, (1+a.W)*a.H)} // each row starts with a zero, for no filter
	for y := range a.H {
		row, from, to := k.filtered[y*(1+a.W)+1:][:a.W], a.Pix[y*a.W:], b.Pix[y*a.W:]
		for x := range row {
			if from[x] != to[x] {
				size := float32(math.Sqrt(float64(float32(field.SquaredError(from[x], to[x]))))) * (1 / whiteError)
				row[x] = min(toByte(float32(math.Sqrt(float64(size)))*(levels-1)), levels-1)
			}
		}
	}
	return assemble(appendChunk(header(a.W, a.H, paletted), "PLTE", heat), []band{k.deflate(true)})
}
