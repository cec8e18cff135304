package svgfile

import (
	"context"
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// seamWidth, in pixels, weighs a step between two cells: it counts as an error over a band this wide.
// The eye sees a step of two levels, and misses a smooth error of several. But in steep shading a step
// is only a slight shift, and closing it would bend the edge. The argument is the square of the slope.
func seamWidth(slope float64) float64 {
	const (
		inSteep, inFlat = 0.7, 6
		steep           = 4 * level // a pixel
	)
	return inSteep + inFlat/(1+slope/(steep*steep))
}

// blend fits each cell of shading to its samples and to its neighbours' paints along its soft
// borders. It lessens the squared error plus the weighted squared steps, in rounds that are Gauss and
// Seidel's within a task and Jacobi's between tasks.
func (d *drawing) blend(ctx context.Context) {
	const (
		rounds       = 2
		cellsPerTask = 64
		// With the steps counted in, errors are about this many times as large, and prices must be too.
		inflation = 4
	)
	par.Ranges(len(d.borders), 512, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if b := &d.borders[i]; b.soft() {
				b.rim = rimOf(b.line)
			}
		}
	})
	paints := make([]paint, len(d.cells))
	for round := 1; round <= rounds; round++ {
		par.Ranges(len(d.cells), cellsPerTask, func(first, end int) {
			f := fitters.Get().(*fitter)
			defer fitters.Put(f)
			for i := first; i < end && ctx.Err() == nil; i++ {
				c := &d.cells[i]
				if !c.shading {
					continue
				}
				f.rim = d.appendRimSamples(f.rim[:0], c, func(other int32) *paint {
					if first <= int(other) && int(other) < i {
						return &paints[other]
					}
					return &d.cells[other].paint
				})
				f.load(c.samples, f.rim)
				if form := f.improved(c.paint.form); round < rounds {
					paints[i] = f.rough(form)
				} else {
					paints[i] = f.cheapest(d.notationOf(c), inflation*d.price, form)
				}
			}
		})
		for i, p := range paints {
			if p.stops != nil {
				d.cells[i].paint = p
			}
		}
	}
}

// rimPoint is a point of a soft border.
type rimPoint struct {
	at     geom.Point
	length float64 // of border that it stands for
}

// rimOf spreads points along a line, with the weights of the trapezoid rule.
func rimOf(line geom.Polyline) []rimPoint {
	const (
		spacing   = 3 // pixels
		mostSteps = 8 // to a straight piece
	)
	rim := append(make([]rimPoint, 0, mostSteps), rimPoint{at: line[0]})
	for k := 1; k < len(line); k++ {
		whole := line[k-1].Dist(line[k])
		steps := min(math.Ceil(whole/spacing)+1, mostSteps)
		for i := 1.0; i <= steps; i++ {
			rim[len(rim)-1].length += whole / steps / 2
			rim = append(rim, rimPoint{line[k-1].Lerp(line[k], i/steps), whole / steps / 2})
		}
	}
	return rim
}

// appendRimSamples adds points round a cell. On soft borders they draw its paint towards the
// neighbour's. On the others they weigh next to nothing, and only make the gradient reach that far.
func (d *drawing) appendRimSamples(samples []sample, c *cell, paintOf func(cell int32) *paint) []sample {
	const (
		// relaxation is how much of a step one side tries to close. If both move at once, they would
		// swing to and fro if each tried to close all of it.
		relaxation = 0.7
		// chromaStep is how much of a step in chroma counts. The eye finds edges by their luma.
		chromaStep    = 0.5
		nextToNothing = 1e-9 // square pixels
	)
	for _, s := range c.sides {
		b := d.border(s)
		if !b.soft() {
			for _, p := range b.line {
				samples = append(samples, sample{p, nextToNothing, c.paint.continued(p)})
			}
			continue
		}
		other := paintOf(d.beyond(s))
		for _, p := range b.rim {
			own, slope := c.paint.withSlope(p.at)
			theirs, theirSlope := other.withSlope(p.at)
			step := theirs.sub(own)
			step.redGreen *= chromaStep
			step.blueYellow *= chromaStep
			pull := seamWidth((slope+theirSlope)/2) * p.length / relaxation
			samples = append(samples, sample{p.at, max(pull, nextToNothing), own.plus(relaxation, step)})
		}
	}
	return samples
}
