// Package seed proposes new curves where they would remove the most error for their length.
// Iso-contours of the residual (the paper's Algorithm 1), ridges of the predicted gain and unused
// edges compete on one estimate of that gain.
package seed

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/misfit"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

const (
	// mapSide is the most cells along a gain map.
	mapSide = 256
	// curveMargin, in cells, is added to the distance from a curve, so that the mesh's own error in p does not look like gain there.
	curveMargin = 0.5
)

// GainMap holds an evaluated model's fields on a coarse grid.
//
// Between two parallel curves at distances a and b, a third lowers the error by (3/2)·p²·(L/ab)³ for
// each unit of its length, once all colours are fitted again. Here p is the adjoint and L = a + b;
// the torsion function w (−Δw = 1) gives ab = 2w and L² = 4|∇w|² + 8w, which also serve where curves are not parallel.
type GainMap struct {
	target *misfit.Target
	cell   geom.Point // in pixels
	w, h   int
	// picture and adjoint are in weighed channels. The channels of estimate are named below.
	picture, adjoint, estimate *field.Raster
	component                  []int32
	components                 int
	taken                      []bool // near a curve added in this pass
	counted                    []bool // under the curve that is being added
}

// The channels of GainMap.estimate.
const (
	torsion = iota // w
	span           // L
	gain           // of an interior curve, per unit length
)

// NewGainMap samples a model whose adjoint is that of its last evaluation.
func NewGainMap(m *misfit.Model, profile *misfit.Profile) *GainMap {
	t := m.Target
	step := max(1, m.Network.Side()/mapSide)
	c := &GainMap{target: t, w: int(math.Ceil(float64(t.W) / step)), h: int(math.Ceil(float64(t.H) / step))}
	c.cell = geom.Pt(float64(t.W)/float64(c.w), float64(t.H)/float64(c.h))
	c.picture, c.adjoint, c.estimate = field.NewRaster(c.w, c.h), field.NewRaster(c.w, c.h), field.NewRaster(c.w, c.h)
	c.component, c.taken, c.counted = make([]int32, c.w*c.h), make([]bool, c.w*c.h), make([]bool, c.w*c.h)
	labels, count := m.Space.Components()
	c.components = count
	par.Ranges(len(labels), 512, func(lo, hi int) {
		var spans []fem.Span
		for triangle := int32(lo); triangle < int32(hi); triangle++ {
			a, b, d := m.Space.Corners(triangle)
			a, b, d = c.toGrid(a), c.toGrid(b), c.toGrid(d)
			chart, top := fem.NewChart(a, b, d), 0
			top, spans = fem.Spans(spans[:0], a, b, d, c.w, c.h)
			for row, span := range spans {
				for x := int(span.From); x < int(span.To); x++ {
					i := (top+row)*c.w + x
					s, t := chart.Coordinates(geom.Pt(float64(x), float64(top+row)).Add(fem.Centre))
					c.picture.Pix[i], c.adjoint.Pix[i] = narrow(m.Space.At(m.U, triangle, s, t)), narrow(m.Space.At(m.P, triangle, s, t))
					c.estimate.Pix[i][torsion], c.component[i] = float32(m.Space.At(profile.Torsion, triangle, s, t).R), labels[triangle]
				}
			}
		}
	})
	par.Ranges(c.h, 16, c.predict)
	return c
}

func narrow(v fem.Value) [4]float32 {
	return [4]float32{float32(v.R), float32(v.G), float32(v.B), float32(v.A)}
}

func (c *GainMap) predict(top, bottom int) {
	at := func(x, y int) float64 {
		return float64(c.estimate.Pix[min(max(y, 0), c.h-1)*c.w+min(max(x, 0), c.w-1)][torsion])
	}
	for y := top; y < bottom; y++ {
		for x := range c.w {
			w, p, out := max(at(x, y), 0), &c.adjoint.Pix[y*c.w+x], &c.estimate.Pix[y*c.w+x]
			dx, dy := (at(x+1, y)-at(x-1, y))/c.cell.X, (at(x, y+1)-at(x, y-1))/c.cell.Y
			l := math.Sqrt(dx*dx + dy*dy + 8*w)
			ratio := l / (2*w + l*c.cell.X*curveMargin + 1e-9)
			out[span], out[gain] = float32(l), float32(1.5*ratio*ratio*ratio)*(p[0]*p[0]+p[1]*p[1]+p[2]*p[2]+p[3]*p[3])
			if out[gain] > 0 {
				out[gain] *= float32(c.attainable(x, y, math.Sqrt(6*float64(out[gain])/l)))
			}
		}
	}
}

// attainable returns the share of a cell's gain that is left if a curve's colour there, which should change
// by δ, goes no further than the input's. The gain δ²L/6 is a parabola's, so that is r(2 − r) for a change of rδ.
// Without this the best curve is one through empty ground, stained to make up for a shape far off.
func (c *GainMap) attainable(x, y int, change float64) float64 {
	const least = 0.01 // since a curve may yet move to where it helps
	pixels, at := c.target.Field.Pixels(), c.fromGrid(geom.Pt(float64(x), float64(y)).Add(fem.Centre))
	residual := fem.Sub(field.Widen(c.picture.Pix[y*c.w+x]), pixels.Weighed(int(at.Y)*pixels.W+int(at.X)))
	adjoint := field.Widen(c.adjoint.Pix[y*c.w+x])
	r := geom.Clamp(fem.Dot(residual, adjoint)/(fem.Norm(adjoint)*change), least, 1)
	return r * (2 - r)
}

func (c *GainMap) toGrid(p geom.Point) geom.Point { return geom.Pt(p.X/c.cell.X, p.Y/c.cell.Y) }

func (c *GainMap) fromGrid(p geom.Point) geom.Point { return geom.Pt(p.X*c.cell.X, p.Y*c.cell.Y) }

// index returns the cell that holds a grid point, or −1.
func (c *GainMap) index(p geom.Point) int {
	if p.X < 0 || p.Y < 0 || p.X >= float64(c.w) || p.Y >= float64(c.h) {
		return -1
	}
	return int(p.Y)*c.w + int(p.X)
}

// claim marks in mask the cells round a line of pixels whose gain a curve there would use up.
func (c *GainMap) claim(mask []bool, line geom.Polyline, share float64) {
	var last geom.Point
	for i, p := range line {
		p = c.toGrid(p)
		radius := share * c.estimate.At(p).G / c.cell.X
		if i > 0 && i < len(line)-1 && p.Dist(last) < radius/2 {
			continue
		}
		last, radius = p, max(radius, 1)
		for y := max(int(p.Y-radius+0.5), 0); y < min(int(p.Y+radius+0.5), c.h); y++ {
			dy := float64(y) + 0.5 - p.Y
			half := math.Sqrt(max(radius*radius-dy*dy, 0))
			for x := max(int(p.X-half+0.5), 0); x < min(int(p.X+half+0.5), c.w); x++ {
				mask[y*c.w+x] = true
			}
		}
	}
}
