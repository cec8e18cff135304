package fem

// The kernels work on the edge opposite each corner k of a triangle, with the ends i and j and the middle m.
// With a = uₘ − uᵢ, b = uₘ − uⱼ, and c the step from the middle opposite i to that opposite j, the edge adds
// (cₖ/3)·(3a + b) to the flux at i, (cₖ/3)·(a + 3b) to that at j, and takes their sum from that at m.
// The other two middles exchange (cₖ/3)·8c.

// addFluxesPortable subtracts Ku from sums.
func addFluxesPortable(sums, u []Value, elements [][6]int32, thirds [][3]float64) {
	for t := range elements {
		e := &elements[t]
		for k, third := range &thirds[t] {
			i, j := next[k], prev[k]
			a, b, c := Sub(u[e[3+k]], u[e[i]]), Sub(u[e[3+k]], u[e[j]]), Sub(u[e[3+j]], u[e[3+i]])
			AddScaled(&sums[e[i]], third, Add(Scale(3, a), b))
			AddScaled(&sums[e[j]], third, Add(a, Scale(3, b)))
			AddScaled(&sums[e[3+k]], -4*third, Add(a, b))
			AddScaled(&sums[e[3+i]], 8*third, c)
			AddScaled(&sums[e[3+j]], -8*third, c)
		}
	}
}

// energiesPortable returns the factor of each cₖ/3 in a triangle's share of pᵀKu.
func energiesPortable(u, p []Value, e *[6]int32) (q0, q1, q2 float64) {
	edge := func(k, i, j int) float64 {
		a, b, c := Sub(u[e[3+k]], u[e[i]]), Sub(u[e[3+k]], u[e[j]]), Sub(u[e[3+j]], u[e[3+i]])
		return Dot(Sub(p[e[3+k]], p[e[i]]), Add(Scale(3, a), b)) + Dot(Sub(p[e[3+k]], p[e[j]]), Add(a, Scale(3, b))) + 8*Dot(Sub(p[e[3+j]], p[e[3+i]]), c)
	}
	return edge(0, 1, 2), edge(1, 2, 0), edge(2, 0, 1)
}
