package fem

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTheKernelsMatchTheirPortableTwinsAndEachOther(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	values := func() (v []Value) {
		for range 12 {
			v = append(v, Value{random.Float64(), random.Float64(), random.Float64(), random.Float64()})
		}
		return v
	}
	u, p, sums := values(), values(), values()
	elements, thirds := make([][6]int32, 20), make([][3]float64, 20)
	energy := 0.0
	for i := range elements {
		for k, node := range random.Perm(len(u))[:6] {
			elements[i][k], thirds[i][k%3] = int32(node), random.NormFloat64()
		}
		a, b, c := energies(u, p, &elements[i])
		if x, y, z := energiesPortable(u, p, &elements[i]); math.Abs(a-x)+math.Abs(b-y)+math.Abs(c-z) > 1e-12 {
			t.Fatalf("energies %g %g %g, want %g %g %g", a, b, c, x, y, z)
		}
		energy += thirds[i][0]*a + thirds[i][1]*b + thirds[i][2]*c
	}
	got, want := slices.Clone(sums), slices.Clone(sums)
	addFluxes(got, u, elements, thirds)
	addFluxesPortable(want, u, elements, thirds)
	for i := range got {
		if Norm(Sub(got[i], want[i])) > 1e-11 {
			t.Fatalf("flux %d is %v, want %v", i, got[i], want[i])
		}
		energy += Dot(p[i], Sub(got[i], sums[i]))
	}
	if math.Abs(energy) > 1e-9 {
		t.Errorf("pᵀKu by energies and by fluxes differ by %g", energy)
	}
}
