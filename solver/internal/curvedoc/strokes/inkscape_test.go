package strokes

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
)

// inInkscape opens the strokes, runs the actions and saves them.
func inInkscape(t *testing.T, doc *curvedoc.Document, actions string) []byte {
	t.Helper()
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "in.svg"), SVG(doc), 0o600); err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), testenv.Tool(t, "inkscape"), "in.svg", "--actions="+actions+";export-filename:out.svg;export-do")
	cmd.Dir = folder
	cmd.Env = append(cmd.Environ(), "INKSCAPE_PROFILE_DIR="+folder)
	if said, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, said)
	}
	return testenv.Read(t, filepath.Join(folder, "out.svg"))
}

func TestWhatInkscapeSavesIsDrawnAsEdited(t *testing.T) {
	doc := sample(t)
	shift := plane.Translate(9.5, -6)
	with := func(curves ...curvedoc.Curve) *curvedoc.Document {
		return &curvedoc.Document{Width: doc.Width, Height: doc.Height, Curves: curves}
	}
	const all = "select-by-id:curve-0,curve-1,curve-2,curve-3;"
	for _, c := range []struct {
		actions string
		truth   *curvedoc.Document
	}{
		{"select-clear", doc},
		{"export-plain-svg", doc},
		{all + "path-combine", doc},
		{all + "path-combine;path-break-apart", doc},
		{"select-by-id:curve-1,curve-2;transform-translate:9.5,-6", moved(doc, shift, blob, wave)},
		{"select-by-id:curve-1,curve-2;selection-group;transform-translate:9.5,-6", moved(doc, shift, blob, wave)},
		{all + "object-flip-horizontal", moved(doc, plane.Matrix{-1, 0, 0, 1, doc.Width, 0}, frame, blob, wave, bar)},
		{"select-by-id:curve-2;delete", with(slices.Delete(slices.Clone(doc.Curves), wave, wave+1)...)},
		{"select-by-id:curve-3;duplicate;transform-translate:9.5,-6", with(append(slices.Clone(doc.Curves), moved(doc, shift, bar).Curves[bar])...)},
	} {
		t.Run(c.actions, func(t *testing.T) {
			t.Parallel()
			if d := difference(t, read(t, inInkscape(t, doc, c.actions)), c.truth); d > 0.002 {
				t.Errorf("the picture differs by %.4f", d)
			}
			if c.truth != doc && difference(t, doc, c.truth) < 0.02 {
				t.Error("the edit hardly shows")
			}
		})
	}
}

func TestAFittedDocumentSurvivesInkscape(t *testing.T) {
	doc, err := curvedoc.Read(testenv.Read(t, "../../../../internal/systemtest/testdata/knot.json"))
	if err != nil {
		t.Fatal(err)
	}
	var ids []string
	var inner []int
	for i, c := range doc.Curves {
		if c.Kind != curvedoc.Frame {
			ids = append(ids, fmt.Sprint(idPrefix, i))
			inner = append(inner, i)
		}
	}
	// There and back, so that Inkscape writes every path anew.
	selection := "select-by-id:" + strings.Join(ids, ",")
	unchanged := difference(t, read(t, inInkscape(t, doc, selection+";transform-translate:3.3,7;transform-translate:-3.3,-7")), doc)
	shifted := difference(t, read(t, inInkscape(t, doc, selection+";transform-translate:-20,10")), moved(doc, plane.Translate(-20, 10), inner...))
	if t.Logf("RMSE %.5f unchanged, %.5f moved", unchanged, shifted); math.Max(unchanged, shifted) > 0.002 {
		t.Fail()
	}
}
