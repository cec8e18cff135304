package pdffile

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/output/render"
)

var viewers = []string{"poppler", "mupdf", "pdfium"}

// written returns the path of a document's PDF, and its solution.
func written(t testing.TB, doc *curvedoc.Document) (string, *render.Solution) {
	t.Helper()
	s, err := render.Solve(t.Context(), doc)
	if err != nil {
		t.Fatal(err)
	}
	pdf, err := PDF(t.Context(), doc, s)
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "result.pdf")
	if err := os.WriteFile(path, pdf, 0o600); err != nil {
		t.Fatal(err)
	}
	return path, s
}

// run returns a program's output. Any complaint fails the test, since viewers repair bad files.
func run(t testing.TB, program string, args ...string) []byte {
	t.Helper()
	var complaints bytes.Buffer
	cmd := exec.CommandContext(t.Context(), testenv.Tool(t, program), args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), "PYPDFIUM_LOGLEVEL=warning"), &complaints
	out, err := cmd.Output()
	if err != nil || complaints.Len() > 0 {
		t.Fatalf("%s: %v\n%s", program, err, &complaints)
	}
	return out
}

// view returns what a viewer shows of a PDF, on white.
func view(t testing.TB, viewer, file string, w, h int) *field.Raster {
	t.Helper()
	width, height, out := strconv.Itoa(w), strconv.Itoa(h), file+".ppm"
	switch viewer {
	case "poppler":
		run(t, "pdftoppm", "-singlefile", "-scale-to-x", width, "-scale-to-y", height, file, file)
	case "mupdf":
		run(t, "mutool", "draw", "-q", "-N", "-f", "-w", width, "-h", height, "-o", out, file)
	case "pdfium":
		// It takes only a scale, and rounds the size up.
		var pageWidth float64
		_, box, _ := bytes.Cut(testenv.Read(t, file), []byte("/MediaBox[0 0 "))
		if _, err := fmt.Sscan(string(box), &pageWidth); err != nil {
			t.Fatal(err)
		}
		out = filepath.Join(filepath.Dir(file), "page1.ppm")
		run(t, "pypdfium2", "render", file, "-o", filepath.Dir(file), "--prefix", "page", "--format", "ppm", "--no-x-channel",
			"--scale", fmt.Sprint((float64(w)-0.001)/pageWidth))
	}
	pix, ok := bytes.CutPrefix(testenv.Read(t, out), fmt.Appendf(nil, "P6\n%d %d\n255\n", w, h))
	if !ok {
		t.Fatalf("%s drew a picture that begins %q", viewer, pix[:20])
	}
	r := field.NewRaster(w, h)
	for i := range r.Pix {
		r.Pix[i] = [4]float32{float32(pix[3*i]) / 255, float32(pix[3*i+1]) / 255, float32(pix[3*i+2]) / 255, 1}
	}
	return r
}

// onWhite draws the solution on white, as its PNG would look.
func onWhite(t testing.TB, s *render.Solution, width int) *field.Raster {
	t.Helper()
	r, err := s.Raster(t.Context(), width, int(math.Ceil(float64(width)*s.Height/s.Width)))
	if err != nil {
		t.Fatal(err)
	}
	for i, p := range r.Pix {
		r.Pix[i] = [4]float32{p[0] + 1 - p[3], p[1] + 1 - p[3], p[2] + 1 - p[3], 1}
	}
	return r
}
