package field

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSkippingFlatAreasMissesNoChange(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, w := range []int{1, 7, 33, 150} {
		r := NewRaster(w, 40)
		for range 12 {
			from := random.IntN(len(r.Pix))
			for i := from; i < min(from+1+random.IntN(3)*w/2, len(r.Pix)); i++ {
				r.Pix[i][from%4] = 1
			}
		}
		var want []int
		for i := w; i < len(r.Pix); i++ {
			if r.Pix[i] != r.Pix[i-1] || r.Pix[i] != r.Pix[i-w] {
				want = append(want, i)
			}
		}
		if got := slices.Collect(r.Changes(w, len(r.Pix))); !slices.Equal(got, want) {
			t.Errorf("%d wide: the changes are at %v, not %v", w, got, want)
		}
	}
}
