package partition

import (
	"context"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/bezier"
)

// Fit moves the edges to where the pixels put them, and makes them Béziers.
func (p *Partition) Fit(ctx context.Context) error {
	for _, e := range p.Edges {
		if e.Spline != nil { // from an earlier fit
			e.Path, e.corner = bezier.Path{}, bezier.Corners(e.Line, exactCorner)
		}
	}
	if !slices.ContainsFunc(p.Edges, func(e *Edge) bool { return !e.exact }) {
		p.fitSplines()
		return nil
	}
	c := newCoverage(p)
	tidy := func() {
		p.dropSlivers()
		p.contract()
		p.reshape((*Edge).resample)
	}
	for _, stage := range []func(){
		func() { p.reshape((*Edge).smooth) },
		tidy, func() { p.align(c, 2) },
		func() { p.dropFringes() }, tidy, func() { p.align(c, 2).measureScatter() },
		func() {
			if fringes, dots := p.dropFringes(), p.dropFalseDots(); p.extendWedges() || fringes || dots {
				tidy()
				p.align(c, 1)
			}
		}, func() { p.fitInks(c) },
		func() { p.findCorners(c) }, func() { p.align(c, 1) },
		tidy, func() { p.align(c, 2) },
		p.fitSplines, func() { p.polish(c, 4) },
	} {
		if err := ctx.Err(); err != nil {
			return err
		}
		stage()
	}
	p.measureFaces()
	return nil
}
