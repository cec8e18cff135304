package svgfile

import (
	"bytes"
	"fmt"
	"image/png"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"

	"github.com/diffcurve/diffcurve/internal/enlarged"
	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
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
	svg, err := SVG(t.Context(), doc, solution, nil)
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

var viewers = []string{"chromium", "firefox", "librsvg", "resvg", "inkscape", "cairosvg", "qt"}

func run(t *testing.T, program string, args ...string) {
	t.Helper()
	if output, err := exec.CommandContext(t.Context(), testenv.Tool(t, program), args...).CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", program, err, output)
	}
}

// runNode runs a verb of testdata/tools.js, which needs the repository's npm packages.
func runNode(t *testing.T, args ...string) {
	t.Helper()
	testenv.Tool(t, filepath.Join("..", "..", "..", "..", "node_modules", ".bin", "svgo"))
	run(t, "node", append([]string{filepath.Join("testdata", "tools.js")}, args...)...)
}

// offlineFirefox keeps a new profile from calling home.
const offlineFirefox = `user_pref("network.dns.disabled", true);
user_pref("network.captive-portal-service.enabled", false);
user_pref("network.connectivity-service.enabled", false);
user_pref("network.trr.mode", 5);`

// view returns what a program shows of an SVG.
func view(t *testing.T, viewer string, svg []byte, w, h int) *field.Raster {
	t.Helper()
	dir := t.TempDir()
	in, out := writeFile(t, dir, "result.svg", svg), filepath.Join(dir, "out.png")
	width, height := strconv.Itoa(w), strconv.Itoa(h)
	// A screenshot has no alpha, so a browser draws the picture over black and, below that, over white.
	image := fmt.Sprintf(`<img src="result.svg" style="display:block;width:%dpx;height:%dpx;background:`, w, h)
	page := "file://" + writeFile(t, dir, "page.html", []byte(`<body style="margin:0">`+image+`#000">`+image+`#fff">`))
	window := fmt.Sprintf("--window-size=%d,%d", max(w, 600), 2*h+300)
	switch viewer {
	case "chromium":
		run(t, "chromium", "--headless", "--no-sandbox", "--disable-gpu", "--no-first-run", "--disable-background-networking",
			"--disable-component-update", "--host-resolver-rules=MAP * ~NOTFOUND", "--hide-scrollbars",
			"--user-data-dir="+filepath.Join(dir, "profile"), window, "--screenshot="+out, page)
	case "firefox":
		writeFile(t, dir, "user.js", []byte(offlineFirefox))
		run(t, "firefox-esr", "--headless", "--offline", "--no-remote", "--profile", dir, window, "--screenshot", out, page)
	case "librsvg":
		run(t, "rsvg-convert", "-w", width, "-h", height, "-o", out, in)
	case "inkscape":
		run(t, "inkscape", "-w", width, "-h", height, "-o", out, in)
	case "resvg":
		run(t, "resvg", "--skip-system-fonts", "-w", width, "-h", height, in, out)
	default:
		run(t, "/usr/bin/python3", filepath.Join("testdata", "draw.py"), viewer, in, out, width, height)
	}
	picture, err := png.Decode(bytes.NewReader(testenv.Read(t, out)))
	if err != nil {
		t.Fatal(err)
	}
	r := field.NewRaster(w, h)
	for i := range r.Pix {
		red, green, blue, alpha := picture.At(i%w, i/w).RGBA()
		if viewer == "chromium" || viewer == "firefox" {
			_, overWhite, _, _ := picture.At(i%w, h+i/w).RGBA()
			alpha = 0xffff + min(green, overWhite) - overWhite
		}
		r.Pix[i] = [4]float32{float32(red) / 0xffff, float32(green) / 0xffff, float32(blue) / 0xffff, float32(alpha) / 0xffff}
	}
	return r
}

func truth(t *testing.T, s *render.Solution, w, h int) *field.Raster {
	t.Helper()
	r, err := s.Raster(t.Context(), w, h)
	if err != nil {
		t.Fatal(err)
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

func requireFaithful(t *testing.T, viewer string, doc *curvedoc.Document, w, h int, mostRMSE float64) {
	t.Helper()
	svg, solution := drawn(t, doc)
	got, want := view(t, viewer, svg, w, h), truth(t, solution, w, h)
	rmse := field.RMSE(got, want)
	seeThrough, tinted := alphaFaults(got, want)
	t.Logf("RMSE %.4f, see-through %.3f%%, tinted %.3f%%", rmse, 100*seeThrough, 100*tinted)
	if !(rmse <= mostRMSE) || seeThrough >= 0.001 || tinted >= 0.001 {
		t.Errorf("want an RMSE of at most %g, and under 0.1%% of each kind of pixel wrong", mostRMSE)
	}
}

// RequireEveryViewerFaithful is exported for the tests that need the solver, which imports this package.
func RequireEveryViewerFaithful(t *testing.T, doc *curvedoc.Document) {
	svg, solution := drawn(t, doc)
	w, h := int(doc.Width), int(doc.Height)
	want := truth(t, solution, w, h)
	for _, viewer := range viewers {
		t.Run(viewer, func(t *testing.T) {
			t.Parallel()
			rmse := field.RMSE(view(t, viewer, svg, w, h), want)
			if t.Logf("RMSE %.4f", rmse); !(rmse <= 0.012) {
				t.Error("want at most 0.012")
			}
		})
	}
}

// sampler has every kind of paint: flat, shaded, blurred and translucent.
func sampler() *curvedoc.Document {
	return document(400, 300,
		circle(90, 90, 70, nothing, rainbow(255)), blurred(circle(90, 90, 30, rainbow(255), black), curvedoc.BlurStop{Sigma: 3}),
		circle(290, 90, 70, nothing, rainbow(150)), circle(290, 90, 25, flatColor(0, 0, 0, 60), white),
		blurred(circle(190, 220, 50, nothing, rainbow(255)), curvedoc.BlurStop{Sigma: 1}, curvedoc.BlurStop{T: 4, Sigma: 6}, curvedoc.BlurStop{T: 8, Sigma: 1}),
		rectangle(nothing, red, 20.5, 200, 100, 280.3), circle(60, 240, 20, red, blue),
		rectangle(nothing, stops{{R: 255, A: 255}, {T: 1, B: 255, A: 40}, {T: 2, B: 255, A: 40}, {T: 3, R: 255, A: 255}}, 280, 200, 380, 280))
}

func TestEveryViewerShowsTheCurves(t *testing.T) { RequireEveryViewerFaithful(t, sampler()) }

func TestRandomDocuments(t *testing.T) {
	for seed := range uint64(12) {
		t.Run(strconv.Itoa(int(seed)), func(t *testing.T) {
			t.Parallel()
			doc := scribble(seed, 320, 240, 3+int(seed), seed%2 == 1)
			switch seed % 6 {
			case 2, 3:
				doc.Curves[1].Blur = []curvedoc.BlurStop{{Sigma: 0}, {T: 1, Sigma: 4}}
			case 4:
				doc.Domain = curvedoc.GradientDomain
				doc.Curves[1].Kind = curvedoc.Interior
				doc.Curves[1].LeftGradient = []curvedoc.GradientStop{{DX: fem.Value{R: 1, G: 0, B: -1}}}
			}
			requireFaithful(t, "librsvg", doc, 320, 240, 0.01)
		})
	}
}

func TestRandomPixelArtIsExact(t *testing.T) {
	for seed := range uint64(40) {
		columns, rows := 3+int(seed*7%30), 2+int(seed*5%23)
		doc, pixels := pixelArt(seed, columns, rows, []float64{1, 8, 3}[seed%3], seed%2 == 1)
		svg, _ := drawn(t, doc)
		zoom := []int{1, 8, 24, 5}[seed/2%4]
		got := view(t, "librsvg", svg, columns*zoom, rows*zoom)
		for i, p := range got.Pix {
			x, y := i%got.W/zoom, i/got.W/zoom
			for k, want := range pixels[y*columns+x][0].Premultiplied().Array() {
				if math.Abs(float64(p[k])-want) > level/2 {
					t.Fatalf("seed %d: pixel %d, %d has %v", seed, x, y, p)
				}
			}
		}
	}
}

// Only part of this disc's outline is blurred, and no step may be left along that part.
func TestABlurredEdgeIsSoftWhenEnlarged(t *testing.T) {
	const zoom = 4
	disc := blurred(circle(128, 128, 80, white, blue), curvedoc.BlurStop{}, curvedoc.BlurStop{T: 1, Sigma: 2}, curvedoc.BlurStop{T: 7, Sigma: 2}, curvedoc.BlurStop{T: 8})
	svg, solution := drawn(t, document(256, 256, disc))
	got, want := view(t, "librsvg", svg, 256*zoom, 256*zoom), truth(t, solution, 256*zoom, 256*zoom)
	for i := 1; i < len(got.Pix); i++ {
		step := (got.Pix[i][0] - got.Pix[i-1][0]) - (want.Pix[i][0] - want.Pix[i-1][0])
		if x := i % got.W; x > 0 && x < 128*zoom && math.Abs(float64(step)) > 12*level {
			t.Fatalf("a false step of %.0f levels at %d, %d", step/level, x, i/got.W)
		}
	}
}

func TestThumbnailsHaveNoCracks(t *testing.T) {
	flat, _ := pixelArt(3, 7, 7, 30, false)
	shaded := document(512, 512, circle(256, 256, 230, nothing, rainbow(255)), circle(256, 256, 100, rainbow(255), nil))
	for _, doc := range []*curvedoc.Document{flat, shaded, scribble(4, 512, 512, 14, false)} {
		requireFaithful(t, "librsvg", doc, 48, 48, 0.015)
	}
}

// A gradient is not antialiased, so one that held the whole of a blurred edge would draw it in steps.
func TestABlurredEdgeIsSmoothInAThumbnail(t *testing.T) {
	for _, sigma := range []float64{0.6, 1.2} {
		doc := document(512, 512, blurred(circle(250, 260, 200, white, rainbow(255)), curvedoc.BlurStop{Sigma: sigma}))
		requireFaithful(t, "librsvg", doc, 48, 48, 0.012)
	}
}

// RequireFaithfulThumbnail is exported for the tests that need the solver.
func RequireFaithfulThumbnail(t *testing.T, doc *curvedoc.Document) {
	const reduction = 8
	svg, solution := drawn(t, doc)
	scale := 48 / max(doc.Width, doc.Height)
	w, h := int(math.Round(scale*doc.Width)), int(math.Round(scale*doc.Height))
	want := enlarged.Picture(*truth(t, solution, reduction*w, reduction*h)).Reduced(reduction)
	rmse := enlarged.RMSE(enlarged.Picture(*view(t, "librsvg", svg, w, h)), want)
	if t.Logf("RMSE %.4f", rmse); !(rmse <= 0.015) {
		t.Error("want at most 0.015")
	}
}

// Where two cells meet on the canvas edge, what lies below them must not show.
func TestTheCanvasEdgeHasNoSpecks(t *testing.T) {
	const side = 1024
	svg, solution := drawn(t, document(256, 256, circle(128, 128, 100, rainbow(255), nil)))
	// The undercoat's colours are near the cells', so it would hide most of a speck.
	undercoat := regexp.MustCompile(`(<path fill="#.*\n)+`).Find(svg)
	got := view(t, "librsvg", bytes.Replace(svg, undercoat, nil, 1), side, side)
	specks := 0
	for k := range side {
		for _, i := range [4]int{k, k * side, k*side + side - 1, (side-1)*side + k} {
			if got.Pix[i][3] < 0.98 {
				specks++
			}
		}
	}
	if cells := bytes.Count(svg, []byte("<path")); !solution.Opaque() || cells < 50 || specks > 0 {
		t.Errorf("%d pixels are see-through, at the edge of %d cells", specks, cells)
	}
}

func TestTranslucentShadingLeavesNoSeamBesideAnOpaqueShapeDrawnSmall(t *testing.T) {
	doc := document(512, 512, circle(256, 256, 500, nothing, rainbow(230)), circle(256, 256, 100, rainbow(230), blue))
	svg, solution := drawn(t, doc)
	got, want, seam := view(t, "librsvg", svg, 128, 128), truth(t, solution, 128, 128), 0
	for i, p := range want.Pix {
		if p[3]-got.Pix[i][3] > 0.1 {
			seam++
		}
	}
	if seam > 16 {
		t.Errorf("%d pixels are too transparent, beside an outline of 157", seam)
	}
}

// A pixel that no cell takes is clear, and one that two take is too strong. Cairo still paints one twice
// at a notch too short to be blunted; without blunting there are a dozen in each picture.
func TestTranslucentShadingHasNoPinholes(t *testing.T) {
	for seed := range uint64(2) {
		doc := scribble(1+2*seed, 320, 240, 6+4*int(seed), false)
		for i, c := range doc.Curves {
			doc.Curves[i].Blur = []curvedoc.BlurStop{{Sigma: 2}}
			for _, side := range []stops{c.Left, c.Right} {
				for k := range side {
					side[k].A = 128
				}
			}
		}
		svg, _ := drawn(t, doc)
		for _, zoom := range []int{1, 3} {
			missed, twice := 0, 0
			for _, p := range view(t, "librsvg", svg, 320*zoom, 240*zoom).Pix {
				if p[3] < 0.4 {
					missed++
				} else if p[3] > 0.6 {
					twice++
				}
			}
			if missed > 0 || twice > 4 {
				t.Errorf("seed %d at %d times: %d pixels are missed, and %d painted twice", seed, zoom, missed, twice)
			}
		}
	}
}

func TestToolsKeepThePictureAndTheDocument(t *testing.T) {
	doc := sampler()
	doc.Curves[0].ID = "<a> &\u00a0\"b\""
	svg, solution := drawn(t, doc)
	// The manual's own setting is what is tried.
	manual := testenv.Read(t, filepath.Join("..", "..", "..", "..", "docs", "result-svg.md"))
	setting := regexp.MustCompile(`(?s)export default .*?};`).Find(manual)
	for _, tool := range []string{"dompurify", "svgo"} {
		dir := t.TempDir()
		out := filepath.Join(dir, "out.svg")
		runNode(t, tool, writeFile(t, dir, "in.svg", svg), out, writeFile(t, dir, "svgo.config.mjs", setting))
		changed := testenv.Read(t, out)
		back, err := curvedoc.Read(changed)
		if err != nil || bytes.Equal(changed, svg) || !bytes.Equal(back.JSON(), doc.JSON()) {
			t.Fatalf("%s: the document did not come back, or the tool did nothing (error: %v)", tool, err)
		}
		if rmse := field.RMSE(view(t, "librsvg", changed, 400, 300), truth(t, solution, 400, 300)); !(rmse < 0.006) {
			t.Errorf("%s: the RMSE is %.4f", tool, rmse)
		}
	}
}

func TestSmallDocumentsHoldAtTheirOwnSizeAndEnlarged(t *testing.T) {
	doc := document(128, 128, circle(64, 64, 55, nothing, rainbow(255)), circle(70, 50, 15, flatColor(255, 255, 255, 255), rainbow(255)))
	requireFaithful(t, "librsvg", doc, 128, 128, 0.006)
	requireFaithful(t, "librsvg", doc, 512, 512, 0.004)
}

func TestAnEmptyMarginDoesNotCoarsenShading(t *testing.T) {
	var errors []float64
	for _, side := range []int{256, 1024} {
		svg, solution := drawn(t, document(float64(side), float64(side), circle(64, 64, 55, nothing, rainbow(255)), circle(70, 50, 15, white, rainbow(255))))
		errors = append(errors, float64(side)*field.RMSE(view(t, "librsvg", svg, 2*side, 2*side), truth(t, solution, 2*side, 2*side)))
	}
	if errors[1] > 1.1*errors[0] {
		t.Errorf("the error grew from %.3f to %.3f", errors[0], errors[1])
	}
}

func TestExtremeCanvases(t *testing.T) {
	for _, size := range [][4]int{{1, 1, 128, 128}, {2000, 1, 8000, 4}, {3, 900, 6, 1800}, {9000, 6000, 300, 200}} {
		w, h := float64(size[0]), float64(size[1])
		frame := polygon(rainbow(255)[:2], nil, geom.Pt(0, 0), geom.Pt(w, 0), geom.Pt(w, h), geom.Pt(0, h))
		requireFaithful(t, "librsvg", document(w, h, frame), size[2], size[3], 0.008)
	}
	requireFaithful(t, "librsvg", document(40, 40), 40, 40, 0)
	requireFaithful(t, "librsvg", document(40, 40, circle(20, 20, 9, nothing, nothing)), 40, 40, 0)
}

// A pixel's alpha tells where an outline crosses it, and the outlines here are known exactly.
func TestEnlargedOutlinesAreSmoothAndCornersSharp(t *testing.T) {
	const zoom = 8
	svg, _ := drawn(t, document(512, 64,
		circle(32, 32, 25, nothing, rainbow(255)),
		polygon(nothing, rainbow(255)[:2], geom.Pt(80, 10), geom.Pt(120, 10), geom.Pt(120, 50), geom.Pt(80, 50))))
	got := view(t, "librsvg", svg, 512*zoom, 64*zoom)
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

// Hues that turn round a ring while they fade across it are the worst case for cells.
func TestEnlargedShadingHasOnlyFaintFacets(t *testing.T) {
	const side = 1536
	ring := circle(256, 256, 120, rainbow(255), nil)
	svg, solution := drawn(t, document(512, 512, ring, circle(256, 256, 250, flatColor(128, 128, 128, 255), nil)))
	want := truth(t, solution, side, side)
	got := view(t, "librsvg", svg, side, side)
	miss := func(i int) (v fem.Value) {
		for k := range 4 {
			v.Channels()[k] = float64(got.Pix[i][k] - want.Pix[i][k])
		}
		return v
	}
	inLuma, strong := 0, 0
	for i := 1; i < len(got.Pix); i++ {
		// Rounding to 8 bits makes steps of one level.
		before, here := toneOf(miss(i-1)), toneOf(miss(i))
		if math.Abs(here.luma-before.luma) > 2*level {
			inLuma++
		}
		if here.contrast(before) > 5*level {
			strong++
		}
	}
	if t.Logf("%d false steps in luma, and %d strong ones in any channel", inLuma, strong); inLuma > 50 || strong > 50 {
		t.Error("want at most 50 of each")
	}
}
