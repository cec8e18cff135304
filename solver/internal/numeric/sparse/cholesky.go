// Package sparse solves sparse symmetric positive definite systems, four right-hand sides at once,
// by a multifrontal Cholesky factorization (Duff and Reid 1983; Liu 1992).
//
// Analyze orders the nodes by minimum degree, merges small fronts and cuts the assembly tree into
// parts that Factor and Solve run in parallel. The cut depends on the pattern alone, so results do
// not depend on the number of cores.
package sparse

import (
	"errors"
	"fmt"
	"sync"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// ErrNotPositiveDefinite is returned by Factor for a pivot that is not positive or not finite.
var ErrNotPositiveDefinite = errors.New("the matrix is not positive definite, or holds a value that is not finite")

// Pattern is the full symmetric pattern of a matrix in compressed rows: row i has the columns
// Index[Start[i]:Start[i+1]], the diagonal among them, each once, in any order.
type Pattern struct {
	Start, Index []int32
	// Value, parallel to Index, says where each entry is among the values. Nil means that those are parallel too.
	Value []int32
}

func (p Pattern) size() int           { return max(len(p.Start)-1, 0) }
func (p Pattern) row(i int32) []int32 { return p.Index[p.Start[i]:p.Start[i+1]] }

// Cholesky is the factorization of matrices that share one pattern.
// Calls of Solve may run at the same time as each other, but not as Factor.
type Cholesky struct {
	size, entries int
	indexed       bool    // the pattern says where its values lie
	branches      []*part // independent of each other
	trunk         *part   // the ancestors that the branches share
	slots         int     // length of a work vector
	kernels       *kernels
	vectors       sync.Pool
}

// AnalyzeTriangles orders the matrix of a mesh of second-order triangles, and lays out its factor. Each triangle
// lists its corners, then the middles of the edges opposite them. Nodes past the pattern's last row
// are ignored. The pattern must couple only nodes that share a triangle.
// The order needs only the triangles, so it is found while pattern builds the matrix of that size.
func AnalyzeTriangles(size int, triangles [][6]int32, pattern func() Pattern) *Cholesky {
	var p Pattern
	var tree *assemblyTree
	par.Do(func() { tree = orderTriangles(size, triangles) }, func() { p = pattern() })
	return newCholesky(p, tree)
}

func newCholesky(p Pattern, tree *assemblyTree) *Cholesky {
	c := &Cholesky{size: p.size(), entries: len(p.Index), kernels: fastest}
	if p.Value != nil {
		c.entries, c.indexed = 0, true
		for _, at := range p.Value {
			c.entries = max(c.entries, int(at)+1)
		}
	}
	tree.amalgamate()
	c.layOut(p, tree)
	c.vectors.New = func() any {
		v := alignedVectors(c.slots)
		return &v
	}
	return c
}

// Factor factors the matrix whose values lie where the pattern says. It may be called again
// with other values, after an error too. Of each symmetric pair of values it reads only one.
func (c *Cholesky) Factor(values []float64) error {
	if len(values) < c.entries || len(values) > c.entries && !c.indexed {
		return fmt.Errorf("%d values for a pattern of %d entries", len(values), c.entries)
	}
	par.For(len(c.branches), func(i int) { c.branches[i].factor(values, c.kernels) })
	for _, b := range c.branches {
		if b.failed {
			return ErrNotPositiveDefinite
		}
	}
	if c.trunk.factor(values, c.kernels); c.trunk.failed {
		return ErrNotPositiveDefinite
	}
	return nil
}

// Solve replaces four right-hand sides by their solutions. The last Factor must have succeeded.
func (c *Cholesky) Solve(x [][4]float64) {
	x = x[:c.size]
	pooled := c.vectors.Get().(*[][4]float64)
	defer c.vectors.Put(pooled)
	work := *pooled

	par.For(len(c.branches), func(i int) {
		b := c.branches[i]
		b.gather(x, work)
		clear(b.trunkCopy(work))
		c.kernels.forward(b.panels, b.rows, b.values, b.window(work))
	})

	t := c.trunk
	t.gather(x, work)
	shared := t.window(work)[:len(t.nodes)]
	for _, b := range c.branches {
		for i, v := range b.trunkCopy(work) {
			s := &shared[i]
			s[0], s[1], s[2], s[3] = s[0]+v[0], s[1]+v[1], s[2]+v[2], s[3]+v[3]
		}
	}
	c.kernels.forward(t.panels, t.rows, t.values, t.window(work))
	c.kernels.backward(t.panels, t.rows, t.values, t.window(work))
	t.scatter(work, x)

	par.For(len(c.branches), func(i int) {
		b := c.branches[i]
		copy(b.trunkCopy(work), shared)
		c.kernels.backward(b.panels, b.rows, b.values, b.window(work))
		b.scatter(work, x)
	})
}
