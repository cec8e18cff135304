// Package finish turns an optimized network into Bézier curves with stops. It fits Béziers, keeps few colour
// stops, and then optimizes those control points and stops themselves, so that what is written is
// what was fitted.
package finish

import (
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/fit/descent"
	"github.com/diffcurve/diffcurve/solver/internal/fit/misfit"
	"github.com/diffcurve/diffcurve/solver/internal/fit/network"
	"github.com/diffcurve/diffcurve/solver/internal/fit/sheet"
	"github.com/diffcurve/diffcurve/solver/internal/fit/soft"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// After a descent of at least longDescent steps the stops are chosen again, at restopPrice of the
// price, and their colours get restopSteps.
const longDescent, restopPrice, restopSteps = 10, 0.25, 3

// Settings are those of the last descent, and the document's.
type Settings struct {
	descent.Settings
	Meshing misfit.Meshing
	// Sharpen brings the target up to date with the blur of curves that have moved.
	Sharpen func(*network.Network)
}

// Drawing is a network of Bézier curves with colour stops.
type Drawing struct {
	// Model holds the curves, flattened, and is evaluated.
	Model *misfit.Model
	// Price is that of a pixel of length, at which it was drawn.
	Price float64

	paths []*path
}

// Draw converts an evaluated model, which it leaves as it is.
func Draw(m *misfit.Model, s Settings) (*Drawing, error) {
	d := &Drawing{paths: trace(m, s), Price: s.Price}
	flat := &network.Network{Width: m.Network.Width, Height: m.Network.Height, Inside: m.Network.Inside}
	for _, p := range d.paths {
		flat.Curves = append(flat.Curves, p.flat)
	}
	var err error
	par.Do(func() { err = d.mesh(m.Target, flat, s) }, func() { chooseStops(d.paths, s) })
	if err != nil {
		return nil, err
	}
	if s.Sampled {
		// The Béziers stay where they are, and take the colours beside them.
		if _, err := descent.Polylines(d.Model, descent.Settings{Spacing: s.Spacing, Sampled: true, Still: true}); err != nil {
			return nil, err
		}
		s.Sampled, s.Still, s.Steps = false, true, 0
		chooseStops(d.paths, s)
	}
	if err := d.polish(s); err != nil || s.Steps < longDescent {
		return d, err
	}
	// After a long descent, some stops turn out to have only made up for a misplaced curve.
	s.Price *= restopPrice
	s.Still, s.Steps = true, restopSteps
	var basis descent.Basis
	var controls [][]sum
	par.Do(func() {
		soft.MeasureKinks(d.Model)
		s.Sharpen(flat)
	}, func() {
		chooseStops(d.paths, s)
		basis, controls = newBasis(d.Model, d.paths)
	})
	return d, d.descend(basis, controls, s)
}

// Refit returns a drawing with the same Béziers and stops, moved and coloured to fit another target.
// They start from flat, a copy of the model's network, which the new model holds.
func (d *Drawing) Refit(target *misfit.Target, flat *network.Network, s Settings) (*Drawing, error) {
	next := &Drawing{Price: d.Price}
	copies := map[*path]*path{}
	for i, p := range d.paths {
		q := *p
		q.flat, q.Spline = flat.Curves[i], slices.Clone(p.Spline)
		next.paths, copies[p] = append(next.paths, &q), &q
	}
	for _, q := range next.paths {
		q.onward[0].path, q.onward[1].path = copies[q.onward[0].path], copies[q.onward[1].path]
	}
	if err := next.mesh(target, flat, s); err != nil {
		return nil, err
	}
	return next, next.polish(s)
}

func (d *Drawing) mesh(target *misfit.Target, flat *network.Network, s Settings) (err error) {
	par.Do(func() { d.Model, err = misfit.NewModel(target, flat, s.Meshing) }, func() { s.Sharpen(flat) })
	return err
}

// polish runs a descent on the control points and the stops.
func (d *Drawing) polish(s Settings) error {
	basis, controls := newBasis(d.Model, d.paths)
	return d.descend(basis, controls, s)
}

func (d *Drawing) descend(basis descent.Basis, controls [][]sum, s Settings) error {
	moves, err := descent.Splines(d.Model, basis, s.Settings)
	if err != nil {
		return err
	}
	for i, p := range d.paths {
		for k, terms := range controls[i] {
			for _, t := range terms {
				p.Spline[k] = p.Spline[k].Add(moves[t.Control].Mul(t.Weight))
			}
		}
	}
	return nil
}

// Curves returns the drawing's curves, in the order of its network.
func (d *Drawing) Curves() []sheet.Curve {
	curves := make([]sheet.Curve, len(d.paths))
	for i, p := range d.paths {
		c := sheet.Curve{Kind: p.source.Kind, Spline: slices.Clone(p.Spline), Colors: p.values()}
		// Ends come from the flattened curve, where those that meet are one point.
		c.Spline[0], c.Spline[len(c.Spline)-1] = p.flat.First(), p.flat.Last()
		// A curve that ends on the canvas edge leaves it inwards.
		for _, end := range [2][2]int{{0, 1}, {len(c.Spline) - 1, len(c.Spline) - 2}} {
			if canvas := d.Model.Network; canvas.OnEdge(c.Spline[end[0]]) {
				c.Spline[end[1]] = canvas.Clamp(c.Spline[end[1]])
			}
		}
		if c.Kind == curvedoc.Boundary {
			c.Blur = p.knotMeans(func(k int) float64 { return (p.flat.Nodes[k].Blur + p.flat.Nodes[k+1].Blur) / 2 })
			for k := range c.Blur {
				if width := &c.Blur[k].Color.R; *width < soft.Crisp {
					*width = 0
				}
			}
		}
		curves[i] = c
	}
	d.unhook(curves)
	return curves
}

// values returns the stops on each side of a path. One with one colour has only left ones.
func (p *path) values() (values [2]sheet.Track) {
	for side := range p.sides() {
		for _, node := range p.stops[side] {
			values[side] = append(values[side], sheet.Value{T: p.at[node], Color: *p.flat.Nodes[node].Side(side)})
		}
	}
	return values
}
