package partition

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// reshape changes the lines of the edges that may move, but leaves any as it was that would then cross.
func (p *Partition) reshape(change func(e *Edge)) {
	before := make([]Edge, len(p.Edges))
	par.Ranges(len(p.Edges), 16, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if before[i] = *p.Edges[i]; !before[i].exact {
				change(p.Edges[i])
			}
		}
	})
	for changed := true; changed; {
		changed = false
		for _, at := range p.crossings() {
			e, was := p.Edges[at.edge], &before[at.edge]
			changed = changed || &e.Line[0] != &was.Line[0]
			*e = *was
		}
	}
}

// smooth takes the steps out of a traced line, but not its corners.
func (e *Edge) smooth() {
	e.Line = slices.Clone(e.Line)
	for range 2 {
		for i, p := range e.Line.Smoothed(1) {
			if !e.corner[i] {
				e.Line[i] = p
			}
		}
	}
}

// resample spaces an edge's nodes by its curvature, from corner to corner.
func (e *Edge) resample() {
	line, corner := geom.Polyline{e.first()}, []bool{e.corner[0]}
	least := 1
	if e.Line.Closed() {
		least = 6
	}
	for from, to := 0, 1; to < len(e.Line); to++ {
		if e.corner[to] || to == len(e.Line)-1 {
			if from > 0 || to < len(e.Line)-1 {
				least = min(least, 2)
			}
			line = appendSpaced(line, e.Line[from:to+1], least)
			corner = append(corner, make([]bool, len(line)-len(corner))...)
			corner[len(corner)-1] = e.corner[to]
			from = to
		}
	}
	e.Line, e.corner = line, corner
}

// appendSpaced appends at least some nodes along a line, after its first and up to its last.
func appendSpaced(nodes, line geom.Polyline, least int) geom.Polyline {
	// grading is how fast the spacing may grow along the line.
	const grading = 0.3
	last, arcs := len(line)-1, line.Arcs()
	spacings := make([]float64, len(line))
	spacings[0], spacings[last] = 1.5*closestNodes, 1.5*closestNodes
	for i := 1; i < last; i++ {
		// A wide stencil sees through the steps of a traced line.
		lo, hi := max(i-2, 0), min(i+2, last)
		curvature := 2 * math.Abs(geom.Turn(line[lo], line[i], line[hi])) / (arcs[hi] - arcs[lo])
		spacings[i] = min(max(math.Sqrt(8*nodeSag/curvature), closestNodes), furthestNodes, spacings[i-1]+grading*(arcs[i]-arcs[i-1]))
	}
	counts := make([]float64, len(line)) // of segments, to the end
	for i := last - 1; i >= 0; i-- {
		length := arcs[i+1] - arcs[i]
		spacings[i] = min(spacings[i], spacings[i+1]+grading*length)
		counts[i] = counts[i+1] + 2*length/(spacings[i]+spacings[i+1])
	}
	n := max(int(math.Round(counts[0])), least)
	for k, i := 1, 0; k < n; k++ {
		left := counts[0] * float64(n-k) / float64(n)
		for counts[i+1] > left {
			i++
		}
		nodes = append(nodes, line[i].Lerp(line[i+1], (counts[i]-left)/(counts[i]-counts[i+1])))
	}
	return append(nodes, line[last])
}
