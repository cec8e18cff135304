package pixels

import (
	"bytes"
	"errors"
	"image"
	"io"
	"net"

	"github.com/kovidgoyal/imaging/jpeg"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
)

// maxScans bounds the time: each scan of a progressive file visits every block. Encoders write about ten.
const maxScans = 100

// JPEG markers.
const (
	markerBaseline     = 0xc0
	markerProgressive  = 0xc2
	markerHuffman      = 0xc4
	markerEnd          = 0xd9
	markerScan         = 0xda
	markerQuantization = 0xdb
	markerExif         = 0xe1
	markerProfile      = 0xe2
)

func inspectJPEG(f *file, data []byte) error {
	var profile [256][]byte // by sequence number
	var tables quantizationTables
	var components []byte
	scans := 0
	for rest := data[2:]; ; {
		marker, body, after, err := nextSegment(rest)
		if err != nil {
			return err
		}
		switch rest = after; marker {
		case markerBaseline, 0xc1, markerProgressive:
			if err := f.readJPEGFrame(body, marker == markerProgressive); err != nil {
				return err
			}
			components = body[6:]
		case markerQuantization:
			tables.read(body)
		case 0xc3, 0xc5, 0xc6, 0xc7, 0xc9, 0xca, 0xcb, 0xcd, 0xce, 0xcf:
			return refuseFormat("lossless, hierarchical and arithmetic-coded JPEG")
		case markerExif:
			if matches(body, exifPrefix) && f.orientation == 0 {
				f.orientation = exifOrientation(body)
			}
		case markerProfile:
			if matches(body, "ICC_PROFILE\x00??") {
				profile[body[12]] = body[14:]
			}
		case markerScan:
			if scans++; scans > maxScans {
				return fault.TooLargef("the JPEG has more than the limit of %d scans", maxScans)
			}
		case markerEnd:
			if scans == 0 {
				return errors.New("it has no pixel data")
			}
			if joined := bytes.Join(profile[:], nil); len(joined) > 0 {
				f.profile = joined
			}
			f.loss = tables.loss(components)
			f.stream = &net.Buffers{data[:2], usualHuffmanTables(), data[2:]}
			f.decode = library(f.decodeJPEG, fullRange)
			return nil
		}
	}
}

// decodeJPEG uses a decoder that, unlike the standard library's, reads unequal subsampling of the two chroma planes.
func (f *file) decodeJPEG(r io.Reader) (image.Image, error) {
	img, err := jpeg.Decode(r)
	switch img.(type) {
	case *image.YCbCr, *image.Gray:
		if f.loss.JPEG != nil {
			f.loss.JPEG.Decoded = img
		}
	default:
		f.loss.JPEG = nil // the three planes were red, green and blue
	}
	return img, err
}

// nextSegment skips entropy-coded data, restart markers and fill bytes.
func nextSegment(data []byte) (marker byte, body, rest []byte, err error) {
	for {
		i := bytes.IndexByte(data, 0xff)
		if i < 0 || i+1 == len(data) {
			return 0, nil, nil, errTruncated
		}
		marker, data = data[i+1], data[i+1:]
		if marker == markerEnd {
			return marker, nil, nil, nil
		}
		if marker <= 1 || marker == 0xff || marker >= 0xd0 && marker <= 0xd8 {
			continue
		}
		if len(data) < 3 || int(be.Uint16(data[1:])) >= len(data) {
			return 0, nil, nil, errTruncated
		}
		end := 1 + max(2, int(be.Uint16(data[1:])))
		return marker, data[3:end], data[end:], nil
	}
}

func (f *file) readJPEGFrame(body []byte, progressive bool) error {
	if len(body) < 9 || len(body) != 6+3*int(body[5]) || !f.canvas.Empty() {
		return errors.New("its frame header is malformed")
	}
	if body[0] != 8 {
		return refuseFormat("12-bit JPEG")
	}
	f.canvas = image.Rect(0, 0, int(be.Uint16(body[3:])), int(be.Uint16(body[1:])))
	samples, finest := 0, 1
	for c := body[6:]; len(c) > 0; c = c[3:] {
		n := int(c[1]>>4) * int(c[1]&15)
		samples, finest = samples+n, max(finest, n)
	}
	if progressive {
		samples *= 5 // a coefficient of four bytes beside each sample
	}
	f.bytesPerPixel = (samples + finest - 1) / finest
	if body[5] == 4 {
		f.bytesPerPixel += 4 // the inks are interleaved in a copy
	}
	return f.checkLimits()
}
