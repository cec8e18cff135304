// Package sheet gathers the curves of all components, and writes them as one document.
package sheet

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Value is a stop before it is rounded: a premultiplied colour, a derivative of one, or a blur's width in its first channel.
type Value struct {
	T     float64
	Color field.Color
}

// Track is the values along a curve, by rising parameter.
type Track []Value

// Curve is a finished curve, in fitted pixels. One with a single colour has only left tracks.
type Curve struct {
	Kind   curvedoc.Kind
	Spline geom.Spline
	Colors [2]Track    // by side
	Slopes [2][2]Track // by axis, then by side; for the gradient domain
	Blur   Track
	// Shared marks an edge of the partition.
	Shared bool
}

func (c *Curve) tracks() []*Track {
	return []*Track{&c.Colors[0], &c.Colors[1], &c.Slopes[0][0], &c.Slopes[0][1], &c.Slopes[1][0], &c.Slopes[1][1], &c.Blur}
}

// Round rounds to a number of decimals.
func Round(v float64, digits int) float64 {
	scale := math.Pow10(digits)
	return math.Round(v*scale)/scale + 0 // adding zero turns −0 into 0
}

// writer scales and rounds to the document's pixels.
type writer struct {
	from, to geom.Point // the canvas's size
	digits   int        // the decimals that resolve about a hundredth of a fitted pixel
}

// Document joins curves on a canvas of the size fitted, and writes them on one of the given size.
// The frame comes first, then the boundaries.
func Document(curves []Curve, fitted, size geom.Point) *curvedoc.Document {
	digits := int(math.Round(2 - math.Log10(max(size.X, size.Y)/max(fitted.X, fitted.Y))))
	w, doc := writer{fitted, size, max(digits, 1)}, &curvedoc.Document{Width: size.X, Height: size.Y}
	junctions := map[geom.Point]bool{}
	for _, c := range curves {
		junctions[c.Spline[0]], junctions[c.Spline[len(c.Spline)-1]] = true, true
	}
	curves = joined(curves)
	rank := map[curvedoc.Kind]int{curvedoc.Frame: 0, curvedoc.Boundary: 1, curvedoc.Interior: 2}
	slices.SortStableFunc(curves, func(a, b Curve) int { return rank[a.Kind] - rank[b.Kind] })
	for _, c := range curves {
		if c.Slopes[0][0] != nil {
			doc.Domain = curvedoc.GradientDomain
		}
		doc.Curves = append(doc.Curves, w.curve(&c, junctions))
	}
	return doc
}

func (w writer) point(p geom.Point, digits int) geom.Point {
	scale := func(v, from, to float64) float64 {
		if math.Abs(v-from) < 1e-9 {
			return to
		}
		return Round(v/from*to, digits)
	}
	return geom.Pt(scale(p.X, w.from.X, w.to.X), scale(p.Y, w.from.Y, w.to.Y))
}

// parameterDigits is the decimals of a stop's parameter.
const parameterDigits = 3

func (w writer) curve(c *Curve, junctions map[geom.Point]bool) curvedoc.Curve {
	out := curvedoc.Curve{Kind: c.Kind, Left: colorStops(c.Colors[0]), Right: colorStops(c.Colors[1])}
	const softBlur = 0.3 // pixels: ten times what rounding to a tenth moves a point
	soft := c.Kind == curvedoc.Interior || len(c.Blur) > 0 && !slices.ContainsFunc(c.Blur, func(v Value) bool { return v.Color.R < softBlur })
	for _, p := range c.Spline {
		digits := w.digits
		if soft && !junctions[p] {
			digits-- // nothing shows where exactly such a curve runs
		}
		out.Points = append(out.Points, w.point(p, digits))
	}
	out.LeftGradient, out.RightGradient = w.gradientStops(c.Slopes[0][0], c.Slopes[1][0]), w.gradientStops(c.Slopes[0][1], c.Slopes[1][1])
	if slices.ContainsFunc(c.Blur, func(v Value) bool { return v.Color.R > 0 }) {
		for _, v := range c.Blur.simplified(unseenBlur) {
			out.Blur = append(out.Blur, curvedoc.BlurStop{T: Round(v.T, parameterDigits), Sigma: Round(v.Color.R*w.to.X/w.from.X, w.digits-1)})
		}
	}
	return out
}

func (w writer) gradientStops(dx, dy Track) (stops []curvedoc.GradientStop) {
	for i := range dx {
		stop := curvedoc.GradientStop{T: Round(dx[i].T, parameterDigits)}
		for k := range 4 {
			stop.DX.Channels()[k] = Round(dx[i].Color.Channels()[k]*255*w.from.X/w.to.X, 4-w.digits)
			stop.DY.Channels()[k] = Round(dy[i].Color.Channels()[k]*255*w.from.Y/w.to.Y, 4-w.digits)
		}
		stops = append(stops, stop)
	}
	return stops
}

// A stop within unseenColor, or within unseenBlur pixels, of the blend of its neighbours is lost in rounding anyway.
const unseenColor, unseenBlur = 0.5 * field.Level, 0.1

func colorStops(track Track) (stops []curvedoc.Stop) {
	level := func(v float64) float64 { return Round(255*min(max(v, 0), 1), 0) }
	for _, v := range track.simplified(unseenColor) {
		stop, c := curvedoc.Stop{T: Round(v.T, parameterDigits)}, v.Color
		if level(c.A) > 0 {
			stop.R, stop.G, stop.B, stop.A = level(c.R/c.A), level(c.G/c.A), level(c.B/c.A), level(c.A)
		}
		stops = append(stops, stop)
	}
	// Colour is constant beyond the stops.
	same := func(a, b curvedoc.Stop) bool { a.T = b.T; return a == b }
	for len(stops) > 1 && same(stops[len(stops)-2], stops[len(stops)-1]) {
		stops = stops[:len(stops)-1]
	}
	for len(stops) > 1 && same(stops[0], stops[1]) {
		stops = stops[1:]
	}
	return stops
}

// simplified drops the values that their neighbours give within a tolerance in every channel, by
// Ramer's method. Two at one parameter are a jump, and both stay unless they are equal.
func (t Track) simplified(tolerance float64) Track {
	if len(t) <= 2 {
		return t
	}
	first, last := t[0], t[len(t)-1]
	furthest, most := 0, tolerance
	for i := 1; i < len(t)-1; i++ {
		if t[i].T == t[i+1].T && t[i].Color != t[i+1].Color {
			return slices.Concat(t[:i+1].simplified(tolerance), t[i+1:].simplified(tolerance))
		}
		for _, miss := range fem.Sub(t[i].Color, fem.Mix(first.Color, last.Color, (t[i].T-first.T)/(last.T-first.T))).Array() {
			if math.Abs(miss) > most {
				furthest, most = i, math.Abs(miss)
			}
		}
	}
	if furthest == 0 {
		return Track{first, last}
	}
	return slices.Concat(t[:furthest+1].simplified(tolerance), t[furthest:].simplified(tolerance)[1:])
}
