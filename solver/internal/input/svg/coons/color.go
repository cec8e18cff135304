package coons

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/input/svg/css"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
)

// slopes holds the derivatives of colour along u and v at a patch's corners, by v, then u.
type slopes struct{ du, dv [2][2]css.Color }

func bilinear(c *[2][2]css.Color, u, v float64) css.Color {
	return fem.Mix(fem.Mix(c[0][0], c[0][1], u), fem.Mix(c[1][0], c[1][1], u), v)
}

// hermite returns the weights of the values and of the slopes at 0 and 1.
func hermite(t float64) (value, slope [2]float64) {
	rise := t * t * (3 - 2*t)
	return [2]float64{1 - rise, rise}, [2]float64{t * (1 - t) * (1 - t), t * t * (t - 1)}
}

// bicubic is Hermite interpolation with no cross derivatives. Opacity stays bilinear: the draft
// speaks only of colours, and Inkscape, which makes these meshes, draws them so.
func bicubic(c *[2][2]css.Color, s *slopes, u, v float64) css.Color {
	out := css.Color{A: bilinear(c, u, v).A}
	valueU, slopeU := hermite(u)
	valueV, slopeV := hermite(v)
	for i := range 2 {
		for j := range 2 {
			w, wu, wv := valueV[i]*valueU[j], valueV[i]*slopeU[j], slopeV[i]*valueU[j]
			color, du, dv := &c[i][j], &s.du[i][j], &s.dv[i][j]
			for k := range 3 {
				out.Channels()[k] += w*color.Channels()[k] + wu*du.Channels()[k] + wv*dv.Channels()[k]
			}
		}
	}
	for k := range 4 {
		out.Channels()[k] = unit(out.Channels()[k])
	}
	return out
}

func unit(x float64) float64 {
	if x > 1 {
		return 1
	}
	if x > 0 {
		return x
	}
	return 0
}

// findSlopes gives each patch its corner derivatives, along every row and column of corners.
func findSlopes(patches []Patch, columns int) []slopes {
	rows, out := len(patches)/columns, make([]slopes, len(patches))
	for side := range 2 {
		for row := range rows {
			monotone(columns, func(j int) span {
				p, s := &patches[row*columns+j], &out[row*columns+j]
				return span{p.Colors[side][0], p.Colors[side][1], p.corner(side, 0).Dist(p.corner(side, 1)), &s.du[side][0], &s.du[side][1]}
			})
		}
		for column := range columns {
			monotone(rows, func(i int) span {
				p, s := &patches[i*columns+column], &out[i*columns+column]
				return span{p.Colors[0][side], p.Colors[1][side], p.corner(0, side).Dist(p.corner(1, side)), &s.dv[0][side], &s.dv[1][side]}
			})
		}
	}
	return out
}

// span is one side of a patch, with where to put the derivatives at its ends.
type span struct {
	from, to     css.Color
	length       float64
	start, final *css.Color
}

func (s *span) secant(k int) float64 {
	if s.length < 1e-9 {
		return 0
	}
	return (s.to.Channels()[k] - s.from.Channels()[k]) / s.length
}

// monotone sets the derivatives along a chain of n spans. Between two spans it takes the mean of
// their secants, limited to three times either, or zero at an extreme. The end spans are parabolas.
func monotone(n int, spanAt func(int) span) {
	for i := 1; i < n; i++ {
		before, after := spanAt(i-1), spanAt(i)
		for k := range 3 {
			if a, b := before.secant(k), after.secant(k); a*b > 0 {
				slope := math.Copysign(min(math.Abs(a+b)/2, 3*math.Abs(a), 3*math.Abs(b)), a)
				before.final.Channels()[k], after.start.Channels()[k] = slope*before.length, slope*after.length
			}
		}
	}
	first, last := spanAt(0), spanAt(n-1)
	for k := range 3 {
		if n == 1 {
			first.final.Channels()[k] = first.secant(k) * first.length
		}
		first.start.Channels()[k] = 2*first.secant(k)*first.length - first.final.Channels()[k]
		last.final.Channels()[k] = 2*last.secant(k)*last.length - last.start.Channels()[k]
	}
}
