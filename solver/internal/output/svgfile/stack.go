package svgfile

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// tier is how a cell is painted. Tiers are painted in this order.
type tier int8

const (
	void        tier = iota // not at all
	translucent             // in opaque colour, under a mask that applies its alpha once
	opaque                  // directly
)

// shape is a path and its paint.
type shape struct {
	path  []byte
	paint paint
}

// stack orders the cells: by tier, and then from the top down, so that a cell is painted before
// those that it encloses and most of its lower outline is hidden.
func (d *drawing) stack() {
	const clear, solid = 0.5 / 255, 1 - 2.0/255
	top := make([]float64, len(d.cells))
	d.order = make([]int32, len(d.cells))
	for i := range d.cells {
		c := &d.cells[i]
		switch {
		case c.alpha > solid:
			c.tier = opaque
		case c.alpha > clear:
			c.tier = translucent
		}
		top[i], d.order[i] = math.Inf(1), int32(i)
		for _, loop := range c.loops {
			top[i] = min(top[i], boxOf(d.polygon(loop)...).low.Y)
		}
	}
	d.maskBlurredShapes()
	slices.SortFunc(d.order, func(a, b int32) int {
		return cmp.Or(cmp.Compare(d.cells[a].tier, d.cells[b].tier), cmp.Compare(top[a], top[b]), cmp.Compare(a, b))
	})
	for rank, i := range d.order {
		d.cells[i].rank = int32(rank)
	}
}

// maskBlurredShapes moves to the translucent tier each opaque shape whose rim the document blurs,
// since a blurred copy can add paint but not take it away.
func (d *drawing) maskBlurredShapes() {
	var pending []int32
	for i := range d.borders {
		if b := &d.borders[i]; b.sigma > narrowestBlur/2 && d.partsTiers(b) {
			pending = append(pending, b.left, b.right)
		}
	}
	for i := 0; i < len(pending); i++ {
		if pending[i] == none || d.cells[pending[i]].tier != opaque {
			continue
		}
		c := &d.cells[pending[i]]
		c.tier = translucent
		for _, s := range slices.Concat(c.loops...) {
			pending = append(pending, d.beyond(s))
		}
	}
}

// paint gives each cell its paths and gradients.
func (d *drawing) paint(ctx context.Context) {
	edges, junctions := d.newEdgeGrid(func(*border) bool { return true }), d.junctionsOnCurves()
	par.Ranges(len(d.cells), 64, func(lo, hi int) {
		o, f := &outliner{drawing: d, edges: edges, junctions: junctions}, &fitter{drawing: d}
		for i := lo; i < hi && ctx.Err() == nil; i++ {
			c := &d.cells[i]
			if c.tier == void {
				continue
			}
			later := func(other *cell) bool { return other.rank >= c.rank }
			f.sample(c)
			c.color.paint = f.fit(straightColor)
			if c.tier == opaque {
				c.color.path = o.outline(c, later)
				continue
			}
			c.opacity = shape{o.outline(c, later), f.fit(alphaAsGrey)}
			// The mask draws the edge towards a much fainter cell. A second edge in colour would darken it.
			c.color.path = o.outline(c, func(other *cell) bool { return later(other) || other.tier == void || other.alpha < c.alpha/12 })
		}
	})
}
