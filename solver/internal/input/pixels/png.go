package pixels

import (
	"bytes"
	"compress/zlib"
	"errors"
	"image"
	"image/png"
	"io"
	"math"
	"net"
)

// inspectPNG passes on only the chunks that hold pixels, so that a damaged comment does no harm.
func inspectPNG(f *file, data []byte) error {
	const signatureSize, mostRuns = 8, 1000
	runs := net.Buffers{data[:signatureSize]}
	runEnd := signatureSize
	extras := map[string][]byte{}
	for at := signatureSize; ; {
		head, ok := span(data, at, 8)
		if !ok {
			return errTruncated
		}
		chunk, ok := span(data, uint64(at), 12+uint64(be.Uint32(head)))
		if !ok {
			return errTruncated
		}
		body := chunk[8 : len(chunk)-4]
		switch string(head[4:]) {
		case "CgBI":
			return refuseFormat("Xcode-compressed PNG")
		case "IHDR":
			if len(body) != 13 || at != signatureSize {
				return errors.New("its header is malformed")
			}
			f.canvas = image.Rect(0, 0, int(be.Uint32(body)), int(be.Uint32(body[4:])))
			// An interlaced image is decoded in passes, which take as much again.
			f.bytesPerPixel = 4 * max(1, int(body[8])/8) * (1 + min(1, int(body[12])))
			fallthrough
		case "PLTE", "tRNS", "IDAT", "IEND":
			if last := &runs[len(runs)-1]; at == runEnd {
				*last = (*last)[:len(*last)+len(chunk)]
			} else if runs = append(runs, chunk); len(runs) > mostRuns {
				return errors.New("its pixel data is not in one piece")
			}
			runEnd = at + len(chunk)
		case "acTL", "eXIf", "cICP", "iCCP", "sRGB", "gAMA", "cHRM":
			extras[string(head[4:])] = body
		}
		if at += len(chunk); string(head[4:]) == "IEND" {
			break
		}
	}
	if frames := extras["acTL"]; len(frames) >= 4 && be.Uint32(frames) > 1 {
		f.warnings = append(f.warnings, animationWarning)
	}
	f.orientation = exifOrientation(extras["eXIf"])
	f.readPNGColor(extras)
	f.stream, f.decode = &runs, library(png.Decode, fullRange)
	return nil
}

// readPNGColor takes the colour chunks in the specification's order of precedence.
func (f *file) readPNGColor(chunks map[string][]byte) {
	if c := chunks["cICP"]; len(c) == 4 {
		f.setCodePoints(int(c[0]), int(c[1]))
		return
	}
	if c := chunks["iCCP"]; c != nil {
		_, packed, _ := bytes.Cut(c, []byte{0, 0})
		f.profile = []byte{} // if it does not inflate, it is reported as damaged
		if r, err := zlib.NewReader(bytes.NewReader(packed)); err == nil {
			f.profile, _ = io.ReadAll(io.LimitReader(r, maxProfileBytes))
		}
		return
	}
	gamma := chunks["gAMA"]
	if chunks["sRGB"] != nil || len(gamma) != 4 || be.Uint32(gamma) == 0 {
		return
	}
	const unit = 100_000
	space := rgbSpace{linear: srgbToLinear, primaries: srgbPrimaries}
	// Encoders write a gamma of 1/2.2 when they mean sRGB.
	if exponent := unit / float64(be.Uint32(gamma)); math.Abs(exponent-2.2) > 0.05 {
		space.linear = power(exponent)
	}
	if c := chunks["cHRM"]; len(c) == 32 {
		for i := range 8 {
			space.primaries[i/2][i%2] = float64(be.Uint32(c[4*i:])) / unit
		}
	}
	f.space = &space
}
