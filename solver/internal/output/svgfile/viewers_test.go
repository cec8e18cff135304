package svgfile

import (
	"bytes"
	"fmt"
	"image/png"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/output/render"
)

func drawn(t testing.TB, doc *curvedoc.Document) ([]byte, *render.Solution) {
	t.Helper()
	if err := doc.Validate(); err != nil {
		t.Fatal(err)
	}
	solution, err := render.Solve(t.Context(), doc)
	if err != nil {
		t.Fatal(err)
	}
	svg, err := SVG(t.Context(), doc, solution)
	if err != nil {
		t.Fatal(err)
	}
	return svg, solution
}

func writeFile(t *testing.T, dir, name string, data []byte) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// view returns what a program shows of an SVG.
func view(t *testing.T, program string, svg []byte, w, h int) *field.Raster {
	t.Helper()
	dir := t.TempDir()
	in, out := writeFile(t, dir, "result.svg", svg), filepath.Join(dir, "out.png")
	args := []string{"-w", strconv.Itoa(w), "-h", strconv.Itoa(h), "-o", out, in}
	if program == "chromium" {
		page := fmt.Appendf(nil, `<body style="margin:0"><img src="result.svg" style="display:block;width:%dpx;height:%dpx">`, w, h)
		args = []string{
			"--headless", "--no-sandbox", "--disable-gpu", "--no-first-run", "--disable-background-networking", "--disable-component-update",
			"--hide-scrollbars", "--default-background-color=00000000", "--user-data-dir=" + filepath.Join(dir, "profile"),
			fmt.Sprintf("--window-size=%d,%d", max(w, 600), h+300), "--screenshot=" + out, "file://" + writeFile(t, dir, "page.html", page),
		}
	}
	if output, err := exec.CommandContext(t.Context(), testenv.Tool(t, program), args...).CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", program, err, output)
	}
	picture, err := png.Decode(bytes.NewReader(testenv.Read(t, out)))
	if err != nil {
		t.Fatal(err)
	}
	r := field.NewRaster(w, h)
	for i := range r.Pix {
		red, green, blue, alpha := picture.At(i%w, i/w).RGBA()
		r.Pix[i] = [4]float32{float32(red) / 0xffff, float32(green) / 0xffff, float32(blue) / 0xffff, float32(alpha) / 0xffff}
	}
	return r
}

// truth draws the curves with 36 samples a pixel, so that its edges are as smooth as a viewer's.
func truth(t *testing.T, s *render.Solution, w, h int) *field.Raster {
	t.Helper()
	fine, err := s.Raster(t.Context(), 3*w, 3*h)
	if err != nil {
		t.Fatal(err)
	}
	r := field.NewRaster(w, h)
	for i, p := range fine.Pix {
		for k, v := range p {
			r.Pix[i/fine.W/3*w+i%fine.W/3][k] += v / 9
		}
	}
	return r
}

// alphaFaults returns the shares of the opaque and of the transparent pixels, away from their edges,
// that are not so in got.
func alphaFaults(got, want *field.Raster) (seeThrough, tinted float64) {
	var opaque, transparent float64
	for i := range want.Pix {
		low, high := float32(1), float32(0)
		for y := max(i/want.W-2, 0); y < min(i/want.W+3, want.H); y++ {
			for x := max(i%want.W-2, 0); x < min(i%want.W+3, want.W); x++ {
				low, high = min(low, want.Pix[y*want.W+x][3]), max(high, want.Pix[y*want.W+x][3])
			}
		}
		switch alpha := got.Pix[i][3]; {
		case low > 0.999:
			if opaque++; alpha < 0.98 {
				seeThrough++
			}
		case high < 1e-4:
			if transparent++; alpha > 1.5/255 {
				tinted++
			}
		}
	}
	const fewest = 2000 // a share of fewer pixels says nothing
	return seeThrough / max(opaque, fewest), tinted / max(transparent, fewest)
}

func requireFaithful(t *testing.T, program string, doc *curvedoc.Document, w, h int, mostRMSE float64) {
	t.Helper()
	svg, solution := drawn(t, doc)
	got, want := view(t, program, svg, w, h), truth(t, solution, w, h)
	rmse := field.RMSE(got, want)
	seeThrough, tinted := alphaFaults(got, want)
	t.Logf("RMSE %.4f, see-through %.3f%%, tinted %.3f%%", rmse, 100*seeThrough, 100*tinted)
	if !(rmse <= mostRMSE) || seeThrough >= 0.001 || tinted >= 0.001 {
		t.Errorf("want an RMSE of at most %g, and under 0.1%% of each kind of pixel wrong", mostRMSE)
	}
}

var nothing = flatColor(0, 0, 0, 0)

func TestViewersShowTheCurves(t *testing.T) {
	documents := map[string]*curvedoc.Document{
		"opaque": document(400, 300,
			circle(120, 150, 90, flatColor(250, 240, 220, 255), rainbow(255)),
			blurred(circle(310, 200, 50, rainbow(255), flatColor(20, 20, 20, 255)), curvedoc.BlurStop{Sigma: 5})),
		"translucent": document(400, 300,
			circle(90, 90, 70, nothing, rainbow(255)),
			circle(290, 90, 70, nothing, rainbow(150)), circle(290, 90, 25, flatColor(0, 0, 0, 60), flatColor(255, 255, 255, 255)),
			blurred(circle(190, 220, 50, nothing, rainbow(255)), curvedoc.BlurStop{Sigma: 1}, curvedoc.BlurStop{T: 4, Sigma: 6}, curvedoc.BlurStop{T: 8, Sigma: 1})),
	}
	for name, doc := range documents {
		for _, program := range []string{"chromium", "rsvg-convert", "inkscape"} {
			t.Run(name+"/"+program, func(t *testing.T) { requireFaithful(t, program, doc, 400, 300, 0.005) })
		}
	}
}

func TestMessyDocuments(t *testing.T) {
	for seed := range uint64(4) {
		t.Run(strconv.Itoa(int(seed)), func(t *testing.T) {
			requireFaithful(t, "rsvg-convert", scribble(seed, 320, 240, 14, seed%2 == 1), 320, 240, 0.006)
		})
	}
}

func TestSmallDocumentsHoldAtTheirOwnSizeAndEnlarged(t *testing.T) {
	doc := document(128, 128, circle(64, 64, 55, nothing, rainbow(255)), circle(70, 50, 15, flatColor(255, 255, 255, 255), rainbow(255)))
	requireFaithful(t, "rsvg-convert", doc, 128, 128, 0.006)
	requireFaithful(t, "rsvg-convert", doc, 512, 512, 0.004)
}

func TestExtremeCanvases(t *testing.T) {
	for _, size := range [][4]int{{1, 1, 128, 128}, {2000, 1, 8000, 4}, {3, 900, 6, 1800}, {9000, 6000, 300, 200}} {
		w, h := float64(size[0]), float64(size[1])
		frame := polygon(rainbow(255)[:2], nil, geom.Pt(0, 0), geom.Pt(w, 0), geom.Pt(w, h), geom.Pt(0, h))
		requireFaithful(t, "rsvg-convert", document(w, h, frame), size[2], size[3], 0.008)
	}
	requireFaithful(t, "rsvg-convert", document(40, 40), 40, 40, 0)
	requireFaithful(t, "rsvg-convert", document(40, 40, circle(20, 20, 9, nothing, nothing)), 40, 40, 0)
}

// A pixel's alpha tells where an outline crosses it, and the outlines here are known exactly.
func TestEnlargedOutlinesAreSmoothAndCornersSharp(t *testing.T) {
	const zoom = 8
	svg, _ := drawn(t, document(512, 64,
		circle(32, 32, 25, nothing, rainbow(255)),
		polygon(nothing, rainbow(255)[:2], geom.Pt(80, 10), geom.Pt(120, 10), geom.Pt(120, 50), geom.Pt(80, 50))))
	got := view(t, "rsvg-convert", svg, 512*zoom, 64*zoom)
	for y := range got.H {
		for x := range 128 * zoom {
			p := geom.Pt(float64(x)+0.5, float64(y)+0.5).Mul(1.0 / zoom)
			depth := max(25-p.Dist(geom.Pt(32, 32)), 20-max(math.Abs(p.X-100), math.Abs(p.Y-30)))
			if alpha := float64(got.Pix[y*got.W+x][3]); math.Abs(alpha-unit(0.5+depth*zoom)) > 0.45 {
				t.Fatalf("alpha is %.2f at %v, which is %.3f px inside", alpha, p, depth)
			}
		}
	}
}

func TestEnlargedShadingHasNoFacets(t *testing.T) {
	const side = 1536
	ring := circle(256, 256, 120, rainbow(255), nil)
	svg, solution := drawn(t, document(512, 512, ring, circle(256, 256, 250, flatColor(128, 128, 128, 255), nil)))
	want, err := solution.Raster(t.Context(), side, side)
	if err != nil {
		t.Fatal(err)
	}
	got := view(t, "rsvg-convert", svg, side, side)
	steps := 0
	for i := 1; i < len(got.Pix); i++ {
		for k := range 3 {
			// Rounding to 8 bits makes steps of one level.
			if step := (got.Pix[i][k] - got.Pix[i-1][k]) - (want.Pix[i][k] - want.Pix[i-1][k]); math.Abs(float64(step)) > 2.0/255 {
				steps++
			}
		}
	}
	if t.Logf("%d false steps", steps); steps > 50 {
		t.Error("want at most 50")
	}
}
