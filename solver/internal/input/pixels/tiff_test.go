package pixels

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver/internal/fault"
)

func TestFaxesGiveABlackBoxOnWhite(t *testing.T) {
	for _, name := range []string{"fax-g3-fill-bits.tif", "fax-g4-black-is-zero.tif"} {
		r := mustDecode(t, testenv.Read(t, "testdata/"+name), 4096).Raster
		if corner, middle := r.Pix[0], r.Pix[r.H/2*r.W+r.W/2]; corner != (pixel{1, 1, 1, 1}) || middle != (pixel{3: 1}) {
			t.Errorf("%s: the corner is %v and the middle %v", name, corner, middle)
		}
	}
}

func TestTIFFsMatchPillow(t *testing.T) {
	dir := t.TempDir()
	if output, err := exec.CommandContext(t.Context(), testenv.Tool(t, "/usr/bin/python3"), "testdata/tiffs.py", dir).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	paths, _ := filepath.Glob(filepath.Join(dir, "*.tif"))
	if len(paths) < 60 {
		t.Fatalf("Pillow wrote %d files", len(paths))
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			got := mustDecode(t, testenv.Read(t, path), 4096)
			want := mustDecode(t, testenv.Read(t, strings.TrimSuffix(path, "tif")+"png"), 4096)
			within := 1.0
			if strings.Contains(filepath.Base(path), "page") {
				within = 0
			}
			if miss := meanLevels(t, got.Raster, want.Raster); miss > within {
				t.Errorf("%.4f levels from Pillow", miss)
			}
		})
	}
}

func TestTIFFsMatchImageMagick(t *testing.T) {
	const bilevel = "-monochrome -depth 1"
	settings := map[string][]string{
		bilevel + " -define quantum:polarity=min-is-white": {"none", "fax", "group4"},
		bilevel + " -define quantum:polarity=min-is-black": {"none", "fax", "group4"},
		bilevel + " -define tiff:fill-order=lsb":           {"none", "fax", "group4"},
		bilevel + " -define tiff:tile-geometry=16x16":      {"group4"},
		"-colorspace gray": {"none", "jpeg"},
		"-colorspace gray -define quantum:polarity=min-is-white": {"none"},
		"-colors 50 -type palette":                               {"none"},
		"-colorspace cmyk":                                       {"none", "jpeg"},
		"-colorspace ycbcr":                                      {"none", "jpeg"},
		"-type truecolor -define tiff:rows-per-strip=16":         {"none", "jpeg"},
		"-type truecolor -define tiff:tile-geometry=32x16":       {"jpeg"},
		"-type truecolor -interlace plane":                       {"jpeg"},
		"-alpha set -channel A -evaluate set 60% +channel":       {"none"}, // ImageMagick 6 darkens its own JPEG with alpha
	}
	for setting, compressions := range settings {
		if compressions[0] == "none" {
			compressions = append(compressions, "rle", "lzw", "zip", "zstd")
		}
		for _, compression := range compressions {
			t.Run(setting+" "+compression, func(t *testing.T) {
				t.Parallel()
				path := filepath.Join(t.TempDir(), "image.tif")
				magick(t, append(strings.Fields("rose: -depth 8 "+setting+" -compress "+compression), path)...)
				got := mustDecode(t, testenv.Read(t, path), 4096)
				if miss := meanLevels(t, got.Raster, reference(t, path)); miss > 1 {
					t.Errorf("%.2f levels from ImageMagick, want at most 1", miss)
				}
			})
		}
	}
	for setting, name := range map[string]string{"-compress lzma": "LZMA", "-compress webp": "WebP", "-colorspace lab": "Lab"} {
		wantFault(t, Check(magick(t, strings.Fields("rose: "+setting+" tiff:-")...)), fault.Unsupported, name)
	}
}

func FuzzFax(f *testing.F) {
	f.Add([]byte("\x00\x10\x4d\x97\x26\xa0\xbf\xcc\x90"), uint8(40), uint8(1))
	f.Fuzz(func(t *testing.T, data []byte, width, coding uint8) {
		w := 1 + int(width)
		err := unpackFax(make([]byte, 16*((w+7)/8)), bytes.NewReader(data), w, compressedRuns+int(coding%3), coding&4 != 0)
		if err != nil && !errors.Is(err, errFaxCode) && !errors.Is(err, io.EOF) {
			t.Fatal(err)
		}
	})
}

// BenchmarkFax reads a dithered page of 50 megapixels, the worst that a scanner gives.
func BenchmarkFax(b *testing.B) {
	path := filepath.Join(b.TempDir(), "page.tif")
	script := fmt.Sprintf("from PIL import Image; Image.linear_gradient('L').resize((7071, 7071)).convert('1').save(%q, compression='group4')", path)
	if output, err := exec.Command(testenv.Tool(b, "/usr/bin/python3"), "-c", script).CombinedOutput(); err != nil {
		b.Fatalf("%v\n%s", err, output)
	}
	data := testenv.Read(b, path)
	b.ReportAllocs()
	for b.Loop() {
		if _, err := Image(b.Context(), data, 1024); err != nil {
			b.Fatal(err)
		}
	}
}
