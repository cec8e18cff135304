package pixels

import (
	"bytes"
	"errors"
	"io"
	"slices"
)

// maxJPEGTables bounds the bytes that are read again for every strip. All eight tables take under 2 kB.
const maxJPEGTables = 1 << 12

// unpackJPEG fills a strip or tile from its JPEG stream, whose tables may be in a tag (TIFF Technical Note 2).
func (t *tiffSamples) unpackJPEG(block []byte, packed io.Reader) error {
	const start, end = "\xff\xd8", "\xff\xd9"
	own, err := io.ReadAll(packed)
	if err != nil {
		return err
	}
	// The TIFF says whether the planes are luma and chroma. The decoder learns it from Adobe's segment.
	adobe := []byte("\xff\xee\x00\x0eAdobe\x00\x64\x00\x00\x00\x00\x00")
	if t.tag(tagPhotometric).at(0) == photometricYCbCr {
		adobe[len(adobe)-1] = 1
	}
	tables := bytes.TrimSuffix(bytes.TrimPrefix(t.tag(tagJPEGTables).bytes, []byte(start)), []byte(end))
	part := &file{format: "TIFF"}
	if err := inspectJPEG(part, slices.Concat([]byte(start), adobe, tables, bytes.TrimPrefix(own, []byte(start)))); err != nil {
		return err
	}
	const unit = 32 // the most by which an encoder pads a strip
	size, rows := part.canvas.Size(), len(block)/t.rowBytes()
	if size.X < t.block.X || size.Y < rows || size.X > t.block.X+unit || size.Y > t.block.Y+unit {
		return errors.New("its JPEG data has another size than its strips or tiles")
	}
	img, err := part.decode(part.stream)
	if err != nil {
		return err
	}
	row, samples := make([]pixel, t.block.X), t.samples/t.planes
	for y := range rows {
		img.read(row, 0, y)
		for x, p := range row {
			for k, v := range p[:samples] {
				if img.inks { // the decoder took them for Adobe's inverted ones
					v = 1 - v
				}
				block[(y*len(row)+x)*samples+k] = byte(255*v + 0.5)
			}
		}
	}
	return nil
}
