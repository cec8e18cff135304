package seed

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/contour"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

const (
	// leastCells is the size of the smallest component worth contouring.
	leastCells = 64
	// isoLevels is how many iso-values a component gets: the paper's m.
	isoLevels = 2
	// residualBlur is the deviation, in cells, of the Gaussian that keeps grain out of the contours.
	residualBlur = 0.8
)

// isolines is the paper's Algorithm 1 with its global scheme: iso-contours of the squared residual (its
// equation 2), on each component in parallel. It returns lines in pixels.
func (c *GainMap) isolines() []geom.Polyline {
	residual := c.squaredResidual()
	members := make([][]int32, c.components)
	for i, component := range c.component {
		members[component] = append(members[component], int32(i))
	}
	lines := make([][]geom.Polyline, c.components)
	par.For(c.components, func(component int) {
		cells := members[component]
		if len(cells) < leastCells {
			return
		}
		left, right, top, bottom := c.w, 0, int(cells[0])/c.w, int(cells[len(cells)-1])/c.w+1
		samples := make([]float32, len(cells))
		for k, i := range cells {
			left, right, samples[k] = min(left, int(i)%c.w), max(right, int(i)%c.w+1), residual[i]
		}
		window := make([]float32, (right-left)*(bottom-top))
		for _, i := range cells {
			window[(int(i)/c.w-top)*(right-left)+int(i)%c.w-left] = residual[i]
		}
		for _, level := range levels(samples) {
			for _, line := range contour.Trace(window, right-left, bottom-top, level) {
				for i := range line {
					line[i] = c.fromGrid(line[i].Add(geom.Pt(float64(left), float64(top))))
				}
				lines[component] = append(lines[component], line)
			}
		}
	})
	return slices.Concat(lines...)
}

// squaredResidual returns |u − I|² in each cell, a little smoothed and zero beside the curves.
func (c *GainMap) squaredResidual() []float32 {
	difference := *c.picture
	difference.Pix = make([][4]float32, len(c.picture.Pix))
	par.Ranges(len(difference.Pix), 4096, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if out := &c.estimate.Pix[i]; 2*out[torsion] > out[span]*float32(c.cell.X) {
				centre := c.fromGrid(geom.Pt(float64(i%c.w)+0.5, float64(i/c.w)+0.5))
				for k, v := range field.Weigh(c.target.Field.Pixels().At(centre)).Array() {
					difference.Pix[i][k] = c.picture.Pix[i][k] - float32(v)
				}
			}
		}
	})
	squares := make([]float32, len(difference.Pix))
	for i, d := range difference.Blurred(residualBlur).Pix {
		squares[i] = d[0]*d[0] + d[1]*d[1] + d[2]*d[2] + d[3]*d[3]
	}
	return squares
}

// levels returns the iso-values for a component's squared residuals, which it reorders: the knots of a
// polyline through them.
func levels(samples []float32) []float32 {
	slices.Sort(samples)
	// Ramer's method: each time, make a knot of the sample furthest from the polyline so far.
	knots := []int{0, len(samples) - 1}
	var found []float32
	for range isoLevels {
		furthest, gap := 0, 0.0
		for k := range len(knots) - 1 {
			lo, hi := knots[k], knots[k+1]
			for i := lo + 1; i < hi; i++ {
				chord := samples[lo] + (samples[hi]-samples[lo])*float32(i-lo)/float32(hi-lo)
				if d := math.Abs(float64(samples[i] - chord)); d > gap {
					furthest, gap = i, d
				}
			}
		}
		if gap > 0 {
			knots, found = append(knots, furthest), append(found, samples[furthest])
			slices.Sort(knots)
		}
	}
	return found
}
