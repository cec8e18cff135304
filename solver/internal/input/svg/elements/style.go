package elements

import (
	"slices"
	"strings"

	"github.com/diffcurve/diffcurve/solver/internal/input/svg/css"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/scene"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/xmltree"
)

const (
	defaultFontSize = 16
	declarationCost = 16      // reading one takes about as long as so many bytes of path data
	longestValue    = 1 << 12 // bytes; an inherited value is read again by every descendant
)

type property int

const (
	fill property = iota
	fillOpacity
	fillRule
	stroke
	strokeOpacity
	strokeWidth
	strokeLinecap
	strokeLinejoin
	strokeMiterlimit
	strokeDasharray
	strokeDashoffset
	color
	clipRule
	visibility
	paintOrder
	markerStart
	markerMid
	markerEnd
	filterColorSpace
	colorSpace
	imageRendering
	fontFamily
	fontWeight
	fontStyle
	letterSpacing
	wordSpacing
	textAnchor
	dominantBaseline
	direction
	writingMode
	whiteSpace

	display // from here on, properties are not inherited
	opacity
	overflow
	clipPath
	mask
	maskType
	filterList
	blendMode
	isolation
	stopColor
	stopOpacity
	floodColor
	floodOpacity
	lightingColor
	vectorEffect
	transform
	transformOrigin
	transformBox
	background
	alignmentBaseline
	baselineShift
	textDecoration
	properties
)

var propertyNamed = map[string]property{
	"fill": fill, "fill-opacity": fillOpacity, "fill-rule": fillRule,
	"stroke": stroke, "stroke-opacity": strokeOpacity, "stroke-width": strokeWidth,
	"stroke-linecap": strokeLinecap, "stroke-linejoin": strokeLinejoin, "stroke-miterlimit": strokeMiterlimit,
	"stroke-dasharray": strokeDasharray, "stroke-dashoffset": strokeDashoffset,
	"color": color, "clip-rule": clipRule, "visibility": visibility, "paint-order": paintOrder,
	"marker-start": markerStart, "marker-mid": markerMid, "marker-end": markerEnd,
	"color-interpolation-filters": filterColorSpace, "color-interpolation": colorSpace, "image-rendering": imageRendering,
	"display": display, "opacity": opacity, "overflow": overflow,
	"clip-path": clipPath, "mask": mask, "mask-image": mask, "mask-type": maskType, "filter": filterList,
	"mix-blend-mode": blendMode, "isolation": isolation,
	"stop-color": stopColor, "stop-opacity": stopOpacity,
	"flood-color": floodColor, "flood-opacity": floodOpacity, "lighting-color": lightingColor, "vector-effect": vectorEffect,
	"transform": transform, "transform-origin": transformOrigin, "transform-box": transformBox,
	"background": background, "background-color": background,
	"font-family": fontFamily, "font-weight": fontWeight, "font-style": fontStyle,
	"letter-spacing": letterSpacing, "word-spacing": wordSpacing, "text-anchor": textAnchor,
	"dominant-baseline": dominantBaseline, "alignment-baseline": alignmentBaseline, "baseline-shift": baselineShift,
	"direction": direction, "writing-mode": writingMode, "white-space": whiteSpace, "xml:space": whiteSpace,
	"text-decoration": textDecoration, "text-decoration-line": textDecoration,
}

// geometryProperties are read only as attributes.
var geometryProperties = []string{"d", "x", "y", "cx", "cy", "r", "rx", "ry", "width", "height"}

// style holds an element's properties as written. An empty one has its initial value.
type style struct {
	values    [properties]string
	fontSize  float64
	variables *variable
}

// variable is a CSS custom property, in a list with the innermost first.
type variable struct {
	name, value string
	outer       *variable
}

// is reports whether a property is one of the keywords.
func (s *style) is(p property, keywords ...string) bool {
	return slices.ContainsFunc(keywords, func(k string) bool { return strings.EqualFold(s.values[p], k) })
}

func (s *style) fraction(p property) float64 {
	if value, ok := css.Fraction(s.values[p]); ok {
		return value
	}
	return 1
}

// parseColor reads a colour, which may be currentColor. It is black if that fails.
func (s *style) parseColor(value string) (css.Color, bool) {
	if strings.EqualFold(value, "currentColor") {
		value = s.values[color]
	}
	if c, ok := css.ParseColor(value); ok {
		return c, true
	}
	return css.Color{A: 1}, value == ""
}

// valid reports whether a value takes effect. One that does not leaves the property as it was.
func (s *style) valid(p property, value string) (ok bool) {
	switch p {
	case fill, stroke:
		if _, _, isURL := css.URL(value); isURL || strings.EqualFold(value, "none") || strings.HasPrefix(value, "context-") {
			return true
		}
		fallthrough
	case color, stopColor, floodColor, lightingColor:
		_, ok = s.parseColor(value)
	case fillOpacity, strokeOpacity, opacity, stopOpacity, strokeWidth, strokeMiterlimit, strokeDashoffset:
		_, ok = css.Length(value, 1, 1)
	case blendMode:
		_, ok = scene.BlendModes[strings.ToLower(value)]
	case colorSpace:
		return !strings.EqualFold(value, "linearRGB")
	default:
		return true
	}
	return ok
}

// computeStyle applies an element's attributes and CSS to what it inherits.
func (b *builder) computeStyle(n *xmltree.Node, parent *style) *style {
	s := &style{fontSize: parent.fontSize, variables: parent.variables}
	copy(s.values[:display], parent.values[:])
	declarations, err := b.doc.sheet.Style(n)
	b.fail(err)
	lookup := func(name string) (string, bool) {
		for v := s.variables; v != nil && b.spend(drawnBytes, 1); v = v.outer {
			if v.name == name {
				return v.value, true
			}
		}
		return "", false
	}
	size := 0
	for _, d := range declarations {
		if size += declarationCost + len(d.Name) + len(d.Value); strings.HasPrefix(d.Name, "--") {
			if value, ok := css.Substitute(d.Value, lookup); ok && b.spend(drawnBytes, float64(64+len(value))) {
				s.variables = &variable{d.Name, value, s.variables}
			}
		}
	}
	set := func(name, value string) {
		if p, known := propertyNamed[name]; known {
			b.set(s, parent, p, name, value, lookup)
		} else if name == "marker" {
			for p := markerStart; p <= markerEnd; p++ {
				b.set(s, parent, p, name, value, lookup)
			}
		} else if name == "font-size" {
			if length, ok := parseFontSize(value, parent.fontSize); ok {
				s.fontSize = length
			}
		} else if name == "font" {
			s.setFont(value, parent.fontSize)
		}
	}
	for _, a := range n.Attrs {
		if size += 4 + len(a.Name); a.Name != "style" && a.Name != "href" {
			size += len(a.Value)
		}
		set(a.Name, strings.TrimSpace(a.Value))
	}
	for _, d := range declarations {
		set(d.Name, d.Value)
		if n.Parent != nil && slices.Contains(geometryProperties, d.Name) {
			b.omitted.add(omittedValue, d.Name+" as a CSS property")
		}
	}
	b.spend(drawnBytes, float64(max(size, len(n.Attr("style"))+declarationCost*strings.Count(n.Attr("style"), ";"))))
	return s
}

func (b *builder) set(s, parent *style, p property, name, written string, lookup func(string) (string, bool)) {
	value, ok := written, len(written) <= longestValue
	if ok && strings.Contains(value, "var(") {
		value, ok = css.Substitute(value, lookup)
	}
	switch {
	case ok && value == "":
	case value == "inherit", value == "unset" && p < display, p == color && strings.EqualFold(value, "currentColor"):
		s.values[p] = parent.values[p]
	case value == "initial", value == "unset":
		s.values[p] = ""
	case ok && s.valid(p, value):
		s.values[p] = value
	default:
		b.omitted.add(omittedValue, name+": "+written[:min(len(written), longestValue)])
	}
}

// styleInPlace returns the style that an element has where it stands in the file, as gradients,
// clip paths, masks and markers do wherever they are used.
func (b *builder) styleInPlace(n *xmltree.Node) *style {
	if n == nil {
		return &style{fontSize: defaultFontSize}
	}
	s := b.styles[n]
	if s == nil {
		s = b.computeStyle(n, b.styleInPlace(n.Parent))
		b.spend(drawnElements, 2) // it is kept, so it costs more memory than a drawn one
		b.styles[n] = s
	}
	return s
}
