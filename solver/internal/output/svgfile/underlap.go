package svgfile

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Two antialiased shapes that only abut let the backdrop through. So where a cell borders one that
// is painted later, its outline is hidden and runs under that one. Where there is room it does so by
// at least leastOverlap, which is a pixel of all but the smallest documents, and at its corners by fullOverlap.
func (s *source) leastOverlap() float64 { return min(max(1.2, 1.1/s.pixel), 4) }
func (s *source) fullOverlap() float64  { return 2.5 * s.leastOverlap() }

// softSpill is how far an outline may run over an earlier cell whose colour joins on smoothly.
const softSpill = 0.5

func (o *outliner) findObstacles(line geom.Polyline) {
	o.obstacles = o.obstacles[:0]
	for e := range o.edges.near(boxOf(line...).grown(2 * o.fullOverlap())) {
		if b := e.border; b.left == none || !o.covers(&o.cells[b.left]) || !o.covers(&o.cells[b.right]) {
			o.obstacles = append(o.obstacles, e)
		}
	}
}

// spoke leads from a point of a hidden stretch straight out under the neighbours.
type spoke struct {
	from, direction geom.Point
	length          float64
}

// tip is on round coordinates if there is room.
func (s spoke) tip() geom.Point {
	p := s.from.Add(s.direction.Mul(s.length))
	if s.length > 1.2 {
		return roundTo(p, unitsPerPixel)
	}
	return p
}

// underlap returns a line of few points to the left of a hidden stretch, clear of the obstacles.
// It has the same ends, unless the stretch is a whole loop.
func (o *outliner) underlap(line geom.Polyline, whole bool) geom.Polyline {
	const window = 64 // spokes that share a search for obstacles
	spokes := o.spokesAlong(line, whole)
	tips := make(geom.Polyline, len(spokes))
	var kept geom.Polyline
	for lo := 0; lo < len(spokes)-1; lo += window {
		hi := min(lo+window+1, len(spokes))
		for k := lo; k < hi; k++ {
			tips[k] = spokes[k].from
		}
		o.findObstacles(tips[lo:hi])
		o.extend(spokes[lo:hi], tips[lo:hi])
		for k := lo; k < hi; k = o.farthestShortcut(spokes[:hi], tips, k) {
			kept = append(kept, tips[k])
		}
	}
	return slices.Compact(kept)
}

// spokesAlong sets spokes at the corners of a line and between them. Those at its ends have no
// length, and the next ones are close by, so that the overlap starts at once.
func (o *outliner) spokesAlong(line geom.Polyline, whole bool) (spokes []spoke) {
	const spacing = 6
	if line = slices.Compact(line); len(line) == 1 {
		return []spoke{{from: line[0]}, {from: line[0]}}
	}
	last := len(line) - 1
	normal := func(k int) geom.Point { return line[k+1].Sub(line[k]).Unit().Left() }
	add := func(from, direction geom.Point) { spokes = append(spokes, spoke{from, direction, o.fullOverlap()}) }
	if !whole {
		spokes = append(spokes, spoke{from: line[0]})
	}
	for k := range last {
		out, length := normal(k), line[k].Dist(line[k+1])
		if in := normal((k + last - 1) % last); k == 0 && !whole {
			add(line[0].Lerp(line[1], min(o.leastOverlap()/length, 0.3)), out)
		} else if in.Cross(out) > 0 && in.Dot(out) < 0 {
			add(line[k], in.Add(in.Left().Mul(-0.5)).Unit()) // a sharp corner takes two
			add(line[k], out.Add(out.Left().Mul(0.5)).Unit())
		} else {
			add(line[k], in.Add(out).Unit())
		}
		for steps, i := math.Ceil(length/spacing), 1.0; i < steps; i++ {
			add(line[k].Lerp(line[k+1], i/steps), out)
		}
		if k == last-1 && !whole {
			add(line[last].Lerp(line[k], min(o.leastOverlap()/length, 0.3)), out)
		}
	}
	if whole {
		return append(spokes, spokes[0])
	}
	return append(spokes, spoke{from: line[last]})
}

// extend shortens the spokes until the band that they span holds no obstacle, and sets their tips.
func (o *outliner) extend(spokes []spoke, tips geom.Polyline) {
	for k := range spokes {
		s := &spokes[k]
		for _, e := range o.obstacles {
			room := 0.7 * e.hit(s.from, s.direction)
			if e.a == s.from || e.b == s.from {
				room = 0
			}
			if room < s.length && e.border.soft() {
				room = max(room, softSpill)
			}
			if room < s.length {
				s.length = room
			}
		}
	}
	for k := 1; k < len(spokes); k++ {
		a, b := &spokes[k-1], &spokes[k]
		longer := max(a.length, b.length)
		if longer == 0 || !o.blocked(geom.Polyline{a.tip(), a.from, b.from, b.tip()}, longer > softSpill) {
			continue
		}
		limit := 0.6 * longer
		if limit < 0.1 {
			limit = 0
		}
		a.length, b.length = min(a.length, limit), min(b.length, limit)
		k = max(k-2, 0) // the band before this one has changed too
	}
	for k, s := range spokes {
		tips[k] = s.tip()
	}
}

// blocked reports whether an obstacle is in the way of replacing the line by its chord.
func (o *outliner) blocked(line geom.Polyline, bySoft bool) bool {
	const clearance = 0.2 // a curve may stray this far from the chords that stand for it
	bounds := boxOf(line...).grown(clearance)
	return slices.ContainsFunc(o.obstacles, func(e *edge) bool {
		return e.bounds.meets(bounds) && (bySoft || !e.border.soft()) && e.blocks(line, clearance)
	})
}

// farthestShortcut returns the last spoke whose tip can follow that of the given one.
func (o *outliner) farthestShortcut(spokes []spoke, tips geom.Polyline, from int) int {
	const mostSkipped = 32
	for to := min(from+mostSkipped, len(spokes)-1); to > from+1; to-- {
		if o.overlaps(spokes[from:to+1], tips[from], tips[to]) && !o.blocked(tips[from:to+1], true) {
			return to
		}
	}
	return from + 1
}

// overlaps reports whether the chord from a to b passes far enough to the left of the inner spokes' feet.
func (o *outliner) overlaps(spokes []spoke, a, b geom.Point) bool {
	out := b.Sub(a).Unit().Left()
	first, last := spokes[0], spokes[len(spokes)-1]
	for _, s := range spokes[1 : len(spokes)-1] {
		wanted := min(o.leastOverlap(), 0.6*s.length)
		for _, end := range [2]spoke{first, last} {
			if end.length == 0 {
				wanted = min(wanted, 0.4*s.from.Dist(end.from))
			}
		}
		if a.Sub(s.from).Dot(out) < wanted || a == b {
			return false
		}
	}
	return true
}
