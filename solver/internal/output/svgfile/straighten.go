package svgfile

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// straighten replaces each soft border, which zigzags along the mesh, by a few straight lines
// between round coordinates. A corner must save the price of a cell, since the paints will adapt to
// a straight border. No border comes to cross another.
func (d *drawing) straighten() {
	const (
		bordersPerTask = 64
		straight       = 1e-6 // pixels
	)
	edges, step := d.newEdgeGrid(), d.cellNotation().coarse
	par.Ranges(len(d.borders), bordersPerTask, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			b := &d.borders[i]
			if !b.soft() {
				continue
			}
			b.line = simplify(b.line, func(part geom.Polyline, farthest float64) bool {
				return farthest < straight || d.straighteningCost(b, part) < d.price && edges.allows(b, part)
			})
			for k, p := range b.line {
				if edges.onlySoftAround(p, step) {
					b.line[k] = roundTo(p, step)
				}
			}
		}
	})
}

// straighteningCost estimates what is lost by replacing a part of a border with its chord: the
// error of giving what lies between them to the other cell, and the growth of the step.
func (d *drawing) straighteningCost(b *border, part geom.Polyline) (cost float64) {
	const (
		wide = 2 // pixels
		// leastMismatch, the square of a twelfth of a level, keeps a border near its place even between equal paints.
		leastMismatch = 1e-7
	)
	right, left := &d.cells[b.right].paint, &d.cells[b.left].paint
	mismatch := func(p geom.Point) float64 { return right.continued(p).sub(left.continued(p)).square() }
	from, to := part[0], part[len(part)-1]
	for k := 1; k < len(part)-1; k++ {
		p := part[k]
		foot := from.Lerp(to, p.Project(from, to))
		length, step := part[k-1].Dist(part[k+1])/2, mismatch(foot)
		// The two cells' errors are about equal on the border, so the difference grows from zero there.
		// Across a wide gap it takes Simpson's rule, since a highlight may lie in the middle.
		depth, mean := p.Dist(foot), step/3
		if depth > wide {
			mean = (4*mismatch(p.Lerp(foot, 0.5)) + step) / 6
		}
		cost += length * (depth*(mean+leastMismatch) + seamWidth(0)*(step-mismatch(p)))
	}
	return cost
}

func (g *edgeGrid) allows(own *border, part geom.Polyline) bool {
	const clearance = 0.3 // pixels, so that rounding seldom makes two borders cross
	for e := range g.near(boxOf(part...).grown(clearance), func(b *border) bool { return b != own }) {
		if e.blocks(part, clearance) {
			return false
		}
	}
	return true
}

func (g *edgeGrid) onlySoftAround(p geom.Point, radius float64) bool {
	for e := range g.near(boxOf(p).grown(radius), func(b *border) bool { return !b.soft() }) {
		if p.SegmentDist(e.a, e.b) < radius {
			return false
		}
	}
	return true
}

// simplify is Douglas and Peucker's method with the caller's test of whether a chord will do for a
// part of the line, from which it strays by `farthest`.
func simplify(line geom.Polyline, chordServes func(part geom.Polyline, farthest float64) bool) geom.Polyline {
	kept := geom.Polyline{line[0]}
	var visit func(part geom.Polyline)
	visit = func(part geom.Polyline) {
		last := len(part) - 1
		split, farthest := 0, math.Inf(-1)
		for k := 1; k < last; k++ {
			if distance := part[k].SegmentDist(part[0], part[last]); distance > farthest {
				split, farthest = k, distance
			}
		}
		if split == 0 || part[0] != part[last] && chordServes(part, farthest) {
			kept = append(kept, part[last])
			return
		}
		visit(part[:split+1])
		visit(part[split:])
	}
	visit(line)
	return kept
}
