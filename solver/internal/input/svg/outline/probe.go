package outline

import (
	"context"
	"iter"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/scene"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

const (
	longestPiece  = 4    // in pixels, so that a jump that fades is followed
	shortestPiece = 1e-5 // cuts closer than this are one
	longestDip    = 12   // a line goes on through a faint stretch of up to this length
	besideEdge    = 1e-6
	faintestJump  = 0.1 * level
)

// piece is a part of an edge on which colour jumps.
type piece struct {
	plane.Segment
	// jump is what is left of the jump at the tolerance to either side. It is small along a sliver or a
	// seam between like colours.
	jump float64
}

type prober struct {
	layer  scene.Layer
	canvas plane.Box
}

// jump returns the largest difference between the colours at p ± offset, over black or white.
func (pr prober) jump(p, offset geom.Point, inset float64) (largest float64) {
	inside := pr.canvas.Grow(-inset)
	a, b := pr.layer.At(inside.Clamp(p.Add(offset))), pr.layer.At(inside.Clamp(p.Sub(offset)))
	for k := range 3 {
		largest = max(largest, math.Abs(a.Channels()[k]-b.Channels()[k]), math.Abs(a.Channels()[k]-b.Channels()[k]-a.A+b.A))
	}
	return largest
}

// probe appends the visible pieces between two cuts.
func (pr prober) probe(pieces []piece, from, to geom.Point, slack float64) []piece {
	normal := to.Sub(from).Unit().Left()
	n := math.Ceil(from.Dist(to) / longestPiece)
	for k, start := 1.0, from; k <= n; k++ {
		end := to
		if k < n {
			end = from.Lerp(to, k/n)
		}
		middle := start.Lerp(end, 0.5)
		if exact := pr.jump(middle, normal.Mul(slack+besideEdge), besideEdge); exact > faintestJump {
			pieces = append(pieces, piece{plane.Segment{A: start, B: end}, min(exact, pr.jump(middle, normal.Mul(slack+tolerance), tolerance))})
		}
		start = end
	}
	return pieces
}

func (pr prober) visiblePieces(ctx context.Context, sides []scene.Side, cuts [][]geom.Point) []piece {
	found := make([][]piece, (len(sides)+sidesPerTask-1)/sidesPerTask)
	par.Ranges(len(sides), sidesPerTask, func(lo, hi int) {
		var pieces []piece
		for i := lo; i < hi && ctx.Err() == nil; i++ {
			s := sides[i]
			for _, cut := range cuts[i] {
				if cut.Dist(s.A) > shortestPiece && cut.Dist(s.B) > shortestPiece {
					pieces, s.A = pr.probe(pieces, s.A, cut, s.Slack), cut
				}
			}
			pieces = pr.probe(pieces, s.A, s.B, s.Slack)
		}
		found[lo/sidesPerTask] = pieces
	})
	return slices.Concat(found...)
}

// runs yields the stretches of pieces that follow one another and jump by weakJump, but for short dips.
func runs(pieces []piece) iter.Seq[[]piece] {
	return func(yield func([]piece) bool) {
		for len(pieces) > 0 {
			n := 1
			for n < len(pieces) && pieces[n].A == pieces[n-1].B {
				n++
			}
			line := pieces[:n]
			pieces = pieces[n:]
			if line[0].A == line[n-1].B { // a dip must not straddle the start of a loop
				if first := slices.IndexFunc(line, func(p piece) bool { return p.jump > weakJump }); first >= 0 {
					line = slices.Concat(line[first:], line[:first+1])
				}
			}
			start, end, dip := -1, 0, 0.0
			for i, p := range line {
				if p.jump > weakJump {
					if start < 0 {
						start = i
					}
					end, dip = i+1, 0
				} else {
					dip += p.A.Dist(p.B)
				}
				if start >= 0 && (dip > longestDip || i == len(line)-1) {
					if !yield(line[start:end]) {
						return
					}
					start = -1
				}
			}
		}
	}
}
