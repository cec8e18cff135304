package svgfile

import (
	"slices"
)

// mostBins bounds the bins of a histogram. Stops stand between bins.
const mostBins = 128

// sums are weighted sums over samples at positions t, counted in bins, with tones v.
type sums struct {
	w, t, tt float64
	v, tv    tone
}

// histogram holds, for each place that a stop may have, the sums over the samples before it.
type histogram struct {
	start, width float64 // of the bins, in offset
	before       []sums
	// A ramp is drawn towards the trend, the slope of the best line by bin, with this stiffness. That
	// settles stops that no sample is near, and keeps a ramp from weaving through few samples.
	trend     tone
	stiffness float64

	diagonal, beside [mostBins + 1]float64
	tones            [mostBins + 1]tone // of the last ramp that was solved
}

func (h *histogram) fill(samples []sample, offsets []float64, start, width float64, bins int) {
	h.start, h.width = start, width
	h.before = append(h.before[:0], make([]sums, bins+1)...)
	perWidth, squaredWeights := 1/width, 0.0
	for i := range samples {
		s := &samples[i]
		t := (offsets[i] - start) * perWidth
		bin := &h.before[max(min(int(t), bins-1), 0)+1]
		wt := s.weight * t
		squaredWeights += s.weight * s.weight
		bin.w += s.weight
		bin.t += wt
		bin.tt += wt * t
		bin.v = bin.v.plus(s.weight, s.tone)
		bin.tv = bin.tv.plus(wt, s.tone)
	}
	for i := 1; i <= bins; i++ {
		bin, last := &h.before[i], &h.before[i-1]
		bin.w += last.w
		bin.t += last.t
		bin.tt += last.tt
		bin.v = bin.v.add(last.v)
		bin.tv = bin.tv.add(last.tv)
	}
	const leastSpread = 1e-9 // square bins: above the rounding error when all samples have one offset
	all := &h.before[bins]
	mean := all.t / all.w
	h.trend = all.tv.plus(-mean, all.v).times(1 / (all.tt - mean*all.t + leastSpread*all.w))
	// A sample stands for a patch, whose variance along the ramp is about bins²/(12·n), with Kish's
	// effective number n = (Σw)²/Σw².
	const patchShare = 0.1 // of that variance, which is enough and rounds creases less
	h.stiffness = patchShare * squaredWeights / all.w * float64(bins) / 12
}

// everyKnot lists the places between bins.
var everyKnot = func() (knots [mostBins + 1]int) {
	for i := range knots {
		knots[i] = i
	}
	return knots
}()

// solve finds the tones at the knots of the least-squares ramp, a tridiagonal system. It returns
// the part of the samples' weighted sum of squares that the ramp explains.
func (h *histogram) solve(knots []int) (explained float64) {
	h.diagonal[0], h.tones[0] = 0, h.trend.times(-h.stiffness)
	for i := 1; i < len(knots); i++ {
		from, to := &h.before[knots[i-1]], &h.before[knots[i]]
		start := float64(knots[i-1])
		scale := 1 / float64(knots[i]-knots[i-1])
		stiffness := h.stiffness * scale
		w, t := to.w-from.w, to.t-from.t
		u := (t - start*w) * scale
		uu := (to.tt - from.tt - start*(2*t-start*w)) * scale * scale
		h.diagonal[i-1] += w - 2*u + uu + stiffness
		h.diagonal[i] = uu + stiffness
		h.beside[i] = u - uu - stiffness
		v := to.v.sub(from.v)
		h.tones[i] = to.tv.sub(from.tv).plus(-start, v).times(scale)
		h.tones[i-1] = h.tones[i-1].add(v).sub(h.tones[i])
	}
	h.tones[len(knots)-1] = h.tones[len(knots)-1].plus(h.stiffness, h.trend)
	explained = -h.stiffness * h.trend.dot(h.trend) * float64(len(h.before)-1)
	for i := range knots {
		if i > 0 {
			factor := h.beside[i] * h.diagonal[i-1]
			h.diagonal[i] -= factor * h.beside[i]
			h.tones[i] = h.tones[i].plus(-factor, h.tones[i-1])
		}
		h.diagonal[i] = 1 / h.diagonal[i]
		explained += h.tones[i].square() * h.diagonal[i]
	}
	for i := len(knots) - 1; i >= 0; i-- {
		if i+1 < len(knots) {
			h.tones[i] = h.tones[i].plus(-h.beside[i+1], h.tones[i+1])
		}
		h.tones[i] = h.tones[i].times(h.diagonal[i])
	}
	return explained
}

// appendStops appends the ramp that was last solved.
func (h *histogram) appendStops(stops []stop, knots []int) []stop {
	stops = slices.Grow(stops, len(knots))
	for i, knot := range knots {
		stops = append(stops, stop{h.start + float64(knot)*h.width, h.tones[i]})
	}
	return stops
}

// best returns a ramp whose inner stops each save more than their price, and what it explains less
// the price of those.
func (h *histogram) best(price float64) ([]stop, float64) {
	last := len(h.before) - 1
	var room [2][mostBins + 1]int
	knots := append(room[0][:0], 0, last)
	explained := h.solve(knots)
	for len(knots) < last {
		grown := h.withBestKnot(append(room[1][:0], knots...))
		gain := h.slide(grown, h.solve(grown))
		if gain-explained < price {
			break
		}
		knots = append(knots[:0], grown...)
		explained = gain
	}
	explained = h.solve(knots)
	return h.appendStops(nil, knots), explained - price*float64(len(knots)-2)
}

// withBestKnot adds the knot whose hat function, taken apart from the
// straight line between its neighbours, explains most between them. There must be room for one.
func (h *histogram) withBestKnot(knots []int) []int {
	best, place, most := 0, 0, -1.0
	for i := 1; i < len(knots); i++ {
		a, b := float64(knots[i-1]), float64(knots[i])
		from, to := &h.before[knots[i-1]], &h.before[knots[i]]
		// The bend is (t − knot)₊. What a line explains of it is taken out, as in Gram and Schmidt's method.
		w := to.w - from.w + 1e-12 // never zero
		mean := (to.t - from.t) / w
		spread := to.tt - from.tt - mean*mean*w + h.stiffness*(b-a)
		level := to.v.sub(from.v).times(1 / w)
		slope := to.tv.sub(from.tv).plus(-mean*w, level).times(1 / spread)
		for knot := knots[i-1] + 1; knot < knots[i]; knot++ {
			at, k := &h.before[knot], float64(knot)
			w1, t1, tt1 := to.w-at.w, to.t-at.t, to.tt-at.tt
			sum := t1 - k*w1
			moment := tt1 - k*t1 - mean*sum
			norm := tt1 - k*t1 - k*sum - sum*sum/w - moment*moment/spread + h.stiffness*(k-a)*(b-k)/(b-a)
			r := to.tv.sub(at.tv).plus(-k, to.v.sub(at.v)).plus(-sum, level).plus(-moment, slope)
			if gain := r.square() / norm; gain > most || best == 0 {
				best, place, most = knot, i, gain
			}
		}
	}
	return slices.Insert(knots, place, best)
}

// slide moves each inner knot, with any that it pushes, for as long as that explains more.
func (h *histogram) slide(knots []int, explained float64) float64 {
	for i := 1; i < len(knots)-1; i++ {
		for _, way := range [2]int{-1, 1} {
			for {
				last := i
				for last > 0 && last < len(knots)-1 && knots[last]+way == knots[last+way] {
					last += way
				}
				if last == 0 || last == len(knots)-1 {
					break
				}
				moved := knots[min(i, last) : max(i, last)+1]
				shift(moved, way)
				e := h.solve(knots)
				if !(e > explained) {
					shift(moved, -way)
					break
				}
				explained = e
			}
		}
	}
	return explained
}

func shift(knots []int, by int) {
	for i := range knots {
		knots[i] += by
	}
}
