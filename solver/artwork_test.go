package solver_test

import (
	"bytes"
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/input/pixels"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg"
)

const enlargedSide = 1024

// offEdges returns the RMSE over the pixels that are not next to a jump in the reference, and their share.
func offEdges(got, reference *field.Raster) (rmse, share float64) {
	const jump = 0.1
	sum, count, w := 0.0, 0.0, reference.W
	for i, pixel := range reference.Pix {
		calm := true
		for k := range 9 {
			x, y := min(max(i%w+k%3-1, 0), w-1), min(max(i/w+k/3-1, 0), reference.H-1)
			calm = calm && field.SquaredError(pixel, reference.Pix[y*w+x]) < jump*jump
		}
		if calm {
			sum, count = sum+field.SquaredError(got.Pix[i], pixel), count+1
		}
	}
	return math.Sqrt(sum / count), count / float64(len(got.Pix))
}

// The result is the SVG as librsvg draws it. The truth is Inkscape's picture at twice that size, halved.
// Inkscape paints every pixel that a patch touches, so even that has each mesh a quarter of a pixel too fat, which
// alone costs up to 0.011. So tighter bounds hold away from its jumps, and against the reader's own exact picture.
func TestMeshesMatchInkscapeEnlarged(t *testing.T) {
	warnsOf := map[string]string{"lechner-conical2": "font", "oxygen-kdebugsettings": "Open Sans", "trixie-plymouth": "feTurbulence"}
	type result struct{ got, exact *field.Raster }
	dir, results := t.TempDir(), map[string]result{}
	var script strings.Builder
	for _, path := range testenv.Glob(t, "meshes/*.svg") {
		name := strings.TrimSuffix(filepath.Base(path), ".svg")
		frame := convert(t, frames(testenv.Read(t, path)), fullBudget).Frames[0]
		if want, warns := warnsOf[name]; warns || len(frame.Warnings) > 0 {
			if !warns || len(frame.Warnings) != 1 || !strings.Contains(frame.Warnings[0], want) {
				t.Errorf("%s: warnings %q, want %q", name, frame.Warnings, want)
			}
			continue
		}
		artwork, err := svg.Read(t.Context(), testenv.Read(t, path), enlargedSide)
		if err != nil {
			t.Fatal(err)
		}
		file, err := frame.Document.SVG(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		exact := artwork.Field.Pixels()
		librsvg := exec.CommandContext(t.Context(), testenv.Tool(t, "rsvg-convert"), "-w", fmt.Sprint(exact.W), "-h", fmt.Sprint(exact.H))
		librsvg.Stdin = bytes.NewReader(file)
		results[name] = result{decoder(t)(librsvg.Output()), exact}
		fmt.Fprintf(&script, "file-open:%s;export-width:%d;export-height:%d;export-filename:%s.png;export-do;file-close\n",
			path, 2*exact.W, 2*exact.H, filepath.Join(dir, name))
	}
	inkscape := exec.CommandContext(t.Context(), testenv.Tool(t, "inkscape"), "--shell")
	inkscape.Stdin = strings.NewReader(script.String())
	if output, err := inkscape.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	for name, r := range results {
		truth, err := pixels.Image(t.Context(), testenv.Read(t, filepath.Join(dir, name+".png")), enlargedSide)
		if err != nil {
			t.Fatal(err)
		}
		whole, own := field.RMSE(r.got, truth.Raster), field.RMSE(r.got, r.exact)
		calm, share := offEdges(r.got, truth.Raster)
		t.Logf("%-28s RMSE %.4f, %.4f on the %.0f%% away from jumps, %.4f from the exact picture, which has %.4f",
			name, whole, calm, 100*share, own, field.RMSE(r.exact, truth.Raster))
		if whole > 0.013 || calm > 0.008 || own > 0.008 {
			t.Errorf("%s is too far from the truth", name)
		}
	}
}
