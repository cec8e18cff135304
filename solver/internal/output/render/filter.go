package render

import (
	"image"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/field"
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
	var weights []float64
	for _, w := range field.Gaussian(sigma, radius) {
		weights = append(weights, float64(w))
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

// binomial filters a picture for half its resolution.
var binomial = newFilter(2, -1, 1, 3, 3, 1)

// halfOf returns what a part of a picture becomes at half the resolution. The half reaches far enough
// beyond the whole for its own outermost pixels to equal the whole's, so blurring either extends the same edge.
func halfOf(part, whole image.Rectangle) image.Rectangle {
	r := image.Rect(part.Min.X>>1, part.Min.Y>>1, (part.Max.X+1)>>1, (part.Max.Y+1)>>1)
	beyond := func(edge *int, by int, outermost bool) {
		if outermost {
			*edge += by
		}
	}
	beyond(&r.Min.X, -1, part.Min.X == whole.Min.X)
	beyond(&r.Min.Y, -1, part.Min.Y == whole.Min.Y)
	beyond(&r.Max.X, 1, part.Max.X == whole.Max.X)
	beyond(&r.Max.Y, 1, part.Max.Y == whole.Max.Y)
	return r
}

func newHalf(whole image.Rectangle) *plane {
	r := halfOf(whole, whole)
	return &plane{r, make([]pixel, r.Dx()*r.Dy())}
}

// halve sets an area of p from src, which has twice the resolution.
func (p *plane) halve(src *plane, area image.Rectangle, scratch *filterScratch) {
	for y := area.Min.Y; y < area.Max.Y; y++ {
		binomial.apply(p.run(y, area.Min.X, area.Max.X), src, area.Min.X, y, scratch)
	}
}

func halved(src *plane) *plane {
	const rowsPerTask = 64
	dst := newHalf(src.bounds)
	par.Ranges(dst.bounds.Dy(), rowsPerTask, func(lo, hi int) {
		r := dst.bounds
		dst.halve(src, image.Rect(r.Min.X, r.Min.Y+lo, r.Max.X, r.Min.Y+hi), new(filterScratch))
	})
	return dst
}
