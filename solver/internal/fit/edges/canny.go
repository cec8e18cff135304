// Package edges finds the jumps in a pixel image, as sub-pixel polylines.
//
// With the smoothed image's derivatives cₓ and cᵧ, the structure tensor is [cₓ·cₓ, cₓ·cᵧ; cₓ·cᵧ, cᵧ·cᵧ]. An edge's strength
// is the root of its larger eigenvalue, and its normal the eigenvector. An edgel is where the strength peaks across the
// edge, at the vertex of the parabola through three pixels along the nearer axis.
package edges

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/network"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

const (
	// smoothing is the sigma of the Gaussian before differentiating, in pixels at scale 1.
	smoothing = 0.75
	// widestSpread is the most spread that an edge may have: that of a step blurred by about 3 px.
	widestSpread = 0.8
	// An edge that has been found is followed down to LowShare of the threshold, and up to spreadSlack more spread (hysteresis).
	LowShare, spreadSlack = 0.4, 0.12
	// stencilVariance is the blur that the pixel and the central difference add, in square pixels.
	stencilVariance = 0.45
)

const rowsPerTask, chainsPerTask = 16, 512

// Edge is a traced jump in colour, with its points about a pixel apart.
type Edge struct {
	Line geom.Polyline
	// Contrast is the size of the jump at each point, on the scale of RMSE.
	Contrast []float64
	// Blur is the width, in pixels, that a boundary along it starts with.
	Blur float64
}

// Settings tune Detect.
type Settings struct {
	// Threshold is the gradient that an edge must reach somewhere, as a share of the image's strongest.
	// It is followed down to LowShare of that.
	Threshold float64
	// Scale is the size, in pixels, of the finest detail wanted; at least 1.
	Scale float64
}

// faintest is the gradient below which an edge is only a step of 8-bit rounding.
const faintest = 0.8 / 255

// edgel is a point of an edge.
type edgel struct {
	at, normal geom.Point
	slope      fem.Value // the derivative of colour along normal
	strength   float64
	// spread is the gradient a little way to either side, as a share of that here: near 0 on a jump,
	// near 1 in smooth shading.
	spread float64
	pixel  int32
}

// Detect finds edges by Canny's method, with Di Zenzo's gradient for colour and Devernay's sub-pixel
// maxima. Steep shading is left out: only what is nearly as sharp as a jump counts.
func Detect(image *field.Raster, s Settings) []Edge {
	sigma := smoothing * s.Scale
	g := gradients{Raster: image.Blurred(sigma), strength: make([]float32, len(image.Pix)), probe: 2 * s.Scale}
	peaks := make([]float32, (image.H+rowsPerTask-1)/rowsPerTask)
	par.Ranges(image.H, rowsPerTask, func(lo, hi int) { peaks[lo/rowsPerTask] = g.measure(lo, hi) })
	strongest := float32(0)
	for _, peak := range peaks {
		strongest = max(strongest, peak)
	}
	high := max(s.Threshold*float64(strongest), 2*faintest/s.Scale)
	found := make([][]edgel, len(peaks))
	par.Ranges(image.H, rowsPerTask, func(lo, hi int) { found[lo/rowsPerTask] = g.maxima(lo, hi, float32(LowShare*high)) })
	edgels := slices.Concat(found...)
	// A unit step, blurred by sigma, the pixel and the difference stencil, has this slope.
	unitSlope := 1 / math.Sqrt(2*math.Pi*(sigma*sigma+stencilVariance))
	chains := link(edgels, image.W, image.H)
	edges := make([][]Edge, len(chains)/chainsPerTask+1)
	par.Ranges(len(chains), chainsPerTask, func(lo, hi int) {
		for _, chain := range chains[lo:hi] {
			edges[lo/chainsPerTask] = appendSharpRuns(edges[lo/chainsPerTask], chain, high, unitSlope)
		}
	})
	return slices.Concat(edges...)
}

// gradients is the smoothed image, with the strength of its gradient at each pixel.
type gradients struct {
	*field.Raster
	strength []float32
	probe    float64 // how far to each side of an edgel its spread is measured, in pixels
}

func (g *gradients) at(x, y int) (dx, dy fem.Value) {
	left, right := &g.Pix[y*g.W+max(x-1, 0)], &g.Pix[y*g.W+min(x+1, g.W-1)]
	up, down := &g.Pix[max(y-1, 0)*g.W+x], &g.Pix[min(y+1, g.H-1)*g.W+x]
	half := func(a, b *[4]float32) fem.Value {
		return field.Weigh(field.Color{R: float64(a[0]-b[0]) / 2, G: float64(a[1]-b[1]) / 2, B: float64(a[2]-b[2]) / 2, A: float64(a[3]-b[3]) / 2})
	}
	return half(right, left), half(down, up)
}

// measure fills rows of strength, the root of the structure tensor's larger eigenvalue, and returns the greatest.
func (g *gradients) measure(top, bottom int) (peak float32) {
	for y := top; y < bottom; y++ {
		row, up, down := y*g.W, max(y-1, 0)*g.W, min(y+1, g.H-1)*g.W
		for x := range g.W {
			if g.Same(row+max(x-1, 0), row+min(x+1, g.W-1)) && g.Same(up+x, down+x) {
				continue
			}
			dx, dy := g.at(x, y)
			xx, xy, yy := fem.Dot(dx, dx), fem.Dot(dx, dy), fem.Dot(dy, dy)
			strength := float32(math.Sqrt((xx + yy + math.Sqrt((xx-yy)*(xx-yy)+4*xy*xy)) / 2))
			if g.strength[y*g.W+x] = strength; strength > peak {
				peak = strength
			}
		}
	}
	return peak
}

// maxima returns the points in some rows at which the strength, above low, peaks across the edge.
func (g *gradients) maxima(top, bottom int, low float32) (found []edgel) {
	strength := func(x, y int) float32 {
		if x < 0 || y < 0 || x >= g.W || y >= g.H {
			return 0
		}
		return g.strength[y*g.W+x]
	}
	for y := top; y < bottom; y++ {
		for x := range g.W {
			here := g.strength[y*g.W+x]
			if here < low {
				continue
			}
			dx, dy := g.at(x, y)
			xx, xy, yy := fem.Dot(dx, dx), fem.Dot(dx, dy), fem.Dot(dy, dy)
			largest := float64(here) * float64(here)
			normal, axis, before, after := geom.Pt(largest-yy, xy), geom.Pt(1, 0), strength(x-1, y), strength(x+1, y)
			if yy > xx {
				normal, axis, before, after = geom.Pt(xy, largest-xx), geom.Pt(0, 1), strength(x, y-1), strength(x, y+1)
			}
			if before >= here || after > here || normal.Len() == 0 {
				continue
			}
			e := edgel{normal: normal.Unit(), strength: float64(here), pixel: int32(y*g.W + x)}
			e.at = geom.Pt(float64(x)+0.5, float64(y)+0.5).Add(axis.Mul(float64((before - after) / (2 * (before - 2*here + after)))))
			e.slope = fem.Scale(e.normal.X, dx)
			fem.AddScaled(&e.slope, e.normal.Y, dy)
			behind, ahead := g.slopeAlong(&e, -g.probe), g.slopeAlong(&e, g.probe)
			// The steeper flank counts three times, since the brink of a slope is level on its other.
			e.spread = (behind + ahead + 2*max(behind, ahead)) / (4 * largest)
			found = append(found, e)
		}
	}
	return found
}

// slopeAlong returns the slope at a distance along e's normal, dotted with e's own; at least 0.
func (g *gradients) slopeAlong(e *edgel, distance float64) float64 {
	dx, dy := g.Gradient(e.at.Add(e.normal.Mul(distance)))
	return max(0, e.normal.X*fem.Dot(field.Weigh(dx), e.slope)+e.normal.Y*fem.Dot(field.Weigh(dy), e.slope))
}

// appendSharpRuns appends the stretches of a chain that are sharp and reach the strength high.
func appendSharpRuns(edges []Edge, chain []*edgel, high, unitSlope float64) []Edge {
	// Spread is averaged over window edgels to each side, and fewer than shortest edgels are grain.
	const window, shortest = 6, 4
	sums := make([]float64, len(chain)+1)
	for i, e := range chain {
		sums[i+1] = sums[i] + min(e.spread, 1)
	}
	spread := func(i int) float64 {
		lo, hi := max(i-window, 0), min(i+window+1, len(chain))
		return (sums[hi] - sums[lo]) / float64(hi-lo)
	}
	for i := 0; i < len(chain); i++ {
		from, strong := i, false
		for ; i < len(chain) && spread(i) < widestSpread+spreadSlack; i++ {
			strong = strong || (chain[i].strength >= high && spread(i) < widestSpread)
		}
		if strong && i-from >= shortest {
			edge := Edge{Line: make(geom.Polyline, i-from), Contrast: make([]float64, i-from)}
			for k, e := range chain[from:i] {
				edge.Line[k], edge.Contrast[k] = e.at, e.strength/unitSlope
			}
			edges = append(edges, edge)
		}
	}
	return edges
}

// Promise bounds the error that a unit length of the edge can remove, if it colours a band of the given width.
func (e *Edge) Promise(width float64) float64 {
	strongest := slices.Max(e.Contrast)
	return strongest * strongest * width / 2
}

// Curve returns a boundary along the edge, whose colours are yet to be set.
func (e *Edge) Curve() *network.Curve {
	c := network.NewCurve(network.Traits{Kind: curvedoc.Boundary}, e.Line)
	for i := range c.Nodes {
		c.Nodes[i].Blur = e.Blur
	}
	return c
}
