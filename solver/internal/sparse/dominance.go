package sparse

// reduction is a pattern without its dominated nodes.
//
// Node v dominates u when row v holds all of row u. Eliminating u together with v then makes no fill
// outside v's front, so only the undominated nodes need ordering. In a second-order mesh each edge
// node is dominated by both ends of its edge, which leaves about a quarter of the nodes.
type reduction struct {
	graph     Pattern // among the undominated nodes, renumbered, without the diagonal
	followers Pattern // for each of them, the original nodes that it dominates, itself included
	size      int     // of the original pattern
}

// longestDominator keeps a hub from gathering its many unrelated neighbours in one dense front.
const longestDominator = 48

func dropDominated(p Pattern) *reduction {
	n := p.size()
	// A row's signature has one bit for each column, modulo a hash: it rules out most pairs at once.
	signature := make([]uint64, n)
	for v := range signature {
		var s uint64
		for _, u := range p.row(int32(v)) {
			s |= 1 << (uint32(u) * 0x9E3779B1 >> 26)
		}
		signature[v] = s
	}

	const unseen, dominated = 0, -1
	state := make([]int32, n) // or, if kept, the new number plus one
	inRow := make([]int32, n)
	var kept, candidates []int32
	followers := Pattern{Start: make([]int32, 1, n/2+1), Index: make([]int32, 0, 2*n)}
	for _, v := range longestRowsFirst(p) {
		if state[v] != unseen {
			continue
		}
		kept = append(kept, v)
		stamp := int32(len(kept))
		row := p.row(v)
		if len(row) > len(candidates) {
			candidates = make([]int32, len(row))
		}
		count, outside := 0, ^signature[v]
		for _, u := range row {
			inRow[u] = stamp
			candidates[count] = u
			count += oneIf(signature[u]&outside == 0)
		}
		for _, u := range candidates[:count] {
			if u != v && len(row) <= longestDominator && allEqual(inRow, p.row(u), stamp) {
				state[u] = dominated
				followers.Index = append(followers.Index, u)
			}
		}
		state[v] = stamp
		followers.Index = append(followers.Index, v)
		followers.Start = append(followers.Start, int32(len(followers.Index)))
	}
	return &reduction{graph: induced(p, kept, state), followers: followers, size: n}
}

func allEqual(values, at []int32, want int32) bool {
	var differ int32
	for _, i := range at {
		differ |= values[i] ^ want
	}
	return differ == 0
}

func longestRowsFirst(p Pattern) []int32 {
	n := int32(p.size())
	longest := 0
	for v := range n {
		longest = max(longest, len(p.row(v)))
	}
	next := make([]int32, longest+2)
	for v := range n {
		next[longest-len(p.row(v))+1]++
	}
	for i := range longest {
		next[i+1] += next[i]
	}
	order := make([]int32, n)
	for v := range n {
		slot := &next[longest-len(p.row(v))]
		order[*slot] = v
		*slot++
	}
	return order
}

// induced returns the graph among the kept nodes. number[v] is positive for those: their index plus one.
func induced(p Pattern, kept, number []int32) Pattern {
	room := 0
	for _, v := range kept {
		room += len(p.row(v))
	}
	start, index := make([]int32, len(kept)+1), make([]int32, room)
	count := 0
	for i, v := range kept {
		for _, u := range p.row(v) {
			index[count] = number[u] - 1
			count += oneIf(number[u] > 0) & oneIf(u != v)
		}
		start[i+1] = int32(count)
	}
	return Pattern{Start: start, Index: index[:count]}
}

// expand turns an elimination of the reduced graph into an assembly tree of the original nodes.
// Each dominated node goes with the first of its dominators.
func (r *reduction) expand(e *elimination) *assemblyTree {
	t := &assemblyTree{
		parent:  e.parent,
		pivots:  make([]int32, len(e.parent)),
		border:  e.border,
		frontOf: make([]int32, r.size),
	}
	for u := range t.frontOf {
		t.frontOf[u] = int32(len(e.parent))
	}
	for v, step := range e.stepOf {
		for _, u := range r.followers.row(int32(v)) {
			t.frontOf[u] = min(t.frontOf[u], step)
		}
	}
	for _, f := range t.frontOf {
		t.pivots[f]++
	}
	if r.size > 2*r.graph.size() {
		// A border of mesh vertices also holds about one edge node for each of them.
		for f := range t.border {
			t.border[f] *= 2
		}
	}
	return t
}

// oneIf compiles to no branch, which matters where the condition is a coin toss.
func oneIf(b bool) int {
	if b {
		return 1
	}
	return 0
}
