package enlarged

import "slices"

// dilateBySquare replaces each value of a picture w wide by the greatest within a radius, both across and down.
func dilateBySquare(values, scratch []float32, w, radius int) {
	copy(scratch, values)
	spreadAcross(scratch, values, w, radius)
	copy(values, scratch)
	spreadDown(values, scratch, w, radius)
}

// dilatedByDiamond returns the greatest value within a number of steps, each across or down.
func dilatedByDiamond(values []float32, w, steps int) []float32 {
	out, before := slices.Clone(values), make([]float32, len(values))
	for range steps {
		copy(before, out)
		spreadAcross(out, before, w, 1)
		spreadDown(out, before, w, 1)
	}
	return out
}

func spreadAcross(to, from []float32, w, radius int) {
	for row := 0; row < len(to); row += w {
		for d := 1; d <= min(radius, w); d++ {
			keepGreater(to[row+d:row+w], from[row:])
			keepGreater(to[row:row+w-d], from[row+d:])
		}
	}
}

func spreadDown(to, from []float32, w, radius int) {
	for d := w; d <= min(radius*w, len(to)); d += w {
		keepGreater(to[d:], from)
		keepGreater(to[:len(to)-d], from[d:])
	}
}

func keepGreater(values, others []float32) {
	for i, v := range others[:len(values)] {
		if v > values[i] {
			values[i] = v
		}
	}
}
