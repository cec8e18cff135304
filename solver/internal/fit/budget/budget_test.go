package budget

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func TestChooseIsAsGoodAsTryingEverySubset(t *testing.T) {
	random := rand.New(rand.NewPCG(8, 9))
	for range 300 {
		pieces, free := make([]Piece, 1+random.IntN(8)), [2]bool{random.IntN(2) == 0, random.IntN(2) == 0}
		for i := range pieces {
			pieces[i] = Piece{Length: 1.6 + random.Float64(), Worth: 4 * random.Float64()}
		}
		profit := func(kept func(int) bool) (sum float64) {
			before := !free[0]
			for i := 0; i <= len(pieces); i++ {
				now := !free[1]
				if i < len(pieces) {
					if now = kept(i); now {
						sum += pieces[i].Worth - pieces[i].Length
					}
				}
				if now != before {
					sum -= 0.4
				}
				before = now
			}
			return sum
		}
		best, keep := math.Inf(-1), make([]bool, len(pieces))
		for subset := range 1 << len(pieces) {
			best = max(best, profit(func(i int) bool { return subset>>i&1 == 1 }))
		}
		Choose(keep, pieces, 1, 0.4, free)
		if got := profit(func(i int) bool { return keep[i] }); got < best-1e-12 {
			t.Fatalf("%v with free ends %v: profit %g, best %g", pieces, free, got, best)
		}
	}
}

func TestAHighPriceRemovesAShortCurveBetweenJunctions(t *testing.T) {
	keep := []bool{true}
	if Choose(keep, []Piece{{Length: 2, Worth: 1}}, 100, 100*4, [2]bool{}); keep[0] {
		t.Error("it was kept")
	}
}

func TestPriceEndsWithinTheLimit(t *testing.T) {
	var last float64
	price := Price(1e-6, 10, func(price float64) float64 { last = 5 / price; return last })
	if last > 10 || price > 0.51 {
		t.Errorf("price %g for length %g, want 0.5 for 10", price, last)
	}
}

func TestLossIsTheDistanceFromTheNearestLine(t *testing.T) {
	const a, b, jump, kink, step = 3.0, 11.0, 0.4, -0.07, 0.001
	var xs, ys []float64
	for x := -b + step/2; x < a; x += step {
		if xs, ys = append(xs, x), append(ys, 0); x > 0 {
			ys[len(ys)-1] = jump + kink*x
		}
	}
	offset, slope := stat.LinearRegression(xs, ys, nil, false)
	want := 0.0
	for i, x := range xs {
		miss := ys[i] - offset - slope*x
		want += miss * miss * step / 2
	}
	w := lossWeights(a, b, [2]bool{})
	if got := w.jump*jump*jump + w.kink*kink*kink + w.both*jump*kink; math.Abs(got/want-1) > 1e-3 {
		t.Errorf("loss %g, want %g", got, want)
	}
}
