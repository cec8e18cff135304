package scene

import (
	"context"
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/css"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

const (
	blurReach       = 3 // standard deviations
	samplesPerSigma = 3
	longestGrid     = 8192
)

// Blur is a layer under a Gaussian blur. It is sampled on a grid.
type Blur struct {
	content      Layer
	linear       bool
	bounds       plane.Box
	frame        plane.Matrix // from the grid, whose origin Prepare moves, to the canvas
	toGrid       plane.Matrix
	sigma        geom.Point // in samples
	sampleBudget float64
	samples      *field.Raster
}

// NewBlur blurs content by sigma along the axes of the space that userToCanvas maps, in linear
// light or in sRGB. The grid is coarsened where it would have more than maxSamples.
func NewBlur(content Layer, sigma geom.Point, userToCanvas plane.Matrix, linear bool, maxSamples float64) *Blur {
	m, axes := userToCanvas, userToCanvas.Axes()
	b := &Blur{content: content, linear: linear, sampleBudget: maxSamples, frame: plane.Identity()}
	b.sigma = geom.Pt(sigma.X*axes.X, sigma.Y*axes.Y)
	// A grid on the canvas's own pixels loses nothing to interpolation. Only a slanted ellipse needs another.
	skew := (m[0]*m[2] + m[1]*m[3]) / (axes.X * axes.Y)
	round := math.Abs(skew) < 0.01 && math.Abs(b.sigma.X-b.sigma.Y) < 0.01*b.sigma.X
	if !round && (m[1] != 0 || m[2] != 0) {
		b.frame = plane.Matrix{m[0] / axes.X, m[1] / axes.X, m[2] / axes.Y, m[3] / axes.Y}
	}
	b.bounds = content.Bounds().Grow(b.Reach())
	b.coarsen(max(1, b.sigma.X/samplesPerSigma), max(1, b.sigma.Y/samplesPerSigma))
	return b
}

// Reach returns how far the blur spreads, in pixels.
func (b *Blur) Reach() float64 {
	return blurReach*b.frame.Mul(plane.Scale(b.sigma.X, b.sigma.Y)).Stretch() + 1
}

func (b *Blur) coarsen(x, y float64) {
	b.frame, b.sigma = b.frame.Mul(plane.Scale(x, y)), geom.Pt(b.sigma.X/x, b.sigma.Y/y)
	b.toGrid, _ = b.frame.Invert()
}

// extent returns the whole samples that are needed for a view.
func (b *Blur) extent(view plane.Box) plane.Box {
	return b.toGrid.Bounds(view.Grow(b.Reach()).Intersect(b.bounds)).Whole()
}

// Samples returns the most samples that the layer can take.
func (b *Blur) Samples() float64 {
	if e := b.extent(b.bounds); e.Sane() {
		return min(e.Size().X*e.Size().Y, b.sampleBudget)
	}
	return b.sampleBudget
}

// Bounds returns the box that the blur reaches.
func (b *Blur) Bounds() plane.Box { return b.bounds }

// Edges gives none.
func (b *Blur) Edges(plane.Box, func(Edge)) {}

// At interpolates the samples.
func (b *Blur) At(p geom.Point) field.Color {
	if b.samples == nil || !b.bounds.Contains(p) {
		return field.Color{}
	}
	return b.samples.At(b.toGrid.Apply(p))
}

// Prepare samples and blurs the content.
func (b *Blur) Prepare(ctx context.Context, view plane.Box) error {
	e := b.extent(view)
	for e.Sane() && (e.Size().X*e.Size().Y > b.sampleBudget || max(e.Size().X, e.Size().Y) > longestGrid) {
		b.coarsen(1.5, 1.5)
		e = b.extent(view)
	}
	if !e.Sane() {
		return nil
	}
	b.frame = b.frame.Mul(plane.Translate(e.Min.X, e.Min.Y))
	b.toGrid, _ = b.frame.Invert()
	r, err := Sample(ctx, b.content, b.frame, int(e.Size().X), int(e.Size().Y))
	if err != nil {
		return err
	}
	if b.linear {
		transfer(r, css.ToLinear)
	}
	spacing := b.frame.Axes()
	// The grid's edge is clear, or else out of reach of the view, so what lies beyond it does not matter.
	r = r.Convolved(kernel(b.sigma.X, spacing.X), kernel(b.sigma.Y, spacing.Y))
	if b.linear {
		transfer(r, css.FromLinear)
	}
	b.samples, b.content = r, nil
	return nil
}

// kernel returns the weights of a Gaussian, in samples that are spacing pixels apart.
func kernel(sigma, spacing float64) []float32 {
	// On a coarse grid, averaging over a cell (1/12) and interpolating (1/6) already add variance.
	variance := max(sigma*sigma-0.25*(1-1/(spacing*spacing)), 1e-6)
	return field.Gaussian(math.Sqrt(variance), int(math.Ceil(blurReach*sigma)))
}

// transfer applies f to the colour channels, taken as not premultiplied.
func transfer(r *field.Raster, f func(float64) float64) {
	par.Ranges(len(r.Pix), 1<<14, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if c := &r.Pix[i]; c[3] > 0 {
				for k := range 3 {
					c[k] = c[3] * float32(f(float64(c[k]/c[3])))
				}
			}
		}
	})
}
