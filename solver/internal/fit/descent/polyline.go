package descent

import (
	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/misfit"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// Settings say what the cost is and what may change.
type Settings struct {
	Limits
	// Price is the cost of a pixel of curve length: the α of the paper's equation 13.
	Price float64
	// MaxLength, unless zero, is the length beyond which that price rises steeply.
	MaxLength float64
	// Spacing is the usual length of a segment, which sets the scale of smoothing and of steps.
	Spacing float64
	// Sampled takes the colours from the input beside the curves, as in the paper's equation 3, rather than fitting them.
	Sampled bool
	// Still keeps the points where they are.
	Still bool
}

func (s Settings) smoothness() float64 {
	return max(smoothing*s.Spacing*s.Spacing*s.Spacing, leastSmoothing)
}

// polyline is the cost by a model's own colours and points, in that order.
type polyline struct {
	Settings
	model    *misfit.Model
	palette  *palette
	shape    *shape
	guard    *guard
	metric   colorMetric
	velocity *velocity

	stiffness []float64
	free      []geom.Point
	// follow is how each colour changes as its point moves along x and y, if the picture is to stay.
	follow       [][2]field.Color
	byPoint, out []geom.Point
	byColor      []field.Color
	fresh        bool // the model is evaluated as it stands
	misfit       float64
	regular      regularizers
	ceiling      float64 // over the misfit
}

// Polylines lowers the objective of a new model, and returns its error E.
// The model is left evaluated, and its network is updated.
func Polylines(m *misfit.Model, s Settings) (float64, error) {
	o := newPolyline(m, s)
	if err := minimize(o, o.vector(), s.Limits); err != nil {
		return 0, err
	}
	m.ChargeCreases(nil)
	m.Store()
	return o.misfit, nil
}

func newPolyline(m *misfit.Model, s Settings) *polyline {
	o := &polyline{Settings: s, model: m, fresh: true}
	profile := m.Profile(func() { o.misfit = m.Evaluate() }, func() {
		if !s.Still {
			o.guard, o.free = newGuard(m), freedom(m)
		}
	})
	gaps := m.Gaps(profile, widestGap*o.Spacing)
	par.Do(func() { o.prepareColors(profile, gaps) }, func() {
		if !s.Still {
			o.stiffness = Stiffness(m, profile, o.Spacing)
			o.shape, o.byPoint, o.out = newShape(m, o.stiffness, gaps, s), make([]geom.Point, len(m.Points)), make([]geom.Point, len(m.Points))
			o.findFollowing(profile)
		}
	})
	o.regular = regularizers{byPoint: make([]geom.Point, len(o.byPoint)), byColor: make([]field.Color, len(o.byColor))}
	o.regularize()
	return o
}

// vector returns the model's colours and points as they stand.
func (o *polyline) vector() []float64 {
	x := make([]float64, 4*len(o.model.Colors)+2*len(o.model.Points))
	colors, points := o.parts(x)
	for i, c := range o.model.Colors {
		*colorAt(colors, int32(i)) = c
	}
	for i, p := range o.model.Points {
		setPoint(points, int32(i), p)
	}
	return x
}

func (o *polyline) parts(x []float64) (colors, points []float64) {
	return x[:4*len(o.model.Colors)], x[4*len(o.model.Colors):]
}

func (o *polyline) prepareColors(profile *misfit.Profile, gaps []float64) {
	m := o.model
	o.palette, o.byColor = newPalette(m, profile, gaps, o.smoothness()), make([]field.Color, len(m.Colors))
	par.Do(func() {
		if !o.Sampled {
			m.ChargeCreases(o.palette.creases)
		}
	}, func() {
		loads := make([]load, len(m.Colors))
		for i, w := range o.palette.nodes {
			loads[i] = w.load
		}
		o.metric = newColorMetric(loads, o.palette.links)
	})
}

// findFollowing sets follow to the mean slope of the sides that each colour paints.
func (o *polyline) findFollowing(profile *misfit.Profile) {
	m, masses := o.model, make([]float64, len(o.model.Colors))
	o.follow = make([][2]field.Color, len(m.Colors))
	for i := range m.Segments {
		s := &m.Segments[i]
		if s.Kind == curvedoc.Frame || o.Sampled {
			continue
		}
		a, b := m.Ends(s)
		for side, beside := range profile.Sides[i] {
			slope := field.Unweigh(beside.Slope)
			for _, color := range s.Colors[side] {
				away := b.Sub(a).Left().Mul(float64(1-2*side) * beside.Reach)
				masses[color] += a.Dist(b) * beside.Reach
				fem.AddScaled(&o.follow[color][0], away.X, slope)
				fem.AddScaled(&o.follow[color][1], away.Y, slope)
			}
		}
	}
	for i, mass := range masses {
		if f := &o.follow[i]; mass > 0 {
			f[0], f[1] = fem.Scale(1/mass, f[0]), fem.Scale(1/mass, f[1])
		}
	}
}

func (o *polyline) moveTo(x, from []float64) error {
	colors, points := o.parts(x)
	_, before := o.parts(from)
	return o.solve(func() bool { return o.place(points, before) }, func() []float64 { return colors })
}

// solve evaluates the model at new points and colours. place sets the points, and reports whether any
// moved. The colours are bounded in place.
func (o *polyline) solve(place func() bool, colors func() []float64) (err error) {
	var same, moved bool
	paint := func() { same = o.setColors(colors()) }
	switch {
	case o.Still:
		paint()
	case o.Sampled: // colours follow the points
		moved = place()
		paint()
	default:
		par.Do(func() { moved = place() }, paint)
	}
	if moved {
		o.misfit, err = o.model.EvaluateMoved(o.regularize)
	} else if !same || !o.fresh {
		o.misfit = o.model.Evaluate(o.regularize)
	}
	if o.fresh = err == nil; !o.fresh {
		return err
	}
	if o.ceiling == 0 {
		o.ceiling = mostWorsening*o.misfit + errorSlack
	}
	return nil
}

// setColors bounds the colours and gives them to the model. It reports whether it had them already.
func (o *polyline) setColors(colors []float64) (same bool) {
	m := o.model
	same = true
	for i := range int32(len(m.Colors)) {
		c := colorAt(colors, i)
		if w := &o.palette.nodes[i]; o.Sampled {
			*c = m.Target.Field.At(m.Points[w.point].Add(w.offset))
		}
		o.palette.bound(i, c)
		same = same && fem.Norm(fem.Sub(m.Colors[i], *c)) < 1e-9
		m.Colors[i] = *c
	}
	return same
}

// place moves the model's points as far towards points as the mesh allows, writes back where they
// got to, and reports whether any moved.
func (o *polyline) place(points, from []float64) (moved bool) {
	m := o.model
	for i := range int32(len(m.Points)) {
		moved = moved || m.Points[i] != pointAt(points, i)
		m.Points[i] = pointAt(points, i)
	}
	var one [1]int32
	o.guard.hold(func(point int32) []int32 {
		if m.Points[point] == pointAt(from, point) {
			return nil
		}
		m.Points[point], one[0] = back(m.Points[point], pointAt(from, point)), point
		setPoint(points, point, m.Points[point])
		// A point that has been stopped is pushed less from now on.
		o.free[point] = o.free[point].Mul(stuck)
		return one[:]
	})
	return moved
}

// forces fills byPoint and byColor with the cost's derivatives. It calls useColors as soon as those are done.
func (o *polyline) forces(useColors func()) {
	if o.Sampled {
		o.model.Gradient(o.byPoint, o.byColor)
		o.sampledGradient()
		useColors()
	} else {
		o.model.Gradient(o.byPoint, o.byColor, func() {
			for i, force := range o.regular.byColor {
				o.byColor[i] = fem.Add(o.byColor[i], force)
			}
			useColors()
		})
	}
	for i, force := range o.regular.byPoint {
		o.byPoint[i] = o.byPoint[i].Add(force)
	}
}

func (o *polyline) gradient(g []float64) {
	m := o.model
	colors, points := o.parts(g)
	o.forces(func() {
		for i := range int32(len(m.Colors)) {
			o.palette.release(i, &m.Colors[i], &o.byColor[i])
			*colorAt(colors, i) = o.byColor[i]
		}
	})
	if o.Still {
		return
	}
	for i, force := range o.byPoint {
		setPoint(points, int32(i), force)
	}
	if o.velocity == nil {
		o.addFollowing(colors)
		o.velocity = newVelocity(o.shape, o.stiffness, o.byPoint, o.Settings)
	}
}

// sampledGradient moves the derivatives by sampled colours to their points: the ∂I/∂n of the paper's equation 12.
func (o *polyline) sampledGradient() {
	for i := range o.byColor {
		if w := &o.palette.nodes[i]; !o.Still {
			dx, dy := o.model.Target.Field.Gradient(o.model.Points[w.point].Add(w.offset))
			o.byPoint[w.point] = o.byPoint[w.point].Add(geom.Pt(fem.Dot(dx, o.byColor[i]), fem.Dot(dy, o.byColor[i])))
		}
		o.byColor[i] = field.Color{}
	}
}

// addFollowing adds to byPoint what the colours' forces amount to when colours follow their points.
func (o *polyline) addFollowing(colors []float64) {
	for i := range o.follow {
		f, g, point := &o.follow[i], colorAt(colors, int32(i)), o.palette.nodes[i].point
		o.byPoint[point] = o.byPoint[point].Add(geom.Pt(fem.Dot(f[0], *g), fem.Dot(f[1], *g)))
	}
}

func (o *polyline) precondition(d, g []float64) {
	colors, points := o.parts(g)
	dColors, dPoints := o.parts(d)
	o.metric.apply(dColors, colors)
	if o.Still {
		clear(dPoints)
		return
	}
	o.move(dPoints, points, colors)
	for i := range o.follow {
		move, color := pointAt(dPoints, o.palette.nodes[i].point), colorAt(dColors, int32(i))
		fem.AddScaled(color, move.X, o.follow[i][0])
		fem.AddScaled(color, move.Y, o.follow[i][1])
	}
}

// move writes the points' motion for the forces on them and on the colours that follow them.
func (o *polyline) move(dPoints, points, colors []float64) {
	for i := range o.byPoint {
		o.byPoint[i] = pointAt(points, int32(i))
	}
	o.addFollowing(colors)
	for i, mask := range o.free {
		o.byPoint[i] = masked(o.byPoint[i], mask)
	}
	clear(o.out)
	o.velocity.apply(o.out, o.byPoint)
	for i, mask := range o.free {
		setPoint(dPoints, int32(i), masked(o.out[i], mask))
	}
}
