package fem

import (
	"gonum.org/v1/gonum/floats"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/sparse"
)

const (
	trianglesPerTask = 512
	rowsPerTask      = 512
)

// Laplace is the stiffness matrix K of a space, with one factor for every solve.
//
// With cₖ half the cotangent of a triangle's angle k, and i, j its other corners, the triangle adds
// cₖ/3 between corners i and j, −4cₖ/3 between each of them and the middle of their edge, and
// −8cₖ/3 between the other two middles. Rows sum to zero.
type Laplace struct {
	*Space
	terms    []float64 // those three products for each corner of each triangle, then a zero
	inner    block     // free rows, free columns; each row starts with its diagonal
	coupling block     // free rows, fixed columns
	outer    block     // fixed rows, without the diagonal
	factor   *sparse.Cholesky
}

// block is a sparse matrix by rows whose entries are each the sum of two terms.
type block struct {
	start, column []int32
	terms         [][2]int32
	values        []float64
}

// NewLaplace orders the free nodes of s. Call Factor before solving.
func NewLaplace(s *Space) *Laplace {
	l := &Laplace{Space: s, terms: make([]float64, 9*len(s.Elements)+1)}
	l.factor = sparse.AnalyzeTriangles(s.Free, s.Elements, func() sparse.Pattern {
		l.layOut()
		return sparse.Pattern{Start: l.inner.start, Index: l.inner.column}
	})
	return l
}

type link struct {
	a, b  int32
	terms [2]int32
}

// links lists each pair of coupled nodes once.
func (l *Laplace) links() []link {
	zero := int32(len(l.terms) - 1)
	links := make([]link, 0, 9*len(l.Elements))
	for t := range l.Elements {
		e := &l.Elements[t]
		for k := range 3 {
			i, j, own := next[k], prev[k], int32(9*t+3*k)
			links = append(links, link{e[3+i], e[3+j], [2]int32{own + 2, zero}})
			ends, middle := [2]int32{own, zero}, [2]int32{own + 1, zero}
			if u, edge := l.across(int32(t), k); u > int32(t) {
				ends[1] = 9*u + 3*int32(edge)
				middle[1] = ends[1] + 1
			} else if u >= 0 {
				continue
			}
			links = append(links, link{e[i], e[j], ends}, link{e[i], e[3+k], middle}, link{e[j], e[3+k], middle})
		}
	}
	return links
}

func (l *Laplace) layOut() {
	links, free := l.links(), int32(l.Free)
	// Row r is counted in start[r+2], so that start[r+1] can be its cursor and end as its end.
	l.inner.start, l.coupling.start = make([]int32, free+2), make([]int32, free+2)
	l.outer.start = make([]int32, l.Nodes-l.Free+2)
	place := func(row, column int32) (*block, int32) {
		if row >= free {
			return &l.outer, row - free
		}
		if column >= free {
			return &l.coupling, row
		}
		return &l.inner, row
	}
	for row := range free {
		l.inner.start[row+2]++
	}
	for _, k := range links {
		b, row := place(k.a, k.b)
		b.start[row+2]++
		b, row = place(k.b, k.a)
		b.start[row+2]++
	}
	blocks := [...]*block{&l.inner, &l.coupling, &l.outer}
	for _, b := range blocks {
		for i := 1; i < len(b.start); i++ {
			b.start[i] += b.start[i-1]
		}
		n := b.start[len(b.start)-1]
		b.column, b.terms, b.values = make([]int32, n), make([][2]int32, n), make([]float64, n)
	}
	zero := int32(len(l.terms) - 1)
	for row := range free {
		l.inner.put(row, row, [2]int32{zero, zero})
	}
	for _, k := range links {
		b, row := place(k.a, k.b)
		b.put(row, k.b, k.terms)
		b, row = place(k.b, k.a)
		b.put(row, k.a, k.terms)
	}
	for _, b := range blocks {
		b.start = b.start[:len(b.start)-1]
	}
}

func (b *block) put(row, column int32, terms [2]int32) {
	at := b.start[row+1]
	b.column[at], b.terms[at] = column, terms
	b.start[row+1]++
}

// gather fills a row from the terms and returns its sum.
func (b *block) gather(row int, terms []float64) (sum float64) {
	values := b.values[b.start[row]:b.start[row+1]]
	for i, t := range b.terms[b.start[row]:b.start[row+1]] {
		v := terms[t[0]] + terms[t[1]]
		values[i] = v
		sum += v
	}
	return sum
}

// times returns a row times x, and the row's sum.
func (b *block) times(row int, x []Value) (product Value, sum float64) {
	var p0, p1, p2, p3 float64
	values := b.values[b.start[row]:b.start[row+1]]
	for i, column := range b.column[b.start[row]:b.start[row+1]] {
		w, v := values[i], &x[column]
		p0, p1, p2, p3, sum = p0+w*v.R, p1+w*v.G, p2+w*v.B, p3+w*v.A, sum+w
	}
	return Value{p0, p1, p2, p3}, sum
}

// Factor assembles K for the mesh's points as they are now, and factors it. The points may have
// moved since the last call, as long as no triangle has flipped.
func (l *Laplace) Factor() error {
	par.Ranges(len(l.Elements), trianglesPerTask, func(lo, hi int) {
		for t := lo; t < hi; t++ {
			a, b, c := l.Corners(int32(t))
			ab, bc, ca := b.Sub(a), c.Sub(b), a.Sub(c)
			scale := -0.5 / ab.Cross(bc)
			for k, dot := range [3]float64{ab.Dot(ca), bc.Dot(ab), ca.Dot(bc)} {
				third := dot * scale * (1.0 / 3)
				terms := l.terms[9*t+3*k:][:3]
				terms[0], terms[1], terms[2] = third, -4*third, -8*third
			}
		}
	})
	par.Ranges(l.Nodes, rowsPerTask, func(lo, hi int) {
		for row := lo; row < hi; row++ {
			if row >= l.Free {
				l.outer.gather(row-l.Free, l.terms)
				continue
			}
			diagonal := -l.inner.gather(row, l.terms) - l.coupling.gather(row, l.terms)
			l.inner.values[l.inner.start[row]] = diagonal
		}
	})
	if l.Free == l.Nodes && l.Free > 0 {
		l.inner.values[0]++ // nothing is fixed, so tie the free constant to zero
	}
	return l.factor.Factor(l.inner.values)
}

// Harmonic fills the free nodes of u with the solution of Δu = 0 that has u's fixed nodes.
func (l *Laplace) Harmonic(u []Value) {
	clear(u[:l.Free])
	l.Poisson(u)
}

// Poisson solves −Δu = f. On entry each free node holds ∫fφ and each fixed node its value.
func (l *Laplace) Poisson(u []Value) {
	par.Ranges(l.Free, rowsPerTask, func(lo, hi int) {
		for row := lo; row < hi; row++ {
			pull, _ := l.coupling.times(row, u)
			v := &u[row]
			v.R, v.G, v.B, v.A = v.R-pull.R, v.G-pull.G, v.B-pull.B, v.A-pull.A
		}
	})
	l.factor.Solve(arrays(u[:l.Free]))
}

// Adjoint takes ∂E/∂u at every node in p, and leaves in p the solution of Kp = ∂E/∂u that has the
// values of onWalls at the fixed nodes. It overwrites onWalls with the total derivative of
// E + onWalls·Flux by each fixed node's value, with u kept harmonic.
func (l *Laplace) Adjoint(p, onWalls []Value) {
	for i := range onWalls {
		p[l.Free+i], onWalls[i] = onWalls[i], p[l.Free+i]
	}
	l.Poisson(p)
	par.Ranges(len(onWalls), rowsPerTask, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			AddScaled(&onWalls[i], 1, l.Flux(p, int32(l.Free+i)))
		}
	})
}

// Flux returns ∫φ·∂u/∂n at a fixed node of a harmonic u, with n pointing from the wall into the
// domain. It is the weak form's residual, which converges faster than a pointwise gradient.
func (l *Laplace) Flux(u []Value, node int32) Value {
	flux, sum := l.outer.times(int(node)-l.Free, u)
	return Sub(Scale(sum, u[node]), flux)
}

// Diagonal returns K's diagonal entry at a fixed node: about 2, and far more beside a sliver.
func (l *Laplace) Diagonal(node int32) float64 {
	row := int(node) - l.Free
	return -floats.Sum(l.outer.values[l.outer.start[row]:l.outer.start[row+1]])
}

// ShapeTerm returns the derivative of a triangle's share of pᵀKu by the position of each corner.
func (l *Laplace) ShapeTerm(triangle int32, u, p []Value) [3]geom.Point {
	e := &l.Elements[triangle]
	pair := func(i, j int) float64 {
		ua, ub, pa, pb := &u[e[i]], &u[e[j]], &p[e[i]], &p[e[j]]
		return (ua.R-ub.R)*(pa.R-pb.R) + (ua.G-ub.G)*(pa.G-pb.G) +
			(ua.B-ub.B)*(pa.B-pb.B) + (ua.A-ub.A)*(pa.A-pb.A)
	}
	// pᵀKu = Σ cₖqₖ = N / 6X, where N = Σ 3qₖ·(the dot product of the edges at k) and X is twice the area.
	q0 := 4*(pair(1, 3)+pair(2, 3)) + 8*pair(4, 5) - pair(1, 2)
	q1 := 4*(pair(2, 4)+pair(0, 4)) + 8*pair(5, 3) - pair(2, 0)
	q2 := 4*(pair(0, 5)+pair(1, 5)) + 8*pair(3, 4) - pair(0, 1)
	a, b, c := l.Corners(triangle)
	ab, ac, bc := b.Sub(a), c.Sub(a), c.Sub(b)
	inverse := 1 / ab.Cross(ac)
	ratio := (q0*ab.Dot(ac) - q1*ab.Dot(bc) + q2*ac.Dot(bc)) * inverse
	byB := ac.Mul(q0 - q2).Add(ab.Sub(bc).Mul(q1)).Sub(ac.Left().Mul(ratio)).Mul(inverse / 6)
	byC := ab.Mul(q0 - q1).Add(ac.Add(bc).Mul(q2)).Add(ab.Left().Mul(ratio)).Mul(inverse / 6)
	return [3]geom.Point{byB.Add(byC).Mul(-1), byB, byC}
}
