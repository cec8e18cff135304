package svgfile

import (
	"context"
	"math"
	"sync"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
	"github.com/diffcurve/diffcurve/solver/internal/output/region"
)

// outliner writes the data of paths.
type outliner struct {
	*drawing
	junctions    []junction
	union, flood *cellSet
	workspace    workspace
}

// outline gives the objects' paths their data.
func (d *drawing) outline(ctx context.Context, objects []*object) {
	junctions := d.junctionsOnCurves()
	spare := sync.Pool{New: func() any {
		union := d.newCellSet()
		return &outliner{d, junctions, union, d.newCellSet(), workspace{own: union, edges: d.edges, canvas: d.size}}
	}}
	each := func(count int, work func(o *outliner, i int)) {
		par.Ranges(count, perTask(count), func(lo, hi int) {
			o := spare.Get().(*outliner)
			defer spare.Put(o)
			for i := lo; i < hi && ctx.Err() == nil; i++ {
				work(o, i)
			}
		})
	}
	each(len(objects), func(o *outliner, i int) {
		if objects[i].sheets = []sheet{{paths: objects[i].paths}}; d.isTiled(objects[i]) {
			objects[i].sheets = o.tile(objects[i])
		}
	})
	var paths []*path
	for _, object := range objects {
		if !d.isTiled(object) {
			paths = append(paths, object.paths...)
		}
	}
	each(len(paths), func(o *outliner, i int) { paths[i].data = o.stacked(paths[i]) })
}

// junction is where to draw the end of sharp borders, since the mesh has it on their chords.
type junction struct {
	at     geom.Point // the mean of what each curve says
	curves float64    // zero if the mesh's point is to be drawn
}

func (d *drawing) junctionsOnCurves() []junction {
	junctions := make([]junction, d.junctions)
	for i := range d.borders {
		b := &d.borders[i]
		for end, t := range [2]float64{b.from, b.to} {
			if j := &junctions[b.ends[end]]; b.curve != none {
				j.curves++
				j.at = j.at.Lerp(d.onCurve(b.curve, t), 1/j.curves)
			}
		}
	}
	for i := range d.borders {
		if b := &d.borders[i]; b.left == none {
			junctions[b.ends[0]] = junction{}
		}
	}
	return junctions
}

// stacked returns the data of a path that reaches under all that hides it.
func (o *outliner) stacked(p *path) []byte {
	o.union.reset(p.cells...)
	if p.kind != laterCoat { // whose holes show other coats
		o.fillHoles(p)
	}
	hides := func(cell int32) bool { return cell != none && (o.union.has(cell) || o.cells[cell].hides(p.rank)) }
	return o.trace(underlap{
		notation: p.notation,
		reach:    o.reachOf(p),
		hidden:   func(s side) bool { return hides(o.beyond(s)) },
		bars:     func(b *border) bool { return !hides(b.left) || !hides(b.right) },
	})
}

// fillHoles adds to the union each hole that is hidden throughout. The lowest shape may do so out
// to the canvas edge, which makes it the background.
func (o *outliner) fillHoles(p *path) {
	open := map[int32]bool{} // cells that are known to lead to something that does not hide
	isClosed := func() bool {
		for i := 0; i < len(o.flood.list); i++ {
			c := o.flood.list[i]
			if open[c] || !o.cells[c].hides(p.rank) {
				return false
			}
			for _, s := range o.cells[c].sides {
				if other := o.beyond(s); other == none && (p.rank > 0 || p.kind == bareCell) {
					return false
				} else if other != none && !o.union.has(other) {
					o.flood.add(other)
				}
			}
		}
		return true
	}
	for _, c := range o.union.list {
		for _, s := range o.cells[c].sides {
			other := o.beyond(s)
			if other == none || o.union.has(other) {
				continue
			}
			if o.flood.reset(other); isClosed() {
				o.union.add(o.flood.list...)
				continue
			}
			for _, c := range o.flood.list {
				open[c] = true
			}
		}
	}
}

// trace returns the data of the union's outline: exact where it shows, and an underlap where it is hidden.
func (o *outliner) trace(u underlap) []byte {
	u.workspace = &o.workspace
	w := pathWriter{notation: u.notation}
	sameStretch := func(before, s side) bool {
		if u.hidden(before) || u.hidden(s) {
			return u.hidden(before) && u.hidden(s)
		}
		a, b := o.border(before), o.border(s)
		_, end := o.parameters(before)
		start, _ := o.parameters(s)
		return a.curve != none && a.curve == b.curve && math.Abs(end-start) < sameParameter && before != s.back()
	}
	for _, loop := range o.union.loops() {
		var cubics []geom.Cubic
		for run := range region.Runs(loop, sameStretch) {
			from, to := o.start(run[0]), o.start(run[len(run)-1].back())
			if !u.hidden(run[0]) && o.border(run[0]).curve != none {
				cubics = o.appendCurve(cubics, run, from, to)
				continue
			}
			line, closed := o.polyline(run...), u.hidden(run[0]) && len(run) == len(loop)
			if u.hidden(run[0]) {
				line = u.along(line, closed)
			}
			if !closed {
				line[0], line[len(line)-1] = from, to
			}
			for k := 1; k < len(line); k++ {
				cubics = append(cubics, geom.Line(line[k-1], line[k]))
			}
		}
		w.loop(cubics)
	}
	return w.data
}

// start returns where a side is drawn from.
func (o *outliner) start(s side) geom.Point {
	b := o.border(s)
	v, p := b.ends[0], b.line[0]
	if s.backwards() {
		v, p = b.ends[1], b.line[len(b.line)-1]
	}
	if j := o.junctions[v]; j.curves > 0 {
		return j.at
	}
	return p
}

// parameters returns where on its curve a sharp side starts and ends.
func (d *drawing) parameters(s side) (start, end float64) {
	b := d.border(s)
	if s.backwards() {
		return b.to, b.from
	}
	return b.from, b.to
}

// appendCurve appends the document's own cubics for sides that follow one curve, with the given ends.
func (o *outliner) appendCurve(cubics []geom.Cubic, run []side, from, to geom.Point) []geom.Cubic {
	start, _ := o.parameters(run[0])
	_, end := o.parameters(run[len(run)-1])
	first := len(cubics)
	cubics = region.AppendCubics(cubics, o.doc.Curves[o.border(run[0]).curve].Points, start, end, from.Mul(o.pixel), to.Mul(o.pixel))
	for i := first; i < len(cubics); i++ {
		for k, p := range cubics[i] {
			cubics[i][k] = p.Mul(1 / o.pixel)
		}
	}
	return cubics
}
