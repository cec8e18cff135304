package path

import "math"

// dash strokes the dashes of a subpath, and reports whether the stroke has any.
func (k *stroker) dash(steps []step, closed bool) bool {
	period := 0.0
	for _, length := range k.Dashes {
		period += 2 * length // twice over, since an odd list swaps dashes and gaps when it repeats
	}
	if period <= 0 || math.IsInf(period, 0) {
		return false
	}
	// Even entries are dashes. left is what remains of the current entry.
	entry, left := 0, k.Dashes[0]-(k.DashOffset-period*math.Floor(k.DashOffset/period))
	next := func() {
		entry++
		left += k.Dashes[entry%len(k.Dashes)]
		k.budget--
	}
	for (left < 0 || left == 0 && k.Dashes[entry%len(k.Dashes)] > 0) && k.budget >= 0 {
		next()
	}
	var current, first []step
	holdFirst := closed && entry%2 == 0 // it may continue the last dash
	for _, s := range steps {
		length, done := s.from.Dist(s.to), 0.0
		for left < length-done && k.budget >= 0 {
			if entry%2 == 0 {
				current = append(current, s.part(done/length, (done+left)/length))
				if holdFirst {
					first, holdFirst = current, false
				} else {
					k.open(current)
				}
				current = nil
			}
			done, left = done+left, 0
			next()
		}
		if left -= length - done; entry%2 == 0 && length > 0 {
			current = append(current, s.part(done/length, 1))
		}
	}
	if current = append(current, first...); len(current) > 0 {
		k.solid(current, holdFirst)
	}
	return true
}

func (s step) part(t0, t1 float64) step {
	return step{
		from: s.from.Lerp(s.to, t0), to: s.from.Lerp(s.to, t1),
		in: s.in.Lerp(s.out, t0).Unit(), out: s.in.Lerp(s.out, t1).Unit(),
		corner: s.corner && t0 == 0,
	}
}
