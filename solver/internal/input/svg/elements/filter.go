package elements

import (
	"math"
	"strings"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/css"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/filter"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/paint"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/scene"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Standard deviations in fitted pixels.
const (
	sharpBlur  = 0.35 // under this a pixel's neighbours get next to nothing, so the layer stays a vector
	slightBlur = 1.5  // under this an edge still looks like a jump
)

// filter applies the filter property, a list of functions and of references to filter elements.
// Inkscape once wrote blend modes as filters, so it may give one.
func (b *builder) filter(layers []scene.Layer, box plane.Box, f frame) (_ []scene.Layer, mode scene.BlendMode) {
	if f.values[filterList] == "" || f.is(filterList, "none") {
		return layers, nil
	}
	result := layerNode(layers, b.filterSteps)
	for rest := f.values[filterList]; rest != "" && b.err == nil; {
		next := result
		if target, after, isURL := css.URL(rest); isURL {
			if n := b.find(target, "filter"); n != nil && b.begin(n) {
				next, mode = b.filterElement(n, result, box, f)
				b.end()
			}
			rest = after
		} else {
			var name, arguments string
			name, arguments, rest = css.Function(rest)
			next = b.filterFunction(name, arguments, result, f)
		}
		if next == nil { // one faulty function voids the whole list
			b.omitted.add(omittedValue, "filter: "+f.values[filterList])
			return layers, nil
		}
		b.spendSteps(next)
		result = next
	}
	if result.Bounds().Empty() {
		return nil, nil
	}
	b.filterSteps = max(b.filterSteps, result.Steps)
	b.spendOverdraw(result.Bounds(), result.Steps)
	b.sampled = b.sampled || result.Softness < slightBlur && result.Bounds().Overlaps(b.canvas)
	return []scene.Layer{result.Layer()}, mode
}

func (b *builder) spendSteps(n *filter.Node) {
	if b.spend(drawnBytes, declarationCost*n.Steps); n.Steps > maxFilterSteps {
		b.fail(fault.TooLargef("the SVG's filters take more than the limit of %d steps for one colour", maxFilterSteps))
	}
}

// filterFunction applies a CSS function, all of which work in sRGB. It returns nil if it is invalid.
func (b *builder) filterFunction(name, arguments string, in *filter.Node, f frame) *filter.Node {
	amount, ok := css.Length(arguments, 1, f.fontSize)
	switch {
	case name == "drop-shadow":
		return b.shadowFunction(arguments, in, f)
	case arguments == "" && (name == "blur" || name == "hue-rotate"):
		return in
	case arguments == "":
		amount = 1
	case name == "hue-rotate":
		if amount, ok = css.Angle(arguments); !ok {
			return nil
		}
	case !ok || amount < 0:
		return nil
	}
	var m filter.Matrix
	switch share := min(amount, 1); name {
	case "blur":
		return b.blur(in, filter.SRGB, geom.Pt(amount, amount), f)
	case "brightness":
		m = filter.Linear(amount, 0, 1)
	case "contrast":
		m = filter.Linear(amount, (1-amount)/2, 1)
	case "grayscale":
		m = filter.Saturate(1 - share)
	case "hue-rotate":
		m = filter.RotateHue(amount)
	case "invert":
		m = filter.Linear(1-2*share, share, 1)
	case "opacity":
		m = filter.Linear(1, 0, share)
	case "saturate":
		m = filter.Saturate(amount)
	case "sepia":
		m = filter.Sepia(share)
	default:
		return nil
	}
	return in.Transform(filter.SRGB, m)
}

// shadowFunction reads two or three lengths, with a colour before or after them.
func (b *builder) shadowFunction(arguments string, in *filter.Node, f frame) *filter.Node {
	var lengths []float64
	ink := "currentColor"
	for _, word := range css.Words(arguments) {
		if length, ok := css.Length(word, 0, f.fontSize); ok {
			lengths = append(lengths, length)
		} else {
			ink = word
		}
	}
	c, ok := f.parseColor(ink)
	if !ok || len(lengths) < 2 || len(lengths) > 3 {
		return nil
	}
	sigma := append(lengths, 0)[2]
	return b.dropShadow(in, filter.SRGB, geom.Pt(lengths[0], lengths[1]), geom.Pt(sigma, sigma), c, f)
}

func (b *builder) dropShadow(in *filter.Node, s filter.Space, by, sigma geom.Point, c css.Color, f frame) *filter.Node {
	shade := f.offset(b.blur(in.Alpha(), filter.SRGB, sigma, f), by)
	return filter.Blend(s, in, filter.Composite(filter.SRGB, flood(c), shade, filter.Operators["in"]), nil)
}

func flood(c css.Color) *filter.Node {
	if c.A == 0 {
		return filter.Empty()
	}
	return filter.Source(paint.Solid(c), 0)
}

func (f frame) offset(in *filter.Node, by geom.Point) *filter.Node {
	by = f.toCanvas.Apply(by).Sub(f.toCanvas.Apply(geom.Point{}))
	if !(by.Len() <= MaxSide) {
		return filter.Empty()
	}
	return in.Offset(by)
}

// mostSamples is what one sampled layer may take before its grid is coarsened.
func (j *job) mostSamples() float64 { return 4*j.canvasArea() + 1<<16 }

func (b *builder) blur(in *filter.Node, s filter.Space, sigma geom.Point, f frame) *filter.Node {
	axes := f.toCanvas.Axes()
	x, y := sigma.X*axes.X, sigma.Y*axes.Y
	if in.Bounds().Empty() || !(max(x, y) >= sharpBlur && min(x, y) >= 0) {
		return in
	}
	if max(x, y) > MaxSide {
		return filter.Empty() // spread too thin to see
	}
	l := scene.NewBlur(in, sigma, f.toCanvas, s == filter.LinearRGB, b.mostSamples())
	b.spendSamples(in, l.Samples())
	out := in.Through(l, l.Reach(), 0)
	out.Softness = min(x, y)
	return out
}

func (b *builder) dilate(in *filter.Node, erode bool, radius geom.Point, f frame) *filter.Node {
	if in.Bounds().Empty() || !(min(radius.X, radius.Y) >= 0 && max(radius.X, radius.Y) > 0) {
		return in
	}
	farthest := MaxSide / f.toCanvas.Stretch()
	out, samples := in.Dilate(erode, geom.Pt(math.Min(radius.X, farthest), math.Min(radius.Y, farthest)), f.toCanvas, b.mostSamples())
	b.spendSamples(in, samples)
	return out
}

// spendSamples pays for sampling a filter's result.
func (b *builder) spendSamples(in *filter.Node, samples float64) {
	b.spend(rasterSamples, samples)
	b.spend(overdraw, in.Steps*samples/max(b.canvasArea(), samples))
	b.hidden = append(b.hidden, in)
}

// keyword returns an attribute's value without the space around it, or the default.
func keyword(value, fallback string) string {
	if value = strings.TrimSpace(value); value != "" {
		return value
	}
	return fallback
}
