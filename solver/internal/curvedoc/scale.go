package curvedoc

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Scaled returns a copy stretched to a new size. Points on the canvas edge stay exactly on it.
func (d *Document) Scaled(width, height float64) *Document {
	scaled := *d
	scaled.Width, scaled.Height, scaled.Curves = width, height, slices.Clone(d.Curves)
	stretch := func(v, from, to float64) float64 {
		if from == to {
			return v
		}
		return v / from * to
	}
	for i := range scaled.Curves {
		c := &scaled.Curves[i]
		c.Points, c.Left, c.Right, c.Blur = slices.Clone(c.Points), slices.Clone(c.Left), slices.Clone(c.Right), slices.Clone(c.Blur)
		for k, p := range c.Points {
			c.Points[k] = geom.Pt(stretch(p.X, d.Width, width), stretch(p.Y, d.Height, height))
		}
		c.LeftGradient = scaledGradient(c.LeftGradient, d.Width/width, d.Height/height)
		c.RightGradient = scaledGradient(c.RightGradient, d.Width/width, d.Height/height)
		for k := range c.Blur {
			c.Blur[k].Sigma *= math.Sqrt(width / d.Width * (height / d.Height))
		}
	}
	return &scaled
}
