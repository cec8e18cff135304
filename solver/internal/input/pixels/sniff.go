package pixels

import (
	"bytes"
	"encoding/binary"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
)

var be, le = binary.BigEndian, binary.LittleEndian

type format struct {
	name string
	// signature opens the file; a question mark stands for any byte.
	signature string
	// inspect is nil for a format that is only named, to refuse it.
	inspect func(f *file, data []byte) error
}

var formats = []format{
	{"PNG", "\x89PNG\r\n\x1a\n", inspectPNG},
	{"JPEG", "\xff\xd8\xff", inspectJPEG},
	{"GIF", "GIF8?a", inspectGIF},
	{"WebP", "RIFF????WEBP", inspectWebP},
	{"camera raw", "II*\x00????CR", nil},
	{"TIFF", "II*\x00", inspectTIFF},
	{"TIFF", "MM\x00*", inspectTIFF},
	{"BMP", "BM?????????????\x00\x00\x00", inspectBMP},
	{"BigTIFF", "II+\x00", nil},
	{"BigTIFF", "MM\x00+", nil},
	{"JPEG XL", "\xff\x0a", nil},
	{"JPEG XL", "????JXL ", nil},
	{"JPEG 2000", "????jP  ", nil},
	{"PDF or Illustrator", "%PDF", nil},
	{"PostScript", "%!PS", nil},
	{"Photoshop", "8BPS", nil},
	{"OpenEXR", "v/1\x01", nil},
	{"Radiance HDR", "#?RADIANCE", nil},
	{"Windows icon", "\x00\x00\x01\x00?\x00", nil},
	{"ZIP", "PK\x03\x04", nil},
}

// Readable lists, for errors, the pixel formats that are read.
const Readable = "PNG, JPEG, WebP, GIF, TIFF, BMP or AVIF"

func sniff(data []byte) (format, error) {
	if len(data) == 0 {
		return format{}, fault.Invalidf("the file is empty")
	}
	if matches(data, "????ftyp") {
		brands := data[8:max(8, min(uint64(len(data)), uint64(be.Uint32(data)), 256))]
		has := func(brand string) bool { return bytes.Contains(brands, []byte(brand)) }
		switch {
		case has("avif") || has("avis"):
			return format{name: "AVIF", inspect: inspectAVIF}, nil
		case has("hei") || has("hev") || has("mif1") || has("msf1"):
			return format{}, fault.Unsupportedf("HEIC files are not read: export the picture as JPEG or PNG " +
				"(on an iPhone, Settings > Camera > Formats > Most Compatible saves JPEG)")
		}
	}
	if matches(data, "glTF") {
		return format{}, fault.Unsupportedf("a glTF scene is not a picture: give its rendering as the file, and the scene as boundaries")
	}
	for _, f := range formats {
		if matches(data, f.signature) {
			if f.inspect == nil {
				return f, refuseFormat(f.name)
			}
			return f, nil
		}
	}
	return format{}, fault.Unsupportedf("the file is not an image of a known format: use SVG, %s", Readable)
}

func refuseFormat(name string) error {
	return fault.Unsupportedf("%s files are not read: export the picture as PNG", name)
}

func matches(data []byte, signature string) bool {
	if len(data) < len(signature) {
		return false
	}
	for i := range len(signature) {
		if signature[i] != '?' && signature[i] != data[i] {
			return false
		}
	}
	return true
}
