package ramp

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// mostFreedoms is how many numbers place an ellipse. A shape has one fewer than it has terms.
const mostFreedoms = ellipseTerms - 1

// moved turns a linear shape. It shifts a radial one, and stretches and shears it at a constant area.
func (s shape) moved(by [mostFreedoms]float64) shape {
	if !s.radial {
		s.normal = s.normal.Add(s.normal.Left().Mul(by[0])).Unit()
		return s
	}
	stretch := math.Exp(by[2])
	s.centre, s.u, s.v = s.centre.Add(geom.Pt(by[0], by[1])), geom.Pt(s.u.X*stretch, s.u.Y+by[3]), s.v.Mul(1/stretch)
	return s
}

// refined fits a shape to the colours themselves, by Gauss–Newton steps. Their slopes, from which
// it was found, are too noisy to place a gradient that is faint or mostly hidden.
func refined(s shape, samples []sample, terms int) shape {
	const (
		rounds     = 5
		slightGain = 0.05 // of the squared error
	)
	least, step := linearized(s, samples, terms-1)
	for range rounds {
		next := s.moved(step)
		squares, nextStep := linearized(next, samples, terms-1)
		if !(squares < least) {
			break
		}
		if s, step = next, nextStep; squares > (1-slightGain)*least {
			break
		}
		least = squares
	}
	return s
}

// linearized returns the squared error of the samples about their profile along a shape, and the step that lowers it.
// The profile makes up for any move that is a function of the distance, so each band's mean move is taken out (variable projection).
func linearized(s shape, samples []sample, freedoms int) (squares float64, step [mostFreedoms]float64) {
	const (
		bands = 32
		nudge = 1e-5 // for finite differences
	)
	low, high := math.Inf(1), math.Inf(-1)
	for i := range samples {
		samples[i].distance = s.distance(samples[i].at)
		low, high = min(low, samples[i].distance), max(high, samples[i].distance)
	}
	if !(high > low) || math.IsInf(high, 1) {
		return math.Inf(1), step
	}
	var nudged [mostFreedoms]shape
	for k := range freedoms {
		var by [mostFreedoms]float64
		by[k] = nudge
		nudged[k] = s.moved(by)
	}
	var means [bands]struct {
		count, distance float64
		color, slope    fem.Value
		moves           [mostFreedoms]float64
	}
	bandOf := func(p *sample) int { return min(int((p.distance-low)/(high-low)*bands), bands-1) }
	moves := make([][mostFreedoms]float64, len(samples))
	for i := range samples {
		p := &samples[i]
		m := &means[bandOf(p)]
		m.count++
		m.distance, m.color = m.distance+(p.distance-m.distance)/m.count, fem.Mix(m.color, p.color, 1/m.count)
		for k := range freedoms {
			moves[i][k] = (nudged[k].distance(p.at) - p.distance) / nudge
			m.moves[k] += (moves[i][k] - m.moves[k]) / m.count
		}
	}
	for b := range means {
		if before, after := &means[max(b-1, 0)], &means[min(b+1, bands-1)]; before.count > 0 && after.count > 0 {
			means[b].slope = fem.Scale(1/(after.distance-before.distance), fem.Sub(after.color, before.color))
		}
	}
	normal, pull := make([]float64, freedoms*freedoms), make([]float64, freedoms)
	for i := range samples {
		p := &samples[i]
		m := &means[bandOf(p)]
		miss := fem.Sub(p.color, fem.Add(m.color, fem.Scale(p.distance-m.distance, m.slope)))
		squares += fem.Dot(miss, miss)
		along, steepness := fem.Dot(miss, m.slope), fem.Dot(m.slope, m.slope)
		for j := range freedoms {
			move := moves[i][j] - m.moves[j]
			pull[j] += along * move
			for k := j; k < freedoms; k++ {
				normal[j*freedoms+k] += steepness * move * (moves[i][k] - m.moves[k])
			}
		}
	}
	var factor mat.Cholesky
	if factor.Factorize(mat.NewSymDense(freedoms, normal)) {
		_ = factor.SolveVecTo(mat.NewVecDense(freedoms, step[:freedoms]), mat.NewVecDense(freedoms, pull)) // a poor step is not taken
	}
	return squares, step
}
