package descent

import (
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/geom"
)

// colorAt and pointAt view a flat vector as colours and as points.
func colorAt(x []float64, i int32) *field.Color { return (*field.Color)(x[4*i:]) }

func pointAt(x []float64, i int32) geom.Point { return geom.Point{X: x[2*i], Y: x[2*i+1]} }

func setPoint(x []float64, i int32, p geom.Point) { x[2*i], x[2*i+1] = p.X, p.Y }
