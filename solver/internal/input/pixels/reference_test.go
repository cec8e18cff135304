package pixels

import (
	"bytes"
	"fmt"
	"image/png"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kovidgoyal/imaging/prism/meta/icc"

	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver/internal/fault"
	"github.com/diffcurve/diffcurve/solver/internal/field"
)

func magick(t *testing.T, args ...string) []byte {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), testenv.Tool(t, "magick", "convert"), args...).Output()
	if err != nil {
		t.Fatalf("ImageMagick %v: %v", args, err)
	}
	return out
}

// reference returns ImageMagick's upright sRGB reading of the first frame.
func reference(t *testing.T, path string, conversion ...string) *field.Raster {
	t.Helper()
	if conversion == nil {
		profile := filepath.Join(t.TempDir(), "srgb.icc")
		if err := os.WriteFile(profile, icc.Srgb_xyz_profile_data, 0o600); err != nil {
			t.Fatal(err)
		}
		conversion = []string{"-colorspace", "sRGB"}
		if f, err := inspect(testenv.Read(t, path)); err == nil && f.profile != nil {
			conversion = []string{"-profile", profile}
		}
	}
	args := append([]string{path + "[0]", "-background", "none", "-coalesce", "-auto-orient"}, conversion...)
	img, err := png.Decode(bytes.NewReader(magick(t, append(args, "-quality", "0", "png64:-")...)))
	if err != nil {
		t.Fatal(err)
	}
	size := img.Bounds().Size()
	return average(t.Context(), readerOf(img, false), size, size.X, size.Y)
}

// meanLevels returns the mean difference of premultiplied colour, or of alpha if that is more.
func meanLevels(t *testing.T, got, want *field.Raster) float64 {
	t.Helper()
	if got.W != want.W || got.H != want.H {
		t.Fatalf("got %d × %d pixels, want %d × %d", got.W, got.H, want.W, want.H)
	}
	var sum [4]float64
	for i, p := range got.Pix {
		for k := range p {
			sum[k] += math.Abs(float64(p[k] - want.Pix[i][k]))
		}
	}
	return 255 * max((sum[0]+sum[1]+sum[2])/3, sum[3]) / float64(len(got.Pix))
}

func TestSampleFilesMatchImageMagick(t *testing.T) {
	// ImageMagick takes a PNG's gamma as either 1 or sRGB's. These files get the true conversion.
	withGamma := func(gamma float64) []string {
		return []string{"-set", "colorspace", "RGB", "-evaluate", "pow", fmt.Sprint(1 / gamma), "-colorspace", "sRGB"}
	}
	conversions := map[string][]string{"pngsuite-g03n2c08.png": withGamma(0.35), "pngsuite-g25n2c08.png": withGamma(2.5)}
	for _, path := range testenv.Glob(t, "formats/*") {
		name := filepath.Base(path)
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			got, err := Image(t.Context(), testenv.Read(t, path), 4096)
			if strings.HasPrefix(name, "heic") {
				wantFault(t, err, fault.Unsupported, "HEIC")
				return
			}
			if err != nil {
				t.Fatal(err)
			}
			want := reference(t, path, conversions[name]...)
			if name == "avif-10bit-alpha.avif" && want.Opaque() && !got.Raster.Opaque() {
				for i, p := range got.Raster.Pix { // ImageMagick 6 drops this file's alpha
					want.Pix[i] = premultiply(want.Pix[i], p[3])
				}
			}
			miss := meanLevels(t, got.Raster, want)
			if t.Logf("%.2f levels", miss); miss > 3 {
				t.Errorf("%.2f levels from ImageMagick, want at most 3", miss)
			}
			if want := map[bool]string{true: animationWarning}[strings.Contains(name, "animated")]; strings.Join(got.Warnings, "") != want {
				t.Errorf("warnings %q, want %q", got.Warnings, want)
			}
		})
	}
}

func TestEncodingsMatchImageMagick(t *testing.T) {
	source := filepath.Join(t.TempDir(), "source.png")
	magick(t, "-size", "45x31", "xc:", "-sparse-color", "bilinear", "0,0 red 44,0 yellow 0,30 blue 44,30 #208060",
		"(", "-size", "45x31", "gradient:white-gray30", ")", "-alpha", "off", "-compose", "CopyOpacity", "-composite", "-depth", "8", source)
	for _, recipe := range []string{
		"jpg -sampling-factor 4x1", "jpg -sampling-factor 1x2", "jpg -sampling-factor 2x2,2x1,1x1",
		"jpg -interlace plane", "jpg -colorspace gray", "jpg -colorspace cmyk", "jpg -colorspace cmyk -interlace plane",
		"png -colorspace gray -depth 16", "png -interlace plane -depth 16",
		"gif -alpha off", "gif -alpha off -repage 60x50+7+9",
		"webp", "webp -alpha off", "webp -define webp:lossless=true",
		"bmp", "bmp -alpha off -define bmp:format=bmp2", "bmp -alpha off -define bmp:subtype=RGB565", "bmp -alpha off -monochrome",
		"tiff", "tiff -compress zip -depth 16", "tiff -compress rle -alpha off", "tiff -compress jpeg -alpha off",
		"tiff -define tiff:alpha=associated", "tiff -define tiff:endian=msb -compress lzw -depth 16",
		"tiff -define tiff:tile-geometry=16x16", "tiff -alpha off -colors 16 -type palette", "tiff -alpha off -colorspace gray -depth 16",
		"tiff -alpha off -monochrome -compress group4", "tiff -alpha off -colorspace cmyk", "tiff -orient right-top",
		"tiff -colorspace gray", "tiff -alpha off -interlace plane", "tiff -alpha off -colorspace cmyk -depth 16", "tiff -colorspace cmyk",
		"tiff -alpha off -colorspace gray -depth 32 -define quantum:format=floating-point -compress zip",
		"tiff -alpha off -depth 32 -define quantum:format=floating-point -compress lzw",
		"tiff -alpha off -colorspace gray -depth 12", "tiff -alpha off -monochrome -depth 1", "tiff -depth 32 -compress lzw",
		"tiff -interlace plane -define tiff:tile-geometry=16x16 -compress lzw",
	} {
		t.Run(recipe, func(t *testing.T) {
			t.Parallel()
			words := strings.Fields(recipe)
			path := filepath.Join(t.TempDir(), "image."+words[0])
			magick(t, append(append([]string{source}, words[1:]...), path)...)
			data := testenv.Read(t, path)
			got, err := Image(t.Context(), data, 4096)
			if err != nil {
				t.Fatal(err)
			}
			if miss := meanLevels(t, got.Raster, reference(t, path)); miss > 3 {
				t.Errorf("%.2f levels from ImageMagick, want at most 3", miss)
			}
			if lossy := strings.Contains(recipe, "jp") || words[0] == "webp" && !strings.Contains(recipe, "lossless"); got.Step > 0 != lossy {
				t.Errorf("its step is %g", got.Step)
			}
			refusesPrefixes(t, data)
		})
	}
}

func TestTruncatedSampleFilesAreRefused(t *testing.T) {
	for _, path := range testenv.Glob(t, "formats/*") {
		t.Run(filepath.Base(path), func(t *testing.T) { refusesPrefixes(t, testenv.Read(t, path)) })
	}
}

// refusesPrefixes spares the last few bytes, which can be padding.
func refusesPrefixes(t *testing.T, data []byte) {
	t.Helper()
	for n := len(data) - 5; n >= 0; n -= 1 + len(data)/300 {
		if Check(data[:n:n]) == nil {
			t.Fatalf("the first %d of %d bytes were accepted", n, len(data))
		}
	}
}
