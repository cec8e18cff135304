// Package descent lowers the cost of a meshed network by moving its points and colours.
// It is the paper's Algorithm 3 with a quasi-Newton direction in place of the plain gradient.
package descent

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// ErrNotFinite is returned when the cost at the start is not a number.
var ErrNotFinite = errors.New("the cost is not finite")

// objective is a cost over a vector with constraints of its own.
type objective interface {
	// moveTo makes x feasible, in place, and goes there. from is the last accepted vector.
	moveTo(x, from []float64) error
	// cost returns the cost there.
	cost() float64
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

type pair struct {
	step, change []float64 // of x and of the gradient
	inverse      float64   // 1 / (step·change)
}

// minimize runs projected L-BFGS (Nocedal and Wright, Numerical Optimization, Algorithm 7.4) from x.
// A step is halved until the cost falls, so the cost never rises. The objective is left evaluated at x.
func minimize(o objective, x []float64, limits Limits) error {
	vector := func() []float64 { return make([]float64, len(x)) }
	g, before, d, trial, work := vector(), vector(), vector(), vector(), vector()
	copy(trial, x)
	if err := o.moveTo(x, trial); err != nil {
		return err
	}
	copy(trial, x) // from here on it holds the last accepted vector between searches
	cost := o.cost()
	if math.IsNaN(cost) || math.IsInf(cost, 0) {
		return ErrNotFinite
	}
	var pairs []pair
	var last pair
	scale := firstScale
	for step := 0; ; step++ {
		if limits.Accepted != nil {
			limits.Accepted(cost)
		}
		if step == limits.Steps || (limits.Stop != nil && limits.Stop()) {
			copy(x, trial)
			return nil
		}
		g, before = before, g
		par.Do(func() { o.gradient(g) }, func() {
			if last.step == nil {
				last.step, last.change = vector(), vector()
			}
			floats.SubTo(last.step, trial, x) // zero at first, which makes no pair
			copy(x, trial)
		})
		curvature, latest := addThenDot(last.change, g, -1, before, last.step), last.change
		if curvature > 0 {
			last.inverse = 1 / curvature
			if pairs, last = append(pairs, last), (pair{}); len(pairs) > memory {
				last, pairs = pairs[0], pairs[1:]
			}
		}
		var rest []float64
		var weights [memory]float64
		par.Do(func() {
			if curvature > 0 {
				o.precondition(d, latest)
				scale = min(max(curvature/floats.Dot(d, latest), leastScale), mostScale)
			}
		}, func() { rest, weights = unwind(g, work, pairs) })
		o.precondition(d, rest)
		lower := search(o, trial, x, d, cost, rewind(d, g, pairs, &weights, scale))
		if lower >= cost {
			return o.moveTo(x, x)
		}
		cost = lower
	}
}

// unwind is the first loop of the two-loop recursion. It returns what the pairs leave of g, and their weights.
// Each sweep over the vectors also takes the product that the next needs.
func unwind(g, work []float64, pairs []pair) (rest []float64, weights [memory]float64) {
	from, product := g, 0.0
	if len(pairs) > 0 {
		product = floats.Dot(pairs[len(pairs)-1].step, g)
	}
	for i := len(pairs) - 1; i >= 0; i-- {
		weights[i] = pairs[i].inverse * product
		from, product = work, addThenDot(work, from, -weights[i], pairs[i].change, pairs[max(i-1, 0)].step)
	}
	return from, weights
}

// rewind is the second loop. It turns d, the preconditioned rest, into the estimate of the inverse
// Hessian times g, and returns its product with g.
func rewind(d, g []float64, pairs []pair, weights *[memory]float64, scale float64) (slope float64) {
	next := func(i int) []float64 {
		if i == len(pairs) {
			return g
		}
		return pairs[i].change
	}
	product := addThenDot(d, d, scale-1, d, next(0))
	for i, p := range pairs {
		product = addThenDot(d, d, weights[i]-p.inverse*product, p.step, next(i+1))
	}
	return product
}

// search tries x − d, then ever shorter steps. It returns the first lower cost, or the old one.
func search(o objective, trial, x, d []float64, cost, slope float64) float64 {
	length := 1.0
	for range maxHalvings + 1 {
		floats.AddScaledTo(trial, x, -length, d)
		tried := math.NaN()
		if o.moveTo(trial, x) == nil {
			tried = o.cost()
		}
		if tried < cost {
			return tried
		}
		// Halve at least; go further if a parabola through what is known says so.
		shrink := 0.5
		if slope > 0 && !math.IsNaN(tried) {
			shrink = max(slope*length/(2*(tried-cost+slope*length)), leastShrink)
		}
		length *= shrink
	}
	return cost
}
