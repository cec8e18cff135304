package svgfile

import (
	"context"
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// seamWidth, in pixels, weighs a step between two cells: it counts as an error over a band this wide.
// The eye sees a step of two levels, and misses a smooth error of several. But in steep shading a step
// is only a slight shift, and closing it would bend the edge. The argument is the square of the slope.
func seamWidth(slope float64) float64 {
	const (
		inSteep, inFlat = 0.7, 8
		steep           = 4 * level // a pixel
	)
	return inSteep + inFlat/(1+slope/(steep*steep))
}

// sketch gives each cell of shading its samples, and a first paint from those alone.
func (m *mesh) sketch(ctx context.Context, cells []cell, label []int32, price float64) {
	const mostSamples = 128
	members := grouped(label, len(cells))
	eachShadedCell(ctx, cells, func(f *fitter, i, _ int) {
		c := &cells[i]
		c.samples = f.gather(m, members[i], mostSamples)
		f.load(c.samples)
		if !c.forms[1].radial {
			c.forms[1] = f.ellipse(c.forms[0].quadric())
		}
		c.forms = f.improve(c.forms, price)
		c.paint = f.rough(c.forms[0])
	})
}

// blend fits each cell of shading to its samples and to its neighbours' paints along its soft
// borders. It lessens the squared error plus the weighted squared steps, in rounds that are Gauss and
// Seidel's within a task and Jacobi's between tasks.
func (d *drawing) blend(ctx context.Context) {
	const (
		rounds = 2
		// With the steps counted in, errors are about this many times as large, and prices must be too.
		inflation = 4
	)
	paints := make([]paint, len(d.cells))
	for round := 1; round <= rounds; round++ {
		eachShadedCell(ctx, d.cells, func(f *fitter, i, first int) {
			c := &d.cells[i]
			f.rim = d.appendRimSamples(f.rim[:0], c, func(other int32) *paint {
				if first <= int(other) && int(other) < i {
					return &paints[other]
				}
				return &d.cells[other].paint
			})
			f.load(c.samples, f.rim)
			if c.forms = f.improve(c.forms, d.price); round < rounds {
				paints[i] = f.rough(c.forms[0])
			} else {
				paints[i] = f.cheapest(d.notationOf(c), inflation*d.price, c.forms...)
			}
		})
		for i, p := range paints {
			if p.stops != nil {
				d.cells[i].paint = p
			}
		}
	}
}

// eachShadedCell works on the cells in tasks, each of which goes in order from its first.
func eachShadedCell(ctx context.Context, cells []cell, work func(f *fitter, cell, first int)) {
	par.Ranges(len(cells), 64, func(lo, hi int) {
		f := fitters.Get().(*fitter)
		defer fitters.Put(f)
		for i := lo; i < hi && ctx.Err() == nil; i++ {
			if cells[i].forms != nil {
				work(f, i, lo)
			}
		}
	})
}

// improve polishes a cell's forms, and puts the best first. One that is worse by the price of a cell is dropped.
func (f *fitter) improve(forms []form, price float64) []form {
	intervals := intervalsFor(len(f.samples))
	var costs [2]float64
	for i, start := range forms {
		f.polish(start, intervals, 1)
		if forms[i], costs[i] = f.form, f.error; start.radial {
			costs[i] += radialShare * price
		}
	}
	if len(forms) == 2 && costs[1] < costs[0] {
		forms[0], forms[1] = forms[1], forms[0]
	}
	if len(forms) == 2 && math.Abs(costs[1]-costs[0]) > price {
		return forms[:1]
	}
	return forms
}

// rimPoint is a point of a soft border.
type rimPoint struct {
	sample         // of the picture, with no weight at a corner
	length float64 // of border that it stands for
}

// sampleRim sets a soft border's rim. Straightening has moved it away from the cells' own samples.
func (d *drawing) sampleRim(b *border) {
	const (
		spacing   = 3 // pixels
		mostSteps = 8
		anchor    = 0.5 // pixels: the width of picture that a point stands for
	)
	at, count := b.start, 0
	stepsTo := func(k int) float64 { return min(math.Ceil(b.line[k-1].Dist(b.line[k])/spacing)+1, mostSteps) }
	for k := 1; k < len(b.line); k++ {
		count += int(stepsTo(k))
	}
	b.rim = append(make([]rimPoint, 0, count+1), rimPoint{sample: sample{at: b.line[0]}})
	for k := 1; k < len(b.line); k++ {
		steps := stepsTo(k)
		length := b.line[k-1].Dist(b.line[k]) / steps
		b.rim[len(b.rim)-1].length += length / 2
		for i := 1.0; i < steps; i++ {
			p := b.line[k-1].Lerp(b.line[k], i/steps)
			at, _, _ = d.Space.Locate(p.Mul(d.pixel), at)
			e := d.element(at)
			b.rim = append(b.rim, rimPoint{sample{p, anchor * length, e.at(p)}, length})
		}
		b.rim = append(b.rim, rimPoint{sample{at: b.line[k]}, length / 2})
	}
}

// appendRimSamples adds points round a cell. On soft borders they draw its paint towards the
// neighbour's. On the others they weigh next to nothing, and only make the gradient reach that far.
func (d *drawing) appendRimSamples(samples []sample, c *cell, paintOf func(cell int32) *paint) []sample {
	// relaxation is how much of a step one side tries to close. If both move at once, they would
	// swing to and fro if each tried to close all of it.
	const relaxation = 0.8
	for _, s := range c.sides {
		b := d.border(s)
		if !b.soft() {
			for _, p := range b.line {
				samples = append(samples, sample{p, 1e-9, c.paint.continued(p)})
			}
			continue
		}
		other := paintOf(d.beyond(s))
		for i := range b.rim {
			p := &b.rim[i]
			own, slope := c.paint.withSlope(p.at)
			aim, pull := own.plus(relaxation, other.continued(p.at).sub(own)), seamWidth(slope)*p.length/relaxation
			if weight := pull + p.weight; weight > 0 {
				samples = append(samples, sample{p.at, weight, aim.plus(p.weight/weight, p.tone.sub(aim))})
			}
		}
	}
	return samples
}
