package svgfile

import "math"

// system is a symmetric matrix of up to five rows, by its lower triangle. A picture needs some
// hundred thousand of them solved, and a call into LAPACK costs more than the arithmetic.
type system [5][5]float64

// factor replaces the first n rows by their Cholesky factor. An unknown that the ones before it
// determine is left at zero.
func (a *system) factor(n int) {
	for i := range n {
		for j := range i + 1 {
			sum := a[i][j]
			for k := range j {
				sum -= a[i][k] * a[j][k]
			}
			switch {
			case j < i:
				a[i][j] = sum / a[j][j]
			case sum > 0:
				a[i][i] = math.Sqrt(sum)
			default:
				a[i][i] = math.Inf(1)
			}
		}
	}
}

func (a *system) forward(x *[5]float64, n int) {
	for i := range n {
		for k := range i {
			x[i] -= a[i][k] * x[k]
		}
		x[i] /= a[i][i]
	}
}

func (a *system) backward(x *[5]float64, n int) {
	for i := n - 1; i >= 0; i-- {
		for k := i + 1; k < n; k++ {
			x[i] -= a[k][i] * x[k]
		}
		x[i] /= a[i][i]
	}
}

func dot5(a, b *[5]float64) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] + a[3]*b[3] + a[4]*b[4] }
