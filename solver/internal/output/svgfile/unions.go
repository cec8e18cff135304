package svgfile

// unions is a disjoint-set forest. A set's root is its least member, whatever the order of joining.
type unions []int32

func newUnions(n int) unions {
	u := make(unions, n)
	for i := range u {
		u[i] = int32(i)
	}
	return u
}

func (u unions) root(i int32) int32 {
	for u[i] != i {
		u[i] = u[u[i]]
		i = u[i]
	}
	return i
}

func (u unions) join(a, b int32) {
	roots := pair(u.root(a), u.root(b))
	u[roots[1]] = roots[0]
}

// labels numbers the sets in the order of their roots.
func (u unions) labels() (label []int32, count int) {
	label = make([]int32, len(u))
	for i := range int32(len(u)) {
		if root := u.root(i); root != i {
			label[i] = label[root]
			continue
		}
		label[i] = int32(count)
		count++
	}
	return label, count
}
