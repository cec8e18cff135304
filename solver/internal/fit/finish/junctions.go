package finish

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/bezier"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// end is the first (0) or last (1) end of a path.
type end struct {
	path  *path
	which int
}

// node returns the source's node that is a number of steps in from the end.
func (e end) node(steps int) geom.Point {
	nodes := e.path.source.Nodes
	if e.which == 0 {
		return nodes[steps].Point
	}
	return nodes[len(nodes)-1-steps].Point
}

// pairEnds finds, at each junction, the curves that carry each other on, and gives them one tangent.
func pairEnds(paths []*path) {
	meeting := map[geom.Point][]end{}
	for _, p := range paths {
		for which := range 2 {
			e := end{p, which}
			meeting[e.node(0)] = append(meeting[e.node(0)], e)
		}
	}
	for at, ends := range meeting { // junctions are independent, so their order does not matter
		for {
			var a, b end
			least := math.Inf(1)
			for i, e := range ends {
				for _, f := range ends[i+1:] {
					turn := math.Abs(geom.Turn(e.node(1), at, f.node(1)))
					if e.path.onward[e.which].path == nil && f.path.onward[f.which].path == nil &&
						e.path.source.Kind == f.path.source.Kind && turn < least {
						a, b, least = e, f, turn
					}
				}
			}
			if a.path == nil {
				break
			}
			a.path.onward[a.which], b.path.onward[b.which] = b, a
			gentle := least < exactOnwardAngle || (least < onwardAngle && !a.path.source.Fixed)
			if gentle && (a.path != b.path || !a.path.input.Corner[0]) {
				through := bezier.Tangent(a.node(1), at, b.node(1))
				a.path.input.Ends[a.which] = through.Mul(float64(2*a.which - 1))
				b.path.input.Ends[b.which] = through.Mul(float64(1 - 2*b.which))
			}
		}
	}
}
