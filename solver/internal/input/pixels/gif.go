package pixels

import (
	"bytes"
	"errors"
	"image"
	"image/gif"
)

func inspectGIF(f *file, data []byte) error {
	const headerSize, descriptorSize = 13, 10
	if len(data) < headerSize {
		return errTruncated
	}
	f.canvas, f.bytesPerPixel = image.Rect(0, 0, int(le.Uint16(data[6:])), int(le.Uint16(data[8:]))), 2
	frames := 0
	for at := headerSize + paletteSize(data[10]); at < len(data); at++ {
		switch data[at] {
		case ';':
			if frames == 0 {
				return errors.New("it has no frame")
			}
			if frames > 1 {
				f.warnings = append(f.warnings, animationWarning)
			}
			f.stream, f.decode = bytes.NewReader(data), library(gif.Decode, fullRange)
			return nil
		case '!':
			at += 2
		case ',':
			if at+descriptorSize > len(data) {
				return errTruncated
			}
			at += descriptorSize + paletteSize(data[at+descriptorSize-1]) + 1
			frames++
		case 0: // padding
			continue
		default:
			return errors.New("it has a block of an unknown type")
		}
		for at < len(data) && data[at] != 0 {
			at += 1 + int(data[at])
		}
	}
	return errTruncated
}

func paletteSize(flags byte) int {
	if flags&0x80 == 0 {
		return 0
	}
	return 3 << (flags&7 + 1)
}
