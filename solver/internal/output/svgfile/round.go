package svgfile

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// leastRamp is the share of a radial gradient's radius that its stops must span. Viewers look colours up
// in a table, or in fixed point.
const leastRamp = 0.01

// cheapest returns the paint of the least error and price, in numbers that the notation can write:
// a flat colour, or a gradient near one of the forms.
func (f *fitter) cheapest(n notation, price float64, forms ...form) paint {
	best, most := f.flat(), 0.0
	for _, form := range forms {
		cost := gradientShare * price
		if form.radial {
			cost += radialShare * price
		}
		if f.variance-cost <= most {
			continue
		}
		if form.radial {
			form = f.roundEllipse(n, form, price)
		} else {
			form = f.roundAxis(n, form.u.Unit())
		}
		low, high := f.project(&form)
		if !(high > low) {
			continue
		}
		// Stops stand at round offsets.
		start, width := 0.0, 1/float64(n.bins)
		if form.radial {
			width = roundUp(max(1-low, leastRamp) * width)
			start = math.Floor(low/width) * width
		}
		f.histogram.fill(f.samples, f.offsets, start, width, max(int(math.Round((1-start)/width)), 1))
		if stops, explained := f.histogram.best(stopShare * price); explained-cost > most {
			best, most = f.restored(paint{form, stops}), explained-cost
		}
	}
	return best
}

// roundUp returns the least of 1, 2 and 5 times a power of ten that is not under v.
func roundUp(v float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(v)))
	for _, k := range [3]float64{1, 2, 5} {
		if k*power >= v {
			return k * power
		}
	}
	return 10 * power
}

// roundAxis returns a linear form that covers the samples, on round coordinates, and whose lines of
// equal colour stay near those that the direction asks for.
func (f *fitter) roundAxis(n notation, direction geom.Point) form {
	const (
		mostDrift = 0.1  // pixels, at one deviation from the centre
		mostExtra = 0.15 // of the length, which may be added in search of round numbers
	)
	low, high := f.project(&form{origin: f.centre, u: direction})
	length := max(high-low, n.coarse)
	reach := f.deviation(direction.Left())
	d := roundTo(direction.Mul(length), n.fine)
	for extra := 0.0; extra < mostExtra*length+n.coarse; extra += n.coarse / 2 {
		if whole := roundTo(direction.Mul(length+extra), n.coarse); math.Abs(whole.Cross(direction))*reach < mostDrift*whole.Len() {
			d = whole
			break
		}
	}
	from := f.centre.Add(direction.Mul(low))
	// Starting on the line of the canvas's top or left edge saves an attribute.
	if n.terse && math.Abs(d.X) > math.Abs(d.Y) {
		from = geom.Pt(from.Dot(d)/d.X, 0)
	} else if n.terse {
		from = geom.Pt(0, from.Dot(d)/d.Y)
	}
	return form{origin: roundTo(from, n.coarse), u: d.Mul(1 / d.Dot(d))}
}

// roundEllipse returns a radial form that covers the samples, in round numbers: a circle if that is
// as good for its price, or else with as few digits in its shear as will do. If the centre is too far
// for any, it returns a linear form.
func (f *fitter) roundEllipse(n notation, exact form, price float64) form {
	const (
		intervals  = 8
		digitShare = 0.04 // the price, in cells, of a digit in each of the shear's numbers
	)
	b, d := exact.shear()
	q := exact.quadric().about(f.centre)
	slope := geom.Pt(q.c[0], q.c[1]).Mul(1 / (exact.u.X * exact.u.X))
	// reshaped has another shear, but the same direction and curvature at the centre of the samples.
	reshaped := func(newB, newD float64) form {
		across := slope.Unit().Left()
		bend := func(b, d float64) float64 {
			sheared := geom.Pt(across.X, (across.Y-b*across.X)/d)
			return sheared.Dot(sheared)
		}
		g := slope
		if g != (geom.Point{}) {
			g = g.Mul(bend(newB, newD) / bend(b, d))
		}
		x := g.X + newB*g.Y
		centre := f.centre.Sub(geom.Pt(x, newB*x+newD*newD*g.Y))
		// The file gives the centre before the shear.
		cx := roundValue(centre.X, n.coarse)
		cy := roundValue((centre.Y-newB*cx)/newD, n.stepBefore(newD))
		return shearedForm(geom.Pt(cx, newB*cx+newD*cy), 1, newB, newD)
	}
	best, least := form{}, math.Inf(1)
	try := func(form form, cost float64) {
		cost += f.try(&form, intervals)
		if h := &f.histogram; cost < least && h.width*intervals > leastRamp*h.start {
			best, least = form, cost
		}
	}
	try(reshaped(0, 1), 0)
	for digits, step := range [2]float64{0.1, 0.01} {
		if cost := (shearShare + digitShare*float64(digits)) * price; cost < least {
			try(reshaped(roundValue(b, step), max(roundValue(d, step), step)), cost)
		}
	}
	if !best.radial {
		return f.roundAxis(n, slope.Unit())
	}
	_, high := f.project(&best)
	b, d = best.shear()
	return shearedForm(best.origin, math.Ceil(high/n.coarse)*n.coarse, b, d)
}

func roundValue(v, step float64) float64 { return math.Round(v/step) * step }

func roundTo(p geom.Point, step float64) geom.Point {
	return geom.Pt(roundValue(p.X, step), roundValue(p.Y, step))
}
