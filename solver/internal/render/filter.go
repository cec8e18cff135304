package render

import (
	"image"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/par"
)

// filter is a symmetric, separable kernel. Output i weighs the inputs from stride·i + offset on.
type filter struct {
	weights        []float32
	stride, offset int
}

// gaussian returns the sampled Gaussian, cut off at three sigmas.
func gaussian(sigma float64) filter {
	radius := int(3*sigma + 0.7)
	f, sum := filter{make([]float32, 2*radius+1), 1, -radius}, float32(0)
	for i := range f.weights {
		x := float64(i-radius) / sigma
		f.weights[i] = float32(math.Exp(-x * x / 2))
		sum += f.weights[i]
	}
	for i := range f.weights {
		f.weights[i] /= sum
	}
	return f
}

// averaged returns f followed by the mean of each two outputs.
func (f filter) averaged() filter {
	both := filter{make([]float32, len(f.weights)+1), 2, f.offset}
	for i, w := range f.weights {
		both.weights[i] += w / 2
		both.weights[i+1] += w / 2
	}
	return both
}

// apply fills out with the filtered src from (x, y) rightwards. It keeps its work in line.
func (f filter) apply(out []pixel, src *plane, x, y int, line *[]pixel) {
	n := f.stride*(len(out)-1) + len(f.weights)
	*line = slices.Grow((*line)[:0], n)[:n]
	columns := *line
	x, y = f.stride*x+f.offset, f.stride*y+f.offset

	// Down the columns that src has; the outermost stand in for the rest.
	lo := min(max(x, src.bounds.Min.X), src.bounds.Max.X-1)
	hi := max(min(x+n, src.bounds.Max.X), lo+1)
	first := min(max(lo-x, 0), n-1)
	known, last := columns[first:first+hi-lo], len(f.weights)-1
	f.sum(known, func(tap int) ([]pixel, []pixel) { return src.run(y+tap, lo, hi), src.run(y+last-tap, lo, hi) }, 1)
	for i := range first {
		columns[i] = known[0]
	}
	for i := first + len(known); i < n; i++ {
		columns[i] = known[len(known)-1]
	}
	f.sum(out, func(tap int) ([]pixel, []pixel) { return columns[tap:], columns[last-tap:] }, f.stride)
}

// sum adds up the taps in the pairs that share a weight.
func (f filter) sum(out []pixel, pair func(tap int) (a, b []pixel), stride int) {
	clear(out)
	for tap := 0; 2*tap < len(f.weights); tap++ {
		w := f.weights[tap]
		if 2*tap == len(f.weights)-1 {
			w /= 2
		}
		as, bs := pair(tap)
		for i := range out {
			o, a, b := &out[i], &as[i*stride], &bs[i*stride]
			o[0] += w * (a[0] + b[0])
			o[1] += w * (a[1] + b[1])
			o[2] += w * (a[2] + b[2])
			o[3] += w * (a[3] + b[3])
		}
	}
}

// halved returns src at half the resolution. It reaches far enough beyond src for its own
// outermost pixels to equal those of src, so blurring either extends the same edge.
func halved(src *plane) *plane {
	const rowsPerTask = 16
	binomial, r := filter{[]float32{0.125, 0.375, 0.375, 0.125}, 2, -1}, src.bounds
	dst := new(plane)
	dst.reset(image.Rect(r.Min.X>>1-1, r.Min.Y>>1-1, (r.Max.X+1)>>1+1, (r.Max.Y+1)>>1+1))
	par.Ranges(dst.bounds.Dy(), rowsPerTask, func(lo, hi int) {
		var line []pixel
		for y := dst.bounds.Min.Y + lo; y < dst.bounds.Min.Y+hi; y++ {
			binomial.apply(dst.row(y), src, dst.bounds.Min.X, y, &line)
		}
	})
	return dst
}
