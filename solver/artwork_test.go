package solver_test

import (
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/input/pixels"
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

// The truth is Inkscape's picture at twice the enlarged size, halved. Inkscape paints every pixel
// that a patch touches, so even that has each mesh a quarter of a pixel too fat, which alone costs
// about 0.01. So the bound on the whole picture is loose, and a tight one holds away from its jumps.
func TestMeshesMatchInkscapeEnlarged(t *testing.T) {
	warnsOf := map[string]string{"lechner-conical2": "font", "oxygen-kdebugsettings": "Open Sans", "trixie-plymouth": "feTurbulence"}
	dir, results := t.TempDir(), map[string]*field.Raster{}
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
		got := decoder(t)(frame.Document.PNG(t.Context(), enlargedSide))
		results[name] = got
		fmt.Fprintf(&script, "file-open:%s;export-width:%d;export-height:%d;export-filename:%s.png;export-do;file-close\n",
			path, 2*got.W, 2*got.H, filepath.Join(dir, name))
	}
	inkscape := exec.CommandContext(t.Context(), testenv.Tool(t, "inkscape"), "--shell")
	inkscape.Stdin = strings.NewReader(script.String())
	if output, err := inkscape.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	for name, got := range results {
		truth, err := pixels.Image(t.Context(), testenv.Read(t, filepath.Join(dir, name+".png")), max(got.W, got.H))
		if err != nil {
			t.Fatal(err)
		}
		whole := field.RMSE(got, truth.Raster)
		calm, share := offEdges(got, truth.Raster)
		if t.Logf("%-32s RMSE %.4f, %.4f on the %.0f%% away from jumps", name, whole, calm, 100*share); whole > 0.015 || calm > 0.006 {
			t.Errorf("%s is too far from the truth", name)
		}
	}
}
