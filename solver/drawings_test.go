package solver_test

import (
	"bytes"
	"encoding/json"
	"image/color"
	"image/jpeg"
	"image/png"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/output/pngfile"
)

// byDefault converts a file with no option given.
func byDefault(t *testing.T, file []byte) solver.Frame {
	t.Helper()
	result, err := solver.Convert(t.Context(), frames(file), solver.DefaultOptions(), nil)
	if err != nil || len(result.Warnings) > 0 {
		t.Fatal(err, result)
	}
	return result.Frames[0]
}

func report(t *testing.T, name string) []byte { return testenv.Read(t, "testdata/reports/"+name) }

// viewed draws an SVG on white, enlarged, and returns the PNG's path.
func viewed(t *testing.T, svg []byte, zoom string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "drawn.png")
	cmd := exec.CommandContext(t.Context(), testenv.Tool(t, "rsvg-convert"), "-z", zoom, "-b", "white", "-o", path)
	cmd.Stdin = bytes.NewReader(svg)
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatal(err, string(out))
	}
	return path
}

func printed(t *testing.T, program string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), testenv.Tool(t, program), args...)
	cmd.Env = append(os.Environ(), "OMP_THREAD_LIMIT=1")
	out, err := cmd.Output()
	if err != nil {
		t.Fatal(program, err)
	}
	return string(out)
}

func TestLetteringIsReadBackFromTheSVG(t *testing.T) {
	for name, lines := range map[string][]string{
		"slide-720p-24px-text.png": {"Quarterly results", "Sales rose by 18% to 3,650 units in March"},
		"banner-3000x60.png":       {"Spring sale: 30% off until Sunday"},
		"logo-jpeg-q35.jpg":        {"Norvale", "1987"},
		"screenshot-11px-text.png": {
			"Settings File Edit View", "Save a copy before closing the window", "Show line numbers in the left margin", "Check spelling while typing (English)",
			"Total due: 1,386.90 on 28/03, ref. 5068", "Wrap long lines at column 80 or 120", "Apply",
		},
	} {
		read := printed(t, "tesseract", viewed(t, byDefault(t, report(t, name)).SVG, "3"), "-", "--psm", "6")
		for _, line := range lines {
			if !strings.Contains(read, line) {
				t.Errorf("%s: %q is not in %q", name, line, read)
			}
		}
	}
}

func TestQRCodesScan(t *testing.T) {
	for name, want := range map[string]string{"qr-1px-modules.png": "https://example.com/menu\n", "qr-dense.png": "04aa5291aca\n"} {
		if read := printed(t, "zbarimg", "--quiet", "--nodbus", viewed(t, byDefault(t, report(t, name)).SVG, "5")); !strings.HasSuffix(read, want) {
			t.Errorf("%s reads %q", name, read)
		}
	}
}

func TestPixelsStaySquare(t *testing.T) {
	const zoom = 3
	for _, name := range []string{"pixel-art-16px.png", "pixel-art-8x.png", "qr-1px-modules.png", "qr-dense.png", "yellow-2x2.png", "two-specks-on-transparent.png"} {
		want := decoder(t)(report(t, name), nil)
		got := decoder(t)(byDefault(t, report(t, name)).Document.PNG(t.Context(), zoom*want.W))
		for i, pixel := range got.Pix {
			if source := want.Pix[i/got.W/zoom*want.W+i%got.W/zoom]; field.SquaredError(pixel, source) > 1e-6 {
				t.Fatalf("%s: at %d, %d is %v, not %v", name, i%got.W, i/got.W, pixel, source)
			}
		}
	}
}

func TestEachDotAndFaintShapeIsAComponent(t *testing.T) {
	for name, want := range map[string]int{"small-dots.png": 19, "dark-on-dark.png": 7} {
		if frame := byDefault(t, report(t, name)); frame.Components != want || frame.Curves != want || frame.RMSE > 0.003 {
			t.Errorf("%s: %+v, want %d components", name, frame.Figures, want)
		}
	}
}

func TestNoLineIsGoneAndNoGrainIsDrawn(t *testing.T) {
	for _, name := range []string{"line-art-1px.png", "scanned-scribble.jpg"} {
		frame, input := byDefault(t, report(t, name)), decoder(t)(report(t, name), nil)
		// Over a pixel or two, a smooth line and a jagged one hold the same ink.
		want, got := input.Blurred(1.2), decoder(t)(frame.Document.PNG(t.Context(), 0)).Blurred(1.2)
		for i, pixel := range got.Pix {
			if miss := math.Sqrt(field.SquaredError(pixel, want.Pix[i])); miss > 0.2 {
				t.Fatalf("%s: off by %.2f at %d, %d", name, miss, i%got.W, i/got.W)
			}
		}
		if frame.Components > 40 {
			t.Errorf("%s has %d components", name, frame.Components)
		}
	}
}

func TestAGivenBudgetOrSizeHoldsAndIsNamed(t *testing.T) {
	for _, c := range []struct{ file, option, value string }{{"qr-dense.png", "max_complexity", "30"}, {"banner-3000x60.png", "max_size", "1024"}} {
		given, free := convert(t, frames(report(t, c.file)), "max_complexity=30", c.option+"="+c.value), byDefault(t, report(t, c.file))
		if given.Complexity > 30 || !slices.ContainsFunc(given.Warnings, func(w string) bool { return strings.HasSuffix(w, "raise "+c.option) }) {
			t.Errorf("%s=%s gave %+v", c.option, c.value, given.Figures)
		}
		if free.RMSE > 0.003 {
			t.Errorf("without %s it gave %+v", c.option, free.Figures)
		}
	}
}

func TestNeighboursAndMarginDoNotChangeAnIconsError(t *testing.T) {
	icon := decoder(t)(paint(t, 96, 96, func(x, y int) color.NRGBA {
		r, spot := math.Hypot(float64(x)-47.3, float64(y)-48.6), math.Hypot(float64(x)-60, float64(y)-40)
		if spot < 9 {
			return color.NRGBA{250, 250, byte(250 - 200*min(9-spot, 1)), 255}
		}
		return color.NRGBA{byte(250 - r*r/12), byte(90 + 60*math.Sin(float64(x)/14)), 50, byte(255 * min(max(40.5-r, 0), 1))}
	}), nil)
	squares := func(w, h, copies int) float64 {
		sheet := field.NewRaster(w, h)
		for i := range copies * len(icon.Pix) {
			k, at := i/len(icon.Pix), i%len(icon.Pix)
			sheet.Pix[(k/3*96+at/96)*w+k%3*96+at%96] = icon.Pix[at]
		}
		file, err := pngfile.Encode(t.Context(), pngfile.Picture{W: sheet.W, H: sheet.H, BandRows: sheet.H, Draw: func(pix [][4]float32, _ int) { copy(pix, sheet.Pix) }})
		if err != nil {
			t.Fatal(err)
		}
		return math.Pow(byDefault(t, file).RMSE, 2) * float64(w*h) / float64(copies)
	}
	alone := squares(96, 96, 1)
	for name, each := range map[string]float64{"margin": squares(900, 700, 1), "sheet": squares(288, 192, 6)} {
		if ratio := math.Sqrt(each / alone); ratio > 1.1 || ratio < 0.9 {
			t.Errorf("with its %s the icon has %.2f times the error", name, ratio)
		}
	}
}

func TestArtworkIsCleanWhenEnlarged(t *testing.T) {
	for _, c := range []struct {
		file                      string
		rmse, lost, false, stains float64
	}{
		{"noto-woman-artist.png", 0.003, 0.005, 0.005, 0.002},
		{"shapes.png", 0.004, 0.005, 0.005, 0.005},
		{"wordmark.png", 0.013, 0.005, 0.005, 0.002},
		{"noto-fox.jpg", 0.011, 0.01, 0.03, 0.03},
	} {
		input, result := testenv.Data(t, "artwork", c.file), filepath.Join(t.TempDir(), "result.svg")
		if err := os.WriteFile(result, byDefault(t, testenv.Read(t, input)).SVG, 0o600); err != nil {
			t.Fatal(err)
		}
		args := []string{"-B", testenv.Data(t, "..", "tools", "enlarge.py"), "score", result, input[:len(input)-3] + "svg"}
		if strings.HasSuffix(input, ".jpg") {
			args = append(args, "--white")
		}
		var got struct{ RMSE, Lost, False, Stains float64 }
		if err := json.Unmarshal([]byte(printed(t, "/usr/bin/python3", args...)), &got); err != nil {
			t.Fatal(err)
		}
		if got.RMSE > c.rmse || got.Lost > c.lost || got.False > c.false || got.Stains > c.stains {
			t.Errorf("%s: %+v", c.file, got)
		}
	}
}

func TestSoftShapesOnNothingAreDrawn(t *testing.T) {
	if frame := byDefault(t, testenv.Read(t, "internal/input/svg/testdata/blurs.svg")); frame.RMSE > 0.005 {
		t.Errorf("%+v", frame.Figures)
	}
}

func TestAGradientFillIsAFewCurves(t *testing.T) {
	file := testenv.Read(t, "../corpus/artwork/shapes.png")
	picture, err := png.Decode(bytes.NewReader(file))
	var lossy bytes.Buffer
	if err != nil || jpeg.Encode(&lossy, picture, &jpeg.Options{Quality: 85}) != nil {
		t.Fatal("no JPEG", err)
	}
	for name, file := range map[string][]byte{"PNG": file, "JPEG": lossy.Bytes()} {
		// There are two gradients. The radial one takes about six rings.
		if frame := byDefault(t, file); frame.Curves > frame.Components+16 {
			t.Errorf("%s: %+v", name, frame.Figures)
		}
	}
}
