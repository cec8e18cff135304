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
	par.Ranges(h, 32, func(top, bottom int) {
		for y := top; y < bottom; y++ {
			up, down := -min(y, 1)*w, min(h-1-y, 1)*w
			for x := range w {
				i, left, right := y*w+x, -min(x, 1), min(w-1-x, 1)
				var across, along float32
				for k, c := range guide.channels {
					// The gradient at a link's middle includes that along the link's edge, or slanting edges would turn to stairs.
					dx, dxy := c[i+right]-c[i], (c[i+down]-c[i+up]+c[i+right+down]-c[i+right+up])/4
					dy, dyx := c[i+down]-c[i], (c[i+right]-c[i+left]+c[i+down+right]-c[i+down+left])/4
					across += s.trust[k] * (dx*dx + dxy*dxy)
					along += s.trust[k] * (dy*dy + dyx*dyx)
				}
				s.right[i], s.down[i] = weight(across), weight(along)
			}
		}
	})
}

// smooth smooths a picture in place, along its rows first or last.
func (s *smoother) smooth(p planes, rowsFirst bool) {
	par.For(len(p.channels), func(k int) {
		carry := make([]float32, p.w*p.h)
		for _, rows := range [2]bool{rowsFirst, !rowsFirst} {
			if rows {
				for y := range p.h {
					solveChains(p.channels[k][y*p.w:][:p.w], s.right[y*p.w:], carry, 1, s.strengths[k])
				}
			} else {
				solveChains(p.channels[k], s.down, carry, p.w, s.strengths[k])
			}
		}
	})
}

// solveChains solves (I + λL)u = f in place by Thomas's algorithm, where L is the Laplacian of the
// links from each value to the one stride after it.
func solveChains(values, links, carry []float32, stride int, strength float32) {
	n := len(values)
	for i := range values {
		var before, after float32
		diagonal := float32(1)
		if i >= stride {
			before = strength * links[i-stride]
			diagonal += before * (1 - carry[i-stride])
			values[i] += before * values[i-stride]
		}
		if i+stride < n {
			after = strength * links[i]
		}
		inverse := 1 / (diagonal + after)
		carry[i] = after * inverse
		values[i] *= inverse
	}
	for i := n - stride - 1; i >= 0; i-- {
		values[i] += carry[i] * values[i+stride]
	}
}
