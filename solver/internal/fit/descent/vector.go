package descent

import (
	"unsafe"

	"gonum.org/v1/gonum/floats"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// colorAt and pointAt view a flat vector as colours and as points.
func colorAt(x []float64, i int32) *field.Color {
	return (*field.Color)(unsafe.Pointer((*[4]float64)(x[4*i:])))
}

func pointAt(x []float64, i int32) geom.Point { return geom.Point{X: x[2*i], Y: x[2*i+1]} }

func setPoint(x []float64, i int32, p geom.Point) { x[2*i], x[2*i+1] = p.X, p.Y }

// inHalves calls work on each half of [0, n) in parallel, and returns the sum of the results.
func inHalves(n int, work func(lo, hi int) float64) float64 {
	var sums [2]float64
	par.For(2, func(i int) { sums[i] = work(i*n/2, (i+1)*n/2) })
	return sums[0] + sums[1]
}

func dot(a, b []float64) float64 {
	return inHalves(len(a), func(lo, hi int) float64 { return floats.Dot(a[lo:hi], b[lo:hi]) })
}

// addThenDot sets sum = a + k·b and returns sum·c, in one sweep.
func addThenDot(sum, a []float64, k float64, b, c []float64) float64 {
	return inHalves(len(sum), func(lo, hi int) float64 {
		return floats.Dot(floats.AddScaledTo(sum[lo:hi], a[lo:hi], k, b[lo:hi]), c[lo:hi])
	})
}
