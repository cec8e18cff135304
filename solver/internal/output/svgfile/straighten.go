package svgfile

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// straighten replaces each soft border, which zigzags along the mesh, by a few straight lines
// between round coordinates. Soft borders may come to cross each other, which does no harm, since
// the cells' winding numbers still add up to one. They never come to cross a jump.
func (d *drawing) straighten() {
	jumps := d.newEdgeGrid(func(b *border) bool { return !b.soft() })
	par.Ranges(len(d.borders), 512, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			b := &d.borders[i]
			if !b.soft() {
				continue
			}
			b.line = simplify(b.line, func(part geom.Polyline, farthest float64) bool {
				return farthest < 1e-6 || d.straighteningCost(b, part) < pointShare*d.price && jumps.allows(part)
			})
			for k, p := range b.line {
				if jumps.clearAround(p, 1/unitsPerPixel) {
					b.line[k] = roundTo(p, unitsPerPixel)
				}
			}
		}
	})
}

// straighteningCost estimates the error added by giving what lies between a part of a border and
// its chord to the other cell.
func (d *drawing) straighteningCost(b *border, part geom.Polyline) (cost float64) {
	right, left, origin := &d.cells[b.right].profile, &d.cells[b.left].profile, d.size.Mul(0.5)
	mismatch := func(p geom.Point) float64 {
		v := right.at(p.Sub(origin)).plus(-1, left.at(p.Sub(origin)))
		return v.dot(v)
	}
	from, to := part[0], part[len(part)-1]
	for k := 1; k < len(part)-1; k++ {
		p := part[k]
		foot := from.Lerp(to, p.Project(from, to))
		// The two cells' errors are about equal on the border, so the difference grows from zero there.
		area := p.Dist(foot) * part[k-1].Dist(part[k+1]) / 2
		cost += area * (mismatch(foot)/3 + 1e-7)
	}
	return cost
}

func (g *edgeGrid) allows(part geom.Polyline) bool {
	const clearance = 0.3
	for e := range g.near(boxOf(part...).grown(clearance)) {
		if e.blocks(part, clearance) {
			return false
		}
	}
	return true
}

func (g *edgeGrid) clearAround(p geom.Point, radius float64) bool {
	for e := range g.near(boxOf(p).grown(radius)) {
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
		last, split, farthest := len(part)-1, 0, -1.0
		for k := 1; k < last; k++ {
			if distance := part[k].SegmentDist(part[0], part[last]); distance > farthest {
				split, farthest = k, distance
			}
		}
		if split == 0 || chordServes(part, farthest) {
			kept = append(kept, part[last])
			return
		}
		visit(part[:split+1])
		visit(part[split:])
	}
	visit(line)
	return kept
}

func roundTo(p geom.Point, stepsPerPixel float64) geom.Point {
	return geom.Pt(math.Round(p.X*stepsPerPixel)/stepsPerPixel, math.Round(p.Y*stepsPerPixel)/stepsPerPixel)
}
