package svgfile

import (
	"iter"
	"math"
	"slices"
	"sort"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Two antialiased shapes that only abut let the backdrop through. So where a shape's outline is
// hidden it runs on under its neighbours, by a pixel of the smallest picture that may be drawn if
// there is room, and never near an edge that shows.

// reach is how far an underlap goes, in pixels.
type reach struct{ least, most float64 }

// reachOf gives a shape about a pixel of a thumbnail. A cell gets less, since several overlap in each such
// pixel, and a viewer has to shade them all. On a coat it needs only close the seams at the picture's own size.
func (s *source) reachOf(p *path) reach {
	switch p.kind {
	case bareCell:
		return reach{3, 7}
	case coatedCell:
		return reach{0.8, 2}
	case laterCoat:
		return reach{1.5, 4}
	}
	return reach{8 * s.zoom, 14 * s.zoom}
}

// overshoot takes in the pixels that an edge covers by a sixth or more, when the picture is drawn at
// its own size. It is no wider, since a viewer that ignores clip paths shows it.
func (d *drawing) overshoot() reach {
	const largestPixel = 4 // working pixels; a smaller document is seldom drawn at its own size
	most := min(max(1, 1/d.pixel), largestPixel) / 3
	return reach{most / 2, most}
}

// underlap finds the hidden stretches of an outline.
type underlap struct {
	notation
	reach
	hidden func(side) bool
	bars   func(*border) bool // whether the outline must keep away from a border

	*workspace
}

// workspace is what the underlaps of one outliner share.
type workspace struct {
	own       *cellSet // the cells of the outline
	edges     *edgeGrid
	canvas    geom.Point
	obstacles []*edge // the edges that bar the current stretch
	spokes    []spoke
}

// spoke leads from a point of a hidden stretch straight out under the neighbours.
type spoke struct {
	foot, direction geom.Point
	length          float64
	tip             geom.Point
}

// shorten also puts the tip on round coordinates, unless that would take it off the canvas edge.
func (u *underlap) shorten(s *spoke, length float64) {
	s.length = min(s.length, length)
	if s.tip = s.foot.Add(s.direction.Mul(s.length)); s.length > 2*u.coarse {
		round := func(v, side float64) float64 {
			if v > side-u.coarse/2 {
				return side
			}
			return roundValue(v, u.coarse)
		}
		s.tip = geom.Pt(round(s.tip.X, u.canvas.X), round(s.tip.Y, u.canvas.Y))
	}
}

// toCanvasEdge returns how long a spoke can be within the canvas.
func (u *underlap) toCanvasEdge(s *spoke) float64 {
	room := func(at, direction, side float64) float64 {
		switch {
		case direction > 0:
			return (side - at) / direction
		case direction < 0:
			return at / -direction
		}
		return math.Inf(1)
	}
	return max(min(room(s.foot.X, s.direction.X, u.canvas.X), room(s.foot.Y, s.direction.Y, u.canvas.Y)), 0)
}

// endSpoke returns the spoke at the start of a stretch if way is 1, and at its end if it is −1. It has no
// length, except along the canvas edge: an underlap that tapered there would leave a speck of what lies below.
func (u *underlap) endSpoke(foot geom.Point, way float64) spoke {
	const near = 1e-6
	var clockwise geom.Point
	switch {
	case foot.Y < near:
		clockwise.X = 1
	case foot.Y > u.canvas.Y-near:
		clockwise.X = -1
	case foot.X < near:
		clockwise.Y = -1
	case foot.X > u.canvas.X-near:
		clockwise.Y = 1
	default:
		return spoke{foot: foot}
	}
	return spoke{foot: foot, direction: clockwise.Mul(way), length: u.most}
}

// along returns a line of few points to the left of a hidden stretch, clear of the obstacles.
// It has the same ends, unless the stretch is a closed loop.
//
// The line is the far side of a band of quadrilaterals between spokes that do not cross. Each adds
// to the winding number, so the band can only add to the shape.
func (u *underlap) along(line geom.Polyline, closed bool) (kept geom.Polyline) {
	const window = 48 // spokes that share a search for obstacles
	u.spokes = u.appendSpokes(u.spokes[:0], line, closed)
	spokes := u.spokes
	for part := range windows(spokes, window) {
		u.findObstacles(part)
		u.extend(part)
	}
	if !closed && spokes[0].length > 0 {
		kept = append(kept, line[0])
	}
	tips := make(geom.Polyline, 0, window+1)
	for part := range windows(spokes, window) {
		if len(part) < len(spokes) {
			u.findObstacles(part)
		}
		tips = tips[:0]
		for _, s := range part {
			tips = append(tips, s.tip)
		}
		for k := 0; k < len(part)-1; k += u.farthestShortcut(part[k:], tips[k:]) {
			kept = append(kept, tips[k])
		}
	}
	last := spokes[len(spokes)-1]
	if kept = append(kept, last.tip); closed {
		kept = append(kept, kept[0])
	} else if last.length > 0 {
		kept = append(kept, last.foot)
	}
	return kept
}

// windows yields runs of spokes, each of which starts with the last of the one before.
func windows(spokes []spoke, steps int) iter.Seq[[]spoke] {
	return func(yield func([]spoke) bool) {
		for lo := 0; lo < len(spokes)-1 && yield(spokes[lo:min(lo+steps+1, len(spokes))]); lo += steps {
		}
	}
}

func (u *underlap) findObstacles(spokes []spoke) {
	bounds := boxOf(spokes[0].foot)
	for _, s := range spokes {
		bounds = bounds.with(s.foot).with(s.foot.Add(s.direction.Mul(2 * u.most)))
	}
	u.obstacles = u.obstacles[:0]
	for e := range u.edges.near(bounds.grown(1), func(b *border) bool { return b.left != none && u.bars(b) }) {
		u.obstacles = append(u.obstacles, e)
	}
}

// appendSpokes sets spokes at the corners of a line and between them. The first after each
// end is close by, so that the overlap starts at once.
func (u *underlap) appendSpokes(spokes []spoke, line geom.Polyline, closed bool) []spoke {
	const (
		accuracy = 0.1 // pixels; less than the clearance
		spacing  = 12  // pixels between spokes, at most
		// The first spoke is this many pixels from an end, or this share of a short side.
		start, startShare = 1.5, 0.3
		// A corner that turns past this cosine, a little over a right angle, takes two spokes, each leaning by this tangent.
		sharpTurn, lean = -0.1, 0.5
		mostSpan        = 1.0 / 8 // of the line
	)
	line = slices.Compact(simplify(line, func(_ geom.Polyline, farthest float64) bool { return farthest < accuracy }))
	if len(line) == 1 {
		return []spoke{{foot: line[0]}, {foot: line[0]}}
	}
	arcs, last := line.Arcs(), len(line)-1
	at := func(arc float64) geom.Point {
		if closed {
			arc -= math.Floor(arc/arcs[last]) * arcs[last]
		}
		k := min(max(sort.SearchFloat64s(arcs, arc), 1), last)
		return line[k-1].Lerp(line[k], unit((arc-arcs[k-1])/(arcs[k]-arcs[k-1])))
	}
	// A spoke is square to the line as seen from afar, so that neighbours do not cross in every dent.
	span := min(u.most/2, mostSpan*arcs[last])
	add := func(foot geom.Point, arc float64, in, out geom.Point) {
		const leastCosine = 0.2 // to each side's normal, so that it points outwards
		direction := at(arc + span).Sub(at(arc - span)).Unit().Left()
		if min(direction.Dot(in), direction.Dot(out)) < leastCosine {
			direction = in.Add(out).Unit()
		}
		spokes = append(spokes, spoke{foot: foot, direction: direction, length: u.most})
	}
	normal := func(k int) geom.Point { return line[k+1].Sub(line[k]).Unit().Left() }
	for k := range last {
		in, out := normal((k+last-1)%last), normal(k)
		length := arcs[k+1] - arcs[k]
		within := func(arc float64) { add(line[k].Lerp(line[k+1], arc/length), arcs[k]+arc, out, out) }
		switch {
		case k == 0 && !closed:
			spokes = append(spokes, u.endSpoke(line[0], 1))
			within(min(start, startShare*length))
		case u.endSpoke(line[k], 1).length > 0: // it touches the canvas edge
			spokes = append(spokes, u.endSpoke(line[k], -1), u.endSpoke(line[k], 1))
		case in.Cross(out) > 0 && in.Dot(out) < sharpTurn:
			spokes = append(spokes,
				spoke{foot: line[k], direction: in.Add(in.Left().Mul(-lean)).Unit(), length: u.most},
				spoke{foot: line[k], direction: out.Add(out.Left().Mul(lean)).Unit(), length: u.most})
		default:
			add(line[k], arcs[k], in, out)
		}
		for steps, i := math.Ceil(length/spacing), 1.0; i < steps; i++ {
			within(length * i / steps)
		}
		if k == last-1 && !closed {
			within(length - min(start, startShare*length))
		}
	}
	if closed {
		return append(spokes, spokes[0])
	}
	return append(spokes, u.endSpoke(line[last], -1))
}

// isPast reports whether a spoke starts on or just beyond an edge of other cells. Straightening and
// rounding can leave a sliver of a cell with no width, and the spoke would then run on into the next.
func (u *underlap) isPast(s *spoke, e *edge) bool {
	const drift = 0.75 // pixels: how far two rounded borders may have moved towards each other
	return e.hit(s.foot.Sub(s.direction.Mul(drift)), s.direction) < drift+1e-6 && !u.own.has(e.border.left) && !u.own.has(e.border.right)
}

// extend shortens the spokes until none cross, and the band that they span holds no obstacle.
func (u *underlap) extend(spokes []spoke) {
	for k := range spokes {
		s := &spokes[k]
		room := min(s.length, u.toCanvasEdge(s))
		for _, e := range u.obstacles {
			if s.direction.Cross(e.a.Sub(s.foot))*s.direction.Cross(e.b.Sub(s.foot)) > 0 {
				continue
			}
			// Under a thin line, the colours of its two sides should meet in the middle.
			to := e.hit(s.foot, s.direction) / 2
			if e.a == s.foot || e.b == s.foot || u.isPast(s, e) {
				to = 0
			}
			if to < room {
				room = to
			}
		}
		u.shorten(s, room)
	}
	for k := 1; k < len(spokes); k++ {
		a, b := &spokes[k-1], &spokes[k]
		if s, t, cross := geom.Intersect(a.foot, a.tip, b.foot, b.tip); cross && a.foot != b.foot {
			u.shorten(a, s*a.length)
			u.shorten(b, t*b.length)
		}
	}
	for k := 1; k < len(spokes); k++ {
		a, b := &spokes[k-1], &spokes[k]
		longer := max(a.length, b.length)
		if longer == 0 || !u.blocked(geom.Polyline{a.tip, a.foot, b.foot, b.tip}) {
			continue
		}
		const retreat, shortest = 0.6, 0.1 // a share of the length, and pixels
		limit := retreat * longer
		if limit < shortest {
			limit = 0
		}
		u.shorten(a, limit)
		u.shorten(b, limit)
		k = max(k-2, 0) // the band before this one has changed too
	}
}

// blocked reports whether an obstacle is in the way of replacing the line by its chord.
func (u *underlap) blocked(line geom.Polyline) bool {
	const clearance = 0.2 // a curve may stray this far from the chords that stand for it
	bounds := boxOf(line...).grown(clearance)
	return slices.ContainsFunc(u.obstacles, func(e *edge) bool {
		return e.bounds.meets(bounds) && e.blocks(line, clearance)
	})
}

// farthestShortcut returns the last spoke whose tip can follow that of the first.
func (u *underlap) farthestShortcut(spokes []spoke, tips geom.Polyline) int {
	for to := len(spokes) - 1; to > 1; to-- {
		if u.spans(spokes[:to+1]) && !u.blocked(tips[:to+1]) {
			return to
		}
	}
	return 1
}

// spans reports whether the chord between the outer spokes' tips meets the lines of the inner ones
// in order, neither too near their feet nor much past their tips.
func (u *underlap) spans(spokes []spoke) bool {
	const (
		// These are shares of a spoke. A tip is halfway to any obstacle, so there is room past it.
		leastOut, mostOut = 0.4, 1.3
		slack             = 0.01 // of the chord
	)
	first, last := &spokes[0], &spokes[len(spokes)-1]
	chord, before := last.tip.Sub(first.tip), 0.0
	for k := 1; k < len(spokes)-1; k++ {
		s := &spokes[k]
		if s.length == 0 {
			return false
		}
		wanted := min(u.least, leastOut*s.length)
		for _, end := range [2]*spoke{first, last} {
			if end.length == 0 {
				wanted = min(wanted, leastOut*s.foot.Dist(end.foot))
			}
		}
		facing, offset := s.direction.Cross(chord), first.tip.Sub(s.foot)
		out, along := offset.Cross(chord)/facing, offset.Cross(s.direction)/facing
		if !(facing > 0 && out >= wanted && out <= mostOut*s.length && along >= before-slack && along <= 1+slack) {
			return false
		}
		before = along
	}
	return true
}
