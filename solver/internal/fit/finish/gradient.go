package finish

import (
	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/fit/misfit"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
)

// GradientTargets are what a drawing in the gradient domain is fitted to.
type GradientTargets struct {
	// Slopes are Gain times the derivatives along x and along y.
	Slopes [2]*misfit.Target
	Gain   float64
	Colors *misfit.Target
	// Residual returns ResidualGain times what a document's picture lacks.
	Residual func(*curvedoc.Document) (*misfit.Target, error)
}

// ResidualGain keeps any residual within a target's range.
const ResidualGain = 0.5

// GradientDocument writes the drawing in the gradient domain. The boundaries' colours are fitted
// last, to what the integrated gradient leaves, on which they act as in the colour domain.
func (d *Drawing) GradientDocument(width, height float64, targets GradientTargets, s Settings) (*curvedoc.Document, error) {
	var slopes [2][][2][]value // by axis, curve and side
	for axis := range slopes {
		if err := d.refit(targets.Slopes[axis], s, false); err != nil {
			return nil, err
		}
		for _, stroke := range strokes(d.paths) {
			slopes[axis] = append(slopes[axis], stroke.values())
		}
	}
	if err := d.refit(targets.Colors, s, true); err != nil {
		return nil, err
	}
	residual, err := targets.Residual(d.gradientDocument(width, height, slopes, targets.Gain))
	if err != nil {
		return nil, err
	}
	canvas := *d.Model.Network
	walls := &Drawing{Model: &misfit.Model{Network: &canvas}}
	canvas.Curves = nil
	for _, p := range d.paths {
		if p.source.Kind != curvedoc.Interior {
			walls.paths, canvas.Curves = append(walls.paths, p), append(canvas.Curves, p.flat)
		}
	}
	before := canvas.Clone()
	if err := walls.refit(residual, s, false); err != nil {
		return nil, err
	}
	for i, c := range canvas.Curves {
		for k := range c.Nodes {
			for side := range 2 {
				color := before.Curves[i].Nodes[k].Side(side)
				if alpha := color[3]; alpha > 0 {
					fem.AddScaled(color, 1/ResidualGain, *c.Nodes[k].Side(side))
					if alpha == 1 {
						color[3] = 1
					}
				}
			}
		}
		c.Nodes = before.Curves[i].Nodes
	}
	return d.gradientDocument(width, height, slopes, targets.Gain), nil
}

func (d *Drawing) gradientDocument(width, height float64, slopes [2][][2][]value, gain float64) *curvedoc.Document {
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
	return doc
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
