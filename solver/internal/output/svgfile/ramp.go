package svgfile

import (
	"math"
	"math/bits"
)

// divisions is how many equal bins a gradient has. Its stops stand between them, at round offsets.
const divisions = 20

// knots is a set of stops: bit i stands for the offset i/divisions.
type knots uint32

const (
	endKnots  knots = 1 | 1<<divisions
	evenKnots       = endKnots | 1<<(divisions/4) | 1<<(divisions/2) | 1<<(3*divisions/4)
)

// sums are weighted sums over samples at positions t, from 0 to divisions, with values v.
type sums struct {
	w, t, tt float64
	v, tv    rgb
}

// histogram holds, for each knot, the sums over the samples before it.
type histogram [divisions + 1]sums

func (h *histogram) fill(samples []sample, a axis) {
	*h = histogram{}
	for i := range samples {
		s := &samples[i]
		t := divisions * unit(a.offset(s.at))
		bin, w, wt := &h[min(int(t)+1, divisions)], s.weight, s.weight*t
		bin.w, bin.t, bin.tt = bin.w+w, bin.t+wt, bin.tt+wt*t
		for k, v := range &s.value {
			bin.v[k] += w * v
			bin.tv[k] += wt * v
		}
	}
	for i := 1; i <= divisions; i++ {
		bin, before := &h[i], &h[i-1]
		bin.w, bin.t, bin.tt = bin.w+before.w, bin.t+before.t, bin.tt+before.tt
		for k := range bin.v {
			bin.v[k] += before.v[k]
			bin.tv[k] += before.tv[k]
		}
	}
}

// ramp is a colour that is linear between its stops.
type ramp struct {
	count  int
	knot   [divisions + 1]int
	colors [divisions + 1]rgb
}

// solve finds the least-squares ramp with the given knots. It returns the part of the samples'
// mean-square sum over the channels that the ramp explains.
func (h *histogram) solve(set knots, r *ramp) (explained float64) {
	// A slight pull between neighbouring stops settles those that no sample is near.
	stiffness := 1e-4 * h[divisions].w
	var diagonal, beside [divisions + 1]float64
	r.count, r.knot[0], r.colors[0] = 1, 0, rgb{}
	for set &^= 1; set != 0; set &= set - 1 {
		i := r.count
		r.count, r.knot[i] = i+1, bits.TrailingZeros32(uint32(set))
		from, to, start := &h[r.knot[i-1]], &h[r.knot[i]], float64(r.knot[i-1])
		scale := 1 / float64(r.knot[i]-r.knot[i-1])
		w, t := to.w-from.w, to.t-from.t
		u, uu := (t-start*w)*scale, (to.tt-from.tt-start*(2*t-start*w))*scale*scale
		diagonal[i-1] += w - 2*u + uu + stiffness
		diagonal[i], beside[i] = uu+stiffness, u-uu-stiffness
		for k := range 3 {
			v := to.v[k] - from.v[k]
			r.colors[i][k] = (to.tv[k] - from.tv[k] - start*v) * scale
			r.colors[i-1][k] += v - r.colors[i][k]
		}
	}
	for i := range r.count {
		c := &r.colors[i]
		if i > 0 {
			factor, before := beside[i]*diagonal[i-1], &r.colors[i-1]
			diagonal[i] -= factor * beside[i]
			c[0], c[1], c[2] = c[0]-factor*before[0], c[1]-factor*before[1], c[2]-factor*before[2]
		}
		diagonal[i] = 1 / diagonal[i]
		explained += (c[0]*c[0] + c[1]*c[1] + c[2]*c[2]) * diagonal[i]
	}
	var after rgb
	for i, pull := r.count-1, 0.0; i >= 0; i, pull = i-1, beside[i] {
		for k := range after {
			after[k] = (r.colors[i][k] - pull*after[k]) * diagonal[i]
		}
		r.colors[i] = after
	}
	return explained / 3
}

// best finds a ramp whose inner stops each save more than their price, and returns what it explains
// less the price of those. No ramp explains more than `most`.
func (h *histogram) best(price, most float64, r *ramp) float64 {
	set, explained := endKnots, h.solve(endKnots, r)
	for most-explained > price {
		grown, gain := h.bestAddition(set, r)
		if gain-explained < price {
			// An S-shaped profile gains from two stops, but hardly from one.
			if grown, gain = h.bestAddition(grown, r); gain-explained < 2*price {
				break
			}
		}
		set, explained = grown, gain
		// The stops that came first may now stand better elsewhere.
		for rest := set &^ endKnots; rest != 0 && r.count > 3; rest &= rest - 1 {
			knot := rest & -rest
			for _, moved := range [2]knots{knot >> 1, knot << 1} {
				if e := h.solve(set&^knot|moved, r); e > explained {
					set, explained = set&^knot|moved, e
					break
				}
			}
		}
	}
	return h.solve(set, r) - price*float64(r.count-2)
}

func (h *histogram) bestAddition(set knots, scratch *ramp) (best knots, explained float64) {
	best, explained = set, math.Inf(-1)
	for knot := knots(2); knot < 1<<divisions; knot <<= 1 {
		if set&knot == 0 {
			if e := h.solve(set|knot, scratch); e > explained {
				best, explained = set|knot, e
			}
		}
	}
	return best, explained
}

// at returns the colour at an offset, and its derivative.
func (r *ramp) at(offset float64) (color, slope rgb) {
	t, i := divisions*unit(offset), 1
	for i < r.count-1 && t > float64(r.knot[i]) {
		i++
	}
	scale := 1 / float64(r.knot[i]-r.knot[i-1])
	for k := range color {
		step := (r.colors[i][k] - r.colors[i-1][k]) * scale
		color[k], slope[k] = r.colors[i-1][k]+step*(t-float64(r.knot[i-1])), step*divisions
	}
	return color, slope
}
