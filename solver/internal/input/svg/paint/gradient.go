package paint

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/path"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/scene"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

func (r *Ramp) last() scene.Layer { return Solid(r.Stops[len(r.Stops)-1].Color) }

// linear has the parameter slope·(p − origin).
type linear struct {
	scene.Everywhere
	ramp          Ramp
	origin, slope geom.Point
}

// Linear returns the gradient from one point to another, in the space that toCanvas maps.
func Linear(ramp Ramp, from, to geom.Point, toCanvas plane.Matrix) scene.Layer {
	d := to.Sub(from)
	inverse, ok := toCanvas.Mul(plane.Matrix{d.X, d.Y, -d.Y, d.X, from.X, from.Y}).Invert()
	if !ok {
		return ramp.last()
	}
	return &linear{ramp: ramp, origin: toCanvas.Apply(from), slope: geom.Pt(inverse[0], inverse[2])}
}

func (g *linear) parameter(p geom.Point) float64 { return g.slope.Dot(p.Sub(g.origin)) }

func (g *linear) At(p geom.Point) field.Color { return g.ramp.at(g.parameter(p)) }

func (g *linear) Edges(view plane.Box, emit func(scene.Edge)) {
	center, radius := view.Min.Lerp(view.Max, 0.5), view.Size().Len()/2
	middle, length, direction := g.parameter(center), 1/g.slope.Len(), g.slope.Unit()
	g.ramp.jumps(middle-radius/length, middle+radius/length, length, func(t, slack float64) {
		at, along := center.Add(direction.Mul((t-middle)*length)), direction.Left().Mul(radius+1)
		if s, ok := view.Grow(1).Clip(plane.Segment{A: at.Sub(along), B: at.Add(along)}); ok {
			emit(scene.Edge{Line: geom.Polyline{s.A, s.B}, Slack: slack})
		}
	})
}

// Circle is one end of a radial gradient.
type Circle struct {
	Center geom.Point
	Radius float64
}

// radial paints, for each t, the circle of radius start + t·growth about t·drift.
// Later circles cover earlier ones.
type radial struct {
	scene.Everywhere
	ramp               Ramp
	toCanvas, toCenter plane.Matrix
	drift              geom.Point
	start, growth      float64
}

// Radial returns the gradient from the focal circle to the outer one, in the space that toCanvas maps.
func Radial(ramp Ramp, focal, outer Circle, toCanvas plane.Matrix) scene.Layer {
	toCanvas = toCanvas.Mul(plane.Translate(focal.Center.X, focal.Center.Y))
	inverse, ok := toCanvas.Invert()
	if !ok || outer.Radius <= 0 || focal == outer {
		return ramp.last()
	}
	return &radial{
		ramp: ramp, toCanvas: toCanvas, toCenter: inverse,
		drift: outer.Center.Sub(focal.Center), start: focal.Radius, growth: outer.Radius - focal.Radius,
	}
}

// parameter returns the largest t whose circle passes through p: a root of at² − 2bt + c.
func (g *radial) parameter(p geom.Point) (t float64, ok bool) {
	p = g.toCenter.Apply(p)
	a, b, c := g.drift.Dot(g.drift)-g.growth*g.growth, p.Dot(g.drift)+g.start*g.growth, p.Dot(p)-g.start*g.start
	q := b + math.Copysign(math.Sqrt(b*b-a*c), b)
	t = math.Inf(-1)
	for _, root := range [2]float64{q / a, c / q} {
		if root > t && root < math.MaxFloat64 && g.start+root*g.growth >= -1e-12*g.start {
			t, ok = root, true
		}
	}
	return t, ok
}

func (g *radial) At(p geom.Point) field.Color {
	if t, ok := g.parameter(p); ok {
		return g.ramp.at(t)
	}
	return field.Color{}
}

func (g *radial) Edges(view plane.Box, emit func(scene.Edge)) {
	const accuracy = 0.01
	stretch, speed := g.toCanvas.Stretch(), g.drift.Len()
	from, to := min(0, -g.start/max(g.growth, g.start/64, 1e-300)), 1.0
	for _, corner := range view.Outline() {
		if t, ok := g.parameter(corner); ok {
			from, to = min(from, t), max(to, t)
		}
	}
	g.ramp.jumps(from, to, stretch*(math.Abs(g.growth)+speed), func(t, slack float64) {
		if r := g.start + t*g.growth; r > 0 {
			circle := path.Ellipse(g.drift.Mul(t), r, r).Transform(g.toCanvas)
			emit(scene.Edge{Line: circle.Flatten(accuracy)[0], Slack: slack + 2*accuracy})
		}
	})
	// With the focus outside the outer circle, the circles fill only a cone.
	if speed >= math.Abs(g.growth) {
		for _, side := range [2]float64{-1, 1} {
			along := plane.Rotate(side * math.Asin(g.growth/speed)).Apply(g.drift.Unit())
			touch := along.Left().Mul(-side * g.start)
			at := g.toCanvas.Apply(touch)
			reach := g.toCanvas.Apply(touch.Add(along)).Sub(at).Unit().Mul(at.Dist(view.Min) + view.Size().Len())
			emit(scene.Edge{Line: geom.Polyline{at.Sub(reach), at.Add(reach)}})
		}
	}
}
