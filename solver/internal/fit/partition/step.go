package partition

import (
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// term is the motion of a point for a unit of one unknown.
type term struct {
	unknown int32
	by      geom.Point
}

// basis says how the unknowns, each a length, move an outline's points.
type basis struct {
	unknowns int
	terms    [][]term // by point
	spare    []term   // room for more of them
	// place sets the points for given unknowns.
	place   func(x []float64)
	damping float64
	// band is how many unknowns, in the order of the points, move one stretch of an edge.
	band int
	// spoilt, if set, returns points whose curves that has made irregular.
	spoilt func() []int32
}

// add returns a new unknown that moves along a direction, or none if that is zero.
func (b *basis) add(terms []term, direction geom.Point) []term {
	if direction == (geom.Point{}) {
		return terms
	}
	if b.unknowns++; terms == nil {
		terms = b.room(2)
	}
	return append(terms, term{int32(b.unknowns - 1), direction})
}

// room returns an empty list for some terms. There are too many lists to allocate one by one.
func (b *basis) room(n int) []term {
	if len(b.spare) < n {
		b.spare = make([]term, max(n, 1024))
	}
	terms := b.spare[:0:n]
	b.spare = b.spare[n:]
	return terms
}

// addFree returns the unknowns of a point with the given freedom.
func (b *basis) addFree(free geom.Point) []term {
	return b.add(b.add(nil, geom.Pt(free.X, 0)), geom.Pt(0, free.Y))
}

func motion(terms []term, x []float64) (move geom.Point) {
	for _, t := range terms {
		move = move.Add(t.by.Mul(x[t.unknown]))
	}
	return move
}

// row is a residual, linearized in the motion of up to four points, whose weighted square is a cost.
type row struct {
	points        [4]int32
	by            [4]geom.Point
	value, weight float64
}

// system is the Gauss–Newton model of the cost at an outline.
type system struct {
	*coverage
	*outline
	basis   *basis
	rows    []row
	spreads []spread     // by row of the prior
	normals []geom.Point // by segment
	// stiffness is the squared jump times the length, by point.
	stiffness     []float64
	moves, forces []geom.Point
	shifts        []shift // by segment
	blocks        []block
	// pinned holds the points that have stopped a step. Later steps find a way that moves them less.
	pinned []int32
	// inverse, unless it is cleared, serves the next step too.
	inverse *preconditioner
}

// shift is how far a segment's ends move to its left, and the force that that takes.
type shift struct{ by, force [2]float64 }

// leastStiffness, a squared jump, keeps an edge in place where its two faces have one colour.
const leastStiffness = 100 * roundingNoise * roundingNoise

func newSystem(c *coverage, o *outline) *system {
	n := len(o.points)
	return &system{
		coverage: c, outline: o, normals: make([]geom.Point, len(o.segments)), shifts: make([]shift, len(o.segments)),
		stiffness: make([]float64, n), moves: make([]geom.Point, n), forces: make([]geom.Point, n), rows: make([]row, 0, n+n/8),
	}
}

// linearize draws the outline where it is now.
func (s *system) linearize() {
	c, o := s.coverage, s.outline
	c.draw(o)
	clear(s.stiffness)
	for i, segment := range o.segments {
		s.normals[i] = o.points[segment.to].Sub(o.points[segment.from]).Left().Unit()
	}
	for i := range c.pieces {
		p := &c.pieces[i]
		segment := &o.segments[p.segment]
		if segment.edge.IsFrame() {
			p.gain = fem.Value{}
			continue
		}
		stiffness := fem.Dot(p.gain, p.gain)/p.length + leastStiffness*p.length
		s.stiffness[segment.from] += (1 - p.along) * stiffness
		s.stiffness[segment.to] += p.along * stiffness
	}
}

// step moves the outline by a damped Gauss–Newton step, as far as leaves no crossing.
func (s *system) step(b *basis) {
	s.basis = b
	for _, point := range s.pinned {
		for _, axis := range [2]geom.Point{{X: 1}, {Y: 1}} {
			s.rows = append(s.rows, row{points: [4]int32{point}, by: [4]geom.Point{axis}, weight: pinnedDamping * s.stiffness[point]})
		}
	}
	x := s.solve()
	b.shorten(x)
	s.advance(x)
}

// shorten keeps a step within longestStep. The unknowns that move one point shrink together, since large ones may cancel.
func (b *basis) shorten(x []float64) {
	excess := make([]float64, len(x))
	for _, terms := range b.terms {
		longest := 0.0
		for _, t := range terms {
			longest = max(longest, x[t.unknown], -x[t.unknown])
		}
		for _, t := range terms {
			excess[t.unknown] = max(excess[t.unknown], longest/longestStep)
		}
	}
	for i := range x {
		x[i] /= max(excess[i], 1)
	}
}

// advance places the points, taking back the unknowns that would fold a segment or bring two together.
func (s *system) advance(x []float64) {
	before := slices.Clone(s.points)
	s.basis.place(x)
	// A segment may have passed right over another, so all whose ways overlap are suspects.
	ways := geom.NewGrid(s.size().X, s.size().Y, len(s.segments))
	for i := range s.segments {
		g := &s.segments[i]
		wasLow, wasHigh := geom.Box(before[g.from], before[g.to])
		low, high := geom.Box(s.points[g.from], s.points[g.to])
		low, _ = geom.Box(low, wasLow)
		_, high = geom.Box(high, wasHigh)
		ways.Add(low, high)
	}
	near := ways.Overlaps(clearance / 2)
	for attempt := 0; ; attempt++ {
		offenders := s.offenders(before, near)
		if s.basis.spoilt != nil {
			offenders = append(offenders, s.basis.spoilt()...)
		}
		if len(offenders) == 0 {
			return
		}
		if attempt == 0 {
			slices.Sort(offenders)
			offenders = slices.Compact(offenders)
			s.pinned = append(s.pinned, offenders...)
		}
		held := map[int32]bool{}
		for _, point := range offenders {
			for _, t := range s.basis.terms[point] {
				if !held[t.unknown] && attempt < 2 {
					x[t.unknown] /= 2
				} else if attempt >= 2 {
					x[t.unknown] = 0
				}
				held[t.unknown] = true
			}
		}
		if attempt > 20 {
			clear(x)
		}
		if s.basis.place(x); attempt > 20 {
			return
		}
	}
}

func (s *system) offenders(before []geom.Point, pairs [][2]int32) (points []int32) {
	const shrinkage = 0.3 // the least share of a segment that a step leaves
	now := s.points
	for _, g := range s.segments {
		was := before[g.to].Sub(before[g.from])
		if now[g.to].Sub(now[g.from]).Dot(was) < shrinkage*was.Dot(was) || s.freedom(now[g.from]) != s.freedom(before[g.from]) {
			points = append(points, g.from, g.to)
		}
	}
	const perTask = 2048
	found := make([][]int32, len(pairs)/perTask+1)
	par.Ranges(len(pairs), perTask, func(lo, hi int) { found[lo/perTask] = s.colliders(before, pairs[lo:hi]) })
	return append(points, slices.Concat(found...)...)
}

// colliders returns the ends of those pairs of segments that have passed each other or come too near.
func (s *system) colliders(before []geom.Point, pairs [][2]int32) (points []int32) {
	now := s.points
	for _, pair := range pairs {
		g, h := &s.segments[pair[0]], &s.segments[pair[1]]
		a, b, c, d := g.from, g.to, h.from, h.to
		if b == c && now[b].Sub(now[a]).Dot(now[d].Sub(now[c])) > 0 && before[b].Sub(before[a]).Dot(before[d].Sub(before[c])) > 0 {
			continue // one carries the other on
		}
		passed := passes(before, now, a, c, d) || passes(before, now, b, c, d) || passes(before, now, c, a, b) || passes(before, now, d, a, b)
		if passed || geom.Within(now[a], now[b], now[c], now[d], clearance/2) &&
			geom.Clearance(now[a], now[b], now[c], now[d]) < geom.Clearance(before[a], before[b], before[c], before[d])-1e-9 {
			points = append(points, a, b, c, d)
		}
	}
	return points
}

// passes reports whether point p went through the segment ab between two placements.
func passes(before, now []geom.Point, p, a, b int32) bool {
	was, is := before[b].Sub(before[a]).Cross(before[p].Sub(before[a])), now[b].Sub(now[a]).Cross(now[p].Sub(now[a]))
	if was*is >= 0 || p == a || p == b {
		return false
	}
	t := was / (was - is)
	along := before[p].Lerp(now[p], t).Project(before[a].Lerp(now[a], t), before[b].Lerp(now[b], t))
	return along > 0 && along < 1
}
