package main

import (
	"runtime"
	"strings"
	"testing"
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
