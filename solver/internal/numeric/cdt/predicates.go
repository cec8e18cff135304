package cdt

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Each predicate is evaluated in floating point first, and again without rounding when the result
// is within its error bound. The bounds and the arithmetic on expansions follow Shewchuk,
// "Adaptive Precision Floating-Point Arithmetic and Fast Robust Geometric Predicates" (1997).
const (
	orientError   = 4 * 0x1p-53
	inCircleError = 12 * 0x1p-53
)

// orient has the exact sign of (b−a)×(c−a): positive when c is to the right of a→b on the screen.
func orient(a, b, c geom.Point) float64 {
	l, r := (b.X-a.X)*(c.Y-a.Y), (b.Y-a.Y)*(c.X-a.X)
	if math.Abs(l-r) >= orientError*math.Abs(l+r) {
		return l - r
	}
	return orientExact(a, b, c)
}

// inCircle reports whether d is strictly inside the circle through a, b and c, where orient(a, b, c) > 0.
func inCircle(a, b, c, d geom.Point) bool {
	ax, ay, bx, by, cx, cy := a.X-d.X, a.Y-d.Y, b.X-d.X, b.Y-d.Y, c.X-d.X, c.Y-d.Y
	aa, bb, cc := ax*ax+ay*ay, bx*bx+by*by, cx*cx+cy*cy
	det := aa*(bx*cy-by*cx) + bb*(cx*ay-cy*ax) + cc*(ax*by-ay*bx)
	// |bx·cy| + |by·cx| ≤ (bb+cc)/2, and so on, bounds the sum of the terms' sizes.
	if math.Abs(det) > inCircleError*(aa*bb+bb*cc+cc*aa) {
		return det > 0
	}
	return inCircleExact(a, b, c, d) > 0
}

func orientExact(a, b, c geom.Point) float64 {
	var room [12]float64
	return exactArea(room[:0], a, b, c).leading()
}

// inCircleExact expands the determinant with rows (x, y, x²+y², 1) along its third column.
func inCircleExact(a, b, c, d geom.Point) float64 {
	var room [48]float64
	sum := expansion(room[:0])
	for _, row := range [4][4]geom.Point{{a, b, c, d}, {b, c, a, d}, {c, a, b, d}, {d, b, a, c}} {
		var minorRoom [12]float64
		var liftRoom [4]float64
		p := row[0]
		lift := expansion(liftRoom[:0]).addProduct(p.X, p.X).addProduct(p.Y, p.Y)
		for _, u := range exactArea(minorRoom[:0], row[1], row[2], row[3]) {
			for _, v := range lift {
				sum = sum.addProduct(u, v)
			}
		}
	}
	return sum.leading()
}

// exactArea adds a×b + b×c + c×a to e.
func exactArea(e expansion, a, b, c geom.Point) expansion {
	e = e.addProduct(a.X, b.Y).addProduct(-a.Y, b.X)
	e = e.addProduct(b.X, c.Y).addProduct(-b.Y, c.X)
	return e.addProduct(c.X, a.Y).addProduct(-c.Y, a.X)
}

// expansion is an exact sum of non-zero terms whose bits do not overlap, smallest first.
type expansion []float64

// add returns e + x, in e's memory.
func (e expansion) add(x float64) expansion {
	if x == 0 {
		return e
	}
	out := e[:0]
	for _, term := range e {
		sum := x + term
		part := sum - x
		if lost := (x - (sum - part)) + (term - part); lost != 0 {
			out = append(out, lost)
		}
		x = sum
	}
	if x != 0 {
		out = append(out, x)
	}
	return out
}

func (e expansion) addProduct(x, y float64) expansion {
	rounded := float64(x * y) // the conversion forbids fusing
	return e.add(math.FMA(x, y, -rounded)).add(rounded)
}

// leading returns the largest term, which has the sign of the sum.
func (e expansion) leading() float64 {
	if len(e) == 0 {
		return 0
	}
	return e[len(e)-1]
}
