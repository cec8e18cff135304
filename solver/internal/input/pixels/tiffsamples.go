package pixels

import (
	"bufio"
	"cmp"
	"compress/zlib"
	"errors"
	"fmt"
	"image"
	"io"
	"math/bits"

	"github.com/klauspost/compress/zstd"
	"golang.org/x/image/tiff/lzw"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
)

// TIFF compressions.
const (
	uncompressed       = 1
	compressedRuns     = 2
	compressedGroup3   = 3
	compressedGroup4   = 4
	compressedLZW      = 5
	compressedOldJPEG  = 6
	compressedJPEG     = 7
	compressedZip      = 8
	compressedPackBits = 32773
	compressedOldZip   = 32946
	compressedZstd     = 50000
)

// TIFF photometric interpretations and predictors.
const (
	whiteIsZero        = 0
	blackIsZero        = 1
	photometricRGB     = 2
	photometricPalette = 3
	photometricCMYK    = 5
	photometricYCbCr   = 6

	horizontalPredictor = 2
	floatPredictor      = 3
)

// The names of what is refused.
var (
	otherCompressions = map[int]string{compressedOldJPEG: "old-style JPEG", 34661: "JBIG", 34712: "JPEG 2000", 34925: "LZMA", 50001: "WebP"}
	otherPhotometrics = map[int]string{8: "Lab", 9: "Lab", 10: "Lab", 32844: "LogLuv", 32845: "LogLuv"}
)

// tiffSamples holds a TIFF's samples, unpacked but laid out as in the file. The Go libraries
// silently misread faxes, planar files and grey or CMYK with alpha, and refuse floating point.
type tiffSamples struct {
	directory
	size, block                 image.Point // of the image, and of a strip or tile
	bits, colors, samples       int         // in a sample; colour samples and all samples in a pixel
	planes                      int
	photometric, compression    int
	float, alpha, premultiplied bool
	blocks                      [][]byte // by plane, row and column
	zstd                        *zstd.Decoder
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
		compression: max(uncompressed, first(tagCompression)),
	}
	if offsets, _ := t.places(); t.compression == compressedOldJPEG && matches(d.data[min(offsets.at(0), len(d.data)):], "\xff\xd8") {
		t.compression = compressedJPEG // its strips are whole JPEG files
	}
	if t.photometric == photometricYCbCr && t.compression == compressedJPEG && first(tagPlanar) != 2 {
		t.photometric = photometricRGB // once it is decoded
	}
	if err := t.checkCompression(); err != nil {
		return nil, err
	}
	t.colors = map[int]int{whiteIsZero: 1, blackIsZero: 1, photometricRGB: 3, photometricPalette: 1, photometricCMYK: 4, photometricYCbCr: 3}[t.photometric]
	switch {
	case t.colors == 0:
		return nil, unsupportedTIFF("%s colour", cmp.Or(otherPhotometrics[t.photometric], fmt.Sprint("type ", t.photometric)))
	case t.photometric == photometricYCbCr && first(tagSubsampling)*d.tag(tagSubsampling).at(1) != 1:
		return nil, unsupportedTIFF("subsampled YCbCr that is not in JPEG")
	case t.samples < t.colors || t.samples > 64:
		return nil, fmt.Errorf("it has %d samples a pixel", t.samples)
	case t.bits > 16 && t.bits != 32 || t.float && t.bits != 32 || first(tagSampleFormat) == 2:
		return nil, unsupportedTIFF("%d-bit samples of format %d", t.bits, first(tagSampleFormat))
	case first(tagPredictor) >= horizontalPredictor && t.bits%8 != 0:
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

func (t *tiffSamples) checkCompression() error {
	switch t.compression {
	case uncompressed, compressedLZW, compressedZip, compressedOldZip, compressedPackBits:
		return nil
	case compressedZstd:
	case compressedRuns, compressedGroup3, compressedGroup4:
		if t.bits*t.samples != 1 {
			return errors.New("it is coded as a fax, but has more than one bit a pixel")
		}
	case compressedJPEG:
		if t.bits != 8 || t.tag(tagPlanar).at(0) != 2 && (t.samples == 2 || t.samples > 4) {
			return unsupportedTIFF("JPEG with %d samples of %d bits", t.samples, t.bits)
		}
		if len(t.tag(tagJPEGTables).bytes) > maxJPEGTables {
			return errors.New("its JPEG tables are too long")
		}
	default:
		return unsupportedTIFF("%s compression", cmp.Or(otherCompressions[t.compression], fmt.Sprint("type ", t.compression)))
	}
	// These codings can read on without giving a pixel. Blank tiles may share their bytes, but no more than that.
	_, counts := t.places()
	left := len(t.data) + 64<<20
	for i := range counts.len() {
		if left -= counts.at(i); left < 0 {
			return errors.New("its strips or tiles overlap")
		}
	}
	return nil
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
	predictor := t.tag(tagPredictor).at(0)
	source := file.(io.ReaderAt)
	if t.tag(tagFillOrder).at(0) == 2 && t.compression != compressedJPEG {
		source = mirroredBits{source}
	}
	packed := bufio.NewReader(nil)
	t.blocks = make([][]byte, t.planes*t.across()*t.down())
	for i := range t.blocks {
		rows := min(t.block.Y, t.size.Y-i/t.across()%t.down()*t.block.Y)
		block := make([]byte, rows*t.rowBytes())
		packed.Reset(io.NewSectionReader(source, int64(offsets.at(i)), int64(counts.at(i))))
		if err := t.decompress(block, packed); err != nil {
			return stored{}, err
		}
		for row := block; len(row) > 0; row = row[t.rowBytes():] {
			t.undoPredictor(row[:t.rowBytes()], predictor)
		}
		t.blocks[i] = block
	}
	return stored{bounds: image.Rectangle{Max: t.size}, read: t.reader(), inks: t.colors == 4 && !t.alpha, float: t.float}, nil
}

// mirroredBits reads a file whose bytes are filled from their lowest bit, as a fax modem sends them.
type mirroredBits struct{ file io.ReaderAt }

func (m mirroredBits) ReadAt(p []byte, offset int64) (int, error) {
	n, err := m.file.ReadAt(p, offset)
	for i, b := range p[:n] {
		p[i] = bits.Reverse8(b)
	}
	return n, err
}

func (t *tiffSamples) decompress(block []byte, packed *bufio.Reader) (err error) {
	var samples io.Reader = packed
	switch t.compression {
	case compressedRuns, compressedGroup3, compressedGroup4:
		return unpackFax(block, packed, t.block.X, t.compression, t.tag(tagGroup3Options).at(0)&1 != 0)
	case compressedJPEG:
		return t.unpackJPEG(block, packed)
	case compressedZstd:
		const widestWindow = 1 << 27 // that of the strongest level
		if t.zstd == nil {
			t.zstd, _ = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(widestWindow))
		}
		if err := t.zstd.Reset(packed); err != nil {
			return err
		}
		samples = t.zstd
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
