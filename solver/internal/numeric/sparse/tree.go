package sparse

import (
	"cmp"
	"slices"
)

// assemblyTree is a forest of fronts. A parent has a greater index than its children.
type assemblyTree struct {
	parent  []int32
	pivots  []int32 // how many nodes the front eliminates
	border  []int32 // about how many other rows it has
	frontOf []int32 // by node
}

func newAssemblyTree(e *elimination, frontOf []int32) *assemblyTree {
	t := &assemblyTree{parent: e.parent, pivots: make([]int32, len(e.parent)), border: e.border, frontOf: frontOf}
	for _, f := range frontOf {
		t.pivots[f]++
	}
	return t
}

// mergeZeros is how many explicit zeros cost as much as handling one more front.
const mergeZeros = 32

// amalgamate merges fronts into their parents where that stores few zeros.
func (t *assemblyTree) amalgamate() {
	merged := make([]bool, len(t.parent))
	count := int32(0)
	for f, p := range t.parent {
		if p != none && int(t.pivots[f])*int(t.pivots[p]+t.border[p]-t.border[f]) <= mergeZeros {
			t.pivots[p] += t.pivots[f]
			merged[f] = true
		} else {
			count++
		}
	}
	number := make([]int32, len(t.parent))
	parent, pivots, border := make([]int32, count), make([]int32, count), make([]int32, count)
	for f, p := range slices.Backward(t.parent) {
		if p != none {
			p = number[p]
		}
		if merged[f] {
			number[f] = p
			continue
		}
		count--
		number[f] = count
		parent[count], pivots[count], border[count] = p, t.pivots[f], t.border[f]
	}
	for v, f := range t.frontOf {
		t.frontOf[v] = number[f]
	}
	t.parent, t.pivots, t.border = parent, pivots, border
}

// branchCount is how many parallel parts a matrix is worth.
func branchCount(nodes int) int {
	switch {
	case nodes < 5000:
		return 1
	case nodes < 100_000:
		return 4
	}
	return 8
}

// cut deals whole subtrees to branches of about equal work. It returns each front's part;
// the fronts above those subtrees get the number `branches`, which stands for the trunk.
func (t *assemblyTree) cut(branches int) []int32 {
	work := make([]float64, len(t.parent)) // of each subtree, in about nanoseconds
	total := 0.0
	for f, p := range t.parent {
		k, size := float64(t.pivots[f]), float64(t.pivots[f]+t.border[f])
		own := 100 + size*size/2 + k*size*(4+size/32)
		work[f] += own
		total += own
		if p != none {
			work[p] += work[f]
		}
	}
	limit := 1.05 * total / float64(branches)
	partOf := make([]int32, len(t.parent))
	var roots []int32
	for f, p := range t.parent {
		switch {
		case work[f] > limit:
			partOf[f] = int32(branches)
		case p == none || work[p] > limit:
			roots = append(roots, int32(f))
		default:
			partOf[f] = none
		}
	}
	slices.SortFunc(roots, func(a, b int32) int { return cmp.Or(cmp.Compare(work[b], work[a]), cmp.Compare(a, b)) })
	load := make([]float64, branches)
	for _, f := range roots {
		lightest := slices.Index(load, slices.Min(load))
		load[lightest] += work[f]
		partOf[f] = int32(lightest)
	}
	for f, p := range slices.Backward(t.parent) {
		if partOf[f] == none {
			partOf[f] = partOf[p]
		}
	}
	return partOf
}

// postorder lists the fronts part by part, each subtree of a part in one run that ends on its root.
// Part i has order[starts[i]:starts[i+1]].
func (t *assemblyTree) postorder(partOf []int32, parts int) (order, starts []int32) {
	size := make([]int32, len(t.parent))
	starts = make([]int32, parts+1)
	for f, p := range t.parent {
		size[f]++
		starts[partOf[f]+1]++
		if p != none && partOf[p] == partOf[f] {
			size[p] += size[f]
		}
	}
	for i := range parts {
		starts[i+1] += starts[i]
	}
	order = make([]int32, len(t.parent))
	partEnd, childrenEnd := slices.Clone(starts[1:]), make([]int32, len(t.parent))
	for f, p := range slices.Backward(t.parent) {
		end := &partEnd[partOf[f]]
		if p != none && partOf[p] == partOf[f] {
			end = &childrenEnd[p]
		}
		order[*end-1], childrenEnd[f] = int32(f), *end-1
		*end -= size[f]
	}
	return order, starts
}
