// Package finish turns an optimized network into a curve document. It fits Béziers, keeps few colour
// stops, and then optimizes those control points and stops themselves, so that what is written is
// what was fitted.
package finish

import (
	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/fit/descent"
	"github.com/diffcurve/diffcurve/solver/internal/fit/misfit"
	"github.com/diffcurve/diffcurve/solver/internal/fit/network"
)

// Settings are those of the last descent, and the document's.
type Settings struct {
	descent.Settings
	Meshing misfit.Meshing
}

// Drawing is a network of Bézier curves with colour stops.
type Drawing struct {
	// Model holds the curves, flattened, and is evaluated.
	Model *misfit.Model

	paths []*path
}

// Draw converts an evaluated model, which it leaves as it is.
func Draw(m *misfit.Model, s Settings) (*Drawing, error) {
	d := &Drawing{paths: trace(m, s, 1)}
	// A texture's many small curves must leave some of the document for colours.
	for looseness := 1.5; looseness < 3 && spareBytes(d.paths, m.Network.Side()) < 2*bytesPerSide; looseness *= 1.5 {
		d.paths = trace(m, s, looseness)
	}
	flat := &network.Network{Width: m.Network.Width, Height: m.Network.Height}
	for _, p := range d.paths {
		flat.Curves = append(flat.Curves, p.flat)
	}
	var err error
	if d.Model, err = misfit.NewModel(m.Target, flat, s.Meshing); err != nil {
		return nil, err
	}
	if s.Sampled {
		// The Béziers stay where they are, and take the colours beside them.
		if _, err = descent.Polylines(d.Model, descent.Settings{Spacing: s.Spacing, Sampled: true, Still: true}); err != nil {
			return nil, err
		}
		s.Sampled, s.Still, s.Steps = false, true, 0
	}
	chooseStops(d.paths, flat, s)
	if err := d.polish(s); err != nil || s.Steps < 10 {
		return d, err
	}
	// After a long descent, some stops turn out to have only made up for a misplaced curve.
	s.Price, s.Still, s.Steps = s.Price/4, true, 3
	chooseStops(d.paths, flat, s)
	return d, d.polish(s)
}

// polish runs a descent on the control points and the stops.
func (d *Drawing) polish(s Settings) error {
	basis, controls := newBasis(d.Model, d.paths)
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

// Document writes the drawing on a canvas of the given size.
func (d *Drawing) Document(width, height float64) *curvedoc.Document {
	w := newWriter(d.Model.Network, width, height)
	doc := &curvedoc.Document{Width: width, Height: height}
	for _, s := range strokes(d.paths) {
		doc.Curves = append(doc.Curves, w.curve(s))
	}
	return doc
}
