// Package pngfile writes rasters as PNG files.
package pngfile

import (
	"bytes"
	"context"
	"encoding/binary"
	"hash/adler32"
	"hash/crc32"

	"github.com/klauspost/compress/flate"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// bandPixels is the size of the pieces that are compressed in parallel.
const bandPixels = 1 << 19

var be = binary.BigEndian

// band is some rows, filtered and deflated.
type band struct {
	packed   bytes.Buffer
	checksum uint32 // Adler-32 of the filtered rows
	length   int
	err      error
}

// Encode returns an 8-bit PNG, with alpha unless the raster is opaque. The standard encoder tries
// five filters on every row, on one core. This one uses the Up filter, which suits smooth
// pictures, and deflates bands of rows independently.
func Encode(ctx context.Context, r *field.Raster) ([]byte, error) {
	channels, colorType := 4, byte(6)
	if r.Opaque() {
		channels, colorType = 3, 2
	}
	rows := max(1, bandPixels/r.W)
	bands := make([]band, (r.H+rows-1)/rows)
	par.Ranges(r.H, rows, func(lo, hi int) {
		b := &bands[lo/rows]
		if b.err = ctx.Err(); b.err == nil {
			b.err = b.compress(r, lo, hi, channels)
		}
	})
	header := append(be.AppendUint32(be.AppendUint32(nil, uint32(r.W)), uint32(r.H)), 8, colorType, 0, 0, 0)
	file := appendChunk([]byte("\x89PNG\r\n\x1a\n"), "IHDR", header)
	file = appendChunk(file, "IDAT", []byte{0x78, 0x5e}) // the zlib header
	checksum := uint32(1)
	for i := range bands {
		b := &bands[i]
		if b.err != nil {
			return nil, b.err
		}
		file, checksum = appendChunk(file, "IDAT", b.packed.Bytes()), joinAdler(checksum, b.checksum, b.length)
	}
	return appendChunk(appendChunk(file, "IDAT", be.AppendUint32(nil, checksum)), "IEND", nil), nil
}

func (b *band) compress(r *field.Raster, lo, hi, channels int) error {
	const level, filterUp = 3, 2
	deflater, err := flate.NewWriter(&b.packed, level)
	if err != nil {
		return err
	}
	n := r.W * channels
	above, row, filtered, sum := make([]byte, n), make([]byte, n), make([]byte, 1+n), adler32.New()
	if lo > 0 {
		quantize(above, r.Pix[(lo-1)*r.W:][:r.W], channels)
	}
	filtered[0] = filterUp
	for y := lo; y < hi; y++ {
		quantize(row, r.Pix[y*r.W:][:r.W], channels)
		for i, v := range row {
			filtered[1+i] = v - above[i]
		}
		sum.Write(filtered)
		if _, err := deflater.Write(filtered); err != nil {
			return err
		}
		above, row = row, above
	}
	b.checksum, b.length = sum.Sum32(), (hi-lo)*len(filtered)
	if hi < r.H {
		return deflater.Flush() // ends on a whole byte, where the next band can go on
	}
	return deflater.Close()
}

// quantize writes 8-bit colour that is not premultiplied.
func quantize(out []byte, pixels [][4]float32, channels int) {
	for i := range pixels {
		p, to, scale := &pixels[i], out[i*channels:][:3], float32(255)
		if channels == 4 {
			alpha := toByte(p[3] * 255)
			if out[i*4+3], scale = alpha, 0; alpha > 0 {
				scale = 255 / min(p[3], 1)
			}
		}
		to[0], to[1], to[2] = toByte(p[0]*scale), toByte(p[1]*scale), toByte(p[2]*scale)
	}
}

func toByte(v float32) byte { return byte(min(max(int32(v+0.5), 0), 255)) }

// joinAdler returns the checksum of two pieces end to end, from each one's and the second's length.
func joinAdler(first, second uint32, length int) uint32 {
	const prime = 65521
	carried := uint64(first&0xffff) + prime - 1
	a := (carried + uint64(second&0xffff)) % prime
	b := (uint64(first>>16) + uint64(second>>16) + uint64(length)*carried) % prime
	return uint32(b<<16 | a)
}

func appendChunk(file []byte, name string, body []byte) []byte {
	file = be.AppendUint32(file, uint32(len(body)))
	start := len(file)
	file = append(append(file, name...), body...)
	return be.AppendUint32(file, crc32.ChecksumIEEE(file[start:]))
}
