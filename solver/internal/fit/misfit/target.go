// Package misfit measures how far the picture of a curve network is from a target, and how that
// changes with every node's position and colour.
//
// The error is E = ½ Σ |mean of u over a pixel − the target's pixel|², after the paper's equation 6.
// Averaging matters: against a point-sampled picture, an antialiased edge looks like a ramp that needs two curves.
package misfit

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/network"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// unit is the stored value of 1. Sixteen bits a channel keep a 512 px target in the cache.
const unit = 1 << 15

// Target is the picture to be matched.
type Target struct {
	Field field.Field
	W, H  int
	// Area is how many of the pixels are fitted.
	Area float64
	// Opaque says that alpha is 1 everywhere.
	Opaque bool
	// Signed says that the channels are not colours, so that no range binds them.
	Signed bool

	pixels [][4]int16 // with a spare one at the end, since the kernel reads pairs
	sizes  sizeField
}

// NewTarget prepares a field for fitting.
func NewTarget(f field.Field) *Target {
	raster := f.Pixels()
	t := &Target{Field: f, W: raster.W, H: raster.H, Area: float64(len(raster.Pix)), Opaque: raster.Opaque()}
	t.pixels = make([][4]int16, len(raster.Pix)+1)
	for i := range raster.Pix {
		t.store(i, raster.Weighed(i))
	}
	t.sizes = newSizeField(t)
	return t
}

// Refresh takes some of the pixels anew from a raster.
func (t *Target) Refresh(raster *field.Raster, pixels []int32) {
	for _, i := range pixels {
		t.store(int(i), raster.Weighed(int(i)))
	}
}

func (t *Target) store(pixel int, v fem.Value) {
	fixed := func(v float64) int16 { return int16(min(max(int32(v*unit+2*unit+0.5)-2*unit, -unit), unit-1)) }
	p := &t.pixels[pixel]
	p[0], p[1], p[2], p[3] = fixed(v.R), fixed(v.G), fixed(v.B), fixed(v.A)
}

// Pixel returns a pixel in weighed channels.
func (t *Target) Pixel(x, y int) fem.Value {
	p := &t.pixels[y*t.W+x]
	return fem.Value{R: float64(p[0]) / unit, G: float64(p[1]) / unit, B: float64(p[2]) / unit, A: float64(p[3]) / unit}
}

// RMSE returns the root mean square error that an error E amounts to.
func (t *Target) RMSE(e float64) float64 { return math.Sqrt(2 * e / t.Area) }

// Error is the inverse of RMSE.
func (t *Target) Error(rmse float64) float64 { return rmse * rmse * t.Area / 2 }

// sizeField grades the mesh to the target: the less linear the colour, the smaller the triangles.
type sizeField struct {
	cell       float64
	cols, rows int
	sizes      []float64
}

func newSizeField(t *Target) sizeField {
	cell := max(int((&network.Network{Width: float64(t.W), Height: float64(t.H)}).Side())/32, 4)
	f := sizeField{cell: float64(cell), cols: t.W/cell + 1, rows: t.H/cell + 1}
	f.sizes = make([]float64, f.cols*f.rows)
	at := func(x, y int) fem.Value { return t.Pixel(min(max(x, 0), t.W-1), min(max(y, 0), t.H-1)) }
	for i := range f.sizes {
		x, y := i%f.cols*cell+cell/2, i/f.cols*cell+cell/2
		centre, bend := at(x, y), 0.0
		for _, step := range [4][2]int{{cell, 0}, {0, cell}, {cell, cell}, {cell, -cell}} {
			a, b := at(x-step[0], y-step[1]), at(x+step[0], y+step[1])
			bend = max(bend, fem.Norm(fem.Sub(fem.Sub(a, centre), fem.Sub(centre, b))))
		}
		// Interpolation error grows as bend·size², and bend is per cell².
		f.sizes[i] = f.cell * min(max(math.Sqrt(0.08/(bend+1e-9)), 1.5), 4)
	}
	return f
}

func (f *sizeField) at(p geom.Point) float64 {
	return f.sizes[min(int(p.Y/f.cell), f.rows-1)*f.cols+min(int(p.X/f.cell), f.cols-1)]
}
