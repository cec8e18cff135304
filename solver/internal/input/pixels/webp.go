package pixels

import (
	"bytes"
	"errors"
	"image"
	"io"
	"net"

	"golang.org/x/image/webp"

	"github.com/diffcurve/diffcurve/solver/internal/field"
)

// webpFrame holds the whole chunks of one picture.
type webpFrame struct {
	alpha, pixels []byte
	at            image.Point
}

// inspectWebP wraps the first frame as a still file, since the decoder reads no animation.
func inspectWebP(f *file, data []byte) error {
	body, ok := span(data, 8, le.Uint32(data[4:]))
	if !ok || len(body) < 4 {
		return errTruncated
	}
	var frame webpFrame
	frames := 0
	err := eachRIFFChunk(body[4:], func(chunk, body []byte) error {
		switch name := string(chunk[:4]); {
		case name == "VP8X" && len(body) >= 10:
			f.canvas = image.Rect(0, 0, uint24(body[4:])+1, uint24(body[7:])+1)
		case name == "ICCP":
			f.profile = body
		case name == "EXIF":
			f.orientation = exifOrientation(body)
		case name == "ANMF" && len(body) >= 16:
			if frames++; frames == 1 {
				frame.at = image.Pt(2*uint24(body), 2*uint24(body[3:]))
				return eachRIFFChunk(body[16:], frame.take)
			}
		}
		return frame.take(chunk, body)
	})
	if err != nil {
		return err
	}
	if frames > 1 {
		f.warnings = append(f.warnings, animationWarning)
	}
	config, err := webp.DecodeConfig(riffFile(frame.pixels))
	if err != nil {
		return errors.New("it has no readable frame")
	}
	bounds := image.Rect(0, 0, config.Width, config.Height).Add(frame.at)
	if f.canvas.Empty() {
		f.canvas = bounds
	}
	if !bounds.In(f.canvas) {
		return errors.New("its frame lies outside its canvas")
	}
	f.canvas = f.canvas.Sub(frame.at)
	f.bytesPerPixel = 8
	if matches(frame.pixels, "VP8 ") {
		f.loss = field.Loss{Step: vp8Step(frame.pixels[8:]), Subsampled: true}
	}
	f.stream, f.decode = frame.still(bounds.Size()), library(f.decodeWebP, videoRange)
	return nil
}

func (f *file) decodeWebP(r io.Reader) (image.Image, error) {
	img, err := webp.Decode(r)
	switch m := img.(type) {
	case *image.YCbCr:
		f.loss.WebP = m
	case *image.NYCbCrA:
		f.loss.WebP = &m.YCbCr
	}
	return img, err
}

func (w *webpFrame) take(chunk, _ []byte) error {
	switch name := string(chunk[:4]); {
	case w.pixels != nil:
	case name == "ALPH":
		w.alpha = chunk
	case name == "VP8 " || name == "VP8L":
		w.pixels = chunk
	}
	return nil
}

func (w *webpFrame) still(size image.Point) io.Reader {
	if w.alpha == nil || bytes.HasPrefix(w.pixels, []byte("VP8L")) {
		return riffFile(w.pixels)
	}
	header := []byte("VP8X\x0a\x00\x00\x00\x10\x00\x00\x00") // ten bytes, with the alpha flag
	for _, n := range []int{size.X - 1, size.Y - 1} {
		header = append(header, byte(n), byte(n>>8), byte(n>>16))
	}
	return riffFile(header, w.alpha, w.pixels)
}

func riffFile(chunks ...[]byte) io.Reader {
	parts, size := net.Buffers{nil, []byte("WEBP")}, 4
	for _, chunk := range chunks {
		parts = append(parts, chunk, make([]byte, len(chunk)%2))
		size += len(chunk) + len(chunk)%2
	}
	parts[0] = le.AppendUint32([]byte("RIFF"), uint32(size))
	return &parts
}

func eachRIFFChunk(data []byte, visit func(chunk, body []byte) error) error {
	for len(data) >= 8 {
		chunk, ok := span(data, 0, 8+uint64(le.Uint32(data[4:])))
		if !ok {
			return errTruncated
		}
		if err := visit(chunk, chunk[8:]); err != nil {
			return err
		}
		data = data[min(len(data), len(chunk)+len(chunk)%2):]
	}
	return nil
}

func uint24(b []byte) int { return int(b[0]) | int(b[1])<<8 | int(b[2])<<16 }
