package outline

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Limits on the segments that Join takes: on the canvas, and at the two ends of any one.
const (
	maxJoined = 500_000
	maxDegree = 2000
)

// Join makes outlines of visible segments, which come in any order and may repeat one another.
func Join(ctx context.Context, segments []plane.Segment, canvas plane.Box) ([]geom.Polyline, error) {
	const fullJump = 1
	crowded := fault.TooLargef("the visible contours have more than the limit of %d segments, or are too dense to tell apart", maxJoined)
	// Lines are joined together first, so that a long one is kept whole and its repeats give way.
	joined := newGraph(canvas, min(len(segments), maxJoined))
	for _, whole := range segments {
		s, ok := canvas.Clip(whole)
		if middle := s.A.Lerp(s.B, 0.5); !ok || !canvas.Grow(-tolerance).Contains(middle) && s.A.Dist(s.B) > 2*weldReach {
			continue // the canvas edge is no outline
		}
		for k, n := 0.0, math.Ceil(s.A.Dist(s.B)/longestPiece); k < n; k++ {
			from, to := joined.node(canvas.Clamp(s.A.Lerp(s.B, k/n))), joined.node(s.B)
			if k+1 < n {
				to = joined.node(canvas.Clamp(s.A.Lerp(s.B, (k+1)/n)))
			}
			if joined.connect(from, to, fullJump); len(joined.links) > maxJoined || len(joined.nodes[from].links)+len(joined.nodes[to].links) > maxDegree {
				return nil, crowded
			}
		}
	}
	if joined.cells.Crowding() > 10*maxPairTests {
		return nil, crowded
	}
	joined.weld(tolerance / 4)
	joined.dropSpurs()
	type run struct {
		pieces []piece
		length float64
	}
	var runs []run
	for _, c := range joined.chains() {
		var r run
		r.length, _ = joined.measure(c)
		for i, n := range c.nodes[1:] {
			r.pieces = append(r.pieces, piece{plane.Segment{A: joined.nodes[c.nodes[i]].at, B: joined.nodes[n].at}, fullJump})
		}
		runs = append(runs, r)
	}
	slices.SortStableFunc(runs, func(a, b run) int { return cmp.Compare(b.length, a.length) })
	return tidy(ctx, canvas, len(joined.links), func(yield func([]piece) bool) {
		for _, r := range runs {
			for i := range r.pieces { // one at a time, as a line may also double back on itself
				if !yield(r.pieces[i : i+1]) {
					return
				}
			}
		}
	})
}

// dropSpurs removes each branch that ends loose and has other lines nearby all along.
// The silhouette of a faceted saddle zigzags, and leaves one at every turn.
func (g *graph) dropSpurs() {
	const longest = 64 // links
	for again := true; again; {
		again = false
		for n := range int32(len(g.nodes)) {
			if !g.loose(n) {
				continue
			}
			branch, nodes := slices.Clone(g.nodes[n].links), []int32{n}
			for at := g.links[branch[0]].other(n); len(g.nodes[at].links) == 2 && len(branch) <= longest; {
				next := g.straightest(at, branch[len(branch)-1])
				branch = append(branch, next)
				nodes = append(nodes, at)
				at = g.links[next].other(at)
			}
			strays := func(n int32) bool {
				at := g.nodes[n].at
				return !g.anyNear(at, func(l int32) bool {
					s := g.segment(l)
					return !g.links[l].gone && at.SegmentDist(s.A, s.B) < nearby && !slices.Contains(branch, l)
				})
			}
			if len(branch) <= longest && !slices.ContainsFunc(nodes, strays) {
				for _, l := range branch {
					g.remove(l)
				}
				again = true
			}
		}
	}
}
