package noise

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// planes is a picture's channels, each w × h, in levels of 255.
type planes struct {
	w, h     int
	channels [][]float32
}

func newPlanes(w, h, count int) planes {
	p := planes{w, h, make([][]float32, count)}
	for k := range p.channels {
		p.channels[k] = make([]float32, w*h)
	}
	return p
}

func (p planes) copyFrom(other planes) {
	for k, channel := range p.channels {
		copy(channel, other.channels[k])
	}
}

// setSum sets p to a + k·b.
func (p planes) setSum(a planes, k float32, b planes) {
	for c, sum := range p.channels {
		first, second := a.channels[c][:len(sum)], b.channels[c][:len(sum)]
		for i := range sum {
			sum[i] = first[i] + k*second[i]
		}
	}
}

// smoother flattens a picture between its edges, by one step of reweighted least squares on
//
//	Σ (u − f)² + λ Σ log(1 + |∇u|/edge),
//
// solved along rows and then along columns (Min et al., "Fast global image smoothing", 2014).
// All channels share the weights. So a pixel on an edge is drawn to the same blend of its two sides
// in each, which keeps antialiasing, and gives coarse chroma the luma's sharpness.
type smoother struct {
	// strengths is λ by channel, and trust the weight of each channel's gradient.
	strengths, trust []float32
	edge             float32
	right, down      []float32 // the weight of each pixel's links
	carry            planes    // room for Thomas's algorithm
}

// weigh sets the links' weights from a guide.
func (s *smoother) weigh(guide planes) {
	const level = 0.5 // the gradient below which the weights level off
	w, h := guide.w, guide.h
	if s.right == nil {
		s.right, s.down = make([]float32, w*h), make([]float32, w*h)
	}
	weight := func(squares float32) float32 {
		g := float32(math.Sqrt(float64(squares))) + level
		return s.edge / (g * (s.edge + g))
	}
	par.Ranges(h, bandRows/2, func(top, bottom int) {
		for y := top; y < bottom; y++ {
			across, along := s.right[y*w:][:w], s.down[y*w:][:w]
			clear(across)
			clear(along)
			for k, c := range guide.channels {
				addSquaredGradients(across, along, c[max(y-1, 0)*w:], c[y*w:], c[min(y+1, h-1)*w:], s.trust[k])
			}
			for x := range across {
				across[x], along[x] = weight(across[x]), weight(along[x])
			}
			across[w-1] = 0
		}
	})
	clear(s.down[(h-1)*w:])
}

// addSquaredGradients adds those at the middles of a row's links, to the right and downwards. They include the
// part at right angles to the link, or slanting edges would turn to stairs.
func addSquaredGradients(across, along, above, row, below []float32, weight float32) {
	n := len(across)
	along, above, row, below = along[:n], above[:n], row[:n], below[:n]
	left, here, rise := row[0]+below[0], row[0]+below[0], below[0]-above[0]
	for x := range across {
		next := min(x+1, n-1)
		right, nextRise := row[next]+below[next], below[next]-above[next]
		dx, dxy, dy, dyx := row[next]-row[x], (rise+nextRise)/4, below[x]-row[x], (right-left)/4
		across[x] += weight * (dx*dx + dxy*dxy)
		along[x] += weight * (dy*dy + dyx*dyx)
		left, here, rise = here, right, nextRise
	}
}

// smooth smooths a picture in place, along its rows first or last.
func (s *smoother) smooth(p planes, rowsFirst bool) {
	if s.carry.channels == nil {
		s.carry = newPlanes(p.w, p.h, len(p.channels))
	}
	for _, rows := range [2]bool{rowsFirst, !rowsFirst} {
		lines := p.w
		if rows {
			lines = p.h
		}
		// Halves of three channels divide evenly between two cores.
		par.For(2*len(p.channels), func(task int) {
			k, from, to := task/2, task%2*lines/2, (task%2+1)*lines/2
			if rows {
				solveRows(p.channels[k], s.right, s.carry.channels[k], p.w, from, to, s.strengths[k])
			} else {
				solveColumns(p.channels[k], s.down, s.carry.channels[k], p.w, from, to, s.strengths[k])
			}
		})
	}
}

// eliminate is a forward step of Thomas's algorithm for (I + L)u = f, where L is the Laplacian of a chain. It takes
// the weights of the links before and after a value, and what the last step returned. Then uᵢ = value + carry·uᵢ₊₁.
func eliminate(f, before, after, lastValue, lastCarry float32) (value, carry float32) {
	inverse := 1 / (1 + before*(1-lastCarry) + after)
	return (f + before*lastValue) * inverse, after * inverse
}

// solveRows smooths along some rows, two at a time, since each step has to wait for the last one's division.
func solveRows(values, links, carry []float32, w, from, to int, strength float32) {
	for y := from; y < to; y += 2 {
		i, j := y*w, min(y+1, to-1)*w
		u, v, uLinks, vLinks, uCarry, vCarry := values[i:][:w], values[j:][:w], links[i:][:w], links[j:][:w], carry[i:][:w], carry[j:][:w]
		var a, b, aCarry, bCarry, aBefore, bBefore float32
		for x := range u {
			aAfter, bAfter := strength*uLinks[x], strength*vLinks[x]
			a, aCarry = eliminate(u[x], aBefore, aAfter, a, aCarry)
			b, bCarry = eliminate(v[x], bBefore, bAfter, b, bCarry)
			u[x], v[x], uCarry[x], vCarry[x], aBefore, bBefore = a, b, aCarry, bCarry, aAfter, bAfter
		}
		for x := w - 2; x >= 0; x-- {
			a, b = u[x]+uCarry[x]*a, v[x]+vCarry[x]*b
			u[x], v[x] = a, b
		}
	}
}

// solveColumns smooths along some columns, all at once.
func solveColumns(values, links, carry []float32, w, from, to int, strength float32) {
	n := to - from
	none := make([]float32, n)
	lastValues, lastCarry, before := none, none, none
	for i := from; i < len(values); i += w {
		u, uCarry, after := values[i:][:n], carry[i:][:n], links[i:][:n]
		for x := range u {
			u[x], uCarry[x] = eliminate(u[x], strength*before[x], strength*after[x], lastValues[x], lastCarry[x])
		}
		lastValues, lastCarry, before = u, uCarry, after
	}
	for i := len(values) - 2*w + from; i >= 0; i -= w {
		u, uCarry, below := values[i:][:n], carry[i:][:n], values[i+w:][:n]
		for x := range u {
			u[x] += uCarry[x] * below[x]
		}
	}
}
