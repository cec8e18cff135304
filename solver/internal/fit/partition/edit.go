package partition

import (
	"cmp"
	"maps"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/disjoint"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// border is the edges between two faces.
type border struct {
	faces  [2]int32
	length float64
}

func (p *Partition) borders() []border {
	lengths := map[[2]int32]float64{}
	for _, e := range p.Edges {
		if !e.IsFrame() {
			lengths[[2]int32{min(e.Sides[0], e.Sides[1]), max(e.Sides[0], e.Sides[1])}] += e.Line.Length()
		}
	}
	var borders []border
	for _, faces := range slices.SortedFunc(maps.Keys(lengths), func(a, b [2]int32) int { return slices.Compare(a[:], b[:]) }) {
		borders = append(borders, border{faces, lengths[faces]})
	}
	return borders
}

// longestBorders returns the borders, the longest first.
func (p *Partition) longestBorders() []border {
	borders := p.borders()
	slices.SortStableFunc(borders, func(a, b border) int { return cmp.Compare(b.length, a.length) })
	return borders
}

// dropSlivers gives each face that is next to nothing to the neighbour with which it shares most of its rim.
func (p *Partition) dropSlivers() {
	p.measureFaces()
	into, dropped := disjoint.New(len(p.Faces)), false
	for _, b := range p.longestBorders() {
		for k, f := range b.faces {
			face, other := &p.Faces[f], b.faces[1-k]
			if (face.Area < leastArea || 2*face.Area < leastWidth*face.perimeter) && into[f] == f && into.Root(other) != f {
				into.Join(f, other)
				dropped = true
			}
		}
	}
	if dropped {
		p.merge(into)
	}
}

// Shorten merges faces until the edges are within a length. Those go first whose merging adds the least
// error for the length that it saves, which for flat faces is |Δ|²·AB/(A+B) (Ward, 1963).
func (p *Partition) Shorten(limit float64) {
	for excess := p.Length() - limit; excess > 0; excess = p.Length() - limit {
		loss := func(b border) float64 {
			f, g := &p.Faces[b.faces[0]], &p.Faces[b.faces[1]]
			step := fem.Sub(f.Color, g.Color)
			return fem.Dot(step, step) * f.Area * g.Area / (f.Area + g.Area) / b.length
		}
		borders, into := p.borders(), disjoint.New(len(p.Faces))
		slices.SortStableFunc(borders, func(a, b border) int { return cmp.Compare(loss(a), loss(b)) })
		// Losses change as faces merge, so a round takes only the cheaper half.
		for _, b := range borders[:len(borders)/2+1] {
			small, large := into.Root(b.faces[0]), into.Root(b.faces[1])
			if p.Faces[small].Area > p.Faces[large].Area {
				small, large = large, small
			}
			if f, g := &p.Faces[small], &p.Faces[large]; excess > 0 && small != large {
				g.Color = fem.Mix(g.Color, f.Color, f.Area/(f.Area+g.Area))
				g.Area += f.Area
				g.Textured = true
				into.Join(small, large)
				excess -= b.length
			}
		}
		p.merge(into)
	}
	p.findPaints()
}

// drop is merge for faces whose pixels must not tinge their heirs.
func (p *Partition) drop(into disjoint.Sets) {
	for i, f := range p.owner {
		if f >= 0 && into[f] != f {
			p.owner[i] = -1
		}
	}
	p.merge(into)
}

// merge makes one face of each set, and removes the edges inside it.
func (p *Partition) merge(into disjoint.Sets) {
	for i, f := range p.owner {
		if f >= 0 {
			p.owner[i] = into.Root(f)
		}
	}
	p.Edges = slices.DeleteFunc(p.Edges, func(e *Edge) bool {
		for side, f := range e.Sides {
			if f != Outside {
				e.Sides[side] = into.Root(f)
			}
		}
		return e.Sides[Left] == e.Sides[Right]
	})
	p.rejoin()
	p.measureFaces()
}

// rejoin makes one edge of any two that alone meet at a point. The frame keeps its corners.
func (p *Partition) rejoin() {
	meeting := map[geom.Point][]*Edge{}
	for _, e := range p.Edges {
		meeting[e.first()] = append(meeting[e.first()], e)
		meeting[e.last()] = append(meeting[e.last()], e)
	}
	gone := map[*Edge]bool{}
	extend := func(e *Edge) {
		for at := e.last(); at != e.first() && len(meeting[at]) == 2 && p.freedom(at) != (geom.Point{}); at = e.last() {
			next := meeting[at][1-slices.Index(meeting[at], e)]
			if next.first() != at {
				next.reverse()
			}
			e.Line = append(e.Line, next.Line[1:]...)
			e.corner = append(e.corner, next.corner[1:]...)
			e.exact = e.exact && next.exact
			gone[next] = true
			ends := meeting[e.last()]
			ends[slices.Index(ends, next)] = e
		}
	}
	for _, e := range p.Edges {
		if gone[e] {
			continue
		}
		for range 2 {
			extend(e)
			e.reverse()
		}
		if e.IsFrame() {
			e.Line, e.corner = geom.Polyline{e.first(), e.last()}, []bool{true, true}
		}
	}
	p.Edges = slices.DeleteFunc(p.Edges, func(e *Edge) bool { return gone[e] })
}

// freedom returns 1 or 0 for whether a point may move along x and along y. It stays on the canvas edge.
func (p *Partition) freedom(at geom.Point) (free geom.Point) {
	if at.X > 0 && at.X < p.size().X {
		free.X = 1
	}
	if at.Y > 0 && at.Y < p.size().Y {
		free.Y = 1
	}
	return free
}

// contract makes one junction of two that a very short edge joins, where that leaves no crossing.
func (p *Partition) contract() {
	junctions, taken := p.junctions(), map[geom.Point]bool{}
	grid, segments := p.grid()
	p.Edges = slices.DeleteFunc(slices.Clone(p.Edges), func(e *Edge) bool {
		from, to := e.first(), e.last()
		if p.freedom(from) != geom.Pt(1, 1) {
			from, to = to, from
		}
		if e.exact || from == to || e.Line.Length() > leastEdge || p.freedom(from) != geom.Pt(1, 1) || taken[from] || taken[to] {
			return false
		}
		for _, half := range junctions[from] {
			other := p.Edges[half/2]
			_, next := p.leaving(half)
			blocked := other != e && (other.exact || next == to || taken[next])
			grid.Near(to, next, clearance, func(id int) {
				o := p.Edges[segments[id].edge]
				a, b := o.Line[segments[id].at], o.Line[segments[id].at+1]
				blocked = blocked || other != e && o != e && a != from && b != from && geom.Within(to, next, a, b, clearance/2)
			})
			if blocked {
				return false
			}
		}
		for _, half := range junctions[from] {
			if line := p.Edges[half/2].Line; half%2 == Right {
				line[0] = to
			} else {
				line[len(line)-1] = to
			}
		}
		taken[from], taken[to] = true, true
		return true
	})
}
