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
	if in.Knots = path.Knots(); in.Loop {
		// Started within its longest Bézier, a loop has no short one at its ends.
		longest := 0
		for k := range n {
			if length(k) > length(longest) {
				longest = k
			}
		}
		in = rotated(in, knots[longest])
		shift := knots[longest]
		path.Spline = slices.Concat(path.Spline[3*longest:], path.Spline[1:3*longest+4])
		knots = slices.Concat(knots[longest:], knots[1:longest+1])
		for k := range knots {
			if knots[k] -= shift; k > n-longest {
				knots[k] += len(in.Line) - 1
			}
		}
		arcs = in.Line.Arcs()
	}
	// The new polyline is listed as points of the old one, and the corners that stand in for others.
	type point struct {
		old      int
		at       geom.Point
		isCorner bool
	}
	var points []point
	copied := 0
	keep := func(to int) {
		for ; copied < to; copied++ {
			points = append(points, point{copied, in.Line[copied], in.Corner[copied]})
		}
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
			if !ok || !stays(run, corner, min(depth, 2*slices.Min(in.Tolerance[knots[from]:knots[to]]))) {
				continue
			}
			keep(knots[from])
			if !first {
				points = append(points, point{knots[from], run[0], false})
			}
			if points = append(points, point{knots[from], corner, true}); !last {
				points = append(points, point{knots[to], run[len(run)-1], false})
			}
			copied, from, changed = knots[to]+1, to, true
			break
		}
	}
	keep(len(in.Line))
	out := in
	out.Line, out.Corner, out.Knots, out.Tolerance = nil, nil, nil, nil
	for i, p := range points {
		// A point that a corner has reached would fold the line.
		passed := func(corner, other point) bool {
			return corner.isCorner && corner.at.Sub(p.at).Dot(p.at.Sub(other.at).Unit()) < closestNodes/4
		}
		if i == 0 || i == len(points)-1 || p.isCorner || !passed(points[i-1], points[i+1]) && !passed(points[i+1], points[i-1]) {
			out.Line = append(out.Line, p.at)
			out.Corner = append(out.Corner, p.isCorner)
			out.Knots = append(out.Knots, in.Knots[p.old] && (p.isCorner || i == 0 || !points[i-1].isCorner && (i == len(points)-1 || !points[i+1].isCorner)))
			out.Tolerance = append(out.Tolerance, in.Tolerance[min(p.old, len(in.Tolerance)-1)])
		}
	}
	out.Tolerance = out.Tolerance[:len(out.Line)-1]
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
