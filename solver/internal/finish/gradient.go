package finish

import (
	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/misfit"
)

// GradientDocument writes the drawing in the gradient domain, fitting its values to each target in
// turn: gain times the derivative along x, the same along y, and the colours.
func (d *Drawing) GradientDocument(width, height float64, targets [3]*misfit.Target, gain float64, s Settings) (*curvedoc.Document, error) {
	var slopes [2][][2][]value // by axis, curve and side
	for axis := range slopes {
		if err := d.refit(targets[axis], s, false); err != nil {
			return nil, err
		}
		for _, stroke := range strokes(d.paths) {
			slopes[axis] = append(slopes[axis], stroke.values())
		}
	}
	if err := d.refit(targets[2], s, true); err != nil {
		return nil, err
	}
	doc := d.Document(width, height)
	doc.Domain = curvedoc.GradientDomain
	w := newWriter(d.Model.Network, width, height)
	stops := func(dx, dy []value) (stops []curvedoc.GradientStop) {
		for i := range dx {
			stop := curvedoc.GradientStop{T: dx[i].t}
			for k := range stop.DX {
				stop.DX[k] = roundTo(dx[i].color[k]*255/gain*w.from.X/width, 4-w.digits)
				stop.DY[k] = roundTo(dy[i].color[k]*255/gain*w.from.Y/height, 4-w.digits)
			}
			stops = append(stops, stop)
		}
		return stops
	}
	for i := range doc.Curves {
		c := &doc.Curves[i]
		c.LeftGradient = stops(slopes[0][i][misfit.Left], slopes[1][i][misfit.Left])
		c.RightGradient = stops(slopes[0][i][misfit.Right], slopes[1][i][misfit.Right])
		if c.Kind == curvedoc.Interior {
			c.Left = c.Left[:1] // only the stroke's colour
		}
	}
	return doc, nil
}

// refit fits the values on the curves to another target, at the same stops or at new ones.
func (d *Drawing) refit(target *misfit.Target, s Settings, newStops bool) (err error) {
	for _, p := range d.paths {
		p.flat.Paint(target.Field)
	}
	if d.Model, err = misfit.NewModel(target, d.Model.Network, s.Meshing); err != nil {
		return err
	}
	if newStops {
		s.Price = 0
		chooseStops(d.paths, d.Model.Network, s)
	}
	return d.polish(s)
}
