package svgfile

import (
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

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
		o.path.curveTo(c, 0.1/(b.jump*b.jump))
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
	if line.Area() <= 0 {
		o.findObstacles(line)
		if !slices.ContainsFunc(o.obstacles, func(e *edge) bool { return winding(line, e.a.Lerp(e.b, 0.5)) != 0 }) {
			return
		}
	}
	line = o.underlap(line, true)
	o.path.moveTo(line[0])
	o.path.linesTo(line[1:])
}
