package hiddenline

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

const (
	segmentsPerTask = 256
	// overlap, in pixels, widens each facet, so that rounding opens no crack between neighbours.
	overlap = 1e-4
	// planeTest is what testing a facet itself costs, in tests of a box.
	planeTest = 4
)

// visibleParts returns the parts of the lines that no facet hides.
func (t *tree) visibleParts(lines []segment, work *budget) []plane.Segment {
	found := make([][]plane.Segment, (len(lines)+segmentsPerTask-1)/segmentsPerTask)
	par.Ranges(len(lines), segmentsPerTask, func(lo, hi int) {
		var parts []plane.Segment
		var shown []span
		for _, s := range lines[lo:hi] {
			if work.err() != nil {
				return
			}
			var tests int
			shown, tests = t.unhidden(s, shown)
			for _, part := range shown {
				parts = append(parts, plane.Segment{A: flat(s.at(part.from)), B: flat(s.at(part.to))})
			}
			work.spend(tests, max(0, len(shown)-1))
		}
		found[lo/segmentsPerTask] = parts
	})
	return slices.Concat(found...)
}

// unhidden returns the visible spans of a segment, in the buffer given, and the tests that it took.
func (t *tree) unhidden(s segment, buffer []span) (shown []span, tests int) {
	// A box may hide the segment if it reaches nearer than the segment's far end, and lies across its line.
	reach := box{narrow(s[0]), narrow(s[0])}
	end := narrow(s[1])
	reach.include(&end)
	reach.high[2] = math.MaxFloat32
	start, across := flat(s[0]), flat(s[1]).Sub(flat(s[0])).Unit().Left()
	mayHide := func(b *box) bool {
		if !b.meets(&reach) {
			return false
		}
		low, high := flat(widen(b.low)), flat(widen(b.high))
		half := high.Sub(low).Mul(0.5)
		return math.Abs(low.Add(half).Sub(start).Dot(across)) <= half.Dot(geom.Pt(math.Abs(across.X), math.Abs(across.Y)))+overlap
	}
	shown = append(buffer[:0], span{0, 1})
	nodes := t.search(func(n *node) bool { return mayHide(&n.box) }, func(leaf *node) bool {
		for i := leaf.from; i < leaf.to; i++ {
			tests += planeTest
			if hidden, ok := t.facets[i].hides(s); ok {
				tests += len(shown)
				shown = subtract(shown, hidden)
			}
		}
		return len(shown) > 0 && tests <= MaxTests
	})
	return shown, tests + nodes
}

// hides returns the span of a segment that lies behind the facet.
func (f *facet) hides(s segment) (span, bool) {
	corners := [3]geom.Point{flat(widen(f.corners[0])), flat(widen(f.corners[1])), flat(widen(f.corners[2]))}
	area := corners[1].Sub(corners[0]).Cross(corners[2].Sub(corners[0]))
	if area < 0 {
		corners[0], corners[1] = corners[1], corners[0]
	}
	hidden := span{0, 1}
	for i, a := range corners {
		side := corners[(i+1)%3].Sub(a)
		slack := overlap * (math.Abs(side.X) + math.Abs(side.Y))
		if area == 0 || !hidden.keep(side.Cross(flat(s[0]).Sub(a))+slack, side.Cross(flat(s[1]).Sub(a))+slack) {
			return hidden, false
		}
	}
	heights := f.heights(s[0], s[1])
	ok := hidden.keep(-heights[0]-touching, -heights[1]-touching)
	return hidden, ok
}

// subtract removes a span from spans that are apart and in order.
func subtract(spans []span, gone span) []span {
	for i := len(spans) - 1; i >= 0; i-- {
		switch s := spans[i]; {
		case s.to <= gone.from || s.from >= gone.to:
		case s.from < gone.from && s.to > gone.to:
			spans[i].to = gone.from
			spans = slices.Insert(spans, i+1, span{gone.to, s.to})
		case s.from < gone.from:
			spans[i].to = gone.from
		case s.to > gone.to:
			spans[i].from = gone.to
		default:
			spans = slices.Delete(spans, i, i+1)
		}
	}
	return spans
}
