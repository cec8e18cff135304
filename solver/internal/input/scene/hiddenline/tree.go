package hiddenline

import "gonum.org/v1/gonum/spatial/r3"

// facet is a projected triangle, or a piece of a clipped one.
type facet struct {
	corners [3][3]float32
	points  [3]int32 // of the whole triangle
}

func widen(p [3]float32) r3.Vec  { return r3.Vec{X: float64(p[0]), Y: float64(p[1]), Z: float64(p[2])} }
func narrow(p r3.Vec) [3]float32 { return [3]float32{float32(p.X), float32(p.Y), float32(p.Z)} }

// heights returns how far points lie in front of the facet's plane, or NaN if it has no area.
func (f *facet) heights(points ...r3.Vec) (heights [3]float64) {
	a := widen(f.corners[0])
	normal := r3.Cross(r3.Sub(widen(f.corners[1]), a), r3.Sub(widen(f.corners[2]), a))
	unit := 1 / r3.Norm(normal)
	if normal.Z < 0 {
		unit = -unit
	}
	for i, p := range points {
		heights[i] = unit * r3.Dot(normal, r3.Sub(p, a))
	}
	return heights
}

type box struct{ low, high [3]float32 }

// include compares by hand, as min and max take several times as long to mind NaN.
func (b *box) include(p *[3]float32) {
	for k, v := range p {
		if v < b.low[k] {
			b.low[k] = v
		}
		if v > b.high[k] {
			b.high[k] = v
		}
	}
}

func (b *box) meets(c *box) bool {
	return b.low[0] <= c.high[0] && c.low[0] <= b.high[0] && b.low[1] <= c.high[1] && c.low[1] <= b.high[1] && b.low[2] <= c.high[2] && c.low[2] <= b.high[2]
}

func (f *facet) box() box {
	b := box{f.corners[0], f.corners[0]}
	b.include(&f.corners[1])
	b.include(&f.corners[2])
	return b
}

// middle returns three times the centroid's place along an axis.
func (f *facet) middle(axis int) float32 {
	return f.corners[0][axis] + f.corners[1][axis] + f.corners[2][axis]
}

// tree is a bounding volume hierarchy. Its nodes are in depth-first order, the nearer child first.
type tree struct {
	facets []facet
	nodes  []node
}

type node struct {
	box
	from, to int32 // the facets under it
	next     int32 // the node after those under it
}

const leafSize = 8

func (n *node) isLeaf() bool { return n.to-n.from <= leafSize }

func newTree(facets []facet) *tree {
	t := &tree{facets: facets, nodes: make([]node, 0, len(facets)/2)}
	if len(facets) > 0 {
		t.grow(0, int32(len(facets)), 0)
	}
	return t
}

// grow adds the nodes over a range of facets, and returns their box.
func (t *tree) grow(from, to int32, depth int) box {
	at, n := len(t.nodes), node{box: t.facets[from].box(), from: from, to: to}
	t.nodes = append(t.nodes, n)
	if n.isLeaf() {
		for i := from; i < to; i++ {
			for k := range 3 {
				n.include(&t.facets[i].corners[k])
			}
		}
	} else {
		middle := from + int32(split(t.facets[from:to], depth))
		n.box = t.grow(from, middle, depth+1)
		other := t.grow(middle, to, depth+1)
		n.include(&other.low)
		n.include(&other.high)
	}
	n.next = int32(len(t.nodes))
	t.nodes[at] = n
	return n.box
}

// split moves to the front the facets in the upper half of the longest side of a box around their
// centroids, and returns their number. Where that makes no headway, it halves them as they stand.
func split(facets []facet, depth int) int {
	const deepest, samples = 48, 64
	centroid := func(f *facet) [3]float32 { return [3]float32{f.middle(0), f.middle(1), f.middle(2)} }
	b := box{centroid(&facets[0]), centroid(&facets[0])}
	for i := 0; i < len(facets); i += 1 + len(facets)/samples {
		c := centroid(&facets[i])
		b.include(&c)
	}
	axis := 0
	for k := range 3 {
		if b.high[k]-b.low[k] > b.high[axis]-b.low[axis] {
			axis = k
		}
	}
	half, upper := (b.low[axis]+b.high[axis])/2, 0
	for rest := len(facets); upper < rest && depth < deepest; {
		switch {
		case facets[upper].middle(axis) > half:
			upper++
		case facets[rest-1].middle(axis) <= half:
			rest--
		default:
			facets[upper], facets[rest-1] = facets[rest-1], facets[upper]
		}
	}
	if upper == 0 || upper == len(facets) {
		return len(facets) / 2
	}
	return upper
}

// search visits the leaves under the nodes that are wanted, until visit returns false.
// It returns the number of nodes that it tried.
func (t *tree) search(wanted, visit func(*node) bool) (tests int) {
	for i := int32(0); int(i) < len(t.nodes); tests++ {
		switch n := &t.nodes[i]; {
		case !wanted(n):
			i = n.next
		case n.isLeaf() && !visit(n):
			return tests
		default:
			i++
		}
	}
	return tests
}
