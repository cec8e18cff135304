package bezier

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Tangent returns the unit tangent at b of the circle through a, b and c.
func Tangent(a, b, c geom.Point) geom.Point {
	in, out := b.Sub(a), c.Sub(b)
	return in.Mul(out.Dot(out)).Add(out.Mul(in.Dot(in))).Unit()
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
