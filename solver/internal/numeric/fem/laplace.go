package fem

import (
	"sync"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/sparse"
)

// Laplace is the stiffness matrix K of a space, with one factor for every solve.
//
// With cₖ half the cotangent of a triangle's angle k, and i, j its other corners, the triangle adds
// cₖ/3 between corners i and j, −4cₖ/3 between each of them and the middle of their edge, and
// −8cₖ/3 between the other two middles. Rows sum to zero. Only the factor needs K assembled; products
// with it are taken triangle by triangle.
type Laplace struct {
	*Space
	thirds [][3]float64 // cₖ/3, by triangle
	// entries holds K's diagonal, by node, and then those three products for each corner of each triangle.
	// The first two are summed over both sides of the edge, in the first triangle that has it.
	entries []float64
	// shared lists the edges between two triangles, as their two places in entries.
	shared [][2]int32
	factor *sparse.Cholesky
	spare  sync.Pool
}

// NewLaplace orders the free nodes of s. Call Factor before solving.
func NewLaplace(s *Space) *Laplace {
	l := &Laplace{Space: s, thirds: make([][3]float64, len(s.Elements)), entries: make([]float64, s.Nodes+9*len(s.Elements))}
	l.factor = sparse.AnalyzeTriangles(s.Free, s.Elements, l.pattern)
	l.spare.New = func() any { return new(make([]Value, s.Nodes)) }
	return l
}

// pattern returns that of K between free nodes.
func (l *Laplace) pattern() sparse.Pattern {
	type link struct{ a, b, entry int32 }
	free := int32(l.Free)
	// Row r is counted in start[r+2], so that start[r+1] can be its cursor and end as its end.
	links, start := make([]link, 0, 4*free), make([]int32, free+2)
	add := func(a, b, entry int32) {
		if a < free && b < free {
			links = append(links, link{a, b, entry})
			start[a+2]++
			start[b+2]++
		}
	}
	l.shared = make([][2]int32, 0, free)
	for t := range int32(len(l.Elements)) {
		e := &l.Elements[t]
		for k := range 3 {
			i, j, own := next[k], prev[k], l.entry(t, k)
			add(e[3+i], e[3+j], own+2)
			if u, edge := l.across(t, k); u > t {
				l.shared = append(l.shared, [2]int32{own, l.entry(u, edge)})
			} else if u >= 0 {
				continue
			}
			add(e[i], e[j], own)
			add(e[i], e[3+k], own+1)
			add(e[j], e[3+k], own+1)
		}
	}
	for row := range free {
		start[row+2] += start[row+1] + 1
	}
	p := sparse.Pattern{Start: start[:free+1], Index: make([]int32, start[free+1]), Value: make([]int32, start[free+1])}
	put := func(row, column, entry int32) {
		at := start[row+1]
		p.Index[at], p.Value[at] = column, entry
		start[row+1]++
	}
	for row := range free {
		put(row, row, row)
	}
	for _, k := range links {
		put(k.a, k.b, k.entry)
		put(k.b, k.a, k.entry)
	}
	return p
}

func (l *Laplace) entry(triangle int32, corner int) int32 {
	return int32(l.Nodes) + 9*triangle + 3*int32(corner)
}

// Factor assembles K for the mesh's points as they are now, and factors it. The points may have
// moved since the last call, as long as no triangle has flipped.
func (l *Laplace) Factor() error {
	diagonal, products := l.entries[:l.Nodes], l.entries[l.Nodes:]
	clear(diagonal)
	for t := range l.Elements {
		a, b, c := l.Corners(int32(t))
		ab, bc, ca := b.Sub(a), c.Sub(b), a.Sub(c)
		scale := -1 / (6 * ab.Cross(bc))
		t0, t1, t2 := scale*ab.Dot(ca), scale*bc.Dot(ab), scale*ca.Dot(bc)
		thirds, p, e := &l.thirds[t], (*[9]float64)(products[9*t:]), &l.Elements[t]
		thirds[0], thirds[1], thirds[2] = t0, t1, t2
		p[0], p[1], p[2] = t0, -4*t0, -8*t0
		p[3], p[4], p[5] = t1, -4*t1, -8*t1
		p[6], p[7], p[8] = t2, -4*t2, -8*t2
		diagonal[e[0]] += 3 * (t1 + t2)
		diagonal[e[1]] += 3 * (t2 + t0)
		diagonal[e[2]] += 3 * (t0 + t1)
		middle := 8 * (t0 + t1 + t2)
		diagonal[e[3]] += middle
		diagonal[e[4]] += middle
		diagonal[e[5]] += middle
	}
	for _, edge := range l.shared {
		l.entries[edge[0]] += l.entries[edge[1]]
		l.entries[edge[0]+1] += l.entries[edge[1]+1]
	}
	if l.Free == l.Nodes && l.Free > 0 {
		diagonal[0]++ // nothing is fixed, so tie the free constant to zero
	}
	return l.factor.Factor(l.entries)
}

// Harmonic fills the free nodes of u with the solution of Δu = 0 that has u's fixed nodes.
func (l *Laplace) Harmonic(u []Value) {
	clear(u[:l.Free])
	l.Poisson(u)
}

// Poisson solves −Δu = f. On entry each free node holds ∫fφ and each fixed node its value.
func (l *Laplace) Poisson(u []Value) {
	pooled := l.spare.Get().(*[]Value)
	defer l.spare.Put(pooled)
	loads := *pooled
	copy(loads, u[:l.Free])
	clear(loads[l.Free:])
	clear(u[:l.Free])
	l.AddFluxes(loads, u)
	l.factor.Solve(arrays(loads))
	copy(u, loads[:l.Free])
}

// Clamped is Poisson where all fixed values are zero, which it neither reads nor writes.
func (l *Laplace) Clamped(u []Value) { l.factor.Solve(arrays(u)) }

// AddFluxes subtracts Ku from sums, at every node. At a fixed node of a harmonic u that adds ∫φ·∂u/∂n, with n
// pointing from the wall into the domain. It is the weak form's residual, which converges faster than a pointwise gradient.
func (l *Laplace) AddFluxes(sums, u []Value) {
	addFluxes(sums[:l.Nodes], u[:l.Nodes], l.Elements, l.thirds)
}

// Diagonal returns K's diagonal entry at a node: about 2, and far more beside a sliver.
func (l *Laplace) Diagonal(node int32) float64 { return l.entries[node] }

// ShapeTerm returns the derivative of a triangle's share of pᵀKu by the position of its second and third corners.
// That by the first is minus their sum.
func (l *Laplace) ShapeTerm(triangle int32, u, p []Value) (byB, byC geom.Point) {
	// pᵀKu = Σ cₖqₖ/3 = N / 6X, where N = Σ qₖ·(the dot product of the edges at k) and X is twice the area.
	q0, q1, q2 := energies(u[:l.Nodes], p[:l.Nodes], &l.Elements[triangle])
	a, b, c := l.Corners(triangle)
	ab, ac, bc := b.Sub(a), c.Sub(a), c.Sub(b)
	inverse := 1 / ab.Cross(ac)
	ratio := (q0*ab.Dot(ac) - q1*ab.Dot(bc) + q2*ac.Dot(bc)) * inverse
	byB = ac.Mul(q0 - q2).Add(ab.Sub(bc).Mul(q1)).Sub(ac.Left().Mul(ratio)).Mul(inverse * (1.0 / 6))
	byC = ab.Mul(q0 - q1).Add(ac.Add(bc).Mul(q2)).Add(ab.Left().Mul(ratio)).Mul(inverse * (1.0 / 6))
	return byB, byC
}
