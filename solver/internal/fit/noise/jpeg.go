package noise

import (
	"image"
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// block is 8 × 8 samples or cosine coefficients, row by row.
type block [64]float32

// cosines[u][x] is the orthonormal DCT-II, which is JPEG's; inverse is its transpose.
var cosines, inverse = func() (c, t [8][8]float32) {
	for u := range 8 {
		for x := range 8 {
			c[u][x] = float32(math.Cos(float64((2*x+1)*u)*math.Pi/16) * math.Sqrt(float64(1+min(u, 1))/8))
			t[x][u] = c[u][x]
		}
	}
	return c, t
}()

// transform applies a matrix to the block's rows and to its columns.
func (b *block) transform(m *[8][8]float32) {
	for range 2 {
		var turned block
		for y := range 8 {
			r := (*[8]float32)(b[8*y:])
			for u := range m {
				c := &m[u]
				turned[8*u+y] = c[0]*r[0] + c[1]*r[1] + c[2]*r[2] + c[3]*r[3] + c[4]*r[4] + c[5]*r[5] + c[6]*r[6] + c[7]*r[7]
			}
		}
		*b = turned
	}
}

// channel is what a JPEG says of one plane: each cosine coefficient, to within half a step.
type channel struct {
	steps   block
	span    image.Point // the pixels that one sample stands for
	columns int
	blocks  []block
}

func emptyChannel(size, span image.Point) *channel {
	columns, rows := (size.X-1)/(8*span.X)+1, (size.Y-1)/(8*span.Y)+1
	return &channel{span: span, columns: columns, blocks: make([]block, columns*rows)}
}

// newChannel recovers the coefficients from a plane's decoded samples, w × h of which cover the picture.
func newChannel(samples []byte, stride int, size, span image.Point, steps *[64]uint16) *channel {
	w, h := (size.X+span.X-1)/span.X, (size.Y+span.Y-1)/span.Y
	c := emptyChannel(size, span)
	for k, step := range steps {
		c.steps[k] = float32(step)
	}
	par.Ranges(len(c.blocks), 256, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			var seen block
			for k := range seen {
				// Decoders keep whole blocks, but need not.
				x, y := i%c.columns*8+k%8, i/c.columns*8+k/8
				if x >= stride || y*stride+x >= len(samples) {
					x, y = min(x, w-1), min(y, h-1)
				}
				seen[k] = float32(samples[y*stride+x]) - 128
			}
			c.blocks[i] = c.unclipped(&seen)
		}
	})
	return c
}

// unclipped returns the coefficients that decode to some samples. Ringing beyond black and white
// was clipped, so it is guessed from the coefficients, and they from it, in turn.
func (c *channel) unclipped(seen *block) (coefficients block) {
	const rounds = 12
	samples := *seen
	for range rounds {
		coefficients = samples
		coefficients.transform(&cosines)
		for k, step := range &c.steps {
			coefficients[k] = step * float32(math.Round(float64(coefficients[k]/step)))
		}
		decoded, changed := coefficients, false
		decoded.transform(&inverse)
		for k, v := range decoded {
			if seen[k] == 127 && v > samples[k]+0.5 || seen[k] == -128 && v < samples[k]-0.5 {
				samples[k], changed = v, true
			}
		}
		if !changed {
			break
		}
	}
	return coefficients
}

// transformed returns the coefficients of a block of a plane, w × h, as the channel samples it.
func (c *channel) transformed(plane []float32, w, h, index int) (b block) {
	left, top, perSample := index%c.columns*8*c.span.X, index/c.columns*8*c.span.Y, 1/float32(c.span.X*c.span.Y)
	for y := range 8 * c.span.Y {
		row, sums := plane[min(top+y, h-1)*w:][:w], b[y/c.span.Y*8:][:8]
		for x := range sums {
			for k := range c.span.X {
				sums[x] += perSample * (row[min(left+x*c.span.X+k, w-1)] - 128)
			}
		}
	}
	b.transform(&cosines)
	return b
}

// project moves a plane as little as brings each coefficient within a share of its step of the file's.
func (c *channel) project(plane []float32, w, h int, share float32) {
	par.Ranges(len(c.blocks), 64, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			left, top := i%c.columns*8*c.span.X, i/c.columns*8*c.span.Y
			b, moved := c.transformed(plane, w, h, i), false
			for k, step := range &c.steps {
				miss, reach := c.blocks[i][k]-b[k], share*step
				if b[k] = 0; miss > reach {
					b[k], moved = miss-reach, true
				} else if miss < -reach {
					b[k], moved = miss+reach, true
				}
			}
			if !moved {
				continue
			}
			b.transform(&inverse)
			for y := range min(8*c.span.Y, h-top) {
				row, changes := plane[(top+y)*w+left:(top+y+1)*w], b[y/c.span.Y*8:][:8]
				for x := range min(8*c.span.X, len(row)) {
					row[x] += changes[x/c.span.X]
				}
			}
		}
	})
}

// jpeg is the set of pictures that would have been saved as one file.
type jpeg []*channel

func newJPEG(q *field.Quantization) jpeg {
	one, span := image.Pt(1, 1), image.Pt(q.SubsampleX, q.SubsampleY)
	if m, grey := q.Decoded.(*image.Gray); grey {
		return jpeg{newChannel(m.Pix, m.Stride, m.Rect.Size(), one, &q.Luma)}
	}
	m, size := q.Decoded.(*image.YCbCr), q.Decoded.Bounds().Size()
	return jpeg{newChannel(m.Y, m.YStride, size, one, &q.Luma), newChannel(m.Cb, m.CStride, size, span, &q.Chroma), newChannel(m.Cr, m.CStride, size, span, &q.Chroma)}
}

func (j jpeg) project(p planes, share float32) {
	for k, c := range j {
		c.project(p.channels[k], p.w, p.h, share)
	}
}

// restore returns the flattest picture that would have been saved as this file, from the decoded one,
// by the alternating direction method of multipliers (after Bredies and Holler, 2012). With the smoother S, the
// projection P on the file's pictures, and the scaled multipliers y, damped by m, a round is
//
//	u = S(v − m·y),  v = P(u + m·y),  y = m·y + u − v.
func (j jpeg) restore(decoded planes, coarseness float32) planes {
	count := len(decoded.channels)
	smooth, valid, dual := newPlanes(decoded.w, decoded.h, count), newPlanes(decoded.w, decoded.h, count), newPlanes(decoded.w, decoded.h, count)
	s := smoother{
		strengths: []float32{lumaStrength * coarseness, chromaStrength * coarseness, chromaStrength * coarseness, lumaStrength * coarseness},
		trust:     []float32{1, chromaTrust, chromaTrust, 1}, edge: restoreEdge,
	}
	valid.copyFrom(decoded)
	smooth.copyFrom(decoded)
	for round := range restoreRounds {
		s.weigh(smooth)
		smooth.setSum(valid, -dualDamping, dual)
		s.smooth(smooth, round%2 == 0)
		dual.setSum(smooth, dualDamping, dual)
		valid.copyFrom(dual)
		j.project(valid, stepShare)
		dual.setSum(dual, -1, valid)
	}
	return smooth
}
