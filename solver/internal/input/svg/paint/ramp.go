// Package paint holds the layers that fill shapes: flat colour, gradients and images.
package paint

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/css"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/scene"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

type solid struct {
	scene.Everywhere
	color field.Color
}

// Solid returns one colour everywhere.
func Solid(c css.Color) scene.Layer { return &solid{color: scene.Premultiply(c)} }

func (s *solid) At(geom.Point) field.Color         { return s.color }
func (s *solid) Edges(plane.Box, func(scene.Edge)) {}

// Spread says how a ramp continues outside [0, 1].
type Spread int

// The spread methods.
const (
	Pad Spread = iota
	Reflect
	Repeat
)

// Stop is a colour on a ramp.
type Stop struct {
	Offset float64
	Color  css.Color
}

// Ramp maps a gradient's parameter to colour. It has at least one stop, and offsets never descend.
type Ramp struct {
	Stops  []Stop
	Spread Spread
}

func (r *Ramp) at(t float64) field.Color {
	switch r.Spread {
	case Reflect:
		t = math.Abs(t - 2*math.Floor(t/2+0.5))
	case Repeat:
		t -= math.Floor(t)
	}
	low, high := 0, len(r.Stops) // to become the first stop past t
	for low < high {
		if middle := (low + high) / 2; r.Stops[middle].Offset <= t {
			low = middle + 1
		} else {
			high = middle
		}
	}
	if low == 0 || low == len(r.Stops) {
		return scene.Premultiply(r.Stops[max(0, low-1)].Color)
	}
	a, b := &r.Stops[low-1], &r.Stops[low]
	f := (t - a.Offset) / (b.Offset - a.Offset)
	return scene.Premultiply(fem.Mix(a.Color, b.Color, f))
}

// jumps visits each parameter in [from, to] at which the ramp jumps, or changes within so little of
// a pixel that it looks like a jump. It gives the half width of the change in pixels.
// A unit of the parameter is at most length pixels long.
func (r *Ramp) jumps(from, to, length float64, visit func(t, slack float64)) {
	const widest, most = 0.5, 2048 // past so many, the stripes are too fine to draw one by one
	type jump struct{ t, slack float64 }
	var period []jump
	for i := 0; i < len(r.Stops); i++ {
		first, changes := r.Stops[i], false
		for i+1 < len(r.Stops) && (r.Stops[i+1].Offset-first.Offset)*length < widest {
			i++
			changes = changes || r.Stops[i].Color != first.Color
		}
		if last := r.Stops[i]; changes {
			period = append(period, jump{(first.Offset + last.Offset) / 2, (last.Offset - first.Offset) / 2 * length})
		}
	}
	if r.Spread == Repeat && r.Stops[0].Color != r.Stops[len(r.Stops)-1].Color {
		period = append(period, jump{})
	}
	start, periods := 0.0, 1.0
	if r.Spread != Pad {
		start = math.Floor(from)
		periods = math.Ceil(to) - start
	}
	if count := periods * float64(len(period)); count > 0 && count <= most {
		for i := range int(periods) {
			for _, j := range period {
				n := start + float64(i)
				if r.Spread == Reflect && math.Mod(n, 2) != 0 {
					j.t = 1 - j.t
				}
				if t := n + j.t; t >= from && t <= to {
					visit(t, j.slack)
				}
			}
		}
	}
}
