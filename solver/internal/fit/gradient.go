package fit

import (
	"cmp"
	"errors"

	"gonum.org/v1/gonum/mat"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/finish"
	"github.com/diffcurve/diffcurve/solver/internal/fit/misfit"
	"github.com/diffcurve/diffcurve/solver/internal/fit/network"
	"github.com/diffcurve/diffcurve/solver/internal/fit/sheet"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

var errUnwritten = errors.New("the curves could not be written")

// fitGradient fits the boundaries to the colours, and the other curves to the gradient between them,
// with the whole canvas as one component. The gradient's error says little of the picture's, so a
// tolerance is met by trying longer budgets.
func (r *run) fitGradient(c *component) (outcome Outcome, err error) {
	if err := r.fixBoundaries(c); err != nil {
		return outcome, err
	}
	colors, gain, whole := c.target, c.net.Side()/64, r.limit
	slopes := c.slopes(gain)
	summary, err := principal(slopes)
	if err != nil {
		return outcome, err
	}
	c.target, c.aim, c.seeder.Edges, c.passes = signedTarget(summary), 0, nil, 0
	for _, curve := range c.net.Curves {
		curve.Paint(summary)
	}
	if err := c.settle(c.coloring(5)); err != nil {
		return outcome, err
	}
	r.takeStock()
	r.price = 0
	targets := finish.GradientTargets{
		Slopes: [2]*misfit.Target{signedTarget(slopes[0]), signedTarget(slopes[1])}, Gain: gain, Colors: colors, Residual: r.residual,
	}
	for more := 4 * r.side; ; more *= 2 {
		if r.limit = min(whole, r.length()+more); r.Tolerance == 0 {
			r.limit = whole
		}
		c.stop, c.stalls = "", 0
		outcome.StopReason = r.optimize()
		if _, err := r.write(); err != nil || c.drawing == nil {
			return outcome, cmp.Or(err, errUnwritten)
		}
		curves, err := c.drawing.GradientCurves(targets, finish.Settings{Settings: c.coloring(12), Meshing: c.scale.meshing()})
		if err != nil {
			return outcome, err
		}
		outcome.Document = r.sheet(curves)
		if err := r.draw(&outcome); err != nil {
			return outcome, err
		}
		if r.Tolerance > 0 && outcome.RMSE <= r.Tolerance {
			outcome.StopReason = StopTolerance
		}
		if r.limit == whole || outcome.StopReason != StopMaxComplexity {
			return outcome, nil
		}
	}
}

// fixBoundaries keeps the boundaries of a quick fit to the colours, and fixes them.
func (r *run) fixBoundaries(c *component) error {
	effort, progress := r.effort, r.Progress
	r.effort.exchanges, r.Progress = 1, nil
	r.optimize()
	r.effort, r.Progress, r.round, r.done = effort, progress, 0, 0
	if _, err := r.write(); err != nil || c.drawing == nil {
		return cmp.Or(err, errUnwritten)
	}
	c.net = c.drawing.Model.Network
	c.net.Remove(func(curve *network.Curve, _ int) bool { return curve.Kind == curvedoc.Interior })
	for _, curve := range c.net.Curves {
		curve.Fixed = curve.Kind == curvedoc.Boundary
		curve.Known = curve.Fixed
	}
	return nil
}

// residual returns what the picture of some curves lacks, as a target.
func (r *run) residual(curves []sheet.Curve) (*misfit.Target, error) {
	first := Outcome{Document: r.sheet(curves)}
	if err := r.draw(&first); err != nil {
		return nil, err
	}
	for i, pixel := range r.Field.Pixels().Pix {
		for k, v := range pixel {
			first.Picture.Pix[i][k] = (v - first.Picture.Pix[i][k]) * finish.ResidualGain
		}
	}
	return signedTarget(first.Picture), nil
}

func signedTarget(image *field.Raster) *misfit.Target {
	t := misfit.NewTarget(image)
	t.Signed, t.Opaque = true, false
	return t
}

// steepest is the largest scaled slope that a target can hold.
const steepest = 0.6

// slopes returns gain times the field's derivatives along x and y. Beside a boundary they are taken
// from a little further out, since the jump itself is carried by the boundary's colours.
func (c *component) slopes(gain float64) [2]*field.Raster {
	const clear = 2.5
	w, h, index := c.target.W, c.target.H, c.net.Index()
	slopes := [2]*field.Raster{field.NewRaster(w, h), field.NewRaster(w, h)}
	isBoundary := func(s *network.Segment) bool { return s.Curve.Kind == curvedoc.Boundary }
	par.Ranges(w*h, 4096, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			p := geom.Pt(float64(i%w), float64(i/w)).Add(fem.Centre)
			if s := index.Nearest(p, clear, isBoundary); s != nil {
				foot := s.A.Lerp(s.B, p.Project(s.A, s.B))
				p = foot.Add(p.Sub(foot).Unit().Mul(clear))
			}
			for axis, step := range [2]geom.Point{{X: 1}, {Y: 1}} {
				ahead, behind := p.Add(step), p.Sub(step)
				span := min(ahead.Dot(step), geom.Pt(float64(w), float64(h)).Dot(step)-0.5) - max(behind.Dot(step), 0.5)
				for k, d := range fem.Sub(c.pixels.At(ahead), c.pixels.At(behind)).Array() {
					slopes[axis].Pix[i][k] = float32(min(max(gain*d/max(span, 0.5), -steepest), steepest))
				}
			}
		}
	})
	return slopes
}

// principal returns the four strongest principal components of the gradient's eight channels. Colour
// channels change together, so these hold nearly all of it, and four are what one solve carries.
func principal(slopes [2]*field.Raster) (*field.Raster, error) {
	channels := func(i int) (v [8]float64) {
		for axis, image := range slopes {
			p := image.Pix[i]
			weighed := field.Weigh(field.Color{R: float64(p[0]), G: float64(p[1]), B: float64(p[2]), A: float64(p[3])})
			copy(v[4*axis:], weighed.Channels()[:])
		}
		return v
	}
	var moments [64]float64
	for i := range slopes[0].Pix {
		v := channels(i)
		for j, a := range v {
			for k, b := range v {
				moments[8*j+k] += a * b
			}
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(8, moments[:]), true) {
		return nil, errors.New("the gradient has no principal components")
	}
	var axes mat.Dense // in columns, the strongest last
	eigen.VectorsTo(&axes)
	summary := field.NewRaster(slopes[0].W, slopes[0].H)
	for i := range summary.Pix {
		var components fem.Value
		for j, v := range channels(i) {
			fem.AddScaled(&components, v/2, fem.Of([4]float64(axes.RawRowView(j)[4:])))
		}
		for k, v := range field.Unweigh(components).Array() {
			summary.Pix[i][k] = float32(v)
		}
	}
	return summary, nil
}
