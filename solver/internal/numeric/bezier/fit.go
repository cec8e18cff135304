// Package bezier fits polylines with few cubic Béziers, keeping their corners and straight sides.
package bezier

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Input is a polyline without repeated points, and how to fit it.
type Input struct {
	Line geom.Polyline
	// Tolerance is how far the spline may pass from each segment.
	Tolerance []float64
	// Straightness is how far from a line a whole side may be and still become one, if that is more.
	Straightness float64
	// Corner marks the points at which the spline may turn sharply.
	Corner []bool
	// Ends holds the unit tangents at the first and last point, or zero where they are free.
	Ends [2]geom.Point
}

// Path is a fitted spline.
type Path struct {
	Spline geom.Spline
	// Params holds the spline parameter of each point of the polyline.
	Params []float64
	// Straight marks the segments that are lines, and Smooth the knots between segments that share a tangent.
	Straight, Smooth []bool
}

// samplesPerSegment counts a segment's first point and its two Gauss points, where a polyline that
// best fits a smooth curve crosses it.
const samplesPerSegment = 3

type fitter struct {
	Input
	samples []sample
	params  []float64
	path    Path
}

// Fit returns a spline through the polyline's ends and corners that is within tolerance of it. Each
// cubic reaches as far as it can.
func Fit(in Input) Path {
	f := &fitter{Input: in, path: Path{Spline: geom.Spline{in.Line[0]}, Params: make([]float64, len(in.Line)), Smooth: []bool{false}}}
	arcs, last := in.Line.Arcs(), len(in.Line)-1
	for i := range last {
		for _, t := range [samplesPerSegment]float64{0, 0.2113, 0.7887} {
			f.samples = append(f.samples, sample{in.Line[i].Lerp(in.Line[i+1], t), arcs[i] + t*(arcs[i+1]-arcs[i]), in.Tolerance[i]})
		}
	}
	f.samples = append(f.samples, sample{in.Line[last], arcs[last], in.Tolerance[last-1]})
	f.params = make([]float64, len(f.samples))
	for from, to := 0, 1; to <= last; to++ {
		if to == last || in.Corner[to] {
			f.section(from, to)
			from = to
		}
	}
	return f.path
}

func (f *fitter) between(from, to int) []sample {
	return f.samples[samplesPerSegment*from : samplesPerSegment*to+1]
}

// section fits the points from one corner to the next.
func (f *fitter) section(from, to int) {
	if line, worst := fitLine(f.between(from, to), f.Straightness, f.params); worst <= 1 && f.Line[from] != f.Line[to] {
		f.add(line, from, to, true, false)
		return
	}
	tangent := func(i int) geom.Point {
		switch i {
		case 0:
			return f.Ends[0]
		case len(f.Line) - 1:
			return f.Ends[1]
		case from, to:
			return geom.Point{}
		}
		return f.tangent(i, min(i-from, to-i))
	}
	fit := func(a, b int) (geom.Cubic, float64) {
		return fitCubic(f.between(a, b), tangent(a), tangent(b), f.params)
	}
	fits := func(a, b int) bool { _, worst := fit(a, b); return worst <= 1 }
	knots := []int{from}
	for start := from; start < to; start = knots[len(knots)-1] {
		good, bad := start+1, to+1
		for reach := 4; good < to && bad > to; reach *= 2 {
			if end := min(start+reach, to); fits(start, end) {
				good = end
			} else {
				bad = end
			}
		}
		for bad <= to && bad-good > 1 {
			if middle := (good + bad) / 2; fits(start, middle) {
				good = middle
			} else {
				bad = middle
			}
		}
		knots = append(knots, good)
	}
	// Greed leaves a stub at the end; even the knots out where the fit allows.
	for k := len(knots) - 2; k > 0; k-- {
		if middle := (knots[k-1] + knots[k+1]) / 2; middle < knots[k] && fits(knots[k-1], middle) && fits(middle, knots[k+1]) {
			knots[k] = middle
		}
	}
	for k := 1; k < len(knots); k++ {
		a, b := knots[k-1], knots[k]
		c, worst := fit(a, b)
		if worst > 1 { // a single segment, which the tangents alone decide
			c, _ = fitLine(f.between(a, b), 0, f.params)
			if reach := c[0].Dist(c[3]) / 3; tangent(a).Len() > 0 {
				c[1] = c[0].Add(tangent(a).Mul(reach))
			}
			if reach := c[0].Dist(c[3]) / 3; tangent(b).Len() > 0 {
				c[2] = c[3].Sub(tangent(b).Mul(reach))
			}
		}
		f.add(c, a, b, false, b < to)
	}
}

// tangent estimates the direction at point i, which has that many smooth points on each side.
func (f *fitter) tangent(i, clear int) geom.Point {
	l, step := f.Line, 1
	if clear >= 2 && math.Abs(geom.Turn(l[i-2], l[i], l[i+2])) < 0.25 {
		step = 2
	}
	return Tangent(l[i-step], l[i], l[i+step])
}

// Tangent returns the unit tangent at b of the circle through a, b and c.
func Tangent(a, b, c geom.Point) geom.Point {
	in, out := b.Sub(a), c.Sub(b)
	return in.Mul(out.Dot(out)).Add(out.Mul(in.Dot(in))).Unit()
}

func (f *fitter) add(c geom.Cubic, from, to int, straight, smooth bool) {
	p := &f.path
	base := float64(p.Spline.Segments())
	for i := from + 1; i < to; i++ {
		p.Params[i] = base + f.params[samplesPerSegment*(i-from)]
	}
	p.Params[to] = base + 1
	p.Spline, p.Straight, p.Smooth = append(p.Spline, c[1:]...), append(p.Straight, straight), append(p.Smooth, smooth)
}

// Corners marks the points of a line at which it turns by more than angle, and abruptly: far more
// sharply than on at least one side of them, or by more than twice the angle.
func Corners(line geom.Polyline, angle float64) []bool {
	last := len(line) - 1
	turns, spacing := make([]float64, len(line)), make([]float64, len(line))
	for i := range last {
		before := i - 1
		if i == 0 && !line.Closed() {
			continue
		} else if i == 0 {
			before = last - 1
		}
		turns[i] = geom.Turn(line[before], line[i], line[i+1])
		spacing[i] = line[before].Dist(line[i]) + line[i].Dist(line[i+1])
	}
	corners := make([]bool, len(line))
	for i, turn := range turns[:last] {
		calm := func(j int) bool { return turns[j]/turn < 0.3*spacing[j]/spacing[i] || spacing[j] == 0 }
		before, after := calm((i+last-1)%last), calm((i+1)%last)
		turn = math.Abs(turn)
		corners[i] = turn > 2*angle || (turn > angle && (before || after)) || (turn > angle*0.6 && before && after)
	}
	corners[last] = corners[0]
	return corners
}

// Unstraddled returns the line with its smooth points moved onto the curve that it best fits. Such a
// polyline's points lie outside the curve by two thirds of a segment's sag.
func Unstraddled(line geom.Polyline, corners []bool) geom.Polyline {
	moved := slices.Clone(line)
	for i := 1; i < len(line)-1; i++ {
		if !corners[i] {
			a, b := line[i-1], line[i+1]
			moved[i] = line[i].Lerp(a.Lerp(b, line[i].Project(a, b)), 1.0/6)
		}
	}
	return moved
}
