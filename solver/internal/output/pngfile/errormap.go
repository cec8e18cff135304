package pngfile

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/field"
)

// whiteError is the error that an error map shows as white.
const whiteError = 0.25

// ErrorMap returns a PNG of the error between two rasters of one size, from black through red and
// yellow to white. The scale is fixed, so that maps can be compared, and goes by the square root,
// so that small errors show.
func ErrorMap(a, b *field.Raster) ([]byte, error) {
	const levels = 64
	heat := make(color.Palette, levels)
	for i := range heat {
		v := 3 * 255 * float32(i) / (levels - 1)
		heat[i] = color.RGBA{toByte(v), toByte(v - 255), toByte(v - 510), 255}
	}
	img := image.NewPaletted(image.Rect(0, 0, a.W, a.H), heat)
	for i := range img.Pix {
		size := math.Sqrt(field.SquaredError(a.Pix[i], b.Pix[i])) / whiteError
		img.Pix[i] = min(toByte(float32(math.Sqrt(size))*(levels-1)), levels-1)
	}
	var file bytes.Buffer
	err := (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&file, img)
	return file.Bytes(), err
}
