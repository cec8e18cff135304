package strokes

import (
	"math"
	"slices"
	"sort"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
)

// knot is a stop of any kind, by the values that are linear between stops.
type knot struct {
	t     float64
	value [8]float64
}

// rounded keeps the noise of arithmetic out of a document.
func rounded(v float64) float64 { return math.Round(v*1e6) / 1e6 }

func colorKnot(s curvedoc.Stop) knot {
	k := knot{t: s.T}
	color := s.Premultiplied().Array()
	copy(k.value[:], color[:])
	return k
}

func colorStop(k knot) curvedoc.Stop {
	alpha := k.value[3]
	if alpha <= 0 {
		return curvedoc.Stop{T: k.t}
	}
	level := func(v float64) float64 { return rounded(255 * min(max(v, 0), 1)) }
	return curvedoc.Stop{T: k.t, R: level(k.value[0] / alpha), G: level(k.value[1] / alpha), B: level(k.value[2] / alpha), A: level(alpha)}
}

// restop gives a curve's stops to the spline that it has become. The links tie that spline to the
// curve, as the placement has moved it.
func restop(c curvedoc.Curve, links []link, placement plane.Matrix) curvedoc.Curve {
	period := float64(c.Points.Segments())
	for _, side := range []*[]curvedoc.Stop{&c.Left, &c.Right} {
		*side = carry(*side, links, period, colorKnot, colorStop)
	}
	scale := math.Sqrt(math.Abs(determinant(placement)))
	c.Blur = carry(c.Blur, links, period,
		func(s curvedoc.BlurStop) knot { return knot{s.T, [8]float64{s.Sigma}} },
		func(k knot) curvedoc.BlurStop { return curvedoc.BlurStop{T: k.t, Sigma: rounded(scale * k.value[0])} })
	// Derivatives go by the inverse transpose.
	inverse, _ := placement.Invert()
	for _, side := range []*[]curvedoc.GradientStop{&c.LeftGradient, &c.RightGradient} {
		*side = carry(*side, links, period,
			func(s curvedoc.GradientStop) knot {
				return knot{s.T, [8]float64(slices.Concat(s.DX.Channels()[:], s.DY.Channels()[:]))}
			},
			func(k knot) curvedoc.GradientStop {
				var dx, dy [4]float64
				for i := range dx {
					dx[i] = rounded(inverse[0]*k.value[i] + inverse[1]*k.value[4+i])
					dy[i] = rounded(inverse[2]*k.value[i] + inverse[3]*k.value[4+i])
				}
				return curvedoc.GradientStop{T: k.t, DX: fem.Of(dx), DY: fem.Of(dy)}
			})
	}
	return c
}

// carry returns stops that have, at each link's edited parameter, the value at its original one.
// Past the period, the original starts over.
func carry[Stop any](stops []Stop, links []link, period float64, toKnot func(Stop) knot, toStop func(knot) Stop) (carried []Stop) {
	if len(stops) == 0 {
		return nil
	}
	var knots []knot
	for lap := 0.0; lap == 0 || lap < links[len(links)-1].original; lap += period {
		knots = append(knots, knot{lap, toKnot(stops[0]).value})
		for _, s := range stops {
			k := toKnot(s)
			knots = append(knots, knot{lap + k.t, k.value})
		}
		knots = append(knots, knot{lap + period, toKnot(stops[len(stops)-1]).value})
	}
	var moved []knot
	for i, to := range links[1:] {
		from := links[i]
		first := sort.Search(len(knots), func(k int) bool { return knots[k].t > from.original })
		end := sort.Search(len(knots), func(k int) bool { return knots[k].t >= to.original })
		moved = append(moved, knot{from.edited, between(knots, first, from.original)})
		for _, k := range knots[min(first, end):end] {
			share := (k.t - from.original) / (to.original - from.original)
			moved = append(moved, knot{from.edited + share*(to.edited-from.edited), k.value})
		}
		moved = append(moved, knot{to.edited, between(knots, max(first, end), to.original)})
	}
	for _, k := range essential(slices.Compact(moved)) {
		k.t = rounded(k.t)
		carried = append(carried, toStop(k))
	}
	return carried
}

// essential drops the knots that their neighbours' values imply by being the same.
func essential(knots []knot) (kept []knot) {
	for i, k := range knots {
		if knots[max(i-1, 0)].value != k.value || knots[min(i+1, len(knots)-1)].value != k.value {
			kept = append(kept, k)
		}
	}
	if kept == nil {
		return knots[:1]
	}
	return kept
}

// between returns the value at t, which lies between knots[next-1] and knots[next].
func between(knots []knot, next int, t float64) [8]float64 {
	a, b := knots[max(next-1, 0)], knots[min(next, len(knots)-1)]
	if t >= b.t {
		return b.value
	}
	for i := range a.value {
		a.value[i] += (b.value[i] - a.value[i]) * (t - a.t) / (b.t - a.t)
	}
	return a.value
}

// swapSides is for a curve that was mirrored, so that what it enclosed stays inside.
func swapSides(c *curvedoc.Curve) {
	if c.Right != nil {
		c.Left, c.Right = c.Right, c.Left
	}
	if c.RightGradient != nil {
		c.LeftGradient, c.RightGradient = c.RightGradient, c.LeftGradient
		if c.RightGradient == nil {
			c.RightGradient = []curvedoc.GradientStop{{}}
		}
	}
}
