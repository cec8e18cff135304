package sparse

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

func withEachKernelSet(t *testing.T, test func(t *testing.T, k *kernels, rng *rand.Rand)) {
	t.Run("portable", func(t *testing.T) { test(t, portable, rand.New(rand.NewPCG(1, 2))) })
	if fastest != portable {
		t.Run("vector", func(t *testing.T) { test(t, fastest, rand.New(rand.NewPCG(1, 2))) })
	}
}

func factored(t *testing.T, m matrix, k *kernels) *Cholesky {
	t.Helper()
	c := m.analyze()
	c.kernels = k
	if err := c.Factor(m.values); err != nil {
		t.Fatal(err)
	}
	return c
}

func requireClose(t *testing.T, got, want [][4]float64) {
	t.Helper()
	for i := range want {
		for c := range 4 {
			if !(math.Abs(got[i][c]-want[i][c]) <= 1e-10*(1+math.Abs(want[i][c]))) {
				t.Fatalf("unknown %d of %d: got %v, want %v", i, len(want), got[i], want[i])
			}
		}
	}
}

func requireSolves(t *testing.T, c *Cholesky, m matrix, rng *rand.Rand) {
	t.Helper()
	want := randomVectors(rng, m.size())
	x := m.times(want)
	c.Solve(x)
	requireClose(t, x, want)
}

func denseSolution(t *testing.T, m matrix, b [][4]float64) [][4]float64 {
	n := m.size()
	a, rhs := mat.NewSymDense(n, nil), mat.NewDense(n, 4, nil)
	for i := range n {
		rhs.SetRow(i, b[i][:])
		for at := m.Start[i]; at < m.Start[i+1]; at++ {
			a.SetSym(i, int(m.Index[at]), m.values[at])
		}
	}
	var dense mat.Cholesky
	if !dense.Factorize(a) || dense.SolveTo(rhs, rhs) != nil {
		t.Fatal("the test matrix is not positive definite")
	}
	x := make([][4]float64, n)
	for i := range x {
		x[i] = [4]float64(rhs.RawRowView(i))
	}
	return x
}

func TestAgreesWithDenseCholesky(t *testing.T) {
	withEachKernelSet(t, func(t *testing.T, k *kernels, rng *rand.Rand) {
		for trial := range 400 {
			n := 1 + rng.IntN(1+trial/3)
			m := randomMatrix(rng, n, rng.IntN(2*n), 2+rng.IntN(7))
			if trial%4 == 0 {
				m = gridMatrix(rng, 2+rng.IntN(6), rng.IntN(5))
			}
			x := randomVectors(rng, m.size())
			want := denseSolution(t, m, x)
			factored(t, m, k).Solve(x)
			requireClose(t, x, want)
		}
	})
}

func TestSolvesMatricesThatAreCutIntoBranches(t *testing.T) {
	withEachKernelSet(t, func(t *testing.T, k *kernels, rng *rand.Rand) {
		var path, star [][]int32
		for i := range int32(4000) {
			path, star = append(path, []int32{i, i + 1}), append(star, []int32{0, i + 1})
		}
		for _, m := range []matrix{
			gridMatrix(rng, 40, 0), gridMatrix(rng, 60, 100), gridMatrix(rng, 60, 500), gridMatrix(rng, 165, 300),
			randomMatrix(rng, 4000, 3000, 4), fromCliques(rng, 4001, nil), fromCliques(rng, 4001, path), fromCliques(rng, 4001, star),
		} {
			requireSolves(t, factored(t, m, k), m, rng)
		}
	})
}

func TestEmptyMatrix(t *testing.T) {
	for _, p := range []Pattern{{}, {Start: []int32{0}}} {
		c := factored(t, matrix{Pattern: p}, fastest)
		c.Solve(nil)
		if c.Factor([]float64{1}) == nil {
			t.Error("a value too many was accepted")
		}
	}
}

func TestRefusesBadValuesAndRecovers(t *testing.T) {
	withEachKernelSet(t, func(t *testing.T, k *kernels, rng *rand.Rand) {
		for _, m := range []matrix{fromCliques(rng, 1, nil), gridMatrix(rng, 2, 0), gridMatrix(rng, 30, 10)} {
			c := factored(t, m, k)
			for trial := range 100 {
				i := rng.Int32N(int32(m.size()))
				j := i
				if trial%2 == 0 {
					j = m.row(i)[0]
				}
				bad := []float64{math.NaN(), math.Inf(1), math.Inf(-1), -1000, 0}[rng.IntN(4+oneIf(i == j))]
				values := slices.Clone(m.values)
				values[int(m.Start[i])+slices.Index(m.row(i), j)] = bad
				values[int(m.Start[j])+slices.Index(m.row(j), i)] = bad
				if err := c.Factor(values); !errors.Is(err, ErrNotPositiveDefinite) {
					t.Fatalf("%v at (%d, %d): got %v", bad, i, j, err)
				}
				if err := c.Factor(m.values); err != nil {
					t.Fatal(err)
				}
				requireSolves(t, c, m, rng)
			}
		}
	})
}

func TestABadRightHandSideLeavesNoTrace(t *testing.T) {
	withEachKernelSet(t, func(t *testing.T, k *kernels, rng *rand.Rand) {
		m := gridMatrix(rng, 30, 30)
		c := factored(t, m, k)
		c.Solve(slices.Repeat([][4]float64{{math.NaN(), math.Inf(1), 0, 0}}, m.size()))
		requireSolves(t, c, m, rng)
	})
}

func TestSameBitsOnAnyNumberOfCoresAndInConcurrentSolves(t *testing.T) {
	defer par.Simulate(1)()
	rng := rand.New(rand.NewPCG(3, 4))
	m := gridMatrix(rng, 60, 100)
	b := randomVectors(rng, m.size())
	want := slices.Clone(b)
	factored(t, m, fastest).Solve(want)
	for _, cores := range []int{2, 3, 8} {
		restore := par.Simulate(cores)
		c := factored(t, m, fastest)
		par.For(4, func(int) {
			x := slices.Clone(b)
			if c.Solve(x); !slices.Equal(x, want) {
				t.Errorf("%d cores give other bits than one", cores)
			}
		})
		restore()
	}
}

// Nested dissection fills a mesh with O(n log n) entries; a banded order needs about 300 a node here.
func TestOrderKeepsFillLow(t *testing.T) {
	m := gridMatrix(rand.New(rand.NewPCG(5, 6)), 75, 0)
	for _, c := range []*Cholesky{m.analyze(), Analyze(m.Pattern)} {
		if perNode := c.StoredValues() / m.size(); perNode > 55 {
			t.Errorf("%d values a node", perNode)
		}
	}
}
