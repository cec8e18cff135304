package filter

import (
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/css"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/scene"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Blend returns one result painted over another.
func Blend(s Space, over, under *Node, mode scene.BlendMode) *Node {
	if over.bounds.Empty() {
		return under
	}
	if under.bounds.Empty() {
		return over
	}
	return derive(func(p geom.Point) field.Color {
		a := over.At(p)
		if a.A == 0 {
			return under.At(p)
		}
		if a.A == 1 && mode == nil {
			return a
		}
		return s.leave(scene.Composite(s.enter(under.At(p)), s.enter(a), mode))
	}, over, under)
}

// Operator is a Porter–Duff operator. It gives the share of each input, from their alphas.
type Operator func(alphaA, alphaB float64) (shareA, shareB float64)

// Operators holds those of feComposite by name, but for "over", which is [Blend].
var Operators = map[string]Operator{
	"in":      func(_, b float64) (float64, float64) { return b, 0 },
	"out":     func(_, b float64) (float64, float64) { return 1 - b, 0 },
	"atop":    func(a, b float64) (float64, float64) { return b, 1 - a },
	"xor":     func(a, b float64) (float64, float64) { return 1 - b, 1 - a },
	"lighter": func(_, _ float64) (float64, float64) { return 1, 1 },
}

// Composite returns two results combined by an operator.
func Composite(s Space, a, b *Node, op Operator) *Node {
	out := combine(s, a, b, func(alphaA, alphaB float64) [4]float64 {
		shareA, shareB := op(alphaA, alphaB)
		return [4]float64{1: shareA, 2: shareB}
	})
	if alone, _ := op(1, 0); alone == 0 {
		out.bounds = b.bounds
	}
	if _, alone := op(0, 1); alone == 0 {
		out.bounds = out.bounds.Intersect(a.bounds)
	}
	return out
}

// Arithmetic returns k₀ab + k₁a + k₂b + k₃, on premultiplied channels.
func Arithmetic(s Space, a, b *Node, k [4]float64) *Node {
	out := combine(s, a, b, func(_, _ float64) [4]float64 { return k })
	if k[3] > 0 {
		out.bounds = scene.Everywhere{}.Bounds()
	}
	return out
}

func combine(s Space, a, b *Node, weights func(alphaA, alphaB float64) [4]float64) *Node {
	return derive(func(p geom.Point) (out field.Color) {
		x, y := s.enter(a.At(p)), s.enter(b.At(p))
		k := weights(x.A, y.A)
		for i := 3; i >= 0; i-- {
			out.Channels()[i] = css.Clamp(k[0]*x.Channels()[i]*y.Channels()[i] + k[1]*x.Channels()[i] + k[2]*y.Channels()[i] + k[3])
			out.Channels()[i] = min(out.Channels()[i], out.A)
		}
		return s.leave(out)
	}, a, b)
}
