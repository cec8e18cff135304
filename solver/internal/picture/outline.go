package picture

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/geom"
)

// Two antialiased shapes that only abut let the backdrop through. So where a cell borders one that
// is painted later, its outline is hidden and runs under that one, by at least the first of these
// lengths where there is room, and by the second at its corners.
var leastOverlap, fullOverlap = float64(1.2), float64(3)

// outliner writes the paths of cells.
type outliner struct {
	*drawing
	edges     *edgeGrid
	junctions map[int32]geom.Point

	covers    func(*cell) bool // whether the current cell may reach under another
	obstacles []*edge          // near the current stretch, the borders of cells that do not cover
	path      pathWriter
}

// junctionsOnCurves returns where to draw the ends of jumps, since the mesh has them on chords.
// Where curves meet, that is the mean of what each says.
func (d *drawing) junctionsOnCurves() map[int32]geom.Point {
	places, counts := map[int32]geom.Point{}, map[int32]float64{}
	for i := range d.borders {
		b := &d.borders[i]
		for end, t := range [2]float64{b.from, b.to} {
			if v := b.ends[end]; b.curve != none {
				counts[v]++
				places[v] = places[v].Lerp(d.onCurve(b.curve, t), 1/counts[v])
			}
		}
	}
	for i := range d.borders {
		if b := &d.borders[i]; b.left == none {
			delete(places, b.ends[0])
		}
	}
	return places
}

func (o *outliner) outline(c *cell, covers func(*cell) bool) []byte {
	o.covers, o.path = covers, pathWriter{}
	hidden := func(s side) bool {
		other := o.beyond(s)
		return other != none && covers(&o.cells[other])
	}
	for _, loop := range c.loops {
		first := slices.IndexFunc(loop, func(s side) bool { return !hidden(s) })
		if first < 0 {
			o.hiddenLoop(o.polygon(loop))
			continue
		}
		// Starting where a hidden stretch ends keeps every stretch in one piece.
		for first = len(loop) + first; first > 1 && !hidden(loop[(first-1)%len(loop)]); {
			first--
		}
		loop = slices.Concat(loop[first%len(loop):], loop[:first%len(loop)])
		o.path.moveTo(o.start(loop[0]))
		for len(loop) > 0 {
			count := 0
			for count < len(loop) && hidden(loop[count]) {
				count++
			}
			if count == 0 {
				o.visibleSide(loop[0])
				loop = loop[1:]
				continue
			}
			line := o.underlap(o.polygon(loop[:count]), false)
			line[len(line)-1] = o.start(loop[count-1].back())
			o.path.linesTo(line[1:])
			loop = loop[count:]
		}
	}
	return o.path.finish()
}

func (s side) back() side { return side{s.border, !s.reversed} }

// start returns where a side is drawn from.
func (o *outliner) start(s side) geom.Point {
	b := &o.borders[s.border]
	v, p := b.ends[0], b.line[0]
	if s.reversed {
		v, p = b.ends[1], b.line[len(b.line)-1]
	}
	if onCurve, ok := o.junctions[v]; ok {
		return onCurve
	}
	return p
}

func (o *outliner) visibleSide(s side) {
	b, end := &o.borders[s.border], o.start(s.back())
	if b.curve == none {
		line := o.appendSide(nil, s)
		line[len(line)-1] = end
		o.path.linesTo(line[1:])
		return
	}
	cubics := cubicsBetween(o.doc.Curves[b.curve].Points, min(b.from, b.to), max(b.from, b.to))
	backwards := b.from > b.to != s.reversed
	if backwards {
		slices.Reverse(cubics)
	}
	for i, c := range cubics {
		if backwards {
			slices.Reverse(c[:])
		}
		for k := range c {
			c[k] = c[k].Mul(1 / o.pixel)
		}
		if i == 0 {
			c[0], c[1] = o.start(s), c[1].Add(o.start(s).Sub(c[0]))
		}
		if i == len(cubics)-1 {
			c[2], c[3] = c[2].Add(end.Sub(c[3])), end
		}
		o.path.curveTo(c)
	}
}

// cubicsBetween returns a spline from t0 to t1, as at least one cubic.
func cubicsBetween(spline geom.Spline, t0, t1 float64) (cubics []geom.Cubic) {
	const slack = 1e-6
	for i := min(int(t0+slack), spline.Segments()-1); len(cubics) == 0 || float64(i) < t1-slack; i++ {
		cubics = append(cubics, spline.Segment(i).Between(max(t0-float64(i), 0), min(t1-float64(i), 1)))
	}
	return cubics
}

// hiddenLoop writes a loop that is hidden all round. A hole with nothing to spare in it is left out.
func (o *outliner) hiddenLoop(line geom.Polyline) {
	if area(line) <= 0 {
		o.findObstacles(line)
		if !slices.ContainsFunc(o.obstacles, func(e *edge) bool { return winding(line, e.a.Lerp(e.b, 0.5)) != 0 }) {
			return
		}
	}
	line = o.underlap(line, true)
	o.path.moveTo(line[0])
	o.path.linesTo(line[1:])
}

// area is positive for a closed line that runs clockwise on the screen.
func area(line geom.Polyline) (twice float64) {
	for k := 1; k < len(line); k++ {
		twice += line[k-1].Cross(line[k])
	}
	return twice / 2
}

func (o *outliner) findObstacles(line geom.Polyline) {
	o.obstacles = o.obstacles[:0]
	for e := range o.edges.near(boxOf(line...).grown(2 * fullOverlap)) {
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
	spokes := spokesAlong(line, whole)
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
func spokesAlong(line geom.Polyline, whole bool) (spokes []spoke) {
	const spacing = 6
	if line = slices.Compact(line); len(line) == 1 {
		return []spoke{{from: line[0]}, {from: line[0]}}
	}
	last := len(line) - 1
	normal := func(k int) geom.Point { return line[k+1].Sub(line[k]).Unit().Left() }
	add := func(from, direction geom.Point) { spokes = append(spokes, spoke{from, direction, fullOverlap}) }
	if !whole {
		spokes = append(spokes, spoke{from: line[0]})
	}
	for k := range last {
		out, length := normal(k), line[k].Dist(line[k+1])
		if in := normal((k + last - 1) % last); k == 0 && !whole {
			add(line[0].Lerp(line[1], min(leastOverlap/length, 0.3)), out)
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
			add(line[last].Lerp(line[k], min(leastOverlap/length, 0.3)), out)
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
			if e.a == s.from || e.b == s.from {
				s.length = 0
			} else if room := 0.7 * e.hit(s.from, s.direction); room < s.length {
				s.length = room
			}
		}
	}
	for k := 1; k < len(spokes); k++ {
		a, b := &spokes[k-1], &spokes[k]
		if !o.blocked(geom.Polyline{a.tip(), a.from, b.from, b.tip()}) || a.length+b.length == 0 {
			continue
		}
		limit := 0.6 * max(a.length, b.length)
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

func (o *outliner) blocked(line geom.Polyline) bool {
	const clearance = 0.2 // a curve may stray this far from the chords that stand for it
	bounds := boxOf(line...).grown(clearance)
	return slices.ContainsFunc(o.obstacles, func(e *edge) bool { return e.bounds.meets(bounds) && e.blocks(line, clearance) })
}

// farthestShortcut returns the last spoke whose tip can follow that of the given one.
func (o *outliner) farthestShortcut(spokes []spoke, tips geom.Polyline, from int) int {
	const mostSkipped = 32
	for to := min(from+mostSkipped, len(spokes)-1); to > from+1; to-- {
		if overlaps(spokes[from:to+1], tips[from], tips[to]) && !o.blocked(tips[from:to+1]) {
			return to
		}
	}
	return from + 1
}

// overlaps reports whether the chord from a to b passes far enough to the left of the inner spokes' feet.
func overlaps(spokes []spoke, a, b geom.Point) bool {
	out := b.Sub(a).Unit().Left()
	first, last := spokes[0], spokes[len(spokes)-1]
	for _, s := range spokes[1 : len(spokes)-1] {
		wanted := min(leastOverlap, 0.6*s.length)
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
