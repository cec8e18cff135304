package network

import (
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Segment is the piece of a curve from node At to node At+1, as it was when indexed.
type Segment struct {
	Curve *Curve
	At    int
	A, B  geom.Point
}

// Index finds segments by place. Reading it is safe for concurrent use.
type Index struct {
	*geom.Grid
	// Segments holds them in the order of the curves that were added.
	Segments []Segment

	margin float64 // the widest of any curve
}

// Index returns an index of the network's curves as they are now.
func (n *Network) Index() *Index {
	count := 0
	for _, c := range n.Curves {
		count += len(c.Nodes)
	}
	x := &Index{Grid: geom.NewGrid(n.Width, n.Height, count), Segments: make([]Segment, 0, count)}
	for _, c := range n.Curves {
		x.Add(c)
	}
	return x
}

// Add indexes the segments of c.
func (x *Index) Add(c *Curve) {
	x.margin = max(x.margin, c.Margin)
	for i := range len(c.Nodes) - 1 {
		s := Segment{c, i, c.Nodes[i].Point, c.Nodes[i+1].Point}
		x.Grid.Add(s.A, s.B)
		x.Segments = append(x.Segments, s)
	}
}

// Near calls visit with the number of every segment within margin of the segment ab. It may also
// call it with others, and with one more than once.
func (x *Index) Near(a, b geom.Point, margin float64, visit func(id int, s *Segment)) {
	x.Grid.Near(a, b, margin, func(id int) { visit(id, &x.Segments[id]) })
}

// Nearest returns the accepted segment nearest to p within reach, or nil. A nil accept takes all.
func (x *Index) Nearest(p geom.Point, reach float64, accept func(*Segment) bool) (nearest *Segment) {
	x.Near(p, p, reach, func(_ int, s *Segment) {
		if d := p.SegmentDist(s.A, s.B); d < reach && (accept == nil || accept(s)) {
			nearest, reach = s, d
		}
	})
	return nearest
}

// touching is the distance below which two segments count as crossing.
const touching = 1e-4

// conflict reports whether the segment ab comes within margin of s anywhere but at a shared end.
func (s *Segment) conflict(a, b geom.Point, margin float64) bool {
	return geom.Within(a, b, s.A, s.B, margin)
}

// Crossings returns the pairs of segments that touch anywhere but at a shared end.
func (n *Network) Crossings() (crossings [][2]Segment) {
	x := n.Index()
	for _, pair := range x.Pairs(touching) {
		crossings = append(crossings, [2]Segment{x.Segments[pair[0]], x.Segments[pair[1]]})
	}
	return crossings
}
