package elements

import (
	"math"
	"slices"
	"strings"

	"github.com/diffcurve/diffcurve/solver/internal/input/svg/css"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/scene"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/xmltree"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Standard deviations in fitted pixels.
const (
	sharpBlur  = 0.35 // under this a pixel's neighbours get next to nothing, so the layer stays a vector
	slightBlur = 1.5  // under this an edge still looks like a jump
)

// primitiveNames restores the spelling of filter primitives, for warnings.
var primitiveNames = strings.Fields(`feBlend feColorMatrix feComponentTransfer feComposite feConvolveMatrix
	feDiffuseLighting feDisplacementMap feDropShadow feFlood feGaussianBlur feImage feMerge feMorphology feOffset
	feSpecularLighting feTile feTurbulence`)

// effect is what a filter does, as far as we can tell.
type effect struct {
	sigma  geom.Point
	linear bool
	mode   scene.BlendMode
	blank  bool // it is transparent everywhere
	other  bool // it does something that we cannot
}

// filter applies the filter property. Inkscape once wrote blend modes as filters, so it may give one.
func (b *builder) filter(layers []scene.Layer, box plane.Box, f frame) ([]scene.Layer, scene.BlendMode) {
	value := f.values[filter]
	if radius, ok := strings.CutPrefix(value, "blur("); ok && strings.Index(radius, ")") == len(radius)-1 {
		sigma := f.length(strings.TrimSuffix(radius, ")"), 0, 0)
		return b.blur(layers, effect{sigma: geom.Pt(sigma, sigma)}, f), nil
	}
	if _, rest, isURL := css.URL(value); rest != "" && !f.is(filter, "none") {
		if b.omitted.add(omittedFilter, rest); !isURL {
			return layers, nil
		}
	}
	n := b.referenced(f, filter, "filter")
	if n == nil {
		return layers, nil
	}
	e := b.effectOf(n)
	if e.other {
		return layers, nil
	}
	if e.blank {
		return nil, nil
	}
	if n.Attr("primitiveUnits") == "objectBoundingBox" {
		e.sigma = geom.Pt(e.sigma.X*box.Size().X, e.sigma.Y*box.Size().Y)
	}
	layers = b.blur(f.cutToRegion(layers, n, "filterUnits", box), e, f)
	return f.cutToRegion(layers, n, "filterUnits", box), e.mode
}

// effectOf follows a filter's primitives. A blur inside some other effect, such as a shadow, is not
// a blur of the element, so the whole filter is then left out.
func (b *builder) effectOf(filter *xmltree.Node) effect {
	if href := filter.Attr("href"); href != "" && len(filter.Children) == 0 {
		if filter = b.find(href, "filter"); filter == nil {
			return effect{other: true}
		}
	}
	results, last, first := map[string]effect{"SourceGraphic": {}}, effect{}, true
	input := func(name string) effect {
		if e, ok := results[name]; ok {
			return e
		}
		if name == "" {
			return last
		}
		return effect{other: true}
	}
	var others []string
	b.spend(drawnBytes, float64(len(filter.Children)))
	for _, n := range filter.Children {
		if !strings.HasPrefix(n.Name, "fe") || !b.spend(drawnElements, 1) {
			continue
		}
		s, e := b.computeStyle(n, b.styleInPlace(filter)), input(n.Attr("in"))
		mode, known := scene.BlendModes[n.Attr("mode")]
		switch {
		case n.Name == "fegaussianblur":
			x, rest, _ := css.Number(n.Attr("stdDeviation"))
			y, _, hasY := css.Number(rest)
			if !hasY {
				y = x
			}
			e.sigma = geom.Pt(math.Hypot(e.sigma.X, max(x, 0)), math.Hypot(e.sigma.Y, max(y, 0)))
			e.linear = !s.is(filterColorSpace, "sRGB")
		case n.Name == "feflood" && s.fraction(floodOpacity) == 0: // Figma starts every filter so
			e = effect{blank: true}
		case n.Name == "feblend" && input(n.Attr("in2")).blank:
		case n.Name == "feblend" && n.Attr("in2") == "BackgroundImage" && known:
			e.mode = mode
		default:
			name := n.Name
			if i := slices.IndexFunc(primitiveNames, func(p string) bool { return strings.EqualFold(p, name) }); i >= 0 {
				name = primitiveNames[i]
			}
			e, others = effect{other: true}, append(others, name)
		}
		last, first = e, false
		if name := n.Attr("result"); name != "" {
			results[name] = e
		}
	}
	if last.other {
		if len(others) == 0 {
			others = []string{"an input other than SourceGraphic"}
		}
		for _, name := range others {
			b.omitted.add(omittedFilter, name)
		}
	}
	last.blank = last.blank || first
	return last
}

func (b *builder) blur(layers []scene.Layer, e effect, f frame) []scene.Layer {
	axes := f.toCanvas.Axes()
	x, y := e.sigma.X*axes.X, e.sigma.Y*axes.Y
	if len(layers) == 0 || !(max(x, y) >= sharpBlur && min(x, y) >= 0) {
		return layers
	}
	if max(x, y) > MaxSide {
		return nil // spread too thin to see
	}
	l := scene.NewBlur(scene.Stack(layers), e.sigma, f.toCanvas, e.linear, 4*b.canvasArea()+1<<16)
	b.spend(rasterSamples, l.Samples())
	b.sampled = b.sampled || min(x, y) < slightBlur && l.Bounds().Overlaps(b.canvas)
	return []scene.Layer{l}
}
