package pixels

import (
	"bytes"
	"context"
	"errors"
	"hash/crc32"
	"image"
	"image/color"
	"image/gif"
	"image/jpeg"
	"image/png"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/jsummers/gobmp"
	"github.com/kovidgoyal/imaging/prism/meta/icc"
	"golang.org/x/image/tiff"

	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver/internal/fault"
)

func wantFault(t *testing.T, err error, kind fault.Kind, words string) {
	t.Helper()
	if f, ok := errors.AsType[*fault.Error](err); !ok || f.Kind != kind || !strings.Contains(err.Error(), words) {
		t.Errorf("got error %v, want a fault of kind %d that says %q", err, kind, words)
	}
}

func encoded(t testing.TB, format string, img image.Image) []byte {
	t.Helper()
	var b bytes.Buffer
	err := map[string]func() error{
		"png":  func() error { return png.Encode(&b, img) },
		"jpeg": func() error { return jpeg.Encode(&b, img, nil) },
		"gif":  func() error { return gif.Encode(&b, img, nil) },
		"bmp":  func() error { return gobmp.Encode(&b, img) },
		"tiff": func() error { return tiff.Encode(&b, img, &tiff.Options{Compression: tiff.Deflate}) },
	}[format]()
	if err != nil {
		t.Fatal(err)
	}
	return b.Bytes()
}

func noise(w, h int) *image.NRGBA {
	img := image.NewNRGBA(image.Rect(0, 0, w, h))
	_, _ = rand.NewChaCha8([32]byte{}).Read(img.Pix)
	return img
}

func pngChunk(name string, body []byte) []byte {
	chunk := append([]byte(name), body...)
	return be.AppendUint32(append(be.AppendUint32(nil, uint32(len(body))), chunk...), crc32.ChecksumIEEE(chunk))
}

// withChunk inserts a chunk after a PNG's header.
func withChunk(file []byte, name string, body []byte) []byte {
	return slices.Concat(file[:33], pngChunk(name, body), file[33:])
}

func mustDecode(t *testing.T, data []byte, maxSize int) *Picture {
	t.Helper()
	p, err := Image(t.Context(), data, maxSize)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestShrinkingKeepsTheMeanAndTheOwnSize(t *testing.T) {
	for _, c := range []struct{ w, h, maxSize, wantW, wantH int }{
		{301, 173, 64, 64, 37}, {2000, 1, 1024, 1024, 1}, {3, 700, 16, 1, 16}, {1, 1, 1024, 1, 1}, {40, 30, 1024, 40, 30},
	} {
		data := encoded(t, "png", noise(c.w, c.h))
		small, full := mustDecode(t, data, c.maxSize), mustDecode(t, data, 4096)
		if small.Width != c.w || small.Height != c.h || small.Raster.W != c.wantW || small.Raster.H != c.wantH {
			t.Errorf("%+v: got a raster of %d × %d for %d × %d", c, small.Raster.W, small.Raster.H, small.Width, small.Height)
		}
		mean := func(p *Picture, k int) (sum float64) {
			for _, v := range p.Raster.Pix {
				sum += float64(v[k])
			}
			return sum / float64(len(p.Raster.Pix))
		}
		for k := range 4 {
			if got, want := mean(small, k), mean(full, k); math.Abs(got-want) > 1e-5 {
				t.Errorf("%+v: channel %d has the mean %g, want %g", c, k, got, want)
			}
		}
	}
}

func TestHiddenColourDoesNotBleed(t *testing.T) {
	img := &image.NRGBA{Pix: []byte{255, 0, 0, 255, 0, 255, 0, 0}, Stride: 8, Rect: image.Rect(0, 0, 2, 1)}
	if got := mustDecode(t, encoded(t, "png", img), 1).Raster.Pix[0]; got != (pixel{0.5, 0, 0, 0.5}) {
		t.Errorf("red beside transparent green gave %v", got)
	}
}

func TestEveryOrientationComesUpright(t *testing.T) {
	// The upright picture is abc over def.
	for value, stored := range []string{1: "abc def", "cba fed", "fed cba", "def abc", "ad be cf", "cf be ad", "fc eb da", "da eb fc"} {
		if stored == "" {
			continue
		}
		rows := strings.Fields(stored)
		img := &image.Gray{Pix: []byte(strings.Join(rows, "")), Stride: len(rows[0]), Rect: image.Rect(0, 0, len(rows[0]), len(rows))}
		exif := append([]byte("MM\x00*\x00\x00\x00\x08\x00\x01\x01\x12\x00\x03\x00\x00\x00\x01\x00"), byte(value), 0, 0)
		p := mustDecode(t, withChunk(encoded(t, "png", img), "eXIf", exif), 16)
		var got []byte
		for _, v := range p.Raster.Pix {
			got = append(got, byte(v[0]*255+0.5))
		}
		if string(got) != "abcdef" || p.Width != 3 || p.Height != 2 {
			t.Errorf("orientation %d gave %q at %d × %d", value, got, p.Width, p.Height)
		}
	}
}

func TestAJPEGTellsItsQuantizationOnlyForItsOwnPixels(t *testing.T) {
	written := func(img image.Image) []byte {
		var b bytes.Buffer
		if err := jpeg.Encode(&b, img, &jpeg.Options{Quality: 50}); err != nil {
			t.Fatal(err)
		}
		return b.Bytes()
	}
	file := written(noise(40, 24))
	// Quality 50 gives tables K.1 and K.2 of ITU-T T.81.
	q := mustDecode(t, file, 64).JPEG
	if q == nil || q.Grey || q.SubsampleX != 2 || q.SubsampleY != 2 ||
		!slices.Equal(q.Luma[:10], []uint16{16, 11, 10, 16, 24, 40, 51, 61, 12, 12}) ||
		!slices.Equal(q.Luma[56:], []uint16{72, 92, 95, 98, 112, 100, 103, 99}) ||
		!slices.Equal(q.Chroma[:5], []uint16{17, 18, 24, 47, 99}) {
		t.Fatalf("got %+v", q)
	}
	if grey := mustDecode(t, written(image.NewGray(image.Rect(0, 0, 9, 9))), 64).JPEG; grey == nil || !grey.Grey || grey.Luma != q.Luma {
		t.Errorf("grey gave %+v", grey)
	}
	const turned = "\xff\xe1\x00\x1eExif\x00\x00MM\x00*\x00\x00\x00\x08\x00\x01\x01\x12\x00\x03\x00\x00\x00\x01\x00\x03\x00\x00"
	const rgb = "\xff\xee\x00\x0eAdobe\x00\x64\x00\x00\x00\x00\x00"
	for name, p := range map[string]*Picture{
		"shrunk": mustDecode(t, file, 32),
		"turned": mustDecode(t, slices.Concat(file[:2], []byte(turned), file[2:]), 64),
		"RGB":    mustDecode(t, slices.Concat(file[:2], []byte(rgb), file[2:]), 64),
	} {
		if p.JPEG != nil || p.Step == 0 {
			t.Errorf("%s: JPEG is %v and the step %g", name, p.JPEG, p.Step)
		}
	}
}

func TestAWebcamsJPEGGetsTheUsualHuffmanTables(t *testing.T) {
	file := encoded(t, "jpeg", noise(40, 24))
	bare := slices.Concat(file[:bytes.Index(file, []byte{0xff, markerHuffman})], file[bytes.Index(file, []byte{0xff, markerScan}):])
	if len(file)-len(bare) < 400 || !slices.Equal(mustDecode(t, bare, 64).Raster.Pix, mustDecode(t, file, 64).Raster.Pix) {
		t.Errorf("without %d bytes of tables, the pixels differ", len(file)-len(bare))
	}
}

func TestPNGColourChunks(t *testing.T) {
	file := encoded(t, "png", &image.NRGBA{Pix: []byte{128, 64, 32, 255}, Stride: 4, Rect: image.Rect(0, 0, 1, 1)})
	for _, c := range []struct {
		chunk, body, warning string
		want                 [3]float32
	}{
		{"gAMA", "\x00\x00\xb1\x8f", "", [3]float32{128, 64, 32}},  // 1/2.2
		{"gAMA", "\x00\x01\x86\xa0", "", [3]float32{188, 137, 99}}, // linear
		{"cICP", "\x0c\x0d\x00\x01", "", [3]float32{138, 59, 21}},  // Display P3
		{"cICP", "\x01\x10\x00\x01", "high dynamic range", [3]float32{181, 44, 9}},
		{"iCCP", "name\x00\x00junk", "profile was ignored", [3]float32{128, 64, 32}},
	} {
		p := mustDecode(t, withChunk(file, c.chunk, []byte(c.body)), 16)
		for k, want := range c.want {
			if got := 255 * p.Raster.Pix[0][k]; math.Abs(float64(got-want)) > 1 {
				t.Errorf("%s %q: channel %d is %.1f, want %g", c.chunk, c.body, k, got, want)
			}
		}
		if got := strings.Join(p.Warnings, ""); !strings.Contains(got, c.warning) || c.warning == "" && got != "" {
			t.Errorf("%s %q: warnings %q, want %q", c.chunk, c.body, got, c.warning)
		}
	}
}

func TestProfilesThatClaimHugeTablesAreIgnored(t *testing.T) {
	withTag := func(tag string) []byte {
		table := be.AppendUint32([]byte("\x00\x00\x00\x01A2B0\x00\x00\x00\x90"), uint32(len(tag)))
		return slices.Concat(icc.Srgb_xyz_profile_data[:128], table, []byte(tag))
	}
	for _, profile := range [][]byte{
		slices.Concat(icc.Srgb_xyz_profile_data[:128], []byte("\xff\xff\xff\xff")),
		withTag("curv\x00\x00\x00\x00\xff\xff\xff\xff"),
		withTag("mAB " + strings.Repeat("\x00", 23) + "\x20\x00\x00\x00\x00\xff\xff\xff\xff" + strings.Repeat("\x00", 16)),
	} {
		if sizesAreSound(profile) {
			t.Errorf("accepted %q", profile[128:])
		}
	}
	if !sizesAreSound(icc.Srgb_xyz_profile_data) {
		t.Error("refused sRGB")
	}
}

func TestADamagedCommentDoesNoHarm(t *testing.T) {
	file := encoded(t, "png", noise(5, 4))
	damaged := withChunk(file, "tEXt", []byte("Comment\x00hello"))
	damaged[33+10] ^= 1
	if !slices.Equal(mustDecode(t, damaged, 16).Raster.Pix, mustDecode(t, file, 16).Raster.Pix) {
		t.Error("the pixels differ")
	}
}

func TestValuesAreNeitherBlendedNorConverted(t *testing.T) {
	img := image.NewGray16(image.Rect(0, 0, 64, 2))
	for x := range 64 {
		img.SetGray16(x, 0, color.Gray16{Y: uint16(30000 + x%3)})
		img.SetGray16(x, 1, color.Gray16{Y: uint16(30000 + x%3)})
	}
	p, err := Values(t.Context(), withChunk(encoded(t, "png", img), "gAMA", []byte("\x00\x01\x86\xa0")), 32)
	if err != nil || p.Raster.W != 32 {
		t.Fatal(p, err)
	}
	for x, v := range p.Raster.Pix {
		if want := float32(30000+(2*x+1)%3) / 0xffff; v[0] != want {
			t.Fatalf("pixel %d is %g, want %g", x, v[0], want)
		}
	}
}

// claiming returns a small PNG whose header claims another size and depth.
func claiming(t testing.TB, w, h uint32, depth byte) []byte {
	file := encoded(t, "png", noise(2, 2))
	return slices.Concat(file[:8], pngChunk("IHDR", append(be.AppendUint32(be.AppendUint32(nil, w), h), depth, 6, 0, 0, 1)), file[33:])
}

func TestRefusalsNameTheirCause(t *testing.T) {
	patched := func(format string, at func([]byte) int, with string) []byte {
		file := encoded(t, format, noise(8, 8))
		copy(file[at(file):], with)
		return file
	}
	frame := func(file []byte) int { return bytes.Index(file, []byte{0xff, 0xc0}) }
	photo := encoded(t, "jpeg", noise(64, 64))
	scan := photo[bytes.Index(photo, []byte{0xff, 0xda}) : len(photo)-2]
	for _, c := range []struct {
		data  []byte
		kind  fault.Kind
		words string
	}{
		{nil, fault.Invalid, "empty"},
		{[]byte("hello"), fault.Unsupported, "not an image"},
		{[]byte("glTF\x02\x00\x00\x00"), fault.Unsupported, "as boundaries"},
		{[]byte("%PDF-1.7"), fault.Unsupported, "PDF"},
		{[]byte("\x00\x00\x00\x18ftypheic\x00\x00\x00\x00mif1heic"), fault.Unsupported, "HEIC"},
		{[]byte("II*\x00\x08\x00\x00\x00\x01\x00\x12\xc6\x01\x00\x04\x00\x00\x00\x01\x04\x00\x00"), fault.Unsupported, "camera raw"},
		{claiming(t, 20000, 20000, 8), fault.TooLarge, "210 megapixels"},
		{claiming(t, 20000, 20000, 8)[:40], fault.TooLarge, "210 megapixels"},
		{claiming(t, math.MaxUint32, math.MaxUint32, 8), fault.TooLarge, "210 megapixels"},
		{claiming(t, 100001, 1, 8), fault.TooLarge, "100000 pixels a side"},
		{claiming(t, 14000, 14000, 16), fault.TooLarge, "2 GB"},
		{claiming(t, 0, 5, 8), fault.Invalid, "no pixels"},
		{claiming(t, 50, 50, 8), fault.Invalid, "damaged"},
		{patched("jpeg", func(f []byte) int { return frame(f) + 5 }, "\xff\xf0\xff\xf0"), fault.TooLarge, "megapixels"},
		{patched("jpeg", func(f []byte) int { return frame(f) + 1 }, "\xc9"), fault.Unsupported, "arithmetic"},
		{patched("gif", func([]byte) int { return 6 }, "\xff\xff\xff\xff"), fault.TooLarge, "megapixels"},
		{patched("bmp", func([]byte) int { return 18 }, "\x00\x80\x00\x00\x00\x80\x00\x00"), fault.TooLarge, "megapixels"},
		{slices.Concat(photo[:len(photo)-2], bytes.Repeat(scan, maxScans), []byte{0xff, 0xd9}), fault.TooLarge, "scans"},
		{photo[:len(photo)/2], fault.Invalid, "truncated"},
		{slices.Concat(photo[:len(photo)/2], []byte{0xff, 0xd9}), fault.Invalid, "JPEG file is"},
	} {
		_, err := Image(t.Context(), c.data, 64)
		wantFault(t, err, c.kind, c.words)
	}
}

func TestAnEndedContextStopsDecoding(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Image(ctx, encoded(t, "png", noise(9, 9)), 64); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func FuzzCheck(f *testing.F) {
	for _, format := range []string{"png", "jpeg", "gif", "bmp", "tiff"} {
		f.Add(encoded(f, format, noise(3, 2)))
	}
	f.Add(testenv.Read(f, "testdata/fax-g3-fill-bits.tif"))
	f.Add(testenv.Read(f, "testdata/fax-g4-black-is-zero.tif"))
	f.Add(withChunk(encoded(f, "png", noise(3, 2)), "gAMA", []byte{0, 1, 0, 0}))
	profile := append([]byte("\xff\xd8\xff\xe2\x00\x00ICC_PROFILE\x00\x01\x01"), icc.Srgb_xyz_profile_data...)
	be.PutUint16(profile[4:], uint16(len(profile)-4))
	f.Add(append(profile, encoded(f, "jpeg", noise(3, 2))[2:]...))
	f.Add([]byte("RIFF\x1a\x00\x00\x00WEBPVP8L\x0d\x00\x00\x00\x2f\x00\x00\x00\x10\x07\x10\x11\x11\x88\x88\xfe\x07\x00"))
	f.Add(avifWith("irot", "\x01", "imir", "\x01", "colr", "nclx\x00\x0c\x00\x0d", "clap", strings.Repeat("\x00\x00\x00\x01", 8)))
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := inspect(data)
		if err == nil && file.format != "AVIF" && file.canvas.Dx()*file.canvas.Dy() < 1<<16 {
			_, err = Image(t.Context(), data, 16)
		}
		if _, ok := errors.AsType[*fault.Error](err); err != nil && !ok {
			t.Fatalf("%v is no fault", err)
		}
	})
}
