package pixels

import (
	"bufio"
	"compress/zlib"
	"errors"
	"fmt"
	"image"
	"io"

	"golang.org/x/image/tiff/lzw"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
)

// TIFF compressions, photometric interpretations and predictors.
const (
	uncompressed, compressedLZW, compressedZip, compressedOldZip, compressedPackBits = 1, 5, 8, 32946, 32773

	whiteIsZero, blackIsZero, photometricRGB, photometricPalette, photometricCMYK = 0, 1, 2, 3, 5

	horizontalPredictor, floatPredictor = 2, 3
)

// tiffSamples holds a TIFF's samples, unpacked but laid out as in the file. The Go libraries
// silently misread grey or CMYK with alpha and planar files, and refuse floating point.
type tiffSamples struct {
	directory
	size, block                 image.Point // of the image, and of a strip or tile
	bits, colors, samples       int         // in a sample; colour samples and all samples in a pixel
	planes                      int
	photometric                 int
	float, alpha, premultiplied bool
	blocks                      [][]byte // by plane, row and column
}

func unsupportedTIFF(format string, args ...any) error {
	return fault.Unsupportedf("this kind of TIFF (%s) is not read: export the picture as PNG", fmt.Sprintf(format, args...))
}

// planSamples reads the layout of the samples.
func planSamples(d directory, size image.Point) (*tiffSamples, error) {
	first := func(tag uint16) int { return d.tag(tag).at(0) }
	t := &tiffSamples{
		directory: d, size: size, block: size, planes: 1, photometric: first(tagPhotometric),
		bits: max(1, first(tagBitsPerSample)), samples: max(1, first(tagSamplesPerPixel)), float: first(tagSampleFormat) == 3,
	}
	t.colors = map[int]int{whiteIsZero: 1, blackIsZero: 1, photometricRGB: 3, photometricPalette: 1, photometricCMYK: 4}[t.photometric]
	switch {
	case t.colors == 0:
		return nil, unsupportedTIFF("photometric interpretation %d", t.photometric)
	case t.samples < t.colors || t.samples > 64:
		return nil, fmt.Errorf("it has %d samples a pixel", t.samples)
	case t.bits > 16 && t.bits != 32 || t.float && t.bits != 32 || first(tagSampleFormat) == 2:
		return nil, unsupportedTIFF("%d-bit samples of format %d", t.bits, first(tagSampleFormat))
	case first(tagPredictor) >= horizontalPredictor && t.bits%8 != 0 || first(tagFillOrder) == 2:
		return nil, unsupportedTIFF("its packing of bits")
	}
	if extra := d.tag(tagExtraSamples); t.samples > t.colors {
		t.alpha, t.premultiplied = extra.len() == 0 || extra.at(0) != 0, extra.at(0) == 1
	}
	if first(tagPlanar) == 2 {
		t.planes = t.samples
	}
	if d.tag(tagTileOffsets).len() > 0 {
		t.block = image.Pt(first(tagTileWidth), first(tagTileHeight))
	} else if rows := first(tagRowsPerStrip); rows > 0 {
		t.block.Y = min(rows, size.Y)
	}
	if offsets, _ := t.places(); t.block.X <= 0 || t.block.Y <= 0 || offsets.len() < t.planes*t.across()*t.down() {
		return nil, errors.New("its strips or tiles do not cover it")
	}
	if padded := float64(t.across()*t.block.X) * float64(t.down()*t.block.Y); padded*float64(t.bits*t.samples)/8 > MaxMemory {
		return nil, fault.TooLargef("the TIFF's samples need more than the memory limit of %d GB", MaxMemory>>30)
	}
	return t, nil
}

func (t *tiffSamples) across() int   { return (t.size.X + t.block.X - 1) / t.block.X }
func (t *tiffSamples) down() int     { return (t.size.Y + t.block.Y - 1) / t.block.Y }
func (t *tiffSamples) rowBytes() int { return (t.block.X*t.samples/t.planes*t.bits + 7) / 8 }

func (t *tiffSamples) places() (offsets, counts tagValues) {
	if offsets = t.tag(tagTileOffsets); offsets.len() > 0 {
		return offsets, t.tag(tagTileByteCounts)
	}
	return t.tag(tagStripOffsets), t.tag(tagStripByteCounts)
}

// unpack reads every block from the file, which must be an io.ReaderAt.
func (t *tiffSamples) unpack(file io.Reader) (stored, error) {
	offsets, counts := t.places()
	compression, predictor := t.tag(tagCompression).at(0), t.tag(tagPredictor).at(0)
	packed := bufio.NewReader(nil)
	t.blocks = make([][]byte, t.planes*t.across()*t.down())
	for i := range t.blocks {
		rows := min(t.block.Y, t.size.Y-i/t.across()%t.down()*t.block.Y)
		block := make([]byte, rows*t.rowBytes())
		packed.Reset(io.NewSectionReader(file.(io.ReaderAt), int64(offsets.at(i)), int64(counts.at(i))))
		if err := decompress(block, packed, compression); err != nil {
			return stored{}, err
		}
		for row := block; len(row) > 0; row = row[t.rowBytes():] {
			t.undoPredictor(row[:t.rowBytes()], predictor)
		}
		t.blocks[i] = block
	}
	return stored{image.Rectangle{Max: t.size}, t.reader(), t.colors == 4 && !t.alpha}, nil
}

func decompress(block []byte, packed *bufio.Reader, compression int) (err error) {
	var samples io.Reader = packed
	switch compression {
	case compressedPackBits:
		return unpackBits(block, packed)
	case compressedLZW:
		samples = lzw.NewReader(packed, lzw.MSB, 8)
	case compressedZip, compressedOldZip:
		if samples, err = zlib.NewReader(packed); err != nil {
			return err
		}
	}
	_, err = io.ReadFull(samples, block)
	return err
}

func unpackBits(block []byte, packed *bufio.Reader) error {
	for len(block) > 0 {
		code, err := packed.ReadByte()
		run := block[:0]
		switch {
		case err != nil:
		case code < 128:
			run = block[:min(len(block), int(code)+1)]
			_, err = io.ReadFull(packed, run)
		case code > 128:
			run = block[:min(len(block), 257-int(code))]
			run[0], err = packed.ReadByte()
			for i := range run {
				run[i] = run[0]
			}
		}
		if err != nil {
			return err
		}
		block = block[len(run):]
	}
	return nil
}

func (t *tiffSamples) undoPredictor(row []byte, predictor int) {
	size, stride := t.bits/8, t.samples/t.planes
	switch {
	case predictor == floatPredictor && size == 4:
		// Bytes are differenced, after being sorted by significance.
		for i := stride; i < len(row); i++ {
			row[i] += row[i-stride]
		}
		sorted, n := append([]byte(nil), row...), len(row)/4
		for i := range n {
			t.order.PutUint32(row[4*i:], be.Uint32([]byte{sorted[i], sorted[n+i], sorted[2*n+i], sorted[3*n+i]}))
		}
	case predictor == horizontalPredictor:
		for i, back := stride*size, stride*size; i < len(row); i += size {
			switch size {
			case 1:
				row[i] += row[i-back]
			case 2:
				t.order.PutUint16(row[i:], t.order.Uint16(row[i:])+t.order.Uint16(row[i-back:]))
			default:
				t.order.PutUint32(row[i:], t.order.Uint32(row[i:])+t.order.Uint32(row[i-back:]))
			}
		}
	}
}
