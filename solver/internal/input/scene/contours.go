package scene

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// maxLength bounds the cracks of a pass, in longest sides. It is above any length budget.
const maxLength = 700

// contours smooths chains of cracks and scales them to w × h. An end at an anchored node goes
// exactly to its anchor, which is in the scaled pixels.
func contours(c *cracks, chains [][]int, anchors map[int]geom.Point, w, h int) ([]geom.Polyline, error) {
	if c.count() > maxLength*max(c.w, c.h) {
		return nil, fault.TooLargef("its contours are longer than the limit of %d times its longest side", maxLength)
	}
	stairs := make([]staircase, len(chains))
	par.For(len(chains), func(i int) { stairs[i] = newStaircase(c, chains[i]) })
	meetings := meetingPoints(c, chains, stairs)
	unscale := geom.Pt(float64(c.w)/float64(w), float64(c.h)/float64(h))
	// Dividing first keeps the far edges exact.
	scaled := func(p geom.Point) geom.Point {
		return geom.Pt(min(max(p.X/float64(c.w), 0), 1)*float64(w), min(max(p.Y/float64(c.h), 0), 1)*float64(h))
	}
	lines := make([]geom.Polyline, len(chains))
	par.For(len(chains), func(i int) {
		s, ends := stairs[i], [2]int{chains[i][0], chains[i][len(chains[i])-1]}
		var pinned [2]geom.Point
		for k, node := range ends {
			pinned[k] = meetings[node]
			if anchor, ok := anchors[node]; ok {
				pinned[k] = stretch(anchor, unscale)
			}
		}
		line := s.smooth(&pinned)
		for k, p := range line {
			line[k] = scaled(p)
		}
		for k, node := range ends {
			if anchor, ok := anchors[node]; ok {
				line[k*(len(line)-1)] = anchor
			}
		}
		lines[i] = evenlySpaced(line, s.corner)
	})
	return lines, nil
}

// meetingPoints places the node at each end of a chain where the smoothed chains that end there
// come nearest to meeting: the least-squares crossing of their tangents.
func meetingPoints(c *cracks, chains [][]int, stairs []staircase) map[int]geom.Point {
	// Each sum holds Σ nnᵀ and Σ n·(n·offset) over the normals n.
	type sum struct {
		xx, xy, yy float64
		pull       geom.Point
	}
	free := make([]geom.Polyline, len(chains))
	par.For(len(chains), func(i int) { free[i] = stairs[i].smooth(nil) })
	sums := map[int]sum{}
	for i, line := range free {
		last := len(line) - 1
		for _, end := range [2][2]int{{0, 1}, {last, last - 1}} {
			node := chains[i][end[0]]
			n := line[end[1]].Sub(line[end[0]]).Unit().Left()
			s := sums[node]
			sums[node] = sum{s.xx + n.X*n.X, s.xy + n.X*n.Y, s.yy + n.Y*n.Y, s.pull.Add(n.Mul(n.Dot(line[end[0]].Sub(c.point(node)))))}
		}
	}
	const stay = 0.1 // holds a node back where the tangents are nearly parallel
	points := make(map[int]geom.Point, len(sums))
	for node, s := range sums {
		xx, yy := s.xx+stay, s.yy+stay
		shift := geom.Pt(yy*s.pull.X-s.xy*s.pull.Y, xx*s.pull.Y-s.xy*s.pull.X).Mul(1 / (xx*yy - s.xy*s.xy))
		if x, y := c.xy(node); x == 0 || x == c.w {
			shift = geom.Pt(0, s.pull.Y/yy)
		} else if y == 0 || y == c.h {
			shift = geom.Pt(s.pull.X/xx, 0)
		}
		points[node] = c.point(node).Add(shift.Mul(1 / max(1, shift.Len())))
	}
	return points
}

// evenlySpaced returns points about one apart along the line, with its ends and corners among them.
func evenlySpaced(line geom.Polyline, corner []bool) geom.Polyline {
	arcs, out := line.Arcs(), geom.Polyline{line[0]}
	longest := 1.0
	if line.Closed() {
		longest = min(1, arcs[len(arcs)-1]/4)
	}
	for from, to := 0, 1; to < len(line); to++ {
		if !corner[to] && to < len(line)-1 {
			continue
		}
		length := arcs[to] - arcs[from]
		steps := math.Round(length / longest)
		for k, i := 1.0, from; k < steps; k++ {
			at := arcs[from] + length*k/steps
			for arcs[i+1] < at {
				i++
			}
			out = append(out, line[i].Lerp(line[i+1], (at-arcs[i])/(arcs[i+1]-arcs[i])))
		}
		out, from = append(out, line[to]), to
	}
	return out
}

func stretch(p, scale geom.Point) geom.Point { return geom.Pt(p.X*scale.X, p.Y*scale.Y) }
