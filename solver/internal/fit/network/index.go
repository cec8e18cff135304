package network

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// Segment is the piece of a curve from node At to node At+1, as it was when indexed.
type Segment struct {
	Curve *Curve
	At    int
	A, B  geom.Point
}

// Index finds segments by place. Reading it is safe for concurrent use.
type Index struct {
	// Segments holds them in the order of the curves that were added.
	Segments []Segment

	cell       float64
	margin     float64 // the widest of any curve
	cols, rows int
	heads      []int32 // for each cell, its first entry plus one
	entries    []entry
}

type entry struct{ segment, next int32 }

// Index returns an index of the network's curves as they are now.
func (n *Network) Index() *Index {
	x := &Index{cell: max(n.Side()/80, 3)}
	x.cols, x.rows = int(n.Width/x.cell)+1, int(n.Height/x.cell)+1
	x.heads = make([]int32, x.cols*x.rows)
	count := 0
	for _, c := range n.Curves {
		count += len(c.Nodes)
	}
	x.Segments, x.entries = make([]Segment, 0, count), make([]entry, 0, 3*count)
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
		x0, y0, x1, y1 := x.cells(s.A, s.B, 0)
		for row := y0; row <= y1; row++ {
			for cell := row*x.cols + x0; cell <= row*x.cols+x1; cell++ {
				x.entries = append(x.entries, entry{int32(len(x.Segments)), x.heads[cell]})
				x.heads[cell] = int32(len(x.entries))
			}
		}
		x.Segments = append(x.Segments, s)
	}
}

func (x *Index) cells(a, b geom.Point, margin float64) (x0, y0, x1, y1 int) {
	if b.X < a.X {
		a.X, b.X = b.X, a.X
	}
	if b.Y < a.Y {
		a.Y, b.Y = b.Y, a.Y
	}
	inverse := 1 / x.cell
	at := func(v float64, count int) int { return min(max(int(v*inverse), 0), count-1) }
	return at(a.X-margin, x.cols), at(a.Y-margin, x.rows), at(b.X+margin, x.cols), at(b.Y+margin, x.rows)
}

// Near calls visit with the number of every segment within margin of the segment ab. It may also
// call it with others, and with one more than once.
func (x *Index) Near(a, b geom.Point, margin float64, visit func(id int, s *Segment)) {
	x0, y0, x1, y1 := x.cells(a, b, margin)
	for row := y0; row <= y1; row++ {
		for _, e := range x.heads[row*x.cols+x0 : row*x.cols+x1+1] {
			for ; e > 0; e = x.entries[e-1].next {
				id := x.entries[e-1].segment
				visit(int(id), &x.Segments[id])
			}
		}
	}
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

// Cast returns the first segment that the ray from p along the unit vector direction meets within
// reach, and how far away it is; or −1 and reach. It ignores what passes through p.
func (x *Index) Cast(p, direction geom.Point, reach float64) (hit int, distance float64) {
	hit, distance = -1, reach
	end := p.Add(direction.Mul(reach))
	for from := 0.0; from < distance; from += x.cell {
		x.Near(p.Add(direction.Mul(from)), p.Add(direction.Mul(math.Min(from+x.cell, reach))), 0, func(id int, s *Segment) {
			if (direction.Cross(s.A.Sub(p)) > 0) == (direction.Cross(s.B.Sub(p)) > 0) {
				return
			}
			if t, _, ok := geom.Intersect(p, end, s.A, s.B); ok && t*reach > 1e-6 && t*reach < distance {
				hit, distance = id, t*reach
			}
		})
	}
	return hit, distance
}

// touching is the distance below which two segments count as crossing.
const touching = 1e-4

// conflict reports whether the segment ab touches s anywhere but at a shared end.
func (s *Segment) conflict(a, b geom.Point, margin float64) bool {
	c, d := s.A, s.B
	if (a.X+margin < c.X && a.X+margin < d.X && b.X+margin < c.X && b.X+margin < d.X) ||
		(a.X-margin > c.X && a.X-margin > d.X && b.X-margin > c.X && b.X-margin > d.X) ||
		(a.Y+margin < c.Y && a.Y+margin < d.Y && b.Y+margin < c.Y && b.Y+margin < d.Y) ||
		(a.Y-margin > c.Y && a.Y-margin > d.Y && b.Y-margin > c.Y && b.Y-margin > d.Y) {
		return false
	}
	if b == c || b == d {
		a, b = b, a
	}
	if a == d {
		c, d = d, c
	}
	if a == c {
		return b.Sub(a).Dot(d.Sub(a)) > 0 && min(b.SegmentDist(c, d), d.SegmentDist(a, b)) < margin
	}
	return geom.Gap(a, b, c, d) < margin
}

// Crossings returns the pairs of segments that touch anywhere but at a shared end.
func (n *Network) Crossings() [][2]Segment {
	const perTask = 256
	x := n.Index()
	found := make([][][2]Segment, len(x.Segments)/perTask+1)
	par.Ranges(len(x.Segments), perTask, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			s, reported := &x.Segments[i], -1
			x.Near(s.A, s.B, touching, func(j int, other *Segment) {
				if j > i && j != reported && other.conflict(s.A, s.B, touching) {
					found[lo/perTask], reported = append(found[lo/perTask], [2]Segment{*s, *other}), j
				}
			})
		}
	})
	return slices.Concat(found...)
}
