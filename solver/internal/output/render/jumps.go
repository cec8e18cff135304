package render

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// A sample stands for the mean over its cell, except where the colour jumps within the cell. Go from
// the sample to any other point of the cell, first up or down and then sideways: the colour there is
// the sample's plus the jumps that were crossed. Averaged over the cell, each piece of a jump J adds
//
//	∫ J·saw(x) dy, and J·saw(y) where it crosses the sample's column,
//
// where saw is the signed distance from the piece to the side of the cell that faces away from the
// sample. That is the exact area between flat colours, however many curves share the cell.

// jump is a wall across which the colour changes.
type jump struct {
	first, last int32 // its ends, in its batch's points
	// rise is the colour on its right less that on its left, at its start, middle and end.
	rise [3]pixel
}

// riseAcross returns a jump's rise for edge k of triangle t, which has a neighbour there.
func riseAcross(s *Solution, t int32, k int) (rise [3]pixel) {
	mesh := s.Space.Mesh
	beyond, j := mesh.Neighbors[t][k], 0
	for mesh.Neighbors[beyond][j] != t {
		j++
	}
	near, far := &s.Space.Elements[t], &s.Space.Elements[beyond]
	right := [3]int32{near[(k+1)%3], near[3+k], near[(k+2)%3]}
	left := [3]int32{far[(j+2)%3], far[3+j], far[(j+1)%3]}
	for i := range rise {
		for channel, v := range fem.Sub(s.Color[right[i]], s.Color[left[i]]).Array() {
			rise[i][channel] = float32(v)
		}
	}
	return rise
}

// antialias turns the samples of dst, density to a pixel each way, into means over their cells.
func (o *outlines) antialias(dst *plane, density float64, triangles []int32) {
	for _, t := range triangles {
		b, t := &o.batches[t/batchTriangles], t%batchTriangles
		for i := b.firstJump[t]; i < b.firstJump[t+1]; i++ {
			j := &b.jumps[i]
			span := 1 / float64(j.last-j.first)
			for k := j.first; k < j.last; k++ {
				j.cover(dst, b.points[k].Mul(density), b.points[k+1].Mul(density), float64(k-j.first)*span, span)
			}
		}
	}
}

// cover corrects the cells that the straight piece ab passes through. It is the part of the jump
// that starts at the share from and spans the given share.
func (j *jump) cover(dst *plane, a, b geom.Point, from, span float64) {
	r, d := dst.bounds, b.Sub(a)
	enter, leave := clipSpan(a.X, d.X, r.Min.X, r.Max.X, 0, 1)
	enter, leave = clipSpan(a.Y, d.Y, r.Min.Y, r.Max.Y, enter, leave)
	if enter >= leave {
		return
	}
	p := a.Lerp(b, enter)
	x, y := newGridWalk(a.X, d.X, p.X, r.Min.X, r.Max.X), newGridWalk(a.Y, d.Y, p.Y, r.Min.Y, r.Max.Y)
	for t := enter; ; {
		end, q := leave, b
		if x.exit < end {
			end = x.exit
		}
		if y.exit < end {
			end = y.exit
		}
		if end < 1 {
			q = a.Lerp(b, end)
		}
		corner := geom.Pt(float64(x.cell), float64(y.cell))
		if area := sweptArea(p.Sub(corner), q.Sub(corner)); area != 0 {
			j.add(&dst.pix[(y.cell-r.Min.Y)*r.Dx()+x.cell-r.Min.X], float32(area), float32(from+span*(t+end)/2))
		}
		if end == x.exit {
			x.advance()
		} else {
			y.advance()
		}
		if end == leave || x.cell < r.Min.X || x.cell >= r.Max.X || y.cell < r.Min.Y || y.cell >= r.Max.Y {
			return
		}
		t, p = end, q
	}
}

// add adds area times the rise at a share of the way along.
func (j *jump) add(to *pixel, area, share float32) {
	start, middle, end := area*(1-share)*(1-2*share), area*4*share*(1-share), area*share*(2*share-1)
	for k := range to {
		to[k] += start*j.rise[0][k] + middle*j.rise[1][k] + end*j.rise[2][k]
	}
}

// sweptArea returns the weight of the rise for the piece pq of the unit cell, by the formula above.
func sweptArea(p, q geom.Point) float64 {
	area := (q.Y - p.Y) * (p.X + q.X) / 2
	pBeyond, qBeyond := p.X > fem.Centre.X, q.X > fem.Centre.X
	if pBeyond == qBeyond {
		if pBeyond {
			area -= q.Y - p.Y
		}
		return area
	}
	y := p.Y + (q.Y-p.Y)*(fem.Centre.X-p.X)/(q.X-p.X)
	saw := -y
	if y > fem.Centre.Y {
		saw++
	}
	if qBeyond {
		return area - (q.Y - y) + saw
	}
	return area - (y - p.Y) - saw
}

// clipSpan narrows enter ≤ t ≤ leave to where low ≤ from + t·step ≤ high.
func clipSpan(from, step float64, low, high int, enter, leave float64) (_, _ float64) {
	below, above := float64(low)-from, float64(high)-from
	switch {
	case below <= 0 && below <= step && above >= 0 && above >= step:
		return enter, leave
	case step == 0:
		return 1, 0
	case step < 0:
		below, above = above, below
	}
	return max(enter, below/step), min(leave, above/step)
}

// gridWalk follows one coordinate of a line through the cells (Amanatides and Woo, 1987).
type gridWalk struct {
	cell, direction int
	exit, period    float64 // the line's parameter where it leaves the cell, and per cell
}

// newGridWalk starts on the line from + t·step, in the cell from low to high that is nearest to at.
func newGridWalk(from, step, at float64, low, high int) gridWalk {
	w := gridWalk{cell: min(max(int(at), low), high-1), exit: math.Inf(1)}
	if step > 0 {
		w.direction, w.period = 1, 1/step
		w.exit = (float64(w.cell+1) - from) * w.period
	} else if step < 0 {
		w.direction, w.period = -1, -1/step
		w.exit = (from - float64(w.cell)) * w.period
	}
	return w
}

func (w *gridWalk) advance() {
	w.cell += w.direction
	w.exit += w.period
}
