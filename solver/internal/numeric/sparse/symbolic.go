package sparse

import (
	"math/bits"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// layOut numbers the nodes, builds the parts and finds the rows of every front.
func (c *Cholesky) layOut(p Pattern, t *assemblyTree) {
	branches := branchCount(c.size)
	partOf := t.cut(branches)
	order, starts := t.postorder(partOf, branches+1)

	parts := make([]*part, branches+1)
	fronts := make([]front, len(order))
	nodes := make([]int32, c.size)
	firstNode := make([]int32, len(parts)+1)
	position, nextNode := make([]int32, len(order)), make([]int32, len(order))
	for i := range parts {
		parts[i] = &part{fronts: fronts[starts[i]:starts[i+1]]}
		count := firstNode[i]
		for at := starts[i]; at < starts[i+1]; at++ {
			f := order[at]
			fronts[at].pivots, fronts[at].owner = t.pivots[f], parts[i]
			position[f], nextNode[f] = at, count
			count += t.pivots[f]
		}
		firstNode[i+1] = count
		parts[i].nodes = nodes[firstNode[i]:count]
	}
	rank := make([]int32, c.size)
	for v, f := range t.frontOf {
		rank[v], nodes[nextNode[f]] = nextNode[f], int32(v)
		nextNode[f]++
	}
	upper := make([]bool, len(order)) // which of its part's two stacks a front lies on
	for at, f := range slices.Backward(order) {
		if t.parent[f] != none {
			above := position[t.parent[f]]
			child, parent := &fronts[at], &fronts[above]
			child.nextSibling, parent.firstChild = parent.firstChild, child
			upper[at] = child.owner == parent.owner && !upper[above]
		}
	}

	c.branches, c.trunk = parts[:branches], parts[branches]
	for _, b := range c.branches {
		b.trunkNodes = len(c.trunk.nodes)
	}
	for _, part := range parts {
		part.firstSlot = c.slots
		c.slots += part.slots()
	}
	build := func(i int) {
		s := newSymbolic(parts[i], p, rank, firstNode[i], firstNode[branches])
		for f := range parts[i].fronts {
			s.add(&parts[i].fronts[f])
		}
		parts[i].makePanels()
		parts[i].makeStack(upper[starts[i]:starts[i+1]])
	}
	par.For(branches, build)
	build(branches)
}

// symbolic finds the structure of one part, front by front.
type symbolic struct {
	*part
	pattern           Pattern
	rank              []int32 // each node's place in the whole order of elimination
	first, trunkFirst int32   // the ranks at which the part and the trunk start
	done              int32   // own nodes in the fronts so far
	set               sortedSet
	place             []int32 // of each row in the current front
	columnEnds        []int
}

func newSymbolic(part *part, p Pattern, rank []int32, first, trunkFirst int32) *symbolic {
	entries := 0
	for _, v := range part.nodes {
		entries += len(p.row(v))
	}
	part.entries = make([]entry, 0, entries*9/16+len(part.nodes))
	part.rows = make([]int32, 0, 5*len(part.nodes))
	part.places = make([]int32, 0, 4*len(part.nodes))
	return &symbolic{
		part: part, pattern: p, rank: rank, first: first, trunkFirst: trunkFirst,
		set: newSortedSet(part.slots()), place: make([]int32, part.slots()),
	}
}

// add finds a front's rows: those of its own columns and of its children's borders.
func (s *symbolic) add(f *front) {
	firstEntry := len(s.entries)
	s.columnEnds = s.columnEnds[:0]
	for column := s.done; column < s.done+f.pivots; column++ {
		s.addColumn(column)
		s.columnEnds = append(s.columnEnds, len(s.entries))
	}
	s.done += f.pivots
	for _, e := range s.entries[firstEntry:] {
		s.set.add(e.to)
	}
	for child := f.firstChild; child != nil; child = child.nextSibling {
		rows, shift := s.borderOf(child)
		for _, row := range rows {
			s.set.add(row - shift)
		}
	}
	f.rows = int32(len(s.rows))
	s.rows = s.set.drain(s.rows)
	rows := s.rows[f.rows:]
	f.border = int32(len(rows)) - f.pivots
	f.entriesEnd = int32(len(s.entries))
	f.places = int32(len(s.places))
	s.places = append(s.places, make([]int32, padded(f.border))...)

	for i, row := range rows[:f.pivots] {
		s.place[row] = int32(i)
	}
	for i, row := range rows[f.pivots:] {
		s.place[row] = int32(padded(f.pivots) + i)
	}
	for column, end := range s.columnEnds {
		top := int32(column * f.side())
		for i := firstEntry; i < end; i++ {
			s.entries[i].to = top + s.place[s.entries[i].to]
		}
		firstEntry = end
	}
	for child := f.firstChild; child != nil; child = child.nextSibling {
		rows, shift := s.borderOf(child)
		places := child.owner.places[child.places:][:len(rows)]
		for i, row := range rows {
			places[i] = s.place[row-shift]
		}
	}
}

// addColumn appends a column's entries on and below the diagonal, with their rows in `to` for now.
func (s *symbolic) addColumn(column int32) {
	v := s.nodes[column]
	from, row := s.pattern.Start[v], s.pattern.row(v)
	count := len(s.entries)
	entries := slices.Grow(s.entries, len(row))[:count+len(row)]
	own, rank, first := int32(len(s.nodes)), s.rank, s.first
	gap := s.trunkFirst - first - own
	for i, u := range row {
		r := rank[u] - first
		entries[count] = entry{from: from + int32(i), to: r - gap&-int32(oneIf(r >= own))}
		count += oneIf(r >= column)
	}
	for i := len(s.entries); i < count && s.pattern.Value != nil; i++ {
		entries[i].from = s.pattern.Value[entries[i].from]
	}
	s.entries = entries[:count]
}

// borderOf returns a child's border rows, and what to subtract for this part's numbering.
func (s *symbolic) borderOf(child *front) (rows []int32, shift int32) {
	if child.owner != s.part {
		shift = int32(len(child.owner.nodes))
	}
	return child.owner.rows[child.rows+child.pivots:][:child.border], shift
}

func (p *part) makePanels() {
	count := 0
	for i := range p.fronts {
		count += padded(p.fronts[i].pivots) / block
	}
	p.panels = make([]panel, 0, count)
	var values int64
	for i := range p.fronts {
		f := &p.fronts[i]
		for j := int32(0); j < f.pivots; j += block {
			next := panel{values: values, rows: f.rows + j, height: f.pivots + f.border - j, width: min(block, f.pivots-j)}
			p.panels = append(p.panels, next)
			values += int64(next.height) * int64(next.width)
		}
	}
	p.values = make([]float64, values+2*block*block) // the kernels write whole blocks
}

// makeStack places the dense fronts. Parents and children alternate between two stacks,
// so that a front is built while its children are still there and never has to move.
func (p *part) makeStack(upper []bool) {
	var top, peak [2]int
	for i := range p.fronts {
		f, own := &p.fronts[i], oneIf(upper[i])
		f.offset = top[own]
		end := f.offset + f.side()*f.side()
		peak[own] = max(peak[own], end)
		if f.border > 0 {
			top[own] = end
		}
		for child := f.firstChild; child != nil; child = child.nextSibling {
			if child.owner == p {
				top[1-own] = min(top[1-own], child.offset)
			}
		}
	}
	for i := range p.fronts {
		p.fronts[i].offset += oneIf(upper[i]) * peak[0]
	}
	p.stack = alignedFloats(peak[0] + peak[1])
}

// sortedSet is a bit set with a second level that tells which words are in use.
type sortedSet struct{ words, used []uint64 }

func newSortedSet(n int) sortedSet {
	return sortedSet{words: make([]uint64, n/64+1), used: make([]uint64, n/4096+1)}
}

func (s *sortedSet) add(i int32) {
	s.words[i>>6] |= 1 << (i & 63)
	s.used[i>>12] |= 1 << (i >> 6 & 63)
}

// drain appends the members in ascending order and empties the set.
func (s *sortedSet) drain(to []int32) []int32 {
	for u, used := range s.used {
		for ; used != 0; used &= used - 1 {
			w := u<<6 + bits.TrailingZeros64(used)
			for word := s.words[w]; word != 0; word &= word - 1 {
				to = append(to, int32(w<<6+bits.TrailingZeros64(word)))
			}
			s.words[w] = 0
		}
		s.used[u] = 0
	}
	return to
}
