package scene

import (
	"cmp"
	"context"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

type member struct {
	Layer
	bounds plane.Box
	mode   BlendMode
}

type group struct {
	members []member // bottom first
	bounds  plane.Box
	blends  bool
	index   *geom.Cells
}

// Stack returns the layers painted in order on a transparent ground.
func Stack(layers []Layer) Layer {
	if len(layers) == 1 {
		if b, ok := layers[0].(*blended); ok {
			return b.Layer
		}
		return layers[0]
	}
	g := &group{bounds: plane.BoxOf(), members: make([]member, len(layers))}
	for i, l := range layers {
		g.members[i] = member{Layer: l, bounds: l.Bounds()}
		if b, ok := l.(*blended); ok {
			g.members[i].mode, g.blends = b.mode, true
		}
		g.bounds = g.bounds.Union(l.Bounds())
	}
	return g
}

func (g *group) Bounds() plane.Box { return g.bounds }

func (g *group) Prepare(ctx context.Context, view plane.Box) error {
	g.members = slices.DeleteFunc(g.members, func(m member) bool { return !m.bounds.Overlaps(view) })
	n := len(g.members)
	cells := 1
	if n > 4 {
		cells = n + min(16*n, 4096)
	}
	g.index = g.bounds.Intersect(view).Index(cells, n, func(i int) plane.Box { return g.members[i].bounds })
	errs := make([]error, n+1)
	par.For(n, func(i int) {
		if ctx.Err() == nil {
			errs[i] = g.members[i].Prepare(ctx, view)
		}
	})
	errs[n] = ctx.Err()
	return cmp.Or(errs...)
}

func (g *group) At(p geom.Point) (sum field.Color) {
	if g.blends {
		for _, i := range slices.Backward(slices.AppendSeq(make([]int32, 0, 32), g.index.In(g.index.At(p)))) {
			if m := &g.members[i]; m.bounds.Contains(p) {
				sum = Composite(sum, m.At(p), m.mode)
			}
		}
		return sum
	}
	// From the top down, nothing under an opaque layer needs evaluating.
	for i := range g.index.In(g.index.At(p)) {
		if m := &g.members[i]; m.bounds.Contains(p) {
			if addScaled(&sum, m.At(p), 1-sum.A); sum.A >= 1-1e-9 {
				break
			}
		}
	}
	return sum
}

func (g *group) Edges(view plane.Box, emit func(Edge)) {
	for _, m := range slices.Backward(g.members) {
		if m.bounds.Overlaps(view) {
			m.Edges(view, emit)
		}
	}
}
