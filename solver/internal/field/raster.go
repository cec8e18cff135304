package field

import (
	"iter"
	"math"
	"unsafe"

	"gonum.org/v1/gonum/floats"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// Raster is a grid of premultiplied sRGB and alpha from 0 to 1, row by row.
// As a Field it is bilinear between the pixel centres.
type Raster struct {
	W, H int
	Pix  [][4]float32
}

// NewRaster returns a transparent raster.
func NewRaster(w, h int) *Raster { return &Raster{W: w, H: h, Pix: make([][4]float32, w*h)} }

// Pixels returns r itself.
func (r *Raster) Pixels() *Raster { return r }

// cell returns the four pixels around p, in reading order, and p's place between them.
func (r *Raster) cell(p geom.Point) (a, b, c, d *[4]float32, fx, fy float64) {
	x, y := geom.Clamp(p.X-0.5, 0, float64(r.W-1)), geom.Clamp(p.Y-0.5, 0, float64(r.H-1))
	x0, y0 := int(x), int(y)
	x1, y1 := min(x0+1, r.W-1), min(y0+1, r.H-1)
	return &r.Pix[y0*r.W+x0], &r.Pix[y0*r.W+x1], &r.Pix[y1*r.W+x0], &r.Pix[y1*r.W+x1], x - float64(x0), y - float64(y0)
}

// At returns the colour at p.
func (r *Raster) At(p geom.Point) Color {
	a, b, c, d, fx, fy := r.cell(p)
	return fem.Mix(fem.Mix(widen(a), widen(b), fx), fem.Mix(widen(c), widen(d), fx), fy)
}

// Gradient returns the derivatives of At along x and y.
func (r *Raster) Gradient(p geom.Point) (dx, dy Color) {
	pa, pb, pc, pd, fx, fy := r.cell(p)
	a, b, c, d := widen(pa), widen(pb), widen(pc), widen(pd)
	if p.X >= 0.5 {
		dx = fem.Mix(fem.Sub(b, a), fem.Sub(d, c), fy)
	}
	if p.Y >= 0.5 {
		dy = fem.Mix(fem.Sub(c, a), fem.Sub(d, b), fx)
	}
	return dx, dy
}

// Same reports whether two pixels are alike bit for bit. It is several times faster than ==, and most of artwork is flat.
func (r *Raster) Same(i, j int) bool {
	a, b := (*[2]uint64)(unsafe.Pointer(&r.Pix[i])), (*[2]uint64)(unsafe.Pointer(&r.Pix[j]))
	return (a[0]^b[0])|(a[1]^b[1]) == 0
}

// RunEnd returns the first pixel after i that is not the Same, but at most limit.
func (r *Raster) RunEnd(i, limit int) int {
	return i + 1 + r.Repeats(i+1, i, limit-i-1)
}

// Repeats returns how many pixels from i on are the Same as those from j on, but at most limit.
func (r *Raster) Repeats(i, j, limit int) (n int) {
	// Strings are compared with vector instructions.
	const stride = 32
	text := func(i int) string { return unsafe.String((*byte)(unsafe.Pointer(&r.Pix[i : i+stride][0])), 16*stride) }
	for n+stride <= limit && r.Same(i+n, j+n) && text(i+n) == text(j+n) {
		n += stride
	}
	for n < limit && r.Same(i+n, j+n) {
		n++
	}
	return n
}

// Changes yields the pixels from ≤ i < to that are not the Same as the one before or the one above. from is at least W.
func (r *Raster) Changes(from, to int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for i := from; i < to; i++ {
			end := i + r.Repeats(i, i-1, to-i)
			for i += r.Repeats(i, i-r.W, end-i); i <= end && i < to; i += 1 + r.Repeats(i+1, i+1-r.W, end-i-1) {
				if !yield(i) {
					return
				}
			}
			i = end
		}
	}
}

// Opaque reports whether every pixel is.
func (r *Raster) Opaque() bool {
	for i := range r.Pix {
		if r.Pix[i][3] < 1-0.5/255 {
			return false
		}
	}
	return true
}

// SquaredError returns the mean square difference of two pixels over R, G and B, averaged over a
// black and a white backdrop.
func SquaredError(a, b [4]float32) float64 { return float64(squaredError(&a, &b)) }

func squaredError(a, b *[4]float32) float32 {
	half := (a[3] - b[3]) / 2
	red, green, blue := a[0]-b[0]-half, a[1]-b[1]-half, a[2]-b[2]-half
	return (red*red+green*green+blue*blue)*(1.0/3) + half*half
}

// Apart returns the SquaredError between two of the raster's pixels.
func (r *Raster) Apart(i, j int) float32 { return squaredError(&r.Pix[i], &r.Pix[j]) }

// RMSE returns the root of the mean SquaredError of two rasters of one size.
func RMSE(a, b *Raster) float64 {
	const perTask = 1 << 17
	sums := make([]float64, len(a.Pix)/perTask+1)
	par.Ranges(len(a.Pix), perTask, func(lo, hi int) {
		sum := 0.0
		for i := lo; i < hi; i++ {
			sum += float64(squaredError(&a.Pix[i], &b.Pix[i]))
		}
		sums[lo/perTask] = sum
	})
	return math.Sqrt(floats.Sum(sums) / float64(len(a.Pix)))
}
