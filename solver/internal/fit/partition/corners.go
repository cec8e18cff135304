package partition

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// turn is a tight bend of an edge, which may stand for one corner or for the two of a stroke's end.
type turn struct {
	edge int
	// Its cost is that of the segments from ≤ k < to. On a loop they may lie beyond either end.
	from, to int
	// guesses holds the nodes that are corners, for no corner, one and two.
	guesses [3][]int
	// angle is how far it turns in all.
	angle float64
}

// findCorners fits each tight bend with no corner, with one and with two, and keeps what costs least.
// So a corner appears only where the pixels show one.
func (p *Partition) findCorners(c *coverage) {
	var turns []turn
	for i, e := range p.Edges {
		if !e.exact {
			turns = append(turns, e.turns(i)...)
		}
	}
	if p.Noise > 0 {
		// A codec leaves nothing of the corners of a stroke that thin.
		grid, _ := p.grid()
		thinnest := cornerlessPerLevel * p.Noise / field.Level
		turns = slices.DeleteFunc(turns, func(t turn) bool {
			line, thin := p.Edges[t.edge].Line, 0
			for k := t.from; k < t.to; k++ {
				if i := (k + len(line) - 1) % (len(line) - 1); width(grid, line[i], line[i+1], thinnest) < thinnest {
					thin++
				}
			}
			return 2*thin > t.to-t.from
		})
	}
	if len(turns) == 0 {
		return
	}
	var trials [3]trial
	par.For(len(trials), func(i int) {
		count := (i + 1) % len(trials) // the quickest goes last
		if slices.ContainsFunc(turns, func(t turn) bool { return len(t.guesses[count]) == count }) {
			trials[count] = p.try(c, turns, count)
		}
	})
	// Each bend takes its course from the trial that won it, unless edges would then cross.
	spliced := Partition{Edges: trials[1].edges, image: p.image}
	for i, t := range turns {
		best := 0
		for count, trial := range trials {
			if len(t.guesses[count]) == count && trial.costs[i] < trials[best].costs[i] {
				best = count
			}
		}
		e := p.Edges[t.edge]
		e.markCorners(t.guesses[best])
		for k, n := t.from, len(e.Line)-1; k <= t.to; k++ {
			if node := (k + n) % n; node > 0 {
				spliced.Edges[t.edge].Line[node] = trials[best].edges[t.edge].Line[node]
			}
		}
	}
	if len(spliced.crossings()) > 0 {
		p.align(c, 1)
		return
	}
	for i, e := range p.Edges {
		e.Line = spliced.Edges[i].Line
	}
}

// trial is the edges as fitted with some number of corners in each bend, and what each bend then costs.
type trial struct {
	edges []*Edge
	costs []float64
}

// try fits a copy of the edges with count corners in each bend that can have so many.
func (p *Partition) try(c *coverage, turns []turn, count int) trial {
	q := *p
	q.Edges = make([]*Edge, len(p.Edges))
	for i, e := range p.Edges {
		q.Edges[i] = e.clone()
	}
	for _, t := range turns {
		if e := q.Edges[t.edge]; len(t.guesses[count]) == count {
			e.markCorners(t.guesses[count])
		} else {
			e.markCorners(t.guesses[1])
		}
	}
	// The edges are smooth already, so they need only one step more.
	s := q.align(c.clone(&q), min(count+1, 2))
	costs, result := s.costs(), trial{q.Edges, make([]float64, len(turns))}
	for i, t := range turns {
		cost, n := cornerPrice*float64(count), len(p.Edges[t.edge].Line)-1
		// To the prior a point is free and a round end dear, which would make needles of all strokes.
		if count == 1 {
			cost += needlePrice * max(t.angle-leastCap, 0)
		}
		for k := t.from; k < t.to; k++ {
			cost += costs[s.first[t.edge]+(k+n)%n]
		}
		result.costs[i] = cost
	}
	return result
}

func (e *Edge) markCorners(nodes []int) {
	for _, k := range nodes {
		if e.corner[k] = true; k == 0 {
			e.corner[len(e.corner)-1] = true
		}
	}
}

// turns returns the tight bends of edge number index.
func (e *Edge) turns(index int) (turns []turn) {
	const near, far = 0.95, 2.5 // pixels
	n, arcs, closed := len(e.Line)-1, e.Line.Arcs(), e.Line.Closed()
	wrap := func(k int) int { return (k%n + n) % n }
	angles := make([]float64, n)
	for k := range n {
		if (k > 0 || closed) && !e.corner[k] {
			angles[k] = geom.Turn(e.Line[wrap(k-1)], e.Line[k], e.Line[k+1])
		}
	}
	// window returns the nodes within reach of node k.
	window := func(k int, reach float64) (lo, hi int) {
		length := func(k int) float64 { return arcs[wrap(k)+1] - arcs[wrap(k)] }
		lo, hi = k, k
		for left := reach; (closed || lo > 1) && k-lo < (n-1)/2 && length(lo-1) <= left; lo-- {
			left -= length(lo - 1)
		}
		for left := reach; (closed || hi < n-1) && hi-k < (n-1)/2 && length(hi) <= left; hi++ {
			left -= length(hi)
		}
		return lo, hi
	}
	total := func(lo, hi int) (sum float64) {
		for k := lo; k <= hi; k++ {
			sum += angles[wrap(k)]
		}
		return sum
	}
	sharpness := make([]float64, n)
	for k := range n {
		sharpness[k] = (total(window(k, near)) + angles[k]) / 1.5
	}
	var peaks []int
	for k, s := range sharpness {
		lo, hi := window(k, 1.5*near)
		peak := math.Abs(s) > leastCorner && (k > 0 || closed)
		for j := lo; j <= hi && peak; j++ {
			other := sharpness[wrap(j)] * math.Copysign(1, s)
			peak = other < math.Abs(s) || other == math.Abs(s) && wrap(j) >= k
		}
		if peak {
			peaks = append(peaks, k)
		}
	}
	for i, k := range peaks {
		t := turn{edge: index, guesses: [3][]int{1: {k}}}
		lo, hi := window(k, far)
		t.from, t.to = lo-1, hi+1
		// Neighbouring bends share the segments between them.
		if before := k - 1 - wrap(k-1-peaks[(i+len(peaks)-1)%len(peaks)]); i > 0 || closed {
			t.from = max(t.from, (before+k+2*n)/2-n)
		}
		if after := k + 1 + wrap(peaks[(i+1)%len(peaks)]-k-1); i < len(peaks)-1 || closed {
			t.to = min(t.to, (after+k)/2)
		}
		lo, hi = t.from+1, t.to-1
		whole := total(lo, hi)
		if t.angle = math.Abs(whole); t.angle > leastCap {
			at := func(share float64) int {
				j := lo
				for j < hi && total(lo, j)/whole < share {
					j++
				}
				return j
			}
			if first, second := at(0.25), at(0.75); first < second {
				t.guesses[2] = []int{wrap(first), wrap(second)}
			}
		}
		turns = append(turns, t)
	}
	return turns
}
