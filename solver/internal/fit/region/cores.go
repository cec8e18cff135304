package region

import (
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/disjoint"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

const (
	unlabelled  = -1
	rowsPerTask = 64
)

// findJumps marks both pixels of each step that stands out from the slope on either side of it.
func (m *Map) findJumps() {
	m.onEdge = make([]bool, len(m.Pix))
	par.Ranges(m.H, rowsPerTask, func(top, bottom int) {
		// Each task marks only its own rows, so it also looks at the steps into them from above.
		for y := max(top-1, 0); y < bottom; y++ {
			for x, i := 0, y*m.W; x < m.W; x, i = x+1, i+1 {
				if y >= top && x+1 < m.W && !m.Same(i, i+1) && m.isJump(i, 1, x, m.W-1) {
					m.onEdge[i], m.onEdge[i+1] = true, true
				}
				if y+1 < m.H && !m.Same(i, i+m.W) && m.isJump(i, m.W, y, m.H-1) {
					if y >= top {
						m.onEdge[i] = true
					}
					if y+1 < bottom {
						m.onEdge[i+m.W] = true
					}
				}
			}
		}
	})
}

// isJump judges the step from a pixel to the one stride after it. That is step k of the count in its row or column.
func (m *Map) isJump(pixel, stride, k, count int) bool {
	if float64(m.Apart(pixel, pixel+stride)) <= m.tolerance*m.tolerance {
		return false
	}
	step := fem.Sub(m.Weighed(pixel+stride), m.Weighed(pixel))
	// A slope keeps its sign, which the strokes of small lettering do not.
	slope := func(first int) float64 {
		if k+first < 0 || k+first+1 >= count {
			return 0
		}
		i := pixel + first*stride
		a, b, c := fem.Dot(step, m.Weighed(i)), fem.Dot(step, m.Weighed(i+stride)), fem.Dot(step, m.Weighed(i+2*stride))
		return max(min(b-a, c-b), 0)
	}
	size := fem.Norm(step)
	return size > m.tolerance+jumpRatio*(slope(-2)+slope(1))/(2*size)
}

// stretch is the pixels from ≤ i < to of one row.
type stretch struct{ from, to int }

// calmStretches returns the longest stretches that no jump touches, and which of them are connected.
func (m *Map) calmStretches() ([]stretch, disjoint.Sets) {
	var stretches []stretch
	for end := m.W; end <= len(m.Pix); end += m.W {
		for i := end - m.W; i < end; i++ {
			from := i
			for i < end && !m.onEdge[i] {
				i++
			}
			if i > from {
				stretches = append(stretches, stretch{from, i})
			}
		}
	}
	connected, above := disjoint.New(len(stretches)), 0
	for i, s := range stretches {
		for stretches[above].to <= s.from-m.W {
			above++
		}
		for j := above; stretches[j].from < s.to-m.W; j++ {
			connected.Join(int32(i), int32(j))
		}
	}
	return stretches, connected
}

// labelCores makes a region of each connected area that no jump touches. The band of pixels beside
// the jumps is two or three wide, which closes the gaps where an edge fades for a moment.
func (m *Map) labelCores() {
	type tally struct {
		pixels  int
		sum     fem.Value
		squares float64
	}
	stretches, connected := m.calmStretches()
	tallies := make([]tally, len(stretches))
	par.Ranges(len(stretches), 2048, func(lo, hi int) {
		for k := lo; k < hi; k++ {
			t, s := &tallies[k], stretches[k]
			t.pixels = s.to - s.from
			for i := s.from; i < s.to; {
				end, color := m.RunEnd(i, s.to), m.Weighed(i)
				fem.AddScaled(&t.sum, float64(end-i), color)
				t.squares += float64(end-i) * fem.Dot(color, color)
				i = end
			}
		}
	})
	for k, t := range tallies {
		if root := connected.Root(int32(k)); int(root) != k {
			tallies[root] = tally{tallies[root].pixels + t.pixels, fem.Add(tallies[root].sum, t.sum), tallies[root].squares + t.squares}
		}
	}
	fill(m.Owner, unlabelled)
	regions := slices.Repeat([]int32{unlabelled}, len(stretches))
	for k, s := range stretches {
		root := connected.Root(int32(k))
		t := &tallies[root]
		if t.pixels < leastCore {
			fill(m.onEdge[s.from:s.to], true)
			continue
		}
		if regions[root] == unlabelled {
			mean := fem.Scale(1/float64(t.pixels), t.sum)
			variance := t.squares/float64(t.pixels) - fem.Dot(mean, mean)
			regions[root] = m.addRegion(Region{Color: mean, core: t.pixels, flat: 4*variance <= m.tolerance*m.tolerance})
		}
		fill(m.Owner[s.from:s.to], regions[root])
	}
}

func fill[T any](values []T, v T) {
	for i := range values {
		values[i] = v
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
