package svgfile

import (
	"cmp"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Without antialiasing, Cairo fills a gap of one pixel in a row of a shape. So the tip of a notch in a
// translucent cell would be painted twice.

// bluntNotches gives a level tip to the notches that soft borders make between translucent cells.
func (d *drawing) bluntNotches() {
	const tip = 2.5 // pixels, the document's if those are larger
	width := tip * max(1, 1/d.pixel)
	tiled := func(b *border) bool {
		return b.soft() && d.cells[b.left].findTier() != opaque && d.cells[b.right].findTier() != opaque
	}
	found, leaving := false, make([][]side, d.junctions)
	for i := range d.borders {
		if b := &d.borders[i]; tiled(b) {
			found, b.line = true, blunted(b.line, width)
			leaving[b.ends[0]] = append(leaving[b.ends[0]], side(2*i))
			leaving[b.ends[1]] = append(leaving[b.ends[1]], side(2*i).back())
		}
	}
	if !found {
		return
	}
	edges := d.newEdgeGrid()
	for _, fan := range leaving {
		d.bluntJunction(fan, width, edges)
	}
}

// bluntJunction takes the sides that leave a junction. If all go up, or all down, they are a notch in one
// cell, and the outer side that has room is made to start level.
func (d *drawing) bluntJunction(fan []side, width float64, edges *edgeGrid) {
	heading := func(s side) geom.Point {
		line := d.polyline(s)
		return line[1].Sub(line[0]).Unit()
	}
	if len(fan) < 2 || slices.ContainsFunc(fan, func(s side) bool { return !(heading(s).Y*heading(fan[0]).Y > 0) }) {
		return
	}
	slices.SortFunc(fan, func(a, b side) int { return cmp.Compare(heading(a).X, heading(b).X) })
	for i, s := range [2]side{fan[0], fan[len(fan)-1]} {
		line := d.polyline(s)
		corner := line[0].Add(geom.Pt(float64(2*i-1)*width, 0))
		if line = slices.Insert(line, 1, corner); edges.allows(d.border(s), line[:3]) && edges.allows(d.border(s), line[:2]) && edges.allows(d.border(s), line[1:3]) {
			if s.backwards() {
				slices.Reverse(line)
			}
			d.border(s).line = line
			return
		}
	}
}

// blunted cuts off each peak and trough of a line where it has the given width, or halfway down its shorter side.
func blunted(line geom.Polyline, width float64) geom.Polyline {
	kept := geom.Polyline{line[0]}
	for k := 1; k < len(line)-1; k++ {
		tip := line[k]
		a, b := line[k-1].Sub(tip), line[k+1].Sub(tip)
		if a.Y*b.Y <= 0 {
			kept = append(kept, tip)
			continue
		}
		depth := math.Copysign(min(width/math.Abs(a.X/a.Y-b.X/b.Y), math.Abs(a.Y)/2, math.Abs(b.Y)/2), a.Y)
		kept = append(kept, tip.Add(a.Mul(depth/a.Y)), tip.Add(b.Mul(depth/b.Y)))
	}
	return append(kept, line[len(line)-1])
}
