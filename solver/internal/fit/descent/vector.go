package descent

import (
	"unsafe"

	"gonum.org/v1/gonum/floats"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// colorAt and pointAt view a flat vector as colours and as points.
func colorAt(x []float64, i int32) *field.Color {
	return (*field.Color)(unsafe.Pointer((*[4]float64)(x[4*i:])))
}

func pointAt(x []float64, i int32) geom.Point { return geom.Point{X: x[2*i], Y: x[2*i+1]} }

func setPoint(x []float64, i int32, p geom.Point) { x[2*i], x[2*i+1] = p.X, p.Y }

// addThenDot sets sum = a + k·b and returns sum·c.
func addThenDot(sum, a []float64, k float64, b, c []float64) float64 {
	return floats.Dot(floats.AddScaledTo(sum, a, k, b), c)
}
