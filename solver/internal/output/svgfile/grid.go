package svgfile

import (
	"iter"
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// box is an upright rectangle.
type box struct{ low, high geom.Point }

func boxOf(points ...geom.Point) box {
	b := box{points[0], points[0]}
	for _, p := range points[1:] {
		b = b.with(p)
	}
	return b
}

// with compares by hand because the built-in min and max are slower, for the sake of NaN.
func (b box) with(p geom.Point) box {
	if p.X < b.low.X {
		b.low.X = p.X
	} else if p.X > b.high.X {
		b.high.X = p.X
	}
	if p.Y < b.low.Y {
		b.low.Y = p.Y
	} else if p.Y > b.high.Y {
		b.high.Y = p.Y
	}
	return b
}

func (b box) grown(by float64) box {
	return box{b.low.Sub(geom.Pt(by, by)), b.high.Add(geom.Pt(by, by))}
}

func (b box) meets(o box) bool {
	return b.low.X <= o.high.X && o.low.X <= b.high.X && b.low.Y <= o.high.Y && o.low.Y <= b.high.Y
}

// edge is a straight piece of a border.
type edge struct {
	a, b   geom.Point
	bounds box
	border *border
}

// edgeGrid finds the edges near a place.
type edgeGrid struct {
	grid *geom.Grid
	runs []edgeRun
}

// edgeRun is a few edges in a row. A grid of those is smaller and quicker to search than one of edges.
type edgeRun struct {
	bounds box
	edges  []edge
}

func (d *drawing) newEdgeGrid() *edgeGrid {
	const (
		edgesPerRun = 8
		// A search covers a whole underlap, so the grid is as coarse as for one in this many borders.
		coarseness = 8
	)
	count := 0
	for i := range d.borders {
		count += len(d.borders[i].line) - 1
	}
	g, edges := &edgeGrid{grid: geom.NewGrid(d.size.X, d.size.Y, len(d.borders)/coarseness)}, make([]edge, 0, count)
	for i := range d.borders {
		b := &d.borders[i]
		for first := 0; first < len(b.line)-1; first += edgesPerRun {
			line := b.line[first:min(first+edgesPerRun+1, len(b.line))]
			for k, p := range line[1:] {
				edges = append(edges, edge{line[k], p, boxOf(line[k], p), b})
			}
			run := edgeRun{boxOf(line...), edges}
			g.grid.Add(run.bounds.low, run.bounds.high)
			g.runs, edges = append(g.runs, run), edges[len(edges):]
		}
	}
	return g
}

// near yields the edges in a box, of the borders that are wanted. Some come more than once.
func (g *edgeGrid) near(b box, wanted func(*border) bool) iter.Seq[*edge] {
	return func(yield func(*edge) bool) {
		more := true
		g.grid.Near(b.low, b.high, 0, func(i int) {
			if run := &g.runs[i]; run.bounds.meets(b) && wanted(run.edges[0].border) {
				for k := range run.edges {
					more = more && (!run.edges[k].bounds.meets(b) || yield(&run.edges[k]))
				}
			}
		})
	}
}

// hit returns how far along the ray from p in the direction d, in multiples of d, it crosses the edge.
// It is infinite if it does not, or only at p.
func (e *edge) hit(p, d geom.Point) float64 {
	a, b := e.a.Sub(p), e.b.Sub(p)
	if sideA, sideB := d.Cross(a), d.Cross(b); sideA*sideB <= 0 && sideA != sideB {
		if t := a.Cross(b) / (sideB - sideA); t > 1e-9 {
			return t
		}
	}
	return math.Inf(1)
}

// blocks reports whether the edge is in the way of replacing a line by the chord between its ends:
// whether it crosses the chord, comes within clearance of it, or lies between the two.
func (e *edge) blocks(line geom.Polyline, clearance float64) bool {
	a, b := line[0], line[len(line)-1]
	if e.hit(a, b.Sub(a)) < 1-1e-9 {
		return true
	}
	for _, p := range [2]geom.Point{e.a, e.b} {
		// An edge that meets the chord's end cannot but be near it there.
		if p != a && p != b && (p.SegmentDist(a, b) < clearance*min(1, p.Dist(a), p.Dist(b)) || winding(line, p) != 0) {
			return true
		}
	}
	return false
}

// winding returns how often a line, closed by a chord, winds clockwise around p.
func winding(line geom.Polyline, p geom.Point) (turns int) {
	a := line[len(line)-1]
	for _, b := range line {
		if (a.Y <= p.Y) != (b.Y <= p.Y) {
			if side := b.Sub(a).Cross(p.Sub(a)); side > 0 && a.Y < b.Y {
				turns++
			} else if side < 0 && a.Y > b.Y {
				turns--
			}
		}
		a = b
	}
	return turns
}
