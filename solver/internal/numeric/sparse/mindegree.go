package sparse

import "slices"

const none = -1

// elimination is a sequence of steps, each of which eliminates some nodes that form a clique.
type elimination struct {
	stepOf []int32 // by node
	parent []int32 // by step: the first later step that eliminates a node of its border, or none
	border []int32 // by step: how many neighbours its nodes had left
}

// minimumDegree orders a graph (no diagonal) by approximate minimum degree on the quotient graph,
// after Amestoy, Davis and Duff (1996), with mass elimination and merging of indistinguishable
// variables. Elements are absorbed only by their parent, so the result is the assembly tree too.
// It overwrites the graph.
func minimumDegree(g Pattern) *elimination {
	q := newQuotientGraph(g)
	for q.remaining > 0 {
		q.eliminate(q.takeLowest())
	}
	for v := range q.stepOf {
		q.resolveStep(int32(v))
	}
	return &q.elimination
}

// variable is a set of indistinguishable nodes that are not yet eliminated.
type variable struct {
	start, elements, length int32 // its list: first the adjacent elements, then the adjacent variables
	weight                  int32 // nodes that it stands for; 0 once eliminated or merged
	degree                  int32 // an upper bound on the weight of its neighbours
	seen                    int32 // the last step that had it in its border
	next, previous          int32 // in its degree's bucket
	hash                    uint32
}

// element is the clique that a step left behind.
type element struct {
	start, length int32 // its variables
	outside       int32 // their weight outside the border of step `seen`
	seen          int32
}

type quotientGraph struct {
	elimination
	lists      []int32
	variables  []variable
	elements   []element // by step
	mergedInto []int32
	buckets    []int32 // the first variable of each degree
	lowest     int32
	remaining  int32
}

func newQuotientGraph(g Pattern) *quotientGraph {
	n := g.size()
	q := &quotientGraph{
		elimination: elimination{stepOf: make([]int32, n), parent: make([]int32, 0, n), border: make([]int32, 0, n)},
		lists:       g.Index,
		variables:   make([]variable, n),
		elements:    make([]element, 0, n),
		mergedInto:  make([]int32, n),
		buckets:     make([]int32, n+1),
		remaining:   int32(n),
	}
	for d := range q.buckets {
		q.buckets[d] = none
	}
	for v := range int32(n) {
		length := g.Start[v+1] - g.Start[v]
		q.variables[v] = variable{start: g.Start[v], length: length, weight: 1, degree: length, seen: none}
		q.stepOf[v] = none
		q.enqueue(v)
	}
	return q
}

func (q *quotientGraph) enqueue(i int32) {
	v := &q.variables[i]
	v.next, v.previous = q.buckets[v.degree], none
	if v.next != none {
		q.variables[v.next].previous = i
	}
	q.buckets[v.degree] = i
	q.lowest = min(q.lowest, v.degree)
}

func (q *quotientGraph) dequeue(v *variable) {
	if v.next != none {
		q.variables[v.next].previous = v.previous
	}
	if v.previous != none {
		q.variables[v.previous].next = v.next
	} else {
		q.buckets[v.degree] = v.next
	}
}

func (q *quotientGraph) takeLowest() int32 {
	for q.buckets[q.lowest] == none {
		q.lowest++
	}
	i := q.buckets[q.lowest]
	q.dequeue(&q.variables[i])
	return i
}

// retire eliminates variable i in the given step.
func (q *quotientGraph) retire(i, step int32) {
	q.remaining -= q.variables[i].weight
	q.variables[i].weight = 0
	q.stepOf[i] = step
}

func (q *quotientGraph) eliminate(pivot int32) {
	step := int32(len(q.elements))
	q.retire(pivot, step)
	start := len(q.lists)
	q.collectBorder(&q.variables[pivot], step)
	border := q.lists[start:]
	q.weighElements(border, step)
	var weight int32
	for _, i := range border {
		q.prune(i, step)
		weight += q.variables[i].weight
	}
	q.mergeTwins(border)

	live := border[:0]
	for _, i := range border {
		if v := &q.variables[i]; v.weight > 0 {
			v.degree = min(v.degree+weight, q.remaining) - v.weight
			q.enqueue(i)
			live = append(live, i)
		}
	}
	q.lists = q.lists[:start+len(live)]
	q.elements = append(q.elements, element{start: int32(start), length: int32(len(live)), seen: none})
	q.parent = append(q.parent, none)
	q.border = append(q.border, weight)
}

// collectBorder appends the pivot's neighbours to the lists, and absorbs the pivot's elements.
func (q *quotientGraph) collectBorder(pivot *variable, step int32) {
	add := func(members []int32) {
		for _, i := range members {
			if v := &q.variables[i]; v.weight > 0 && v.seen != step {
				v.seen = step
				q.dequeue(v)
				q.lists = append(q.lists, i)
			}
		}
	}
	list := q.lists[pivot.start:][:pivot.length]
	for _, e := range list[:pivot.elements] {
		add(q.lists[q.elements[e].start:][:q.elements[e].length])
		q.parent[e] = step
	}
	add(list[pivot.elements:])
}

// weighElements sets `outside` in each element that touches the border.
func (q *quotientGraph) weighElements(border []int32, step int32) {
	for _, i := range border {
		v := &q.variables[i]
		for _, e := range q.lists[v.start:][:v.elements] {
			el := &q.elements[e]
			outside, whole := el.outside, q.border[e]
			if el.seen != step {
				outside = whole
			}
			el.outside, el.seen = outside-v.weight, step
		}
	}
}

// prune drops from a border variable's list what the new element covers, and adds that element.
// It leaves in `degree` a bound on the weight of the neighbours outside the border.
func (q *quotientGraph) prune(i, step int32) {
	v := &q.variables[i]
	list := q.lists[v.start:][:v.length]
	var count, degree, hash int32
	for _, e := range list[:v.elements] {
		keep := int32(oneIf(q.parent[e] == none))
		list[count] = e
		count += keep
		degree += q.elements[e].outside & -keep
		hash += e & -keep
	}
	elements := count
	for _, j := range list[v.elements:] {
		u := &q.variables[j]
		keep := int32(oneIf(u.weight > 0) & oneIf(u.seen != step))
		list[count] = j
		count += keep
		degree += u.weight & -keep
		hash += j & -keep
	}
	if count == 0 {
		q.retire(i, step)
		return
	}
	// There is room: the pivot or one of its elements has just left the list.
	list[count] = list[elements]
	list[elements] = step
	v.elements, v.length = elements+1, count+1
	v.degree, v.hash = min(v.degree, degree), uint32(hash)
}

// mergeTwins merges border variables that have the same list. Those are in no bucket, so `next` is
// free to chain the ones of equal hash.
func (q *quotientGraph) mergeTwins(border []int32) {
	var heads [64]int32 // a variable plus one
	for _, i := range border {
		v := &q.variables[i]
		if v.weight == 0 {
			continue
		}
		head := &heads[v.hash%uint32(len(heads))]
		twin := *head - 1
		for twin != none && !q.sameList(v, &q.variables[twin]) {
			twin = q.variables[twin].next
		}
		if twin == none {
			v.next, *head = *head-1, i+1
			continue
		}
		q.variables[twin].weight += v.weight
		v.weight, q.mergedInto[i] = 0, twin
	}
}

// sameList compares in order. Elements always stand in the order of their steps; twins whose
// variables stand in different orders are missed, which costs a little time and nothing else.
func (q *quotientGraph) sameList(a, b *variable) bool {
	return a.hash == b.hash && a.elements == b.elements &&
		slices.Equal(q.lists[a.start:][:a.length], q.lists[b.start:][:b.length])
}

// resolveStep gives a merged node the step of the variable that it ended in.
func (q *quotientGraph) resolveStep(v int32) {
	end := v
	for q.stepOf[end] == none {
		end = q.mergedInto[end]
	}
	for ; v != end; v = q.mergedInto[v] {
		q.stepOf[v] = q.stepOf[end]
	}
}
