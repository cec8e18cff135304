package solver_test

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver"
	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// cracks returns the middle of each side that two pixels of different values share.
func cracks(ids *field.Raster) (middles []geom.Point) {
	for i, id := range ids.Pix {
		x, y := i%ids.W, i/ids.W
		if x+1 < ids.W && id != ids.Pix[i+1] {
			middles = append(middles, geom.Pt(float64(x+1), float64(y)+0.5))
		}
		if y+1 < ids.H && id != ids.Pix[i+ids.W] {
			middles = append(middles, geom.Pt(float64(x)+0.5, float64(y+1)))
		}
	}
	return middles
}

func TestAScenesObjectsAreOutlinedByBoundaryCurves(t *testing.T) {
	for _, path := range testenv.Glob(t, "scenes/*.glb") {
		stem := strings.TrimSuffix(path, ".glb")
		in := frames(testenv.Read(t, stem+".png"))
		in.Boundaries = testenv.Read(t, path)
		result := convert(t, in, fullBudget)
		doc, err := curvedoc.Read(result.Frames[0].Document.JSON())
		if err != nil || len(result.Warnings) > 0 {
			t.Fatal(err, result.Warnings)
		}
		var segments [][2]geom.Point
		for _, c := range doc.Curves {
			line, _ := c.Points.Flatten(0.01)
			for i := 1; i < len(line) && c.Kind == curvedoc.Boundary; i++ {
				segments = append(segments, [2]geom.Point{line[i-1], line[i]})
			}
		}
		const maskScale = 4
		outline, near := cracks(decoder(t)(testenv.Read(t, stem+".ids4x.png"), nil)), 0
		for _, p := range outline {
			if slices.ContainsFunc(segments, func(s [2]geom.Point) bool { return p.Mul(1.0/maskScale).SegmentDist(s[0], s[1]) <= 0.25 }) {
				near++
			}
		}
		share := float64(near) / float64(len(outline))
		if t.Logf("%s: %.2f%% of the mask's outlines are within 0.25 px", filepath.Base(path), 100*share); !(share >= 0.97) {
			t.Error("want 97%")
		}
	}
}

func TestCheckRefusesASceneWithNoCamera(t *testing.T) {
	in := frames(testenv.Read(t, "../samples/torus.png"))
	in.Boundaries = []byte(`{"asset": {"version": "2.0"}}`)
	if err := solver.Check(in, solver.DefaultOptions()); err == nil || !strings.HasPrefix(err.Error(), "boundaries: the glTF scene has no camera") {
		t.Errorf("got %v", err)
	}
}
