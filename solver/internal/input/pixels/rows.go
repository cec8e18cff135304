package pixels

import (
	"image"
	"image/color"
	"io"
)

type pixel = [4]float32

// rowReader fills row with the pixels that start at (x, y): premultiplied colour and alpha, or
// four inks, from 0 to 1. It is safe for concurrent use.
type rowReader func(row []pixel, x, y int)

// stored is a decoded image in the file's own layout, which is far smaller than a raster.
type stored struct {
	bounds image.Rectangle
	read   rowReader
	inks   bool
	// float says that values may lie outside 0 to 1.
	float bool
}

// library adapts a decoder of the usual signature.
func library(decode func(io.Reader) (image.Image, error), limitedRange bool) func(io.Reader) (stored, error) {
	return func(r io.Reader) (stored, error) {
		img, err := decode(r)
		if err != nil {
			return stored{}, err
		}
		_, inks := img.(*image.CMYK)
		return stored{bounds: img.Bounds(), read: readerOf(img, limitedRange), inks: inks}, nil
	}
}

// The range of YCbCr: all of 0 to 255, or with black at 16 and white at 235.
const fullRange, videoRange = false, true

// rows returns a reader in the canvas's coordinates, which gives transparency beyond the image.
func (f *file) rows(img stored) rowReader {
	return func(row []pixel, x, y int) {
		wanted := image.Rect(x, y, x+len(row), y+1).Add(f.canvas.Min)
		held := wanted.Intersect(img.bounds)
		if held != wanted {
			clear(row)
		}
		if !held.Empty() {
			img.read(row[held.Min.X-wanted.Min.X:][:held.Dx()], held.Min.X, held.Min.Y)
		}
	}
}

func readerOf(img image.Image, limitedRange bool) rowReader {
	switch m := img.(type) {
	case *image.YCbCr:
		return ycbcrReader(m, limitedRange)
	case *image.NYCbCrA:
		opaque := ycbcrReader(&m.YCbCr, limitedRange)
		return func(row []pixel, x, y int) {
			opaque(row, x, y)
			for i, a := range m.A[m.AOffset(x, y):][:len(row)] {
				row[i] = premultiply(row[i], float32(a)/255)
			}
		}
	case *image.RGBA:
		return func(row []pixel, x, y int) { readBytes(row, m.Pix[m.PixOffset(x, y):]) }
	case *image.CMYK:
		return func(row []pixel, x, y int) { readBytes(row, m.Pix[m.PixOffset(x, y):]) }
	case *image.NRGBA:
		return func(row []pixel, x, y int) { readStraight(row, m.Pix[m.PixOffset(x, y):]) }
	case *image.Paletted:
		var palette [256]pixel
		for i, c := range m.Palette[:min(256, len(m.Palette))] {
			palette[i] = fromColor(c)
		}
		return func(row []pixel, x, y int) {
			for i, index := range m.Pix[m.PixOffset(x, y):][:len(row)] {
				row[i] = palette[index]
			}
		}
	case image.RGBA64Image:
		return func(row []pixel, x, y int) {
			for i := range row {
				c := m.RGBA64At(x+i, y)
				row[i] = pixel{float32(c.R) / 0xffff, float32(c.G) / 0xffff, float32(c.B) / 0xffff, float32(c.A) / 0xffff}
			}
		}
	}
	return func(row []pixel, x, y int) {
		for i := range row {
			row[i] = fromColor(img.At(x+i, y))
		}
	}
}

// levels spares four divisions a pixel.
var levels = func() (l [256]float32) {
	for i := range l {
		l[i] = float32(i) / 255
	}
	return l
}()

func readBytes(row []pixel, pix []byte) {
	for i := range row {
		p, out := pix[4*i:][:4], &row[i]
		out[0], out[1], out[2], out[3] = levels[p[0]], levels[p[1]], levels[p[2]], levels[p[3]]
	}
}

// readStraight premultiplies as it reads.
func readStraight(row []pixel, pix []byte) {
	for i := range row {
		p, out := pix[4*i:][:4], &row[i]
		alpha := levels[p[3]]
		out[0], out[1], out[2], out[3] = levels[p[0]]*alpha, levels[p[1]]*alpha, levels[p[2]]*alpha, alpha
	}
}

func fromColor(c color.Color) pixel {
	r, g, b, a := c.RGBA()
	return pixel{float32(r) / 0xffff, float32(g) / 0xffff, float32(b) / 0xffff, float32(a) / 0xffff}
}

func premultiply(p pixel, alpha float32) pixel {
	return pixel{p[0] * alpha, p[1] * alpha, p[2] * alpha, alpha}
}

// ycbcrReader converts by BT.601, with chroma interpolated between its samples, as repeating them
// would put steps on coloured edges.
func ycbcrReader(m *image.YCbCr, limitedRange bool) rowReader {
	black, lumaScale, chromaScale := float32(0), float32(1.0/255), float32(1.0/255)
	if limitedRange {
		black, lumaScale, chromaScale = 16, 1.0/219, 1.0/224
	}
	step := map[image.YCbCrSubsampleRatio]image.Point{
		image.YCbCrSubsampleRatio444: {1, 1}, image.YCbCrSubsampleRatio422: {2, 1}, image.YCbCrSubsampleRatio420: {2, 2},
		image.YCbCrSubsampleRatio440: {1, 2}, image.YCbCrSubsampleRatio411: {4, 1}, image.YCbCrSubsampleRatio410: {4, 2},
	}[m.SubsampleRatio]
	columns, rows := chromaTaps(m.Rect.Dx(), step.X), chromaTaps(m.Rect.Dy(), step.Y)
	return func(row []pixel, x, y int) {
		luma, taps, v := m.Y[m.YOffset(x, y):], columns[x-m.Rect.Min.X:], rows[y-m.Rect.Min.Y]
		cb0, cb1, cr0, cr1 := m.Cb[v.first*m.CStride:], m.Cb[v.second*m.CStride:], m.Cr[v.first*m.CStride:], m.Cr[v.second*m.CStride:]
		for i := range row {
			u := taps[i]
			l := (float32(luma[i]) - black) * lumaScale
			cb := (lerp(u.of(cb0), u.of(cb1), v.share) - 128) * chromaScale
			cr := (lerp(u.of(cr0), u.of(cr1), v.share) - 128) * chromaScale
			row[i] = fromYCbCr(l, cb, cr)
		}
	}
}

func fromYCbCr(l, cb, cr float32) pixel {
	return pixel{unit(l + 1.402*cr), unit(l - 0.344136*cb - 0.714136*cr), unit(l + 1.772*cb), 1}
}

// tap places a pixel between two chroma samples.
type tap struct {
	first, second int
	share         float32
}

func (t tap) of(samples []byte) float32 {
	return lerp(float32(samples[t.first]), float32(samples[t.second]), t.share)
}

func chromaTaps(pixels, step int) []tap {
	taps, last := make([]tap, pixels), (pixels-1)/step
	for i := range taps {
		at := max(0, (float32(i)+0.5)/float32(step)-0.5)
		taps[i] = tap{min(int(at), last), min(int(at)+1, last), at - float32(int(at))}
	}
	return taps
}

func lerp(a, b, share float32) float32 { return a + share*(b-a) }

// unit clamps to [0, 1], and takes NaN to 0.
func unit(v float32) float32 {
	if v > 1 {
		return 1
	}
	if v > 0 {
		return v
	}
	return 0
}
