//go:build !purego

package fem

import "golang.org/x/sys/cpu"

// HasAVX2 says that the processor runs the vector kernels, which do not check their indices.
var HasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

//go:noescape
func addFluxesAVX2(sums, u []Value, elements [][6]int32, thirds [][3]float64)

//go:noescape
func energiesAVX2(u, p *Value, e *[6]int32) (q0, q1, q2 float64)

func addFluxes(sums, u []Value, elements [][6]int32, thirds [][3]float64) {
	if !HasAVX2 {
		addFluxesPortable(sums, u, elements, thirds)
		return
	}
	// The scheduler cannot interrupt assembly.
	const batch = 1 << 14
	for lo := 0; lo < len(elements); lo += batch {
		addFluxesAVX2(sums, u, elements[lo:min(lo+batch, len(elements))], thirds[lo:])
	}
}

func energies(u, p []Value, e *[6]int32) (q0, q1, q2 float64) {
	if HasAVX2 {
		return energiesAVX2(&u[0], &p[0], e)
	}
	return energiesPortable(u, p, e)
}
