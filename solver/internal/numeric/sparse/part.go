package sparse

import "unsafe"

// block is the side of the tiles that the kernels work on, and the greatest width of a panel.
const block = 4

// part is a piece of the assembly tree with all that factoring and solving it needs.
// It numbers its own nodes from 0 in the order of elimination, and the trunk's nodes after them.
type part struct {
	nodes      []int32 // the caller's numbers of its own nodes
	trunkNodes int     // 0 in the trunk itself
	firstSlot  int     // where its window of the work vector starts

	fronts  []front
	rows    []int32 // of each front: its pivots, then its border, ascending
	entries []entry // of each front: the matrix values that go into it
	places  []int32 // of each front: where its border lies in its parent, padded to whole blocks
	panels  []panel
	values  []float64 // of each panel
	stack   []float64 // the dense fronts
	inverse triangle  // of the panel being factored
	failed  bool
}

// front is a dense symmetric matrix, of which the lower triangle counts, stored by columns.
// The pivots come first and then the border, each padded with zeros to whole blocks.
type front struct {
	pivots, border          int32
	rows, places            int32 // offsets into the part's slices
	entriesEnd              int32
	offset                  int // into the stack
	owner                   *part
	firstChild, nextSibling *front
}

func (f *front) side() int { return padded(f.pivots) + padded(f.border) }

func padded(n int32) int { return (int(n) + block - 1) &^ (block - 1) }

// entry copies a value of the matrix into a front.
type entry struct{ from, to int32 }

// panel is up to four columns J of the factor. With A the matrix left when J is reached and R the
// rows below J, its values are, row after row, inv(A_JJ) and then -A_RJ inv(A_JJ).
// In that form neither sweep of a solve has a triangular system or a division in it.
type panel struct {
	values int64 // offset into the part's values
	rows   int32 // offset into the part's rows; the first `width` of them are J
	height int32 // |J| + |R|
	width  int32
	_      int32
}

// window is the part's piece of a work vector. The kernels may read a block past its nodes.
func (p *part) window(work [][4]float64) [][4]float64 { return work[p.firstSlot:][:p.slots()] }

func (p *part) slots() int { return len(p.nodes) + p.trunkNodes + block }

// trunkCopy is the branch's own copy of the trunk's unknowns.
func (p *part) trunkCopy(work [][4]float64) [][4]float64 {
	return p.window(work)[len(p.nodes):][:p.trunkNodes]
}

func (p *part) gather(x, work [][4]float64) {
	own := p.window(work)[:len(p.nodes)]
	for i, v := range p.nodes {
		own[i] = x[v]
	}
}

func (p *part) scatter(work, x [][4]float64) {
	own := p.window(work)[:len(p.nodes)]
	for i, v := range p.nodes {
		x[v] = own[i]
	}
}

// alignedFloats returns n zeros that start on a cache line, so that no block straddles two.
func alignedFloats(n int) []float64 {
	s := make([]float64, n+8)
	skip := -uintptr(unsafe.Pointer(&s[0])) % 64 / 8
	return s[skip:][:n]
}

func alignedVectors(n int) [][4]float64 {
	return unsafe.Slice((*[4]float64)(unsafe.Pointer(&alignedFloats(4*n + 4)[0])), n)
}
