package main

import (
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/diffcurve/diffcurve/internal/enlarged"
)

func TestTableTakesGeometricMeansOfWhatWasMeasured(t *testing.T) {
	got := table([]*sample{
		{name: "a", ours: run{seconds: 1}, vtracer: run{seconds: 0.1}},
		{name: "b", ours: run{seconds: 4}},
	}, cost)
	want := `| Image | Seconds | VTracer seconds | Time ÷ VTracer | | --- | ---: | ---: | ---: |
		| a | 1.00 | 0.100 | 10.0 | | b | 4.00 | | | | **Geometric mean** | 2.00 | 0.100 | 10.0 |`
	if strings.Join(strings.Fields(got), " ") != strings.Join(strings.Fields(want), " ") {
		t.Errorf("got\n%s", got)
	}
}

func TestHalfSerialWorkGainsAThirdFromASecondCore(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	s := &sample{ours: run{seconds: 3}, oneCore: run{seconds: 4}}
	if share := s.serialShare(); share != 0.5 || amdahl(share, 2) != 4.0/3 {
		t.Errorf("serial share %g, speed-up %g", share, amdahl(share, 2))
	}
}

func TestBothToolsGetTheSameKindsOfMean(t *testing.T) {
	result := func(scale, lost float64) run {
		return run{svgRMSE: 0.01 * scale, svgGzip: 2 * scale, shapes: 10 * scale, seconds: scale, enlarged: enlarged.Score{RMSE: 0.02 * scale, Lost: lost}}
	}
	got := comparisonRows("Icons", []*sample{{ours: result(1, 0), vtracer: result(1, 0.1)}, {ours: result(4, 0.1), vtracer: result(9, 0.3)}})
	want := "| Icons (2) | diffcurve | 0.0200 | 0.0400 | 5.0% | 0.0% | 20 | 4.0 KB | 2.00 s |\n" +
		"|  | VTracer | 0.0300 | 0.0600 | 20.0% | 0.0% | 30 | 6.0 KB | 3.00 s |\n"
	if got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestADrawingBesideItsPixelsIsTheirTruthAndNoSample(t *testing.T) {
	samples, err := findSamples([]string{"../../../corpus/artwork", "../../../corpus/meshes"})
	if err != nil {
		t.Fatal(err)
	}
	truths := map[string]string{}
	for _, s := range samples {
		truths[s.name] = strings.TrimPrefix(filepath.ToSlash(s.truth), "../../../corpus/")
	}
	for name, want := range map[string]string{"owl": "artwork/owl.svg", "owl.jpg": "artwork/owl.svg", "leaf": ""} {
		if got, found := truths[name]; !found || got != want {
			t.Errorf("%s is judged by %q among %v", name, got, truths)
		}
	}
}
