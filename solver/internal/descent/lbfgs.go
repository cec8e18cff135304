// Package descent lowers the cost of a meshed network by moving its points and colours.
// It is the paper's Algorithm 1 with a quasi-Newton direction in place of the plain gradient.
package descent

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
)

// ErrNotFinite is returned when the cost at the start is not a number.
var ErrNotFinite = errors.New("the cost is not finite")

// objective is a cost over a vector with constraints of its own.
type objective interface {
	// cost makes x feasible, in place, and evaluates it. from is the last accepted vector.
	cost(x, from []float64) (float64, error)
	// gradient writes the gradient at the last x, with zeros where a bound holds x back.
	gradient(g []float64)
	// precondition writes an estimate of the inverse Hessian times g.
	precondition(d, g []float64)
}

// Limits say when a descent ends.
type Limits struct {
	// Steps is the most steps to take.
	Steps int
	// Stop, if set, is asked before each step.
	Stop func() bool
	// Accepted, if set, is told the cost at the start and after each step.
	Accepted func(cost float64)
}

const (
	memory      = 4
	maxHalvings = 3
)

type pair struct {
	step, change []float64 // of x and of the gradient
	inverse      float64   // 1 / (step·change)
}

// minimize runs projected L-BFGS (Nocedal and Wright, Numerical Optimization, Algorithm 7.4) from x.
// A step is halved until the cost falls, so the cost never rises. The objective is left evaluated at x.
func minimize(o objective, x []float64, limits Limits) error {
	vector := func() []float64 { return make([]float64, len(x)) }
	g, d, trial, work := vector(), vector(), vector(), vector()
	copy(trial, x)
	cost, err := o.cost(x, trial)
	if err != nil {
		return err
	}
	if math.IsNaN(cost) || math.IsInf(cost, 0) {
		return ErrNotFinite
	}
	var pairs, spare []pair
	var last pair
	scale := 0.7
	for step := 0; ; step++ {
		if limits.Accepted != nil {
			limits.Accepted(cost)
		}
		if step == limits.Steps || (limits.Stop != nil && limits.Stop()) {
			return nil
		}
		o.gradient(g)
		if step > 0 {
			floats.Add(last.change, g)
			if curvature := floats.Dot(last.step, last.change); curvature > 0 {
				last.inverse = 1 / curvature
				forgotten := max(0, len(pairs)+1-memory)
				spare, pairs = pairs[:forgotten], append(pairs[forgotten:], last)
				o.precondition(d, last.change)
				scale = min(max(curvature/floats.Dot(d, last.change), 0.05), 3)
			}
		}
		direction(o, d, g, work, pairs, scale)
		lower := search(o, trial, x, d, cost, floats.Dot(d, g))
		if lower >= cost {
			_, err = o.cost(x, x)
			return err
		}
		if len(spare) > 0 {
			last, spare = spare[0], nil
		} else {
			last.step, last.change = vector(), vector()
		}
		floats.SubTo(last.step, trial, x)
		floats.ScaleTo(last.change, -1, g)
		cost = lower
		copy(x, trial)
	}
}

// direction writes the estimate of the inverse Hessian times g, by the two-loop recursion.
func direction(o objective, d, g, work []float64, pairs []pair, scale float64) {
	var weights [memory]float64
	copy(work, g)
	for i := len(pairs) - 1; i >= 0; i-- {
		weights[i] = pairs[i].inverse * floats.Dot(pairs[i].step, work)
		floats.AddScaled(work, -weights[i], pairs[i].change)
	}
	o.precondition(d, work)
	floats.Scale(scale, d)
	for i, p := range pairs {
		floats.AddScaled(d, weights[i]-p.inverse*floats.Dot(p.change, d), p.step)
	}
}

// search tries x − d, then ever shorter steps. It returns the first lower cost, or the old one.
func search(o objective, trial, x, d []float64, cost, slope float64) float64 {
	length := 1.0
	for range maxHalvings + 1 {
		floats.AddScaledTo(trial, x, -length, d)
		tried, err := o.cost(trial, x)
		if err == nil && tried < cost {
			return tried
		}
		// Halve at least; go further if a parabola through what is known says so.
		shrink := 0.5
		if err == nil && slope > 0 && !math.IsNaN(tried) {
			shrink = max(slope*length/(2*(tried-cost+slope*length)), 0.15)
		}
		length *= shrink
	}
	return cost
}
