package sparse

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestBandSolvesItsSystem(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for width := 1; width < 9; width++ {
		n := 1 + random.IntN(30)
		b, want, x := NewBand(n, width), make([]float64, n), make([]float64, n)
		for i := range want {
			want[i], b.Row(i)[0] = random.NormFloat64(), 2*float64(width)
			x[i] += b.Row(i)[0] * want[i]
			for k := 1; k <= min(i, random.IntN(width)); k++ {
				entry := 2*random.Float64() - 1
				b.Row(i)[k], x[i], x[i-k] = entry, x[i]+entry*want[i-k], x[i-k]+entry*want[i]
			}
		}
		b.Factor()
		b.Solve(x)
		for i := range x {
			if !(math.Abs(x[i]-want[i]) < 1e-12) {
				t.Fatalf("width %d: x[%d] is %g, not %g", width, i, x[i], want[i])
			}
		}
	}
}
