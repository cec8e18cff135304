package solver_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/diffcurve/diffcurve/internal/enlarged"
	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg"
)

// These tests need no other program, so they guard quality in any clone. Bounds on RMSE and size are
// about a third above what was measured, which leaves room for another processor.

// drawn draws an SVG with the solver's own reader, which its tests hold to other renderers.
func drawn(t *testing.T, file []byte, side int) enlarged.Picture {
	t.Helper()
	art, err := svg.Read(t.Context(), file, side)
	if err != nil {
		t.Fatal(err)
	}
	pixels := art.Field.Pixels()
	return enlarged.Picture{W: pixels.W, H: pixels.H, Pix: pixels.Pix}
}

func TestTheCorpusIsCleanWhenEnlarged(t *testing.T) {
	const side = 256
	for file, most := range map[string]struct{ rmse, lost, false, stains, kilobytes float64 }{
		"artwork/app-icon.jpg":   {0.0080, 0.01, 0.01, 0.025, 19},
		"artwork/app-icon.png":   {0.0031, 0.002, 0.002, 0.004, 12},
		"artwork/badge.jpg":      {0.0162, 0.01, 0.01, 0.025, 15},
		"artwork/badge.png":      {0.0089, 0.002, 0.002, 0.004, 9},
		"artwork/chart.png":      {0.0084, 0.002, 0.002, 0.004, 12},
		"artwork/lighthouse.png": {0.0028, 0.002, 0.002, 0.004, 11},
		"artwork/line-art.png":   {0.0049, 0.002, 0.002, 0.004, 4},
		"artwork/owl.jpg":        {0.0153, 0.01, 0.01, 0.025, 13},
		"artwork/owl.png":        {0.0023, 0.002, 0.002, 0.004, 10},
		"artwork/rings.png":      {0.0027, 0.002, 0.002, 0.004, 6},
		"artwork/shapes.png":     {0.0019, 0.002, 0.002, 0.004, 5},
		"artwork/wordmark.png":   {0.0143, 0.002, 0.002, 0.004, 14},
		"meshes/dusk.svg":        {0.0047, 0.002, 1, 0.015, 45}, // it has no edge, so one speck is all false
		"meshes/leaf.svg":        {0.0022, 0.002, 0.002, 0.004, 6},
		"transparent/glyphs.png": {0.0016, 0.002, 0.002, 0.004, 3},
		"transparent/potion.png": {0.0026, 0.002, 0.002, 0.004, 10},
	} {
		t.Run(file, func(t *testing.T) {
			t.Parallel()
			path := filepath.Join("..", "corpus", file)
			result := byDefault(t, testenv.Read(t, path)).SVG
			truth := testenv.Read(t, strings.TrimSuffix(path, filepath.Ext(path))+".svg")
			got := enlarged.Compare(drawn(t, result, enlarged.Zoom*side), drawn(t, truth, enlarged.Zoom*side))
			kilobytes := gzipped(t, result) / 1e3
			t.Logf("RMSE %.4f, lost %.4f, false %.4f, stains %.4f, %.1f KB", got.RMSE, got.Lost, got.False, got.Stains, kilobytes)
			if got.RMSE > most.rmse || got.Lost > most.lost || got.False > most.false || got.Stains > most.stains || kilobytes > most.kilobytes {
				t.Errorf("the bounds are %+v", most)
			}
		})
	}
}

// These have inner shadows, whose soft edges run close beside exact outlines.
func TestShadedExportsAreCloseToTheirSVG(t *testing.T) {
	for _, name := range []string{"fluent-camera-color.svg", "fluent-guitar-color.svg"} {
		const side = 1024
		file := testenv.Read(t, testenv.Data(t, "artwork", name))
		rmse := enlarged.RMSE(drawn(t, byDefault(t, file).SVG, side), drawn(t, file, side))
		if t.Logf("%s: RMSE %.4f", name, rmse); rmse > 0.008 {
			t.Errorf("%s is too far from its truth", name)
		}
	}
}

func TestRenderingsAndPhotographsAreCloseToTheirPixels(t *testing.T) {
	for file, most := range map[string]struct{ rmse, kilobytes float64 }{
		"samples/box.png":       {0.0042, 42},
		"samples/knot.png":      {0.0043, 81},
		"corpus/photos/cat.jpg": {0.032, 230},
	} {
		t.Run(file, func(t *testing.T) {
			t.Parallel()
			input := testenv.Read(t, filepath.Join("..", file))
			want, result := decoder(t)(input, nil), byDefault(t, input).SVG
			rmse := enlarged.RMSE(drawn(t, result, max(want.W, want.H)), enlarged.Picture{W: want.W, H: want.H, Pix: want.Pix})
			kilobytes := gzipped(t, result) / 1e3
			if t.Logf("RMSE %.4f, %.1f KB", rmse, kilobytes); rmse > most.rmse || kilobytes > most.kilobytes {
				t.Errorf("the bounds are %+v", most)
			}
		})
	}
}
