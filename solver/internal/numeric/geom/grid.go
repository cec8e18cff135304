package geom

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// Grid finds segments by place. They are numbered as they are added. Reading it is safe for concurrent use.
type Grid struct {
	segments      [][2]Point
	cell, perCell float64
	cols, rows    int
	heads         []int32 // for each cell, its first entry plus one
	entries       []gridEntry
}

type gridEntry struct{ segment, next int32 }

// NewGrid returns an empty grid on a canvas, with cells that suit about count segments.
func NewGrid(width, height float64, count int) *Grid {
	// Curves gather in places, so there are several cells for each segment. None is smaller than a usual segment.
	const cellsPerSegment, leastCell = 2, 3
	g := &Grid{cell: max(math.Sqrt(width*height/(cellsPerSegment*float64(max(count, 256)))), leastCell)}
	g.cols, g.rows = int(width/g.cell)+1, int(height/g.cell)+1
	g.perCell = 1 / g.cell
	g.heads = make([]int32, g.cols*g.rows)
	g.segments = make([][2]Point, 0, count)
	g.entries = make([]gridEntry, 0, 3*count)
	return g
}

// Add adds the segment ab.
func (g *Grid) Add(a, b Point) {
	x0, y0, x1, y1 := g.cells(a, b, 0)
	for row := y0; row <= y1; row++ {
		for cell := row*g.cols + x0; cell <= row*g.cols+x1; cell++ {
			g.entries = append(g.entries, gridEntry{int32(len(g.segments)), g.heads[cell]})
			g.heads[cell] = int32(len(g.entries))
		}
	}
	g.segments = append(g.segments, [2]Point{})
	added := &g.segments[len(g.segments)-1]
	added[0], added[1] = a, b
}

func (g *Grid) cells(a, b Point, margin float64) (x0, y0, x1, y1 int) {
	a, b = Box(a, b)
	at := func(v float64, count int) int { return min(max(int(v*g.perCell), 0), count-1) }
	return at(a.X-margin, g.cols), at(a.Y-margin, g.rows), at(b.X+margin, g.cols), at(b.Y+margin, g.rows)
}

// Near calls visit with every segment within margin of the box with the corners a and b. It may also call it with
// others, and with one more than once.
func (g *Grid) Near(a, b Point, margin float64, visit func(segment int)) {
	x0, y0, x1, y1 := g.cells(a, b, margin)
	for row := y0; row <= y1; row++ {
		for _, e := range g.heads[row*g.cols+x0 : row*g.cols+x1+1] {
			for ; e > 0; e = g.entries[e-1].next {
				visit(int(g.entries[e-1].segment))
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
	const perTask = 2048
	found := make([][][2]int32, len(g.segments)/perTask+1)
	par.Ranges(len(g.segments), perTask, func(lo, hi int) {
		var pairs [][2]int32
		for i := int32(lo); i < int32(hi); i++ {
			s, first := &g.segments[i], len(pairs)
			low, high := Box(s[0], s[1])
			low, high = low.Sub(Point{margin, margin}), high.Add(Point{margin, margin})
			x0, y0, x1, y1 := g.cells(low, high, 0)
			for row := y0; row <= y1; row++ {
				for _, e := range g.heads[row*g.cols+x0 : row*g.cols+x1+1] {
					// A cell lists the later segments first.
					for ; e > 0 && g.entries[e-1].segment > i; e = g.entries[e-1].next {
						j := g.entries[e-1].segment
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
