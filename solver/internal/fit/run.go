package fit

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/noise"
	"github.com/diffcurve/diffcurve/solver/internal/fit/partition"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// run is the state that the components of one fit share. They only read it; the joint steps between
// their rounds change it.
type run struct {
	Problem
	Settings
	ctx       context.Context
	partition *partition.Partition
	// open holds the stated outlines that part no faces, and so lie inside components.
	open []geom.Polyline
	// components holds the shaded faces, the largest first. The others need no solve.
	components []*component

	side  float64 // the canvas's longest, in fitted pixels
	limit float64 // the most length inside components
	price float64 // the error that a pixel of that length must save
	// spare says that much of the length is unspent, and spent that none is.
	spare, spent bool
	effort       effort
	// follows says that the picture is much like the previous frame, and traced that the partition is of its pixels.
	follows, traced bool
	// shortened says that the budget could not pay for all boundaries.
	shortened bool

	round    int
	done     float64 // the share of the work reported so far
	warnings []string
}

// Run fits curves to the problem. It fails only if ctx ends or the curves cannot be drawn.
func Run(ctx context.Context, p Problem, s Settings) (Outcome, error) {
	r, err := start(ctx, p, s)
	if err != nil {
		return Outcome{}, err
	}
	return r.finish()
}

// start cuts the picture into components, and gives each its first curves.
func start(ctx context.Context, p Problem, s Settings) (*run, error) {
	pixels := p.Field.Pixels()
	r := &run{Problem: p, Settings: s, ctx: ctx, effort: usualEffort, side: float64(max(pixels.W, pixels.H))}
	if s.Tolerance == 0 {
		r.effort = fullEffort
	}
	if r.follows = p.Previous != nil && field.RMSE(p.Previous.Pixels, pixels) < sceneChange; r.follows {
		r.effort = followEffort
	}
	r.report("boundaries", 0)
	// The gradient is integrated over the whole picture, and curves that are to keep their course may enclose anything.
	whole := r.Gradient || r.Initial != nil && !r.Optimize
	err := guarded(func() error { return r.findBoundaries(whole) })
	if err != nil && ctx.Err() == nil {
		r.warnings = append(r.warnings, "the picture could not be cut into components ("+err.Error()+"), so it was fitted as one")
		err = r.findBoundaries(true)
	}
	if err != nil {
		return nil, err
	}
	r.startComponents()
	return r, nil
}

func (r *run) finish() (outcome Outcome, err error) {
	if r.Gradient && len(r.components) > 0 {
		outcome, err = r.fitGradient(r.components[0])
	} else {
		outcome, err = r.fitColors()
	}
	if err != nil {
		return Outcome{}, err
	}
	nameCurves(outcome.Document, r.Initial, r.Frame)
	outcome.Warnings = r.warnings
	outcome.Memory = &Memory{Pixels: r.Field.Pixels(), picture: outcome.Picture, components: r.components, limit: r.limit, shortened: r.shortened}
	if r.traced {
		outcome.Memory.partition = r.partition
	}
	r.Previous = nil // or each frame would hold all before it
	return outcome, r.ctx.Err()
}

// findBoundaries partitions the picture within the budget, or leaves it whole, and leaves the rest of that to the components.
func (r *run) findBoundaries(whole bool) (err error) {
	switch {
	case whole:
		r.partition, _, err = partition.FromOutlines(r.Field, nil, true, true)
		r.traced = false
		r.open = r.Outlines
		r.partition.Faces[0].Shaded = true
	case len(r.Outlines) > 0 || !r.DetectEdges:
		r.partition, r.open, err = partition.FromOutlines(r.Field, r.Outlines, r.ExactOutlines, r.DetectEdges)
	default:
		cleaned := sync.OnceValue(func() noise.Cleaned { return noise.Clean(r.Field.Pixels(), r.Loss) })
		if r.follows && r.Previous.partition != nil {
			r.partition = r.Previous.partition.Carried(r.Field.Pixels(), cleaned)
		}
		if r.traced = true; r.partition != nil {
			r.limit, r.shortened = r.Previous.limit, r.Previous.shortened
			return nil
		}
		clean := cleaned()
		if err := r.ctx.Err(); err != nil {
			return err
		}
		r.partition = partition.FromPixels(r.Field.Pixels(), clean)
		if r.Tolerance > 0 { // zero asks for the least error against the pixels as they are
			r.partition.DropHalos()
		}
	}
	if err != nil {
		return err
	}
	// Whole pixels may stretch a strip a little more one way than the other.
	pixels := r.Field.Pixels()
	unit := (1 - headroom) * max(r.Width, r.Height) / max(r.Width/float64(pixels.W), r.Height/float64(pixels.H))
	p, total := r.partition, r.budget()*unit
	allowed := total
	if cubics := p.Cubics(); cubics > mostCubics {
		allowed = min(allowed, p.Length()*mostCubics/cubics)
	}
	for fitted := false; ; fitted = true {
		// Faces that are merged become shading, which needs length too.
		if r.Optimize && (p.Length() > allowed || slices.ContainsFunc(p.Faces, isShaded)) && !fitted && len(r.Outlines) == 0 {
			allowed *= firstShare
		}
		if p.Length() > allowed {
			p.Shorten(allowed * (1 - headroom))
			r.shortened = true
		}
		if err := p.Fit(r.ctx); err != nil {
			return err
		}
		if p.Length() <= total {
			break
		}
	}
	r.limit = min(total-p.Length(), r.MaxComplexity*unit)
	return nil
}

// budget returns the most complexity that the document may have.
func (r *run) budget() float64 { return max(r.MaxComplexity, r.Ceiling) }

func isShaded(f partition.Face) bool { return f.Shaded && f.Area > 0 }

// startComponents gives each shaded face its rim, its open boundaries and their colours.
func (r *run) startComponents() {
	windows, pixels := r.partition.Windows(), r.Field.Pixels()
	slices.SortStableFunc(windows, func(a, b *partition.Window) int {
		return cmp.Compare(r.partition.Faces[b.Face].Area, r.partition.Faces[a.Face].Area)
	})
	room, area := mostWindows*max(len(pixels.Pix), 1<<20), 0.0
	for _, w := range windows {
		if room -= w.Bounds.Dx() * w.Bounds.Dy(); room >= 0 {
			r.components = append(r.components, &component{run: r, window: w})
			area += r.partition.Faces[w.Face].Area
		}
	}
	r.each(r.components, func(c *component) error { return c.start(r.limit * c.face().Area / area) })
	moved := 0.0
	for _, c := range r.components {
		moved += c.moved
	}
	if r.effort == followEffort && moved > movedShare*r.limit {
		r.effort = chaseEffort
	}
	r.takeStock()
	if r.Previous != nil && r.length() > spentShare*r.limit {
		r.price = finalPrice * r.misfit() / r.length()
	}
}

// each runs a step on components in parallel goroutines. One whose step fails goes back to its
// checkpoint, with a warning, and the others go on.
func (r *run) each(components []*component, step func(*component) error) {
	failures := make([]error, len(components))
	par.For(len(components), func(i int) { failures[i] = components[i].attempt(step) })
	for _, failure := range failures {
		if failure != nil && r.ctx.Err() == nil {
			r.warnings = append(r.warnings, "a step of the optimization failed ("+failure.Error()+"), so that component's curves from before it were kept")
		}
	}
	// One that cannot even be meshed keeps the nearest linear gradient.
	r.components = slices.DeleteFunc(slices.Clone(r.components), func(c *component) bool { return c.model == nil })
}

// late reports whether to stop improving the curves.
func (r *run) late() bool {
	return r.ctx.Err() != nil || (!r.Deadline.IsZero() && time.Now().After(r.Deadline))
}

// length returns that of the curves inside components.
func (r *run) length() (sum float64) {
	for _, c := range r.components {
		sum += c.net.Length()
	}
	return sum
}

// misfit returns the error of all components.
func (r *run) misfit() (sum float64) {
	for _, c := range r.components {
		sum += c.misfit
	}
	return sum
}
