package solver_test

import (
	"bytes"
	"image"
	"image/jpeg"
	"image/png"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gen2brain/avif"

	"github.com/diffcurve/diffcurve/internal/enlarged"
	"github.com/diffcurve/diffcurve/internal/testenv"
)

func shapes(svg []byte) int { return bytes.Count(svg, []byte("<path")) }

// recoded returns a picture as ImageMagick saves it.
func recoded(t *testing.T, path, recipe string) []byte {
	t.Helper()
	return []byte(printed(t, "convert", append([]string{path}, strings.Fields(recipe)...)...))
}

func decoded(t *testing.T, file []byte) image.Image {
	t.Helper()
	img, _, err := image.Decode(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	return img
}

func TestEveryLossyCodecGivesAboutTheShapesOfThePNG(t *testing.T) {
	written := func(t *testing.T, write func(*bytes.Buffer) error) []byte {
		var file bytes.Buffer
		if err := write(&file); err != nil {
			t.Fatal(err)
		}
		return file.Bytes()
	}
	for name, c := range map[string]struct {
		drawing string
		save    func(t *testing.T, path string) []byte
	}{
		"WebP":            {"artwork/owl", func(t *testing.T, path string) []byte { return recoded(t, path, "-quality 80 webp:-") }},
		"fine WebP":       {"artwork/rings", func(t *testing.T, path string) []byte { return recoded(t, path, "-quality 93 webp:-") }},
		"WebP with alpha": {"transparent/glyphs", func(t *testing.T, path string) []byte { return recoded(t, path, "-quality 80 webp:-") }},
		"AVIF": {"artwork/owl", func(t *testing.T, path string) []byte {
			return written(t, func(b *bytes.Buffer) error { return avif.Encode(b, decoded(t, testenv.Read(t, path))) })
		}},
		"JPEG saved as a PNG": {"artwork/owl", func(t *testing.T, path string) []byte {
			first := written(t, func(b *bytes.Buffer) error {
				return jpeg.Encode(b, decoded(t, testenv.Read(t, path)), &jpeg.Options{Quality: 75})
			})
			return written(t, func(b *bytes.Buffer) error { return png.Encode(b, decoded(t, first)) })
		}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			path := filepath.Join("..", "corpus", c.drawing)
			want, result := shapes(byDefault(t, testenv.Read(t, path+".png")).SVG), byDefault(t, c.save(t, path+".png")).SVG
			const side = enlarged.Zoom * 256
			score := enlarged.Compare(drawn(t, result, side), drawn(t, testenv.Read(t, path+".svg"), side))
			if t.Logf("%d shapes for %d: %+v", shapes(result), want, score); shapes(result) > 2*want || score.RMSE > 0.02 || score.False > 0.01 {
				t.Error("it is not clean")
			}
		})
	}
}

// Red and green of one brightness meet only in the chroma, whose errors reach furthest.
func TestFlatColoursOfAJPEGStayFlatAndWhiteIsPure(t *testing.T) {
	drawing := `<svg xmlns="http://www.w3.org/2000/svg" width="160" height="160"><path fill="#3e9b00" d="M0 30h160v130H0z"/>
<path fill="#dd2e44" stroke="#dd2e44" stroke-width="4" stroke-linejoin="round" d="M80 45l9 30 32-17-19 31 36 8-36 9 20 31-32-19-10 30-8-31-32 19 19-31-35-10 36-7-19-32 32 20z"/></svg>`
	result := byDefault(t, recoded(t, viewed(t, []byte(drawing), "1"), "-quality 60 -sampling-factor 2x2 jpg:-")).SVG
	if shapes(result) != 3 || bytes.Contains(result, []byte("Gradient")) || !bytes.Contains(result, []byte(`fill="#ffffff"`)) {
		t.Errorf("got %d shapes: %s", shapes(result), result[bytes.Index(result, []byte("</metadata>")):])
	}
}

// Each has many colours close together, and little that is even.
func TestASmallJPEGIconIsNoPhotograph(t *testing.T) {
	for drawing, c := range map[string]struct {
		zoom string
		most int
	}{"artwork/app-icon": {"0.3125", 20}, "transparent/potion": {"0.4375", 120}} {
		icon := recoded(t, viewed(t, testenv.Read(t, filepath.Join("..", "corpus", drawing+".svg")), c.zoom), "-quality 85 jpg:-")
		if got := shapes(byDefault(t, icon).SVG); got > c.most {
			t.Errorf("%s has %d shapes", drawing, got)
		}
	}
}
