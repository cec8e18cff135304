package region

import (
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

const unlabelled = -1

// findJumps marks both pixels of each step that stands out from the slope on either side of it.
func (m *Map) findJumps() {
	m.onEdge = make([]bool, len(m.Pix))
	par.Ranges(m.H, 32, func(lo, hi int) {
		steps := make([]fem.Value, m.W+3)
		for y := lo; y < hi; y++ {
			m.markLine(y*m.W, 1, steps)
		}
	})
	par.Ranges(m.W, 64, func(lo, hi int) {
		steps := make([]fem.Value, m.H+3)
		for x := lo; x < hi; x++ {
			m.markLine(x, m.W, steps)
		}
	})
}

// markLine does so along a row or a column. steps has room for its differences and two more at each end.
func (m *Map) markLine(first, stride int, steps []fem.Value) {
	count := len(steps) - 4
	for k := range count {
		i := first + k*stride
		steps[k+2] = fem.Value{}
		if m.Pix[i] != m.Pix[i+stride] {
			steps[k+2] = fem.Sub(m.Weighed(i+stride), m.Weighed(i))
		}
	}
	for k := range count {
		step := steps[k+2]
		if fem.Dot(step, step) <= m.tolerance*m.tolerance {
			continue
		}
		size := fem.Norm(step)
		// A slope keeps its sign, which the strokes of small lettering do not.
		slope := func(near, far fem.Value) float64 { return max(min(fem.Dot(near, step), fem.Dot(far, step)), 0) / size }
		if size > m.tolerance+jumpRatio*(slope(steps[k+1], steps[k])+slope(steps[k+3], steps[k+4]))/2 {
			m.onEdge[first+k*stride] = true
			m.onEdge[first+(k+1)*stride] = true
		}
	}
}

// flood labels the unlabelled pixels that are connected to seed through those that joins accepts, and appends them to found.
func (m *Map) flood(found []int32, seed int, label int32, joins func(pixel int) bool) []int32 {
	m.Owner[seed] = label
	found = append(found, int32(seed))
	for next := len(found) - 1; next < len(found); next++ {
		m.beside(int(found[next]), func(other int) {
			if m.Owner[other] == unlabelled && joins(other) {
				m.Owner[other] = label
				found = append(found, int32(other))
			}
		})
	}
	return found
}

func (m *Map) clearLabels() {
	for i := range m.Owner {
		m.Owner[i] = unlabelled
	}
}

// labelCores makes a region of each connected area that no jump touches. The band of pixels beside
// the jumps is two or three wide, which closes the gaps where an edge fades for a moment.
func (m *Map) labelCores() {
	m.clearLabels()
	var core []int32
	for seed := range m.Owner {
		if m.Owner[seed] != unlabelled || m.onEdge[seed] {
			continue
		}
		core = m.flood(core[:0], seed, int32(len(m.Regions)), func(pixel int) bool { return !m.onEdge[pixel] })
		r := Region{core: len(core)}
		for _, pixel := range core {
			fem.AddScaled(&r.Color, 1/float64(len(core)), m.Weighed(int(pixel)))
			if len(core) < leastCore {
				m.Owner[pixel] = unlabelled
				m.onEdge[pixel] = true
			}
		}
		squares := 0.0
		for _, pixel := range core {
			miss := fem.Sub(m.Weighed(int(pixel)), r.Color)
			squares += fem.Dot(miss, miss)
		}
		if r.flat = 4*squares <= m.tolerance*m.tolerance*float64(len(core)); len(core) >= leastCore {
			m.Regions = append(m.Regions, r)
		}
	}
}

// growCores adds the pixels beside jumps that are pure all the same: those that carry a core's
// shading on by a step, and those connected to it that have its colour.
func (m *Map) growCores() {
	type growth struct{ pixel, origin int32 }
	var queue []growth
	claim := func(pixel int, origin int32) {
		m.Owner[pixel] = m.Owner[origin]
		queue = append(queue, growth{int32(pixel), origin})
	}
	for i, onEdge := range m.onEdge {
		if !onEdge {
			continue
		}
		m.beside(i, func(core int) {
			if m.onEdge[core] || m.Owner[i] != unlabelled {
				return
			}
			var slope fem.Value
			if behind := 2*core - i; behind >= 0 && behind < len(m.Pix) && abs(behind%m.W-core%m.W) <= 1 && !m.onEdge[behind] {
				slope = fem.Sub(m.Weighed(core), m.Weighed(behind))
			}
			step := fem.Sub(m.Weighed(i), m.Weighed(core))
			if fem.Norm(step) <= m.tolerance {
				claim(i, int32(core))
			} else if distance(step, slope) <= m.tolerance+fem.Norm(slope) {
				m.Owner[i] = m.Owner[core]
			}
		})
	}
	for next := 0; next < len(queue); next++ {
		g := queue[next]
		m.beside(int(g.pixel), func(other int) {
			if m.Owner[other] == unlabelled && distance(m.Weighed(other), m.Weighed(int(g.origin))) <= m.tolerance {
				claim(other, g.origin)
			}
		})
	}
}

func abs(v int) int { return max(v, -v) }
