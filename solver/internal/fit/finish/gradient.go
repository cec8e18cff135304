package finish

import (
	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/fit/misfit"
	"github.com/diffcurve/diffcurve/solver/internal/fit/sheet"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
)

// GradientTargets are what a drawing in the gradient domain is fitted to.
type GradientTargets struct {
	// Slopes are Gain times the derivatives along x and along y.
	Slopes [2]*misfit.Target
	Gain   float64
	Colors *misfit.Target
	// Residual returns ResidualGain times what the picture of some curves lacks.
	Residual func([]sheet.Curve) (*misfit.Target, error)
}

// ResidualGain keeps any residual within a target's range.
const ResidualGain = 0.5

// GradientCurves returns the drawing in the gradient domain. The boundaries' colours are fitted
// last, to what the integrated gradient leaves, on which they act as in the colour domain.
func (d *Drawing) GradientCurves(targets GradientTargets, s Settings) ([]sheet.Curve, error) {
	var slopes [2][][2]sheet.Track // by axis, curve and side
	for axis := range slopes {
		if err := d.refit(targets.Slopes[axis], s, false); err != nil {
			return nil, err
		}
		for _, p := range d.paths {
			slopes[axis] = append(slopes[axis], p.values())
		}
	}
	if err := d.refit(targets.Colors, s, true); err != nil {
		return nil, err
	}
	residual, err := targets.Residual(d.gradientCurves(slopes, targets.Gain))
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
				if alpha := color.A; alpha > 0 {
					fem.AddScaled(color, 1/ResidualGain, *c.Nodes[k].Side(side))
					if alpha == 1 {
						color.A = 1
					}
				}
			}
		}
		c.Nodes = before.Curves[i].Nodes
	}
	return d.gradientCurves(slopes, targets.Gain), nil
}

func (d *Drawing) gradientCurves(slopes [2][][2]sheet.Track, gain float64) []sheet.Curve {
	curves := d.Curves()
	for i := range curves {
		c := &curves[i]
		for axis := range slopes {
			for side, track := range slopes[axis][i] {
				for _, v := range track {
					c.Slopes[axis][side] = append(c.Slopes[axis][side], sheet.Value{T: v.T, Color: fem.Scale(1/gain, v.Color)})
				}
			}
		}
		if c.Kind == curvedoc.Interior {
			c.Colors[misfit.Left] = c.Colors[misfit.Left][:1] // only the stroke's colour
		}
	}
	return curves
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
		chooseStops(d.paths, s)
	}
	return d.polish(s)
}
