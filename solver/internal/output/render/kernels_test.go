package render

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestKernelsMatchThePortableOnes(t *testing.T) {
	r := rand.New(rand.NewPCG(8, 9))
	noise := func(n int) []pixel {
		pix := make([]pixel, n)
		for i := range 4 * n {
			pix[i/4][i%4] = 3*r.Float32() - 1
		}
		return pix
	}
	a, b := noise(64), noise(64)
	q, taps := &quadratic{a[0], a[1], a[2], a[3], a[4], a[5]}, []tap{{0, 0.2}, {0, 0.1}, {3, -0.5}, {20, 0.7}}
	for name, pair := range map[string][2]func(out []pixel){
		"weigh":    {func(out []pixel) { weigh(out, a, 2, taps) }, func(out []pixel) { weighPortable(out, a, 2, taps) }},
		"average":  {func(out []pixel) { average(out, a, b) }, func(out []pixel) { averagePortable(out, a, b) }},
		"climb":    {func(out []pixel) { climb(out, a, b, 0.3) }, func(out []pixel) { climbPortable(out, a, b, 0.3) }},
		"tabulate": {func(out []pixel) { tabulate(out, q, 0.1, 0.6, 0.03, -0.02) }, func(out []pixel) { tabulatePortable(out, q, 0.1, 0.6, 0.03, -0.02) }},
	} {
		for n := range 14 {
			got := noise(n + 1) // the last must stay as it is
			want := slices.Clone(got)
			pair[0](got[:n])
			pair[1](want[:n])
			for i := range 4 * len(got) {
				if math.Abs(float64(got[i/4][i%4]-want[i/4][i%4])) > 1e-6 {
					t.Fatalf("%s of %d pixels: got %v, want %v", name, n, got, want)
				}
			}
		}
	}
}
