package partition

import (
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// outline is all the edges' lines as one graph, in which those that meet share a point.
type outline struct {
	points   []geom.Point
	segments []segment
	chains   [][]int32 // the points of each edge
	first    []int     // each edge's first segment
	// free holds 1 or 0 for whether each point may move along x and along y.
	free []geom.Point
	// ends counts the edges' ends at each point.
	ends []uint8
}

type segment struct {
	from, to int32
	edge     *Edge
}

func (p *Partition) outline() *outline {
	n := 0
	for _, e := range p.Edges {
		n += len(e.Line)
	}
	o := &outline{points: make([]geom.Point, 0, n), segments: make([]segment, 0, n), free: make([]geom.Point, 0, n), ends: make([]uint8, 0, n)}
	shared := make(map[geom.Point]int32, len(p.Edges))
	for _, e := range p.Edges {
		chain := make([]int32, len(e.Line))
		o.first = append(o.first, len(o.segments))
		for i, at := range e.Line {
			point, known, end := int32(0), false, i == 0 || i == len(chain)-1
			if end {
				point, known = shared[at]
			}
			if !known {
				point = int32(len(o.points))
				o.points = append(o.points, at)
				o.free = append(o.free, p.freedom(at))
				o.ends = append(o.ends, 0)
			}
			if end {
				shared[at] = point
				o.ends[point]++
			}
			if e.exact && !e.IsFrame() {
				o.free[point] = geom.Point{}
			}
			if chain[i] = point; i > 0 {
				o.segments = append(o.segments, segment{chain[i-1], point, e})
			}
		}
		o.chains = append(o.chains, chain)
	}
	return o
}

// store writes the points back to the edges.
func (o *outline) store(edges []*Edge) {
	for i, chain := range o.chains {
		for k, point := range chain {
			edges[i].Line[k] = o.points[point]
		}
	}
}

// isLoop reports whether a chain closes on itself and meets no other.
func (o *outline) isLoop(chain []int32) bool {
	return chain[0] == chain[len(chain)-1] && o.ends[chain[0]] == 2
}

func (o *outline) grid(size geom.Point) *geom.Grid {
	grid := geom.NewGrid(size.X, size.Y, len(o.segments))
	for _, s := range o.segments {
		grid.Add(o.points[s.from], o.points[s.to])
	}
	return grid
}

// width returns how far the nearest edge is to either side of the segment ab, but at most limit.
func width(grid *geom.Grid, a, b geom.Point, limit float64) float64 {
	middle, left := a.Lerp(b, 0.5), b.Sub(a).Left().Unit()
	_, limit = grid.Cast(middle, left, limit)
	_, limit = grid.Cast(middle, left.Mul(-1), limit)
	return limit
}
