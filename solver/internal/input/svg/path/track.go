package path

import (
	"math"
	"sort"

	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Track finds places by their distance along lines. The jump from one line to the next has no length.
type Track struct {
	segments []plane.Segment
	ends     []float64 // the distance to the end of each
}

// NewTrack returns the track along the lines.
func NewTrack(lines []geom.Polyline) *Track {
	t := &Track{}
	for _, line := range lines {
		for i, p := range line[1:] {
			t.segments = append(t.segments, plane.Segment{A: line[i], B: p})
			t.ends = append(t.ends, t.Length()+p.Dist(line[i]))
		}
	}
	return t
}

// Length returns that of all the lines.
func (t *Track) Length() float64 {
	if len(t.ends) == 0 {
		return 0
	}
	return t.ends[len(t.ends)-1]
}

// At returns the frame at a distance, with x along the track, and false if that is off either end.
func (t *Track) At(distance float64) (plane.Matrix, bool) {
	i := sort.SearchFloat64s(t.ends, distance)
	if distance < 0 || i == len(t.ends) {
		return plane.Matrix{}, false
	}
	s := t.segments[i]
	along := s.B.Sub(s.A).Unit()
	at := s.B.Sub(along.Mul(t.ends[i] - distance))
	return plane.Translate(at.X, at.Y).Mul(plane.Rotate(math.Atan2(along.Y, along.X))), true
}
