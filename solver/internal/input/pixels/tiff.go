package pixels

import (
	"bytes"
	"image"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
)

// TIFF tags.
const (
	tagSubfileType     = 254
	tagWidth           = 256
	tagHeight          = 257
	tagBitsPerSample   = 258
	tagCompression     = 259
	tagPhotometric     = 262
	tagFillOrder       = 266
	tagStripOffsets    = 273
	tagOrientation     = 274
	tagSamplesPerPixel = 277
	tagRowsPerStrip    = 278
	tagStripByteCounts = 279
	tagPlanar          = 284
	tagGroup3Options   = 292
	tagPredictor       = 317
	tagColorMap        = 320
	tagTileWidth       = 322
	tagTileHeight      = 323
	tagTileOffsets     = 324
	tagTileByteCounts  = 325
	tagSubDirectories  = 330
	tagExtraSamples    = 338
	tagSampleFormat    = 339
	tagJPEGTables      = 347
	tagSubsampling     = 530
	tagProfile         = 34675
	tagDNGVersion      = 50706
)

func inspectTIFF(f *file, data []byte) error {
	d, err := firstDirectory(data)
	if err != nil {
		return err
	}
	// A raw file opens with a thumbnail, which must not pass for the picture.
	if d.tag(tagDNGVersion).len() > 0 || d.isThumbnail() && d.tag(tagSubDirectories).len() > 0 {
		return refuseFormat("camera raw")
	}
	f.canvas = image.Rect(0, 0, d.tag(tagWidth).at(0), d.tag(tagHeight).at(0))
	if tile := float64(d.tag(tagTileWidth).at(0)) * float64(d.tag(tagTileHeight).at(0)); tile > MaxPixels {
		return fault.TooLargef("the TIFF's tiles have more than the limit of %d megapixels", MaxPixels/1_000_000)
	}
	if !d.whole() {
		return errTruncated
	}
	if d.next != 0 {
		next, err := d.at(d.next)
		if err != nil {
			return err
		}
		if !next.isThumbnail() {
			f.warnings = append(f.warnings, "the TIFF has several pages: only the first was used")
		}
	}
	f.orientation = fromEXIF(d.tag(tagOrientation).at(0))
	f.profile = d.tag(tagProfile).bytes
	f.stream = bytes.NewReader(data)
	samples, err := planSamples(d, f.canvas.Size())
	if err != nil {
		return err
	}
	f.decode = samples.unpack
	if samples.compression == compressedJPEG {
		f.loss.Step = usualStep
		f.bytesPerPixel = 12 // the samples, and a strip's decoder beside them
	}
	return nil
}

func (d directory) isThumbnail() bool { return d.tag(tagSubfileType).at(0)&1 != 0 }

// whole reports whether every tag, strip and tile lies inside the file.
func (d directory) whole() bool {
	for e := d.entries; len(e) > 0; e = e[entrySize:] {
		if _, ok := d.values(e); !ok {
			return false
		}
	}
	for _, tags := range [][2]uint16{{tagStripOffsets, tagStripByteCounts}, {tagTileOffsets, tagTileByteCounts}} {
		offsets, counts := d.tag(tags[0]), d.tag(tags[1])
		for i := range offsets.len() {
			if _, ok := span(d.data, offsets.at(i), counts.at(i)); !ok {
				return false
			}
		}
	}
	return true
}
