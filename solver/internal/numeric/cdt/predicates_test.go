package cdt

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// rationalSigns returns the signs of the orientation of abc and of d's being in their circle.
func rationalSigns(a, b, c, d geom.Point) (side, inside int) {
	diff := func(x, y float64) *big.Rat {
		return new(big.Rat).Sub(new(big.Rat).SetFloat64(x), new(big.Rat).SetFloat64(y))
	}
	mul := func(x, y *big.Rat) *big.Rat { return new(big.Rat).Mul(x, y) }
	area, det := new(big.Rat), new(big.Rat)
	for _, row := range [3][3]geom.Point{{a, b, c}, {b, c, a}, {c, a, b}} {
		x, y := diff(row[0].X, d.X), diff(row[0].Y, d.Y)
		minor := mul(diff(row[1].X, d.X), diff(row[2].Y, d.Y))
		minor.Sub(minor, mul(diff(row[1].Y, d.Y), diff(row[2].X, d.X)))
		area.Add(area, minor)
		det.Add(det, mul(new(big.Rat).Add(mul(x, x), mul(y, y)), minor))
	}
	return area.Sign(), det.Sign()
}

func TestPredicatesMatchRationalArithmetic(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	onLine := func() geom.Point { return geom.Pt(0.1, 0.7).Lerp(geom.Pt(500, 300), r.Float64()) }
	onCircle := func() geom.Point {
		sin, cos := math.Sincos(7 * r.Float64())
		return geom.Pt(100+99*cos, 100+99*sin)
	}
	onLattice := func() geom.Point { return geom.Pt(0.1*float64(r.IntN(3)), 0.1*float64(r.IntN(3))) }
	for _, draw := range []func() geom.Point{onLine, onCircle, onLattice} {
		for range 2000 {
			a, b, c, d := draw(), draw(), draw(), draw()
			side, inside := rationalSigns(a, b, c, d)
			if got := orient(a, b, c); (got > 0) != (side > 0) || (got < 0) != (side < 0) {
				t.Fatalf("orient(%v, %v, %v) = %g, want the sign %d", a, b, c, got, side)
			}
			if got := inCircle(a, b, c, d); got != (inside > 0) {
				t.Fatalf("inCircle(%v, %v, %v, %v) = %v", a, b, c, d, got)
			}
		}
	}
}
