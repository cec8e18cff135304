// Package pngfile writes rasters as PNG files.
package pngfile

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"hash/adler32"
	"hash/crc32"
	"slices"
	"sync"

	"github.com/klauspost/compress/flate"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

var be = binary.BigEndian

// Picture is drawn in bands of rows, so that all of it is never held at once.
type Picture struct {
	W, H   int
	Opaque bool
	// Draw fills pix with the premultiplied rows from top on. There are BandRows of them, but for the
	// last band. It is called concurrently.
	Draw     func(pix [][4]float32, top int)
	BandRows int
}

// Encode returns an 8-bit PNG, with alpha unless the picture is opaque. The standard encoder tries
// five filters on every row, on one core. This one uses the Up filter, which suits smooth
// pictures, and deflates the bands independently.
func Encode(ctx context.Context, p Picture) ([]byte, error) {
	const rgb, rgba = 2, 6
	channels, colorType := 4, byte(rgba)
	if p.Opaque {
		channels, colorType = 3, rgb
	}
	bands := make([]band, (p.H+p.BandRows-1)/p.BandRows)
	spare := sync.Pool{New: func() any { return new(packer) }}
	par.Ranges(p.H, p.BandRows, func(lo, hi int) {
		b := &bands[lo/p.BandRows]
		if b.err = ctx.Err(); b.err != nil {
			return
		}
		k := spare.Get().(*packer)
		defer spare.Put(k)
		k.pix = slices.Grow(k.pix[:0], (hi-lo)*p.W)[:(hi-lo)*p.W]
		p.Draw(k.pix, lo)
		k.filter(p.W, channels)
		*b = k.deflate(hi == p.H)
	})
	return assemble(header(p.W, p.H, colorType), bands)
}

func header(w, h int, colorType byte) []byte {
	return appendChunk([]byte("\x89PNG\r\n\x1a\n"), "IHDR", append(be.AppendUint32(be.AppendUint32(nil, uint32(w)), uint32(h)), 8, colorType, 0, 0, 0))
}

// assemble appends the bands, as one zlib stream, and the end of the file.
func assemble(file []byte, bands []band) ([]byte, error) {
	const chunkBytes = 12
	size := 4 * chunkBytes
	for _, b := range bands {
		if size += len(b.packed) + chunkBytes; b.err != nil {
			return nil, b.err
		}
	}
	file = appendChunk(slices.Grow(file, size), "IDAT", []byte{0x78, 0x5e}) // the zlib header
	checksum := uint32(1)
	for _, b := range bands {
		file, checksum = appendChunk(file, "IDAT", b.packed), joinAdler(checksum, b.checksum, b.length)
	}
	return appendChunk(appendChunk(file, "IDAT", be.AppendUint32(nil, checksum)), "IEND", nil), nil
}

// band is some rows, filtered and deflated.
type band struct {
	packed   []byte
	checksum uint32 // Adler-32 of the filtered rows
	length   int
	err      error
}

// packer is the memory to make a band in.
type packer struct {
	pix      [][4]float32
	filtered []byte
	packed   bytes.Buffer
	deflater *flate.Writer
}

// filter turns the pixels into rows of the file. The first has no row above it, so it takes the pixel to the left.
func (k *packer) filter(w, channels int) {
	const filterSub, filterUp = 1, 2
	stride, rows := 1+w*channels, len(k.pix)/w
	k.filtered = slices.Grow(k.filtered[:0], rows*stride)[:rows*stride]
	row := func(y int) []byte { return k.filtered[y*stride+1:][:stride-1] }
	quantize(row(rows-1), k.pix[(rows-1)*w:], channels)
	for y := rows - 1; y > 0; y-- {
		quantize(row(y-1), k.pix[(y-1)*w:][:w], channels)
		subtract(row(y), row(y-1))
		k.filtered[y*stride] = filterUp
	}
	first := row(0)
	for i := len(first) - 1; i >= channels; i-- {
		first[i] -= first[i-channels]
	}
	k.filtered[0] = filterSub
}

// subtract takes b from a, byte by byte but eight at a time (Warren, Hacker's Delight, 2-18).
func subtract(a, b []byte) {
	const high = 0x8080808080808080
	for ; len(a) >= 8 && len(b) >= 8; a, b = a[8:], b[8:] {
		x, y := binary.LittleEndian.Uint64(a), binary.LittleEndian.Uint64(b)
		binary.LittleEndian.PutUint64(a, ((x|high)-(y&^high))^((x^^y)&high))
	}
	for i := range a {
		a[i] -= b[i]
	}
}

func (k *packer) deflate(last bool) (b band) {
	const level = 2 // of 9: quick, since a PNG is made while its user waits
	if k.packed.Reset(); k.deflater != nil {
		k.deflater.Reset(&k.packed)
	} else if k.deflater, b.err = flate.NewWriter(&k.packed, level); b.err != nil {
		return b
	}
	end := k.deflater.Flush // on a whole byte, where the next band can go on
	if last {
		end = k.deflater.Close
	}
	_, err := k.deflater.Write(k.filtered)
	err = cmp.Or(err, end())
	return band{slices.Clone(k.packed.Bytes()), adler32.Checksum(k.filtered), len(k.filtered), err}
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
