package partition

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/bezier"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// sharpened returns a polyline without the stretches that a fit spent short Béziers on, where the longer
// ones on both sides, carried on until they meet, pass within depth of it. At an edge's end they are
// carried on to the junction.
func sharpened(in bezier.Input, path bezier.Path, depth float64) (_ bezier.Input, changed bool) {
	n, arcs := path.Spline.Segments(), in.Line.Arcs()
	knots := make([]int, n+1) // as points of the polyline
	for k := range knots {
		knots[k] = slices.Index(path.Params, float64(k))
	}
	length := func(k int) float64 { return arcs[knots[k+1]] - arcs[knots[k]] }
	if in.Loop {
		// Started within its longest Bézier, a loop has no short one at its ends.
		longest := 0
		for k := range n {
			if length(k) > length(longest) {
				longest = k
			}
		}
		in = rotated(in, knots[longest])
		points, shift := path.Spline, knots[longest]
		path.Spline = slices.Concat(points[3*longest:], points[1:3*longest+4])
		knots = slices.Concat(knots[longest:], knots[1:longest+1])
		for k := range knots {
			if knots[k] -= shift; k > n-longest {
				knots[k] += len(in.Line) - 1
			}
		}
		arcs = in.Line.Arcs()
	}
	out := in
	out.Line, out.Corner = nil, nil
	copied := 0
	keep := func(to int) {
		out.Line, out.Corner = append(out.Line, in.Line[copied:to]...), append(out.Corner, in.Corner[copied:to]...)
	}
	for from := 0; from < n; from++ {
		for to := n; to > from; to-- {
			span := arcs[knots[to]] - arcs[knots[from]]
			first, last := from == 0, to == n && !in.Loop
			if span > cornerLength || first && (last || in.Loop) || !first && length(from-1) < 1.5*span || !last && length(to%n) < 1.5*span {
				continue
			}
			run := in.Line[knots[from] : knots[to]+1]
			corner, ok := meeting(path.Spline, from, to, first, last)
			if !ok || !stays(run, corner, depth) {
				continue
			}
			keep(knots[from])
			if copied = knots[to] + 1; !first {
				out.Line, out.Corner = append(out.Line, run[0]), append(out.Corner, false)
			}
			out.Line, out.Corner = append(out.Line, corner), append(out.Corner, true)
			if !last {
				out.Line, out.Corner = append(out.Line, run[len(run)-1]), append(out.Corner, false)
			}
			from, changed = to, true
			break
		}
	}
	keep(len(in.Line))
	for i := len(out.Line) - 2; i > 0; i-- {
		// A point that its corner has passed would fold the line.
		for _, j := range [2]int{i - 1, i + 1} {
			if k := 2*i - j; out.Corner[j] && !out.Corner[i] && out.Line[j].Sub(out.Line[i]).Dot(out.Line[i].Sub(out.Line[k]).Unit()) < closestNodes/4 {
				out.Line, out.Corner = slices.Delete(out.Line, i, i+1), slices.Delete(out.Corner, i, i+1)
				break
			}
		}
	}
	out.Tolerance = slices.Repeat(in.Tolerance[:1], len(out.Line)-1)
	if out.Loop {
		out.Corner[0] = out.Corner[len(out.Corner)-1]
		out = rotated(out, max(slices.Index(out.Corner, true), 0))
	}
	return out, changed
}

// meeting returns where the tangents at two knots meet or, for a spline's first or last, that knot.
func meeting(s geom.Spline, from, to int, first, last bool) (geom.Point, bool) {
	a, b := s[3*from], s[3*to]
	switch {
	case first:
		return a, a.Sub(b).Unit().Dot(b.Sub(s[3*to+1]).Unit()) > 0.9
	case last:
		return b, b.Sub(a).Unit().Dot(a.Sub(s[3*from-1]).Unit()) > 0.9
	}
	in, out := a.Sub(s[3*from-1]).Unit(), s[3*to+1].Sub(b).Unit()
	ahead, behind, _ := geom.Intersect(a, a.Add(in), b, b.Sub(out))
	return a.Add(in.Mul(ahead)), math.Abs(in.Cross(out)) > 0.1 && min(ahead, behind) > -closestNodes && max(ahead, behind) < 1.5*cornerLength
}

// stays reports whether a run is within depth of the path from its start by a corner to its end, and the
// other way round. The tip of a sharp corner is too thin to show, so its width counts, not its length.
func stays(run geom.Polyline, corner geom.Point, depth float64) bool {
	a, b, nearest := run[0], run[len(run)-1], math.Inf(1)
	for i, p := range run[1:] {
		if min(p.SegmentDist(a, corner), p.SegmentDist(corner, b)) > depth {
			return false
		}
		nearest = min(nearest, corner.SegmentDist(run[i], p))
	}
	return nearest*min(a.Sub(corner).Unit().Dist(b.Sub(corner).Unit())/math.Sqrt2, 1) <= depth
}
