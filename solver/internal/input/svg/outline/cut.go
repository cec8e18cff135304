package outline

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/scene"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// Limits on how tangled the edges may be, hidden ones included.
const (
	maxIntersections = 2_000_000
	maxPairTests     = 200_000_000 // pairs of segments that must be tested
)

const sidesPerTask = 512

// findCuts returns, in order along each side, the points where another crosses it or ends beside it.
func findCuts(ctx context.Context, sides []scene.Side, canvas plane.Box) ([][]geom.Point, error) {
	grid := geom.SquareCells(canvas.Min, canvas.Max, min(1024+2*len(sides), 1<<20))
	for i, s := range sides {
		grid.AddSegment(i, s.A, s.B, tolerance)
	}
	tangled := fault.TooLargef("the SVG's outlines cross or overlap more often than the limit of %d times", maxIntersections)
	if grid.Crowding() > maxPairTests {
		return nil, tangled
	}
	cuts := make([][]geom.Point, len(sides))
	var total atomic.Int64
	par.Ranges(len(sides), sidesPerTask, func(lo, hi int) {
		var points []geom.Point
		for i := lo; i < hi && total.Load() <= 2*maxIntersections && ctx.Err() == nil; i++ {
			s := sides[i].Segment
			points = points[:0]
			grid.Along(s.A, s.B, 0, func(cell int) {
				for j := range grid.In(cell) {
					if int(j) != i {
						points = intersections(points, s, sides[j].Segment, i < int(j))
					}
				}
			})
			direction := s.B.Sub(s.A)
			slices.SortFunc(points, func(p, q geom.Point) int { return cmp.Compare(p.Sub(q).Dot(direction), 0) })
			cuts[i] = append(cuts[i], slices.Compact(points)...)
			total.Add(int64(len(cuts[i])))
		}
	})
	if total.Load() > 2*maxIntersections {
		return nil, tangled
	}
	return cuts, ctx.Err()
}

// intersections appends the points of s at which t can change what is seen of it.
// A crossing is computed from the side that comes first, so that both get the same point.
func intersections(points []geom.Point, s, t plane.Segment, sFirst bool) []geom.Point {
	const touching = 1e-7
	d := s.B.Sub(s.A)
	square := d.Dot(d)
	for _, end := range [2]geom.Point{t.A, t.B} {
		offset := end.Sub(s.A)
		if along, aside := offset.Dot(d), offset.Cross(d); along > 0 && along < square && aside*aside < tolerance*tolerance*square {
			if aside*aside > touching*touching*square {
				end = s.A.Lerp(s.B, along/square)
			}
			points = append(points, end)
		}
	}
	// Segments on one line would "cross" wherever rounding has it.
	if turn := d.Cross(t.B.Sub(t.A)); math.Abs(turn) < 1e-10*math.Abs(d.Dot(t.B.Sub(t.A))) {
		return points
	}
	if !sFirst {
		s, t = t, s
	}
	if p, ok := s.Crossing(t); ok {
		points = append(points, p)
	}
	return points
}
