package svgfile

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// axis is where a linear gradient runs.
type axis struct {
	from, to geom.Point
	step     geom.Point // the offset's gradient
}

func newAxis(from, to geom.Point) axis {
	d := to.Sub(from)
	return axis{from, to, d.Mul(1 / d.Dot(d))}
}

func (a *axis) offset(p geom.Point) float64 { return p.Sub(a.from).Dot(a.step) }

// paint is a flat colour, if it has one stop, or a gradient.
type paint struct {
	axis  axis
	stops []stop
}

type stop struct {
	knot  int
	color [3]uint8
}

func newStop(knot int, c rgb) stop {
	level := func(v float64) uint8 { return uint8(255*unit(v) + 0.5) }
	return stop{knot, [3]uint8{level(c[0]), level(c[1]), level(c[2])}}
}

// fitter finds the paints of cells.
type fitter struct {
	*drawing
	cell      *cell
	corners   geom.Polyline
	samples   []sample
	crossings []crossing

	centre    geom.Point // of the samples
	histogram histogram
	ramp      ramp
}

// fit returns the paint that shows a layer of the sampled cell at the least error and price.
func (f *fitter) fit(l layer) paint {
	var mean rgb
	var total, energy float64
	f.centre = geom.Point{}
	for i := range f.samples {
		s := &f.samples[i]
		s.value, s.weight = l(s.color)
		s.weight *= s.area
		total, f.centre = total+s.weight, f.centre.Add(s.at.Mul(s.weight))
		for k, v := range &s.value {
			mean[k] += s.weight * v
			energy += s.weight * v * v / 3
		}
	}
	f.centre, mean = f.centre.Mul(1/total), rgb{mean[0] / total, mean[1] / total, mean[2] / total}
	flat := paint{stops: []stop{newStop(0, mean)}}
	toBeat := total*(mean[0]*mean[0]+mean[1]*mean[1]+mean[2]*mean[2])/3 + gradientShare*f.price
	if !(energy > toBeat) {
		return flat
	}

	p := paint{axis: f.roundAxis(f.bestDirection())}
	f.histogram.fill(f.samples, p.axis)
	if !(f.histogram.best(stopShare*f.price, energy, &f.ramp) > toBeat) {
		return flat
	}
	for i := range f.ramp.count {
		p.stops = append(p.stops, newStop(f.ramp.knot[i], f.ramp.colors[i]))
	}
	return p
}

// span returns the axis that covers the cell in a direction.
func (f *fitter) span(direction geom.Point) axis {
	low, high := -0.25, 0.25
	for _, p := range f.corners {
		if t := p.Sub(f.centre).Dot(direction); t < low {
			low = t
		} else if t > high {
			high = t
		}
	}
	return newAxis(f.centre.Add(direction.Mul(low)), f.centre.Add(direction.Mul(high)))
}

// bestDirection improves the direction of the cell's profile by Gauss-Newton steps.
func (f *fitter) bestDirection() (best geom.Point) {
	direction, most := f.cell.profile.direction, math.Inf(-1)
	for range 3 {
		a := f.span(direction)
		f.histogram.fill(f.samples, a)
		explained := f.histogram.solve(evenKnots, &f.ramp)
		if !(explained > most) {
			break
		}
		best, most = direction, explained
		var pull, stiffness float64
		for i := range f.samples {
			s := &f.samples[i]
			color, slope := f.ramp.at(a.offset(s.at))
			lever := s.at.Sub(f.centre).Dot(a.step.Left())
			for k, v := range &s.value {
				pull += s.weight * (v - color[k]) * slope[k] * lever
				stiffness += s.weight * slope[k] * slope[k] * lever * lever
			}
		}
		if !(pull*pull/stiffness/3 > f.price/100) {
			break
		}
		direction = direction.Add(direction.Left().Mul(pull / stiffness)).Unit()
	}
	if best == (geom.Point{}) {
		return direction
	}
	return best
}

// roundAxis returns an axis on round coordinates whose lines of equal colour are within a quarter
// of a pixel of those that the direction asks for. It starts on the top or left edge of the canvas,
// or on that line beyond it, which saves an attribute.
func (f *fitter) roundAxis(direction geom.Point) axis {
	exact, reach := f.span(direction), 0.0
	for _, p := range f.corners {
		reach = max(reach, math.Abs(p.Sub(f.centre).Cross(direction)))
	}
	length := exact.from.Dist(exact.to)
	d := roundTo(direction.Mul(length), 10*unitsPerPixel)
	for extra := 0.0; extra < 0.15*length+0.3; extra += 0.5 / unitsPerPixel {
		if whole := roundTo(direction.Mul(length+extra), unitsPerPixel); math.Abs(whole.Cross(direction))*reach < 0.25*whole.Len() {
			d = whole
			break
		}
	}
	from := geom.Pt(0, exact.from.Dot(d)/d.Y)
	if math.Abs(d.X) > math.Abs(d.Y) {
		from = geom.Pt(exact.from.Dot(d)/d.X, 0)
	}
	from = roundTo(from, unitsPerPixel)
	return newAxis(from, from.Add(d))
}
