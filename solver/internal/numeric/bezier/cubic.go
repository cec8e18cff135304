package bezier

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// sample is a point to pass within tolerance of.
type sample struct {
	geom.Point
	arc       float64
	precision float64 // 1/tolerance²
}

// miss is how far a curve passes from its samples, in tolerances.
type miss struct {
	worst   float64
	squares float64 // ∫ distance² ds
}

// add counts sample i, which is missed by the root of square. It leaves worst squared.
func (m *miss) add(samples []sample, i int, square float64) {
	if !(square <= m.worst) {
		m.worst = square
	}
	m.squares += square * (samples[i+1].arc - samples[i-1].arc) / 2
}

var noFit = miss{math.Inf(1), math.Inf(1)}

// fitCubic fits a cubic from the first sample to the last by least squares. leaving and arriving
// are its unit tangents, or zero where they are free. It writes each sample's parameter to params.
//
// Distances are measured mostly along the normal, which lets samples slide and converges in a few
// rounds where plain point distances crawl (Wang, Pottmann and Liu, 2006).
func fitCubic(samples []sample, leaving, arriving geom.Point, params []float64) (geom.Cubic, miss) {
	first, last := samples[0], samples[len(samples)-1]
	length := last.arc - first.arc
	for i, s := range samples {
		params[i] = (s.arc - first.arc) / length
	}
	c := geom.Line(first.Point, last.Point)
	// A bound handle moves only along its tangent, and a free one across that too.
	ways, free := [2]geom.Point{{X: 1}, {X: 1}}, [2]bool{true, true}
	for i, tangent := range [2]geom.Point{leaving, arriving.Mul(-1)} {
		if tangent != (geom.Point{}) {
			ways[i], free[i], c[i+1] = tangent, false, c[3*i].Add(tangent.Mul(length/3))
		}
	}
	result := noFit
	for _, sliding := range [...]float64{1, 0.05, 0.01} {
		var e normalEquations
		curve := newPower(&c)
		for i := range samples {
			s, t := &samples[i], params[i]
			at, velocity := curve.at(t)
			e.add(3*(1-t)*(1-t)*t, 3*(1-t)*t*t, metric(velocity, sliding).scaled(s.precision), s.Sub(at))
		}
		first, second, ok := e.solve(&ways, free)
		if !ok {
			return c, noFit
		}
		c[1], c[2] = c[1].Add(first), c[2].Add(second)
		if result = project(newPower(&c), samples, params); result.worst > 8 {
			break
		}
	}
	if c[1].Sub(c[0]).Dot(leaving) < 0 || c[3].Sub(c[2]).Dot(arriving) < 0 || !Regular(c) {
		return c, noFit
	}
	return c, result
}

// project moves each parameter towards the nearest point of c, keeping their order.
func project(c *power, samples []sample, params []float64) (m miss) {
	for i := 1; i < len(samples)-1; i++ {
		s := &samples[i]
		at, v := c.at(params[i])
		params[i] = geom.Clamp(params[i]+s.Sub(at).Dot(v)/(v.Dot(v)+1e-12), params[i-1], 1)
		at, _ = c.at(params[i])
		at = at.Sub(s.Point)
		m.add(samples, i, at.Dot(at)*s.precision)
	}
	m.worst = math.Sqrt(m.worst)
	return m
}

// Regular reports whether c's handles are of a size that a designer would draw: neither collapsed
// nor turned back, and too short to make a loop.
func Regular(c geom.Cubic) bool {
	out, across, in := c[1].Dist(c[0]), c[2].Sub(c[1]), c[3].Dist(c[2])
	length := (out + across.Len() + in + c[3].Dist(c[0])) / 2 // near that of the curve (Gravesen, 1997)
	return min(out, in) > 0.08*length && out+in < 1.2*length && across.Dot(c[3].Sub(c[0])) > 0
}

// fitLine is fitCubic for a straight line, with a floor under the tolerances.
func fitLine(samples []sample, leastTolerance float64, params []float64) (c geom.Cubic, m miss) {
	first, last := samples[0], samples[len(samples)-1]
	chord, perLength, mostPrecision := last.Sub(first.Point), 1/(last.arc-first.arc), 1/(leastTolerance*leastTolerance)
	along := chord.Mul(1 / (chord.Dot(chord) + 1e-300))
	params[0], params[len(samples)-1] = 0, 1
	for i := 1; i < len(samples)-1; i++ {
		s := &samples[i]
		params[i] = (s.arc - first.arc) * perLength
		d := s.Sub(first.Point)
		d = d.Sub(chord.Mul(geom.Clamp(d.Dot(along), 0, 1)))
		m.add(samples, i, d.Dot(d)*geom.Clamp(s.precision, 0, mostPrecision))
	}
	m.worst = math.Sqrt(m.worst)
	return geom.Line(first.Point, last.Point), m
}

// regressionSquares returns ∫(distance/tolerance)² ds from the best line, wherever its ends are.
func regressionSquares(samples []sample) float64 {
	first, last := samples[0], samples[len(samples)-1]
	across := last.Sub(first.Point).Unit().Left()
	var n, s, d, ss, sd, dd float64
	for i := 1; i < len(samples)-1; i++ {
		p := samples[i]
		weight := (samples[i+1].arc - samples[i-1].arc) / 2 * p.precision
		arc, offset := p.arc-first.arc, p.Sub(first.Point).Dot(across)
		n += weight
		s += weight * arc
		d += weight * offset
		ss += weight * arc * arc
		sd += weight * arc * offset
		dd += weight * offset * offset
	}
	return dd - d*d/n - (sd-s*d/n)*(sd-s*d/n)/(ss-s*s/n)
}

// hermite returns the cubic that its tangents alone decide, for samples too few or too rough to fit.
func hermite(samples []sample, leaving, arriving geom.Point, params []float64) geom.Cubic {
	c, _ := fitLine(samples, 0, params)
	reach := (samples[len(samples)-1].arc - samples[0].arc) / 3
	if leaving.Len() > 0 {
		c[1] = c[0].Add(leaving.Mul(reach))
	}
	if arriving.Len() > 0 {
		c[2] = c[3].Sub(arriving.Mul(reach))
	}
	return c
}
