package svgfile

import (
	"context"
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// seamWidth, in pixels, weighs a step between two cells: it counts as an error over a band this wide.
// The eye sees a step of two levels, and misses a smooth error of several.
const seamWidth = 8

// sketch gives each cell of shading a first paint, from its own samples alone.
func (d *drawing) sketch() {
	d.eachShadedCell(context.Background(), func(f *fitter, i int) {
		c := &d.cells[i]
		f.load(c.samples)
		c.paint = f.improve(&c.forms, d.price)
	})
}

// blend fits each cell of shading to its samples and to its neighbours' paints along its soft
// borders. The rounds are Jacobi's, on the squared error plus the weighted squared steps.
func (d *drawing) blend(ctx context.Context) {
	const (
		rounds = 3
		// With the steps counted in, errors are about this many times as large, and prices must be too.
		inflation = 4
	)
	paints := make([]paint, len(d.cells))
	for round := 1; round <= rounds; round++ {
		d.eachShadedCell(ctx, func(f *fitter, i int) {
			c := &d.cells[i]
			f.rim = d.appendRimSamples(f.rim[:0], c)
			f.load(c.samples, f.rim)
			if paints[i] = f.improve(&c.forms, d.price); round == rounds {
				paints[i] = f.cheapest(d.notationOf(c), inflation*d.price, c.forms[0], paints[i].form)
			}
		})
		for i, p := range paints {
			if p.stops != nil {
				d.cells[i].paint = p
			}
		}
	}
}

func (d *drawing) eachShadedCell(ctx context.Context, work func(f *fitter, cell int)) {
	par.Ranges(len(d.cells), 64, func(lo, hi int) {
		f := &fitter{}
		for i := lo; i < hi && ctx.Err() == nil; i++ {
			if d.cells[i].forms[0] != (form{}) {
				work(f, i)
			}
		}
	})
}

// improve polishes a cell's linear form and its radial one, and returns a rough paint of the better.
func (f *fitter) improve(forms *[2]form, price float64) paint {
	intervals := intervalsFor(len(f.samples))
	f.polish(forms[0], intervals, 1)
	forms[0] = f.form
	toBeat := f.error - radialShare*price
	if toBeat > 0 {
		if !forms[1].radial {
			forms[1] = f.ellipse(forms[0].quadric())
		}
		f.polish(forms[1], intervals, 2)
		if forms[1] = f.form; f.error < toBeat {
			return f.rough(forms[1], intervals)
		}
	}
	return f.rough(forms[0], intervals)
}

// appendRimSamples adds points round a cell. On soft borders they draw its paint towards the
// neighbour's. On the others they weigh next to nothing, and only make the gradient reach that far.
func (d *drawing) appendRimSamples(samples []sample, c *cell) []sample {
	const (
		spacing = 3 // pixels
		// relaxation is how much of a step one side tries to close. Both move at once, and would
		// swing to and fro if each tried to close all of it.
		relaxation = 0.8
	)
	for _, s := range c.sides {
		b := d.border(s)
		if !b.soft() {
			for _, p := range b.line {
				samples = append(samples, sample{p, 1e-9, c.paint.continued(p)})
			}
			continue
		}
		other := &d.cells[d.beyond(s)].paint
		add := func(p geom.Point, length float64) {
			samples = append(samples, sample{p, seamWidth * length / relaxation, c.paint.continued(p).times(1-relaxation).plus(relaxation, other.continued(p))})
		}
		for k := 1; k < len(b.line); k++ {
			length := b.line[k-1].Dist(b.line[k])
			steps := min(math.Ceil(length/spacing)+1, 8)
			add(b.line[k-1], length/steps/2)
			for i := 1.0; i < steps; i++ {
				add(b.line[k-1].Lerp(b.line[k], i/steps), length/steps)
			}
			add(b.line[k], length/steps/2)
		}
	}
	return samples
}
