package region

import (
	"bytes"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/field"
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
	m.onEdge = make([]byte, len(m.Pix))
	par.Ranges(m.H, rowsPerTask, func(top, bottom int) {
		mark := func(pixel, stride, k, count int) {
			// Each task marks only its own rows, so it also looks at the steps out of them.
			if k >= 0 && !m.Same(pixel, pixel+stride) && m.isJump(pixel, stride, k, count) {
				for _, i := range [2]int{pixel, pixel + stride} {
					if i >= top*m.W && i < bottom*m.W {
						m.onEdge[i] = 1
					}
				}
			}
		}
		for x := 0; top == 0 && x < m.W-1; x++ {
			mark(x, 1, x, m.W-1)
		}
		for y := max(top, 1); y < min(bottom+1, m.H); y++ {
			for i := range m.Changes(y*m.W, (y+1)*m.W) {
				mark(i-1, 1, i-1-y*m.W, m.W-1)
				mark(i-m.W, m.W, y-1, m.H-1)
			}
		}
	})
}

// isJump judges the step from a pixel to the one stride after it. That is step k of the count in its row or column.
// It is a jump if its size exceeds tolerance + jumpRatio·s, where s is the mean of the slopes before and after it.
func (m *Map) isJump(pixel, stride, k, count int) bool {
	if float64(m.Apart(pixel, pixel+stride)) <= m.tolerance*m.tolerance {
		return false
	}
	step := fem.Sub(m.Weighed(pixel+stride), m.Weighed(pixel))
	size, direction := fem.Norm(step), field.PullBack(step)
	along := func(i int) float64 { return fem.Dot(direction, field.Widen(m.Pix[i])) }
	// A slope keeps its sign, which the strokes of small lettering do not.
	slopes := 0.0
	for _, first := range [2]int{-2, 1} {
		if i := pixel + first*stride; k+first >= 0 && k+first+1 < count {
			a, b, c := along(i), along(i+stride), along(i+2*stride)
			slopes += max(min(b-a, c-b), 0)
		}
	}
	return size > m.tolerance+jumpRatio*slopes/(2*size)
}

// nextOnEdge returns the first pixel from i on that is beside a jump, or else end.
func (m *Map) nextOnEdge(i, end int) int {
	if k := bytes.IndexByte(m.onEdge[i:end], 1); k >= 0 {
		return i + k
	}
	return end
}

// edgePixels yields the pixels beside jumps.
func (m *Map) edgePixels(yield func(int) bool) {
	for i := m.nextOnEdge(0, len(m.Pix)); i < len(m.Pix) && yield(i); {
		i = m.nextOnEdge(i+1, len(m.Pix))
	}
}

// run is the pixels from ≤ i < to of one row.
type run struct{ from, to int }

// calmRuns returns the longest runs that no jump touches, and which of them are connected (labelling by runs).
func (m *Map) calmRuns() ([]run, disjoint.Sets) {
	var runs []run
	for end := m.W; end <= len(m.Pix); end += m.W {
		for i := end - m.W; i < end; i++ {
			from := i
			if i = m.nextOnEdge(i, end); i > from {
				runs = append(runs, run{from, i})
			}
		}
	}
	connected, above := disjoint.New(len(runs)), 0
	for i, s := range runs {
		for runs[above].to <= s.from-m.W {
			above++
		}
		for j := above; runs[j].from < s.to-m.W; j++ {
			connected.Join(int32(i), int32(j))
		}
	}
	return runs, connected
}

// labelCores makes a region of each connected area that no jump touches. The band of pixels beside
// the jumps is two or three wide, which closes the gaps where an edge fades for a moment.
func (m *Map) labelCores() {
	type tally struct {
		pixels  int
		sum     fem.Value
		squares float64
	}
	runs, connected := m.calmRuns()
	tallies := make([]tally, len(runs))
	par.Ranges(len(runs), 2048, func(lo, hi int) {
		for k := lo; k < hi; k++ {
			t, s := &tallies[k], runs[k]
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
	regions := slices.Repeat([]int32{unlabelled}, len(runs))
	for k, s := range runs {
		root := connected.Root(int32(k))
		t := &tallies[root]
		if t.pixels < leastCore {
			fill(m.onEdge[s.from:s.to], 1)
			continue
		}
		if regions[root] == unlabelled {
			mean := fem.Scale(1/float64(t.pixels), t.sum)
			variance := t.squares/float64(t.pixels) - fem.Dot(mean, mean)
			regions[root] = m.addRegion(Region{Color: mean, core: t.pixels, flat: 4*variance <= m.tolerance*m.tolerance})
		}
		regions[k] = regions[root]
	}
	par.Ranges(len(m.Owner), rowsPerTask*m.W, func(lo, hi int) {
		fill(m.Owner[lo:hi], unlabelled)
		k, _ := slices.BinarySearchFunc(runs, lo, func(s run, pixel int) int { return s.from - pixel })
		for ; k < len(runs) && runs[k].from < hi; k++ {
			fill(m.Owner[runs[k].from:runs[k].to], regions[k])
		}
	})
}

func fill[T any](values []T, v T) {
	values[0] = v
	for done := 1; done < len(values); done *= 2 {
		copy(values[done:], values[:done])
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
	for i := range m.edgePixels {
		m.beside(i, func(core int) {
			if m.isOnEdge(core) || m.Owner[i] != unlabelled {
				return
			}
			var slope fem.Value
			if behind := 2*core - i; behind >= 0 && behind < len(m.Pix) && abs(behind%m.W-core%m.W) <= 1 && !m.isOnEdge(behind) {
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
