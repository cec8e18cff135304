package pixels

import (
	"bufio"
	"bytes"
	"image"
	"io"

	"github.com/jsummers/gobmp"
)

func inspectBMP(f *file, data []byte) error {
	const fileHeaderSize, coreHeaderSize, profileHeaderSize = 14, 12, 124
	header, ok := span(data, fileHeaderSize, le.Uint32(data[fileHeaderSize:]))
	if !ok || len(header) < coreHeaderSize {
		return errTruncated
	}
	w, h, bits := int(le.Uint16(header[4:])), int(le.Uint16(header[6:])), le.Uint16(header[10:])
	if len(header) >= 16 {
		w, h, bits = int(int32(le.Uint32(header[4:]))), int(int32(le.Uint32(header[8:]))), le.Uint16(header[14:])
	}
	h = max(h, -h) // negative for rows that run downward
	f.canvas, f.bytesPerPixel = image.Rectangle{Max: image.Pt(w, h)}, 4
	size := (uint64(w)*uint64(bits) + 31) / 32 * 4 * uint64(h)
	if len(header) >= 24 {
		switch compression := le.Uint32(header[16:]); compression {
		case 1, 2: // run lengths
			size = uint64(le.Uint32(header[20:]))
		case 4, 5:
			return refuseFormat("BMP-wrapped JPEG and PNG")
		}
	}
	if _, ok := span(data, uint64(le.Uint32(data[10:])), size); !ok {
		return errTruncated
	}
	if len(header) >= profileHeaderSize && string(header[56:60]) == "DEBM" {
		if f.profile, ok = span(data[fileHeaderSize:], le.Uint32(header[112:]), le.Uint32(header[116:])); !ok {
			return errTruncated
		}
	}
	f.stream = bytes.NewReader(data)
	f.decode = library(func(r io.Reader) (image.Image, error) { return gobmp.Decode(bufio.NewReader(r)) }, fullRange)
	return nil
}
