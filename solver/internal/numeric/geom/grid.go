package geom

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// Grid finds segments by place, in [Cells]. They are numbered as they are added. Reading it is safe for concurrent use.
type Grid struct {
	cells    Cells
	cell     float64 // the side of each
	segments [][2]Point
}

// NewGrid returns an empty grid on a canvas, with cells that suit about count segments.
func NewGrid(width, height float64, count int) *Grid {
	// Curves gather in places, so there are several cells for each segment. None is smaller than a usual segment.
	const cellsPerSegment, leastCell = 2, 3
	cell := max(math.Sqrt(width*height/(cellsPerSegment*float64(max(count, 256)))), leastCell)
	cols, rows := int(width/cell)+1, int(height/cell)+1
	cells := Cells{density: Pt(1/cell, 1/cell), cols: cols, rows: rows, heads: make([]int32, cols*rows)}
	cells.Reserve(3 * count)
	return &Grid{cells, cell, make([][2]Point, 0, count)}
}

// Add adds the segment ab.
func (g *Grid) Add(a, b Point) {
	low, high := Box(a, b)
	g.cells.AddBox(len(g.segments), low, high)
	g.segments = append(g.segments, [2]Point{})
	added := &g.segments[len(g.segments)-1]
	added[0], added[1] = a, b
}

// Near calls visit with every segment within margin of the box with the corners a and b. It may also call it with
// others, and with one more than once.
func (g *Grid) Near(a, b Point, margin float64, visit func(segment int)) {
	low, high := Box(a, b)
	x0, y0, x1, y1 := g.cells.span(low.Sub(Pt(margin, margin)), high.Add(Pt(margin, margin)))
	for row := y0; row <= y1; row++ {
		for col := x0; col <= x1; col++ {
			for segment := range g.cells.In(row*g.cells.cols + col) {
				visit(int(segment))
			}
		}
	}
}

// Cast returns the first segment that the ray from p along the unit vector direction meets within
// reach, and how far away it is; or −1 and reach. It ignores what passes through p.
func (g *Grid) Cast(p, direction Point, reach float64) (hit int, distance float64) {
	hit, distance = -1, reach
	end := p.Add(direction.Mul(reach))
	for from := 0.0; from < distance; from += g.cell {
		g.Near(p.Add(direction.Mul(from)), p.Add(direction.Mul(math.Min(from+g.cell, reach))), 0, func(id int) {
			a, b := g.segments[id][0], g.segments[id][1]
			if (direction.Cross(a.Sub(p)) > 0) == (direction.Cross(b.Sub(p)) > 0) {
				return
			}
			if t, _, _ := Intersect(p, end, a, b); t*reach > 1e-6 && t*reach < distance {
				hit, distance = id, t*reach
			}
		})
	}
	return hit, distance
}

// Overlaps returns the segments whose boxes come within margin of each other.
func (g *Grid) Overlaps(margin float64) [][2]int32 {
	return g.pairs(margin, func(_, _ *[2]Point) bool { return true })
}

// Pairs returns the segments that come within margin of each other, anywhere but at a shared end.
func (g *Grid) Pairs(margin float64) [][2]int32 {
	return g.pairs(margin, func(s, t *[2]Point) bool { return Clearance(s[0], s[1], t[0], t[1]) < margin })
}

func (g *Grid) pairs(margin float64, accept func(s, t *[2]Point) bool) [][2]int32 {
	const perTask = 512
	found := make([][][2]int32, len(g.segments)/perTask+1)
	par.Ranges(len(g.segments), perTask, func(lo, hi int) {
		var pairs [][2]int32
		for i := int32(lo); i < int32(hi); i++ {
			s, first := &g.segments[i], len(pairs)
			low, high := Box(s[0], s[1])
			low, high = low.Sub(Point{margin, margin}), high.Add(Point{margin, margin})
			x0, y0, x1, y1 := g.cells.span(low, high)
			for row := y0; row <= y1; row++ {
				for col := x0; col <= x1; col++ {
					for j := range g.cells.In(row*g.cells.cols + col) {
						if j <= i { // the later segments come first
							break
						}
						t := &g.segments[j]
						if from, to := Box(t[0], t[1]); from.X > high.X || from.Y > high.Y || to.X < low.X || to.Y < low.Y {
							continue
						}
						if !slices.ContainsFunc(pairs[first:], func(p [2]int32) bool { return p[1] == j }) && accept(s, t) {
							pairs = append(pairs, [2]int32{i, j})
						}
					}
				}
			}
		}
		found[lo/perTask] = pairs
	})
	return slices.Concat(found...)
}
