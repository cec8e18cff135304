package elements

import (
	"math"
	"slices"
	"strings"

	"github.com/diffcurve/diffcurve/solver/internal/input/svg/css"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/filter"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/scene"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/xmltree"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// result is what a primitive gives.
type result struct {
	*filter.Node
	subregion plane.Box // in user space
	noise     bool      // it stands in for noise, as its mean
}

// chain follows the primitives of one filter element.
type chain struct {
	*builder
	frame    frame     // of the filtered element
	box      plane.Box // of its geometry
	relative bool      // lengths are shares of the box
	region   plane.Box
	stencils map[plane.Box]*filter.Node
	results  map[string]result // by name; the latest is also under ""
	inputs   []result          // of the primitive being read
	mode     scene.BlendMode
}

func isPrimitive(n *xmltree.Node) bool { return strings.HasPrefix(n.Name, "fe") }

func (b *builder) filterElement(n *xmltree.Node, source *filter.Node, box plane.Box, f frame) (*filter.Node, scene.BlendMode) {
	t := b.templateOf(n, "filter")
	owner := t.owner(isPrimitive)
	c := chain{builder: b, frame: f, box: box, relative: t.attr("primitiveUnits") == "objectBoundingBox", stencils: map[plane.Box]*filter.Node{}}
	c.region = f.region(t, "filterUnits", box)
	if owner == nil || !c.region.Sane() {
		return filter.Empty(), nil
	}
	graphic := result{Node: c.cut(source, c.region), subregion: c.region}
	c.results = map[string]result{"": graphic, "SourceGraphic": graphic, "SourceAlpha": {Node: graphic.Alpha(), subregion: c.region}}
	for _, child := range owner.Children {
		if isPrimitive(child) && b.spend(drawnElements, 1) {
			r := c.run(child, b.computeStyle(child, b.styleInPlace(owner)))
			b.spendSteps(r.Node)
			c.results[""] = r
			c.results[keyword(child.Attr("result"), "")] = r
		}
	}
	return c.results[""].Node, c.mode
}

// cut returns the part of a result that is inside a box of user space.
func (c *chain) cut(n *filter.Node, box plane.Box) *filter.Node {
	if n.Bounds().Empty() || c.frame.holds(box, n.Bounds()) {
		return n
	}
	if c.stencils[box] == nil {
		c.stencils[box] = layerNode(c.frame.cut([]scene.Layer{flood(css.Color{A: 1})}, box), 0)
	}
	return n.Inside(c.stencils[box])
}

func layerNode(layers []scene.Layer, steps float64) *filter.Node {
	if len(layers) == 0 {
		return filter.Empty()
	}
	return filter.Source(scene.Stack(layers), steps)
}

// input returns the result of a name. One that no primitive has given means the latest.
func (c *chain) input(name string) *filter.Node {
	r, known := c.results[keyword(name, "")]
	if !known {
		r = result{Node: filter.Empty(), subregion: c.region}
		switch name {
		case "BackgroundImage", "BackgroundAlpha", "FillPaint", "StrokePaint":
			c.omitted.add(omittedFilterInput, name)
		default:
			r = c.results[""]
		}
	}
	c.inputs = append(c.inputs, r)
	return r.Node
}

// subregion returns where a primitive paints: by default, wherever the inputs read so far do.
func (c *chain) subregion(n *xmltree.Node) plane.Box {
	usual := plane.BoxOf()
	for _, in := range c.inputs {
		usual = usual.Union(in.subregion)
	}
	if len(c.inputs) == 0 || n.Name == "fetile" {
		usual = c.region
	}
	if n.Attr("x")+n.Attr("y")+n.Attr("width")+n.Attr("height") == "" {
		return usual
	}
	whole := plane.Box{Max: c.frame.viewport}
	if c.relative {
		whole = c.box
	}
	toShares, _ := plane.Onto(whole).Invert()
	return c.frame.placeIn(template{n}, c.relative, c.box, toShares.Bounds(usual))
}

func (c *chain) run(n *xmltree.Node, s *style) result {
	c.inputs = nil
	r := result{Node: c.primitive(n, s), subregion: c.subregion(n).Intersect(c.region)}
	r.noise = n.Name == "feturbulence" || n.Name == "fecolormatrix" && c.inputs[0].noise
	r.Node = c.cut(r.Node, r.subregion)
	return r
}

func number(n *xmltree.Node, name string, fallback float64) float64 {
	if value, _, ok := css.Number(n.Attr(name)); ok {
		return value
	}
	return fallback
}

// vector returns the primitive's own lengths along x and y in user space.
func (c *chain) vector(x, y float64) geom.Point {
	if c.relative {
		return geom.Pt(x*c.box.Size().X, y*c.box.Size().Y)
	}
	return geom.Pt(x, y)
}

// pair reads a length along x and one along y, or one for both.
func (c *chain) pair(n *xmltree.Node, name string, fallback float64) geom.Point {
	_, rest, _ := css.Number(n.Attr(name))
	x := number(n, name, fallback)
	if y, _, ok := css.Number(rest); ok {
		return c.vector(x, y)
	}
	return c.vector(x, x)
}

func (s *style) flood() css.Color {
	c, _ := s.parseColor(s.values[floodColor])
	c.A *= s.fraction(floodOpacity)
	return c
}

func (c *chain) primitive(n *xmltree.Node, s *style) *filter.Node {
	space := filter.Space(!s.is(filterColorSpace, "sRGB", "auto"))
	switch n.Name {
	case "feflood":
		return flood(s.flood())
	case "feimage":
		return c.picture(n, s)
	case "feturbulence":
		return c.meanNoise(n, space)
	case "femerge":
		merged := filter.Empty()
		for _, child := range childrenNamed(n, "femergenode") {
			if c.spendSteps(merged); c.err == nil {
				merged = filter.Blend(space, c.input(child.Attr("in")), merged, nil)
			}
		}
		return merged
	}
	in := c.input(n.Attr("in"))
	switch n.Name {
	case "feoffset":
		return c.frame.offset(in, c.vector(number(n, "dx", 0), number(n, "dy", 0)))
	case "fegaussianblur":
		return c.blur(in, space, c.pair(n, "stdDeviation", 0), c.frame)
	case "fedropshadow":
		return c.dropShadow(in, space, c.vector(number(n, "dx", 2), number(n, "dy", 2)), c.pair(n, "stdDeviation", 2), s.flood(), c.frame)
	case "femorphology":
		return c.dilate(in, keyword(n.Attr("operator"), "") != "dilate", c.pair(n, "radius", 0), c.frame)
	case "fecolormatrix":
		return in.Transform(space, colorMatrix(n))
	case "fecomponenttransfer":
		return c.componentTransfer(n, in, space)
	case "feblend":
		return c.blend(n, in, space)
	case "fecomposite":
		return c.composite(n, in, space)
	case "fetile":
		return c.tile(in)
	}
	return c.standIn(n, in, s, space)
}

func colorMatrix(n *xmltree.Node) filter.Matrix {
	switch keyword(n.Attr("type"), "") {
	case "saturate":
		return filter.Saturate(number(n, "values", 1))
	case "hueRotate":
		return filter.RotateHue(number(n, "values", 0) * math.Pi / 180)
	case "luminanceToAlpha":
		return filter.LuminanceToAlpha()
	}
	if values, _ := css.Numbers(n.Attr("values")); len(values) == len(filter.Matrix{}) {
		return filter.Matrix(values)
	}
	return filter.Linear(1, 0, 1)
}

func (c *chain) componentTransfer(n *xmltree.Node, in *filter.Node, space filter.Space) *filter.Node {
	var functions [4]func(float64) float64
	gain := 1.0
	for _, child := range n.Children {
		k := slices.Index([]string{"fefuncr", "fefuncg", "fefuncb", "fefunca"}, child.Name)
		if c.spend(drawnBytes, float64(declarationCost+4*len(child.Attr("tableValues")))) && k >= 0 {
			var slope float64
			functions[k], slope = transferFunction(child, c.inputs[0].noise)
			gain = max(gain, slope)
		}
	}
	return in.Recolor(space, gain, func(color css.Color) css.Color {
		for k, f := range functions {
			if f != nil {
				color.Channels()[k] = f(css.Clamp(color.Channels()[k]))
			}
		}
		return color
	})
}

// transferFunction returns a channel's function, or nil for the identity, and its steepest slope.
// Noise takes all the values of a table, so on noise a table gives its mean.
func transferFunction(n *xmltree.Node, onNoise bool) (f func(float64) float64, slope float64) {
	table, _ := css.Numbers(n.Attr("tableValues"))
	steps, mean := float64(len(table)), 0.0
	for i, v := range table {
		mean += v / steps
		slope = max(slope, math.Abs(v-table[max(i-1, 0)])*(steps-1))
	}
	switch kind := keyword(n.Attr("type"), ""); {
	case kind == "linear":
		slope, intercept := number(n, "slope", 1), number(n, "intercept", 0)
		return func(v float64) float64 { return slope*v + intercept }, math.Abs(slope)
	case kind == "gamma":
		amplitude, exponent, offset := number(n, "amplitude", 1), number(n, "exponent", 1), number(n, "offset", 0)
		return func(v float64) float64 { return amplitude*math.Pow(v, exponent) + offset }, math.Abs(amplitude * exponent)
	case len(table) == 0 || kind != "table" && kind != "discrete":
		return nil, 1
	case onNoise || slope == 0:
		return func(float64) float64 { return mean }, 0
	case kind == "discrete":
		return func(v float64) float64 { return table[int(min(v*steps, steps-1))] }, math.Inf(1)
	}
	return func(v float64) float64 {
		i := int(min(v*(steps-1), steps-2))
		return table[i] + (v*(steps-1)-float64(i))*(table[i+1]-table[i])
	}, slope
}

func (c *chain) blend(n *xmltree.Node, in *filter.Node, space filter.Space) *filter.Node {
	name := keyword(n.Attr("mode"), "normal")
	mode, known := scene.BlendModes[name]
	if !known {
		c.omitted.add(omittedValue, "mode: "+name)
	}
	if _, own := c.results["BackgroundImage"]; n.Attr("in2") == "BackgroundImage" && !own {
		c.mode = mode
		return in
	}
	return filter.Blend(space, in, c.input(n.Attr("in2")), mode)
}

func (c *chain) composite(n *xmltree.Node, in *filter.Node, space filter.Space) *filter.Node {
	other, name := c.input(n.Attr("in2")), keyword(n.Attr("operator"), "")
	if name == "arithmetic" {
		return filter.Arithmetic(space, in, other, [4]float64{number(n, "k1", 0), number(n, "k2", 0), number(n, "k3", 0), number(n, "k4", 0)})
	}
	if op := filter.Operators[name]; op != nil {
		return filter.Composite(space, in, other, op)
	}
	return filter.Blend(space, in, other, nil)
}

func (c *chain) tile(in *filter.Node) *filter.Node {
	view := c.frame.toCanvas.Bounds(c.region)
	tiles := c.repeat(in, c.frame.toCanvas.Mul(plane.Onto(c.inputs[0].subregion)), view)
	if tiles == nil || in.Bounds().Empty() {
		return filter.Empty()
	}
	return in.Through(tiles, view.Size().Len(), 1)
}

// picture draws an feImage: an element of this file where it stands, or a file over the subregion.
func (c *chain) picture(n *xmltree.Node, s *style) *filter.Node {
	f := c.frame
	f.style = s
	var layers []scene.Layer
	if href := keyword(n.Attr("href"), ""); !strings.HasPrefix(href, "#") {
		layers, _ = c.image(n, f, c.subregion(n))
	} else if target := c.find(href); target != nil {
		at := c.vector(number(n, "x", 0), number(n, "y", 0))
		f.style = c.styleInPlace(target.Parent)
		layers, _ = c.draw(target, f.under(plane.Translate(at.X, at.Y)))
	}
	return layerNode(layers, c.filterSteps)
}
