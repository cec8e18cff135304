package sheet

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// An end is numbered 2·curve for a curve's start, and one more for its end.

// joined puts end to end the curves of a kind that carry each other on through a junction, so that an
// outline in a photograph is one curve however many others end on it.
func joined(curves []Curve) (strokes []Curve) {
	onward := pairEnds(curves)
	used := make([]bool, len(curves))
	for i := range curves {
		if used[i] {
			continue
		}
		first := 2 * i
		for onward[first] >= 0 {
			if first = onward[first] ^ 1; first/2 == i {
				break
			}
		}
		stroke := Curve{Kind: curves[i].Kind}
		for end := first; end >= 0 && !used[end/2]; end = onward[end^1] {
			used[end/2] = true
			stroke.extend(&curves[end/2], end%2 == 1)
		}
		strokes = append(strokes, stroke)
	}
	return strokes
}

// pairEnds returns the end that carries each one on, or −1. At each junction the least turn goes first.
func pairEnds(curves []Curve) []int {
	inward := func(end int) (at, next geom.Point) {
		s := curves[end/2].Spline
		if end%2 == 0 {
			return s[0], s[1]
		}
		return s[len(s)-1], s[len(s)-2]
	}
	onward, meeting := slices.Repeat([]int{-1}, 2*len(curves)), map[geom.Point][]int{}
	for end := range onward {
		at, _ := inward(end)
		meeting[at] = append(meeting[at], end)
	}
	for at, ends := range meeting { // junctions are independent, so their order does not matter
		for {
			a, b, least := -1, -1, math.Inf(1)
			for i, e := range ends {
				for _, f := range ends[i+1:] {
					_, before := inward(e)
					_, after := inward(f)
					if turn := math.Abs(geom.Turn(before, at, after)); turn < least && onward[e] < 0 && onward[f] < 0 && carriesOn(curves, e, f) {
						a, b, least = e, f, turn
					}
				}
			}
			if a < 0 {
				break
			}
			onward[a], onward[b] = b, a
		}
	}
	return onward
}

// carriesOn reports whether one end may be joined to another. An edge of the partition ends where its
// colours change: a renderer that samples a curve would smear the change, and stain a flat face.
func carriesOn(curves []Curve, e, f int) bool {
	a, b := &curves[e/2], &curves[f/2]
	if a.Kind != b.Kind || !a.Shared && !b.Shared {
		return a.Kind == b.Kind
	}
	color := func(end int) field.Color {
		track := curves[end/2].Colors[0]
		return track[end%2*(len(track)-1)].Color
	}
	return a.Kind == curvedoc.Frame && fem.Norm(fem.Sub(color(e), color(f))) < unseenColor
}

// extend appends a curve, backwards if asked. Each of its tracks holds from its start to its end.
func (c *Curve) extend(next *Curve, backwards bool) {
	base, span := float64(c.Spline.Segments()), float64(next.Spline.Segments())
	points, tracks := slices.Clone(next.Spline), next.tracks()
	if backwards {
		slices.Reverse(points)
	}
	c.Spline = append(c.Spline, points[min(len(c.Spline), 1):]...)
	for k, own := range c.tracks() {
		track := slices.Clone(*tracks[k])
		if other := k ^ 1; backwards && other < len(tracks) && next.Colors[1] != nil {
			track = slices.Clone(*tracks[other])
		}
		if own == &c.Blur && track == nil {
			track = Track{{}}
		}
		if track == nil {
			continue
		}
		if track[0].T > 0 {
			track = slices.Insert(track, 0, Value{0, track[0].Color})
		}
		if last := track[len(track)-1]; last.T < span {
			track = append(track, Value{span, last.Color})
		}
		if backwards {
			slices.Reverse(track)
		}
		for _, v := range track {
			if backwards {
				v.T = span - v.T
			}
			*own = append(*own, Value{base + v.T, v.Color})
		}
	}
}
