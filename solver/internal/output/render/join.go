package render

import (
	"cmp"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/disjoint"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// A curve that ends on another never does so exactly, since coordinates are rounded. The hair of a
// gap or an overshoot would leak a dot of colour, so such an end is moved onto the other curve.

// looseEnd is the open end of a curve, and the nearest place to it on any other stretch of curve.
type looseEnd struct {
	point, curve int32
	t            float64

	segment  int32 // −1 if none is in reach
	meets    float64
	distance float64
}

func (n *network) findJunctions() {
	n.junctions = make(map[geom.Point]int)
	for i := range n.doc.Curves {
		if spline := n.doc.Curves[i].Points; spline[0] != spline[len(spline)-1] {
			n.junctions[spline[0]], n.junctions[spline[len(spline)-1]] = 0, 0
		}
	}
	for i := range n.doc.Curves {
		spline := n.doc.Curves[i].Points
		for k := 0; k < len(spline); k += 3 {
			if count, ok := n.junctions[spline[k]]; ok && (k == 0 || spline[k] != spline[k-3]) {
				n.junctions[spline[k]] = count + 1
			}
		}
	}
}

func (n *network) joinEnds() {
	ends := n.looseEnds()
	if len(ends) == 0 {
		return
	}
	n.findMeetings(ends)
	ends = slices.DeleteFunc(ends, func(e looseEnd) bool { return e.segment < 0 })
	slices.SortStableFunc(ends, func(a, b looseEnd) int {
		return cmp.Or(cmp.Compare(a.segment, b.segment), cmp.Compare(a.meets, b.meets))
	})

	// Ends that meet at one place form a tree, and take the place of its root.
	met := disjoint.New(len(n.points) + len(ends))
	segments, chords := make([][2]int32, 0, len(n.segments)+len(ends)), make([]Arc, 0, len(n.segments)+len(ends))
	for i, segment := range n.segments {
		chord := n.chords[i]
		for ; len(ends) > 0 && int(ends[0].segment) == i; ends = ends[1:] {
			e, target := ends[0], segment[0]
			at := n.clamp(n.doc.Curves[chord.Curve].Points.At(e.meets))
			before, after := at.Dist(n.points[segment[0]]), at.Dist(n.points[segment[1]])
			if min(before, after) > n.tolerances[e.curve].join {
				target, n.points = int32(len(n.points)), append(n.points, at)
				segments, chords = append(segments, [2]int32{segment[0], target}), append(chords, Arc{chord.Curve, chord.From, e.meets})
				segment[0], chord.From = target, e.meets
			} else if after < before {
				target = segment[1]
			}
			met.Join(e.point, target)
		}
		segments, chords = append(segments, segment), append(chords, chord)
	}
	for v := range n.points {
		n.points[v] = n.points[met.Root(int32(v))]
	}
	n.segments, n.chords = segments, chords
}

// looseEnds lists the ends of open curves that are inside the canvas and exactly on no other knot.
func (n *network) looseEnds() (ends []looseEnd) {
	for i, chord := range n.chords {
		spline := n.doc.Curves[chord.Curve].Points
		for k, t := range [2]float64{chord.From, chord.To} {
			v := n.segments[i][k]
			if t == float64(k*spline.Segments()) && spline[0] != spline[len(spline)-1] && n.junctions[n.points[v]] < 2 && n.inside(n.points[v]) {
				ends = append(ends, looseEnd{point: v, curve: chord.Curve, t: t, segment: -1, distance: n.tolerances[chord.Curve].join})
			}
		}
	}
	return ends
}

// findMeetings tries each chord against the ends near it.
func (n *network) findMeetings(ends []looseEnd) {
	// A cell with more ends than this is a scribble, and joining them all would take quadratic time.
	const cells, mostInCell = 64, 64
	cell := func(x, side float64) int { return min(max(int(x/side*cells), 0), cells-1) }
	w, h, reach := n.doc.Width, n.doc.Height, n.detail.shading.join+n.detail.shading.sag
	grid := make([][]int32, cells*cells)
	for i, e := range ends {
		p := n.points[e.point]
		if list := &grid[cell(p.Y, h)*cells+cell(p.X, w)]; len(*list) < mostInCell {
			*list = append(*list, int32(i))
		}
	}
	for i, segment := range n.segments {
		a, b := n.points[segment[0]], n.points[segment[1]]
		x0, x1 := cell(math.Min(a.X, b.X)-reach, w), cell(math.Max(a.X, b.X)+reach, w)
		for y := cell(math.Min(a.Y, b.Y)-reach, h); y <= cell(math.Max(a.Y, b.Y)+reach, h); y++ {
			for _, list := range grid[y*cells+x0 : y*cells+x1+1] {
				for _, e := range list {
					if n.points[ends[e].point].SegmentDist(a, b) < reach {
						n.tryMeeting(&ends[e], int32(i))
					}
				}
			}
		}
	}
}

// tryMeeting records the point of a segment's arc that is nearest to e, if it is the nearest yet.
func (n *network) tryMeeting(e *looseEnd, segment int32) {
	chord, p := n.chords[segment], n.points[e.point]
	a, b, spline := n.points[n.segments[segment][0]], n.points[n.segments[segment][1]], n.doc.Curves[chord.Curve].Points
	param := func(share float64) float64 { return min(chord.From+share*(chord.To-chord.From), chord.To) }
	// Project onto the chord, then again onto the chord moved to where the curve is.
	share := p.Project(a, b)
	t := param(p.Sub(spline.At(param(share)).Sub(a.Lerp(b, share))).Project(a, b))
	if chord.Curve == e.curve && spline.At((t+e.t)/2).Dist(p) < 2*n.tolerances[e.curve].join {
		return // the stretch that leads up to this very end
	}
	if d := n.clamp(spline.At(t)).Dist(p); d < e.distance {
		e.segment, e.meets, e.distance = segment, t, d
	}
}

func (n *network) clamp(p geom.Point) geom.Point {
	return geom.Pt(min(max(p.X, 0), n.doc.Width), min(max(p.Y, 0), n.doc.Height))
}

func (n *network) inside(p geom.Point) bool {
	return p.X > 0 && p.Y > 0 && p.X < n.doc.Width && p.Y < n.doc.Height
}
