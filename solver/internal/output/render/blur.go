package render

import (
	"context"
	"image"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
)

// Each pixel blends the two nearest of a ladder of fixed Gaussians. Narrow ones are taken from the
// samples or the pixels, wide ones from a smaller copy of the picture, and each only where it is
// needed, so the cost of a pixel does not depend on its sigma.
const (
	firstSigma = 0.25 // in pixels
	rungRatio  = 1.4
	// cellsPerSigma is how finely a picture must be sampled to be blurred without aliasing.
	cellsPerSigma = 1.25
	// halo is the reach, in pixels, of the widest Gaussian that is not taken from a smaller copy.
	halo = 6
)

// rung is one Gaussian of the ladder.
type rung struct {
	sigma  float32 // in pixels
	cell   float64 // the spacing, in pixels, of the grid that it is taken from
	filter filter
	// alone blurs a single sample. Only the rungs that the halo has room for have it.
	alone filter
	small *plane // that grid, if its cell is more than a pixel
}

type ladder []rung

// newLadder returns rungs from no blur up to the given sigma.
func newLadder(most float64) ladder {
	l, cell := ladder{{cell: 1}}, 1.0
	for sigma := firstSigma; len(l) < 2 || float64(l[len(l)-1].sigma) < most; sigma *= rungRatio {
		for sigma >= 2*cell*cellsPerSigma {
			cell *= 2
		}
		r := rung{sigma: float32(sigma), cell: cell}
		switch {
		case sigma < cellsPerSigma:
			r.cell, r.filter = 0.5, gaussian(2*sigma).averaged()
		case cell == 1:
			r.filter = gaussian(sigma)
		default:
			// Halving has added a variance of (cell²−1)/4, and interpolating back will add cell²/6.
			r.filter = gaussian(math.Sqrt(sigma*sigma-(cell*cell-1)/4-cell*cell/6) / cell)
		}
		if cell == 1 {
			r.alone = gaussian(2 * sigma)
		}
		l = append(l, r)
	}
	return l
}

// step is a range of sigmas, low ≤ σ < high, that is drawn from the rung k alone or with the next.
type step struct {
	k         int
	low, high float32
	rate      float32 // of the next rung's share, by sigma; zero for k alone
}

// stepAt returns the step that holds sigma. A rung's share is rounded when it is next to nothing.
func (l ladder) stepAt(sigma float32) step {
	const negligible, unbounded = 0.01, math.MaxFloat32
	low := float32(-unbounded)
	for k := range len(l) - 1 {
		slack := negligible * (l[k+1].sigma - l[k].sigma)
		from, to := l[k].sigma+slack, l[k+1].sigma-slack
		if sigma < from {
			return step{k, low, from, 0}
		}
		if sigma < to {
			return step{k, from, to, 1 / (to - from)}
		}
		low = to
	}
	return step{len(l) - 1, low, unbounded, 0}
}

// height returns how far up the ladder a sigma of the step is, in rungs.
func (s step) height(sigma float32) float32 { return float32(s.k) + s.rate*(sigma-s.low) }

// run is the pixels x0 ≤ x < x1 of row y.
type run struct{ y, x0, x1 int }

// blurScratch is a tile's memory for blurring.
type blurScratch struct {
	heights       plane   // up the ladder, in the first channel
	runs          [][]run // by rung: the pixels that it has a share in
	pixels, patch plane
	sigmas        plane // by sample, in the first channel
	blurred       []pixel
	filtering     filterScratch
}

// prepareBlur makes the ladder, and the smaller copies of the picture as far as they will be read.
func (c *Canvas) prepareBlur(ctx context.Context) error {
	c.sigma = make([]fem.Value, len(c.Sigma))
	for i, s := range c.Sigma {
		c.sigma[i].R = s * c.outlines.scale.X
	}
	// More would change nothing.
	most := min(slices.Max(c.Sigma)*c.outlines.scale.X, 64*float64(max(c.bounds.Dx(), c.bounds.Dy())))
	c.ladder = newLadder(most)
	wide := slices.IndexFunc(c.ladder, func(r rung) bool { return r.cell > 1 })
	if wide < 0 {
		return ctx.Err()
	}
	for _, p := range c.places {
		// A quadratic exceeds its nodes by at most two thirds. Then comes the next rung, with its
		// three sigmas, and the cells that halving and enlarging reach over.
		if sigma := min(p.widest*5/3, most); sigma > float64(c.ladder[wide-1].sigma) {
			c.eachPlaceIn(p.area.Inset(-int(6*rungRatio*sigma)), func(near *place) { near.spreads = true })
		}
	}
	small, cell := newHalf(c.bounds), 2.0
	err := c.eachTile(ctx, func(t *tile) {
		if t.spreads {
			t.sampleColor(t.area.Inset(-1).Intersect(c.bounds), 1)
			clampAll(t.samples.pix)
			small.halve(&t.samples, halfOf(t.area, c.bounds), &t.scratch.filtering)
		}
	})
	for k := wide; k < len(c.ladder) && err == nil; k++ {
		for ; cell < c.ladder[k].cell; cell *= 2 {
			small = halved(small)
		}
		c.ladder[k].small = small
	}
	return err
}

// drawBlurred draws the tile as the sum of the rungs' shares.
func (t *tile) drawBlurred(dst *plane) {
	b := &t.scratch
	b.heights.reset(t.area)
	t.scanner.fill(&b.heights, 1, t.sigma, t.triangles)
	b.findRuns(t.ladder)
	var narrow image.Rectangle // where rungs are taken from the samples or the pixels
	for k := 1; k < len(t.ladder) && t.ladder[k].small == nil; k++ {
		for _, at := range b.runs[k] {
			narrow = narrow.Union(image.Rect(at.x0, at.y, at.x1, at.y+1))
		}
	}
	// The samples serve for the sharp picture too, if they are as dense and cover it.
	reused := len(b.runs[0]) > 0 && t.density == 2 && !narrow.Empty()
	if reused {
		narrow = t.area
	} else if len(b.runs[0]) > 0 {
		t.drawSharp(dst)
	}
	if !narrow.Empty() {
		area := narrow.Inset(-halo).Intersect(t.bounds)
		t.sampleColor(area, 2)
		b.pixels.reset(area)
		b.pixels.average(&t.samples, area, 2)
	}
	for y := t.area.Min.Y; y < t.area.Max.Y; y++ {
		if row := dst.run(y, t.area.Min.X, t.area.Max.X); reused {
			copy(row, b.pixels.run(y, t.area.Min.X, t.area.Max.X))
		} else if len(b.runs[0]) == 0 {
			clear(row)
		}
	}
	t.climbLadder(dst)
	t.redoSteepPixels(dst, narrow)
}

// findRuns turns the sigmas in heights into heights, and lists the pixels that each rung has a share in.
func (b *blurScratch) findRuns(l ladder) {
	if b.runs == nil {
		b.runs = make([][]run, len(l))
	}
	for k := range b.runs {
		b.runs[k] = b.runs[k][:0]
	}
	area := b.heights.bounds
	add := func(k int, r run) {
		if n := len(b.runs[k]); n > 0 && b.runs[k][n-1].y == r.y && b.runs[k][n-1].x1 == r.x0 {
			b.runs[k][n-1].x1 = r.x1
			return
		}
		b.runs[k] = append(b.runs[k], r)
	}
	for y := area.Min.Y; y < area.Max.Y; y++ {
		row := b.heights.row(y)
		for x := 0; x < len(row); {
			s, from := l.stepAt(row[x][0]), x
			for ; x < len(row) && (x == from || row[x][0] >= s.low && row[x][0] < s.high); x++ {
				row[x][0] = s.height(row[x][0])
			}
			r := run{y, area.Min.X + from, area.Min.X + x}
			if add(s.k, r); s.rate > 0 {
				add(s.k+1, r)
			}
		}
	}
}

// climbLadder moves each pixel up the rungs, as far as its height.
func (t *tile) climbLadder(dst *plane) {
	b := &t.scratch
	for k := 1; k < len(t.ladder); k++ {
		r, runs := &t.ladder[k], b.runs[k]
		if r.small != nil && len(runs) > 0 {
			b.blurPatch(r, runs)
		}
		for _, at := range runs {
			b.blurred = slices.Grow(b.blurred[:0], at.x1-at.x0)[:at.x1-at.x0]
			switch {
			case r.small != nil:
				b.enlarge(r.cell, at)
			case r.cell == 1:
				r.filter.apply(b.blurred, &b.pixels, at.x0, at.y, &b.filtering)
			default:
				r.filter.apply(b.blurred, &t.samples, at.x0, at.y, &b.filtering)
			}
			climb(dst.run(at.y, at.x0, at.x1), b.blurred, b.heights.run(at.y, at.x0, at.x1), float32(k-1))
		}
	}
}

// cellAt returns the cell whose centre is at or before the centre of pixel x, and how far before.
func cellAt(x int, cell float64) (int, float32) {
	at := (float64(x)+0.5)/cell - 0.5
	before := math.Floor(at)
	return int(before), float32(at - before)
}

// blurPatch blurs the part of a rung's small picture that lies around the runs.
func (b *blurScratch) blurPatch(r *rung, runs []run) {
	var area image.Rectangle
	for _, at := range runs {
		x0, _ := cellAt(at.x0, r.cell)
		x1, _ := cellAt(at.x1-1, r.cell)
		y, _ := cellAt(at.y, r.cell)
		area = area.Union(image.Rect(x0, y, x1+2, y+2))
	}
	b.patch.reset(area)
	for y := area.Min.Y; y < area.Max.Y; y++ {
		r.filter.apply(b.patch.row(y), r.small, area.Min.X, y, &b.filtering)
	}
}

// enlarge fills blurred with a run of the patch, interpolated bilinearly.
func (b *blurScratch) enlarge(cell float64, at run) {
	y, down := cellAt(at.y, cell)
	x, across := cellAt(at.x0, cell)
	upper, lower, step := b.patch.row(y)[x-b.patch.bounds.Min.X:], b.patch.row(y + 1)[x-b.patch.bounds.Min.X:], float32(1/cell)
	column := func(i int) (_, _, _, _ float32) {
		u, l := &upper[i], &lower[i]
		return u[0] + down*(l[0]-u[0]), u[1] + down*(l[1]-u[1]), u[2] + down*(l[2]-u[2]), u[3] + down*(l[3]-u[3])
	}
	l0, l1, l2, l3 := column(0)
	for i, next := 0, 1; i < len(b.blurred); across, next = across-1, next+1 {
		r0, r1, r2, r3 := column(next)
		for ; across < 1 && i < len(b.blurred); across, i = across+step, i+1 {
			o := &b.blurred[i]
			o[0], o[1], o[2], o[3] = l0+across*(r0-l0), l1+across*(r1-l1), l2+across*(r2-l2), l3+across*(r3-l3)
		}
		l0, l1, l2, l3 = r0, r1, r2, r3
	}
}
