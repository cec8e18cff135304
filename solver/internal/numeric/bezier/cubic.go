package bezier

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// sample is a point to pass within tolerance of.
type sample struct {
	geom.Point
	arc, tolerance float64
}

// miss is how far a curve passes from its samples, in tolerances.
type miss struct {
	worst   float64
	squares float64 // ∫ distance² ds
}

func (m *miss) add(samples []sample, i int, distance float64) {
	m.worst = max(m.worst, distance)
	m.squares += distance * distance * (samples[i+1].arc - samples[i-1].arc) / 2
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
	// Each unknown moves one handle in one direction.
	type unknown struct {
		handle    int
		direction geom.Point
	}
	unknowns := make([]unknown, 0, 4)
	for i, tangent := range [2]geom.Point{leaving, arriving.Mul(-1)} {
		if tangent.Len() == 0 {
			unknowns = append(unknowns, unknown{i + 1, geom.Pt(1, 0)}, unknown{i + 1, geom.Pt(0, 1)})
		} else {
			unknowns, c[i+1] = append(unknowns, unknown{i + 1, tangent}), c[3*i].Add(tangent.Mul(length/3))
		}
	}
	n, result := len(unknowns), noFit
	var matrix [16]float64
	var rhs [4]float64
	for _, sliding := range [...]float64{1, 0.05, 0.01} {
		matrix, rhs = [16]float64{}, [4]float64{}
		for i, s := range samples {
			basis, tangent, miss := geom.Bernstein(params[i]), c.Velocity(params[i]).Unit(), s.Sub(c.At(params[i]))
			weight := 1 / (s.tolerance * s.tolerance)
			var along, across [4]float64
			for j, u := range unknowns {
				along[j], across[j] = basis[u.handle]*u.direction.Dot(tangent), basis[u.handle]*u.direction.Cross(tangent)
				rhs[j] += weight * (sliding*along[j]*miss.Dot(tangent) + across[j]*miss.Cross(tangent))
				for k := range j + 1 {
					matrix[4*k+j] += weight * (sliding*along[j]*along[k] + across[j]*across[k])
				}
			}
		}
		for j := range n {
			matrix[5*j] += 1e-4
		}
		lapack := gonum.Implementation{}
		if !lapack.Dpotf2(blas.Upper, n, matrix[:], 4) {
			return c, noFit
		}
		lapack.Dpotrs(blas.Upper, n, 1, matrix[:], 4, rhs[:], 1)
		for j, u := range unknowns {
			c[u.handle] = c[u.handle].Add(u.direction.Mul(rhs[j]))
		}
		if result = project(c, samples, params); result.worst > 8 {
			break
		}
	}
	if c[1].Sub(c[0]).Dot(leaving) < 0 || c[3].Sub(c[2]).Dot(arriving) < 0 || !Regular(c) {
		return c, noFit
	}
	return c, result
}

// project moves each parameter towards the nearest point of c, keeping their order.
func project(c geom.Cubic, samples []sample, params []float64) (m miss) {
	for i := 1; i < len(samples)-1; i++ {
		v := c.Velocity(params[i])
		t := params[i] + samples[i].Sub(c.At(params[i])).Dot(v)/(v.Dot(v)+1e-12)
		params[i] = min(max(t, params[i-1]), 1)
		m.add(samples, i, c.At(params[i]).Dist(samples[i].Point)/samples[i].tolerance)
	}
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
	for i, s := range samples {
		params[i] = (s.arc - first.arc) / (last.arc - first.arc)
		if i > 0 && i < len(samples)-1 {
			m.add(samples, i, s.SegmentDist(first.Point, last.Point)/max(s.tolerance, leastTolerance))
		}
	}
	return geom.Line(first.Point, last.Point), m
}

// regressionSquares returns ∫(distance/tolerance)² ds from the best line, wherever its ends are.
func regressionSquares(samples []sample) float64 {
	first, last := samples[0], samples[len(samples)-1]
	across := last.Sub(first.Point).Unit().Left()
	var n, s, d, ss, sd, dd float64
	for i := 1; i < len(samples)-1; i++ {
		p := samples[i]
		weight := (samples[i+1].arc - samples[i-1].arc) / (2 * p.tolerance * p.tolerance)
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
