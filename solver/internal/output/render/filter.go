package render

import (
	"image"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// filter is a separable kernel. Output i weighs the inputs from stride·i + offset on.
type filter struct {
	taps           []tap // at 0, 1, 2 and so on
	stride, offset int
}

func newFilter(stride, offset int, weights ...float64) filter {
	f, sum := filter{stride: stride, offset: offset}, 0.0
	for _, w := range weights {
		sum += w
	}
	for i, w := range weights {
		f.taps = append(f.taps, tap{int32(i), float32(w / sum)})
	}
	return f
}

// gaussian returns the sampled Gaussian, cut off at three sigmas.
func gaussian(sigma float64) filter {
	radius := int(3*sigma + 0.7)
	weights := make([]float64, 2*radius+1)
	for i := range weights {
		x := float64(i-radius) / sigma
		weights[i] = math.Exp(-x * x / 2)
	}
	return newFilter(1, -radius, weights...)
}

// averaged returns f followed by the mean of each two outputs.
func (f filter) averaged() filter {
	weights := make([]float64, len(f.taps)+1)
	for i, t := range f.taps {
		weights[i] += float64(t.weight)
		weights[i+1] += float64(t.weight)
	}
	return newFilter(2, f.offset, weights...)
}

// filterScratch is the memory that apply works in.
type filterScratch struct {
	columns []pixel
	rows    []tap
}

// apply fills out with the filtered src from (x, y) rightwards.
func (f *filter) apply(out []pixel, src *plane, x, y int, scratch *filterScratch) {
	n := f.stride*(len(out)-1) + len(f.taps)
	x, y = f.stride*x+f.offset, f.stride*y+f.offset
	columns, rows := slices.Grow(scratch.columns[:0], n)[:n], scratch.rows[:0]
	for i, t := range f.taps {
		rows = append(rows, tap{int32(src.rowStart(y + i)), t.weight})
	}
	scratch.columns, scratch.rows = columns, rows

	// Down the columns that src has; the outermost stand in for the rest.
	lo := min(max(x, src.bounds.Min.X), src.bounds.Max.X-1)
	hi := max(min(x+n, src.bounds.Max.X), lo+1)
	first := min(max(lo-x, 0), n-1)
	known := columns[first : first+hi-lo]
	weigh(known, src.pix[lo-src.bounds.Min.X:], 1, rows)
	for i := range first {
		columns[i] = known[0]
	}
	for i := first + len(known); i < n; i++ {
		columns[i] = known[len(known)-1]
	}
	weigh(out, columns, f.stride, f.taps)
}

// halved returns src at half the resolution. It reaches far enough beyond src for its own
// outermost pixels to equal those of src, so blurring either extends the same edge.
func halved(src *plane) *plane {
	const rowsPerTask = 16
	binomial, r := newFilter(2, -1, 1, 3, 3, 1), src.bounds
	dst := new(plane)
	dst.reset(image.Rect(r.Min.X>>1-1, r.Min.Y>>1-1, (r.Max.X+1)>>1+1, (r.Max.Y+1)>>1+1))
	par.Ranges(dst.bounds.Dy(), rowsPerTask, func(lo, hi int) {
		var scratch filterScratch
		for y := dst.bounds.Min.Y + lo; y < dst.bounds.Min.Y+hi; y++ {
			binomial.apply(dst.row(y), src, dst.bounds.Min.X, y, &scratch)
		}
	})
	return dst
}
