package svgfile

import (
	"context"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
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
// borders. It lessens the squared error plus the weighted squared steps, in rounds of Gauss and Seidel's method.
func (d *drawing) blend(ctx context.Context) {
	const (
		rounds       = 2
		cellsPerTask = 4
		// With the steps counted in, errors are about this many times as large, and prices must be too.
		inflation = 4
	)
	turns := d.turns()
	for round := 1; round <= rounds; round++ {
		for _, turn := range turns {
			eachFitting(len(turn), cellsPerTask, func(f *fitter, i int) {
				if ctx.Err() != nil {
					return
				}
				c := &d.cells[turn[i]]
				f.rim = d.appendRimSamples(f.rim[:0], c)
				f.load(c.samples, f.rim)
				if f.improve(c.paint.form); round < rounds {
					c.paint = f.polished()
				} else {
					c.paint = f.cheapest(d.notationOf(c), inflation*d.price, f.form)
					if !c.whole {
						c.paint.turnBack(c.samples, d.price)
					}
				}
			})
		}
	}
}

// turns sorts the cells of shading into a few sets, in each of which no two share a soft border. So
// those of one set can be fitted at once.
func (d *drawing) turns() (turns [][]int32) {
	turnOf := slices.Repeat([]int{none}, len(d.cells))
	for i := range d.cells {
		c := &d.cells[i]
		if !c.shading {
			continue
		}
		turn := 0
		for slices.ContainsFunc(c.sides, func(s side) bool { return d.border(s).soft() && turnOf[d.beyond(s)] == turn }) {
			turn++
		}
		if turn == len(turns) {
			turns = append(turns, nil)
		}
		turnOf[i], turns[turn] = turn, append(turns[turn], int32(i))
	}
	return turns
}

// appendRimSamples adds points round a cell. On soft borders they draw its paint towards the
// neighbour's. On the others they weigh next to nothing, and only make the gradient reach that far.
func (d *drawing) appendRimSamples(samples []sample, c *cell) []sample {
	const (
		spacing   = 3 // pixels between points, which have the weights of the trapezoid rule
		mostSteps = 8 // to a straight piece
		// relaxation is how much of a step one side tries to close, which leaves the rest to the other.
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
		other := &d.cells[d.beyond(s)].paint
		add := func(p geom.Point, length float64) {
			own, slope := c.paint.withSlope(p)
			theirs, theirSlope := other.withSlope(p)
			step := theirs.sub(own)
			step.redGreen *= chromaStep
			step.blueYellow *= chromaStep
			pull := seamWidth((slope+theirSlope)/2) * length / relaxation
			samples = append(samples, sample{p, pull + nextToNothing, own.plus(relaxation, step)})
		}
		before := 0.0 // the length of the last step
		for k, to := range b.line[1:] {
			whole := b.line[k].Dist(to)
			steps := min(int(whole/spacing)+2, mostSteps)
			length := whole / float64(steps)
			for i := range steps {
				add(b.line[k].Lerp(to, float64(i)/float64(steps)), (before+length)/2)
				before = length
			}
		}
		add(b.line[len(b.line)-1], before/2)
	}
	return samples
}
