package elements

import (
	"slices"
	"strings"

	"github.com/diffcurve/diffcurve/solver/internal/input/svg/css"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/paint"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/scene"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/xmltree"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

var gradientKinds = []string{"lineargradient", "radialgradient", "meshgradient", "mesh"}

// paint returns the fill or the stroke of a shape with the given box, or nil if it has none.
func (b *builder) paint(which, alpha property, f frame, box plane.Box) scene.Layer {
	value, opacity, source := f.values[which], f.fraction(alpha), f.style
	if from, ok := strings.CutPrefix(value, "context-"); ok {
		if which = fill; from == "stroke" {
			which = stroke
		}
		if source = f.context; source == nil {
			return nil
		}
		value = source.values[which]
	}
	if opacity == 0 || value == "" && which == stroke {
		return nil
	}
	if target, fallback, ok := css.URL(value); ok {
		switch server := b.find(target); {
		case server == nil:
		case slices.Contains(gradientKinds, server.Name):
			if ink := b.gradient(b.templateOf(server, gradientKinds...), f, box); ink != nil {
				return scene.Fade(ink, opacity)
			}
		case server.Name == "pattern" && b.purpose.paints():
			if ink := b.pattern(b.templateOf(server, "pattern"), f, box); ink != nil {
				return scene.Fade(ink, opacity)
			}
		case server.Name == "hatch":
			b.omitted.add(omittedHatch, target)
		default:
			b.omitted.add(omittedMissing, target)
		}
		if value = fallback; value == "" {
			return nil
		}
	}
	c, ok := source.parseColor(value)
	if c.A *= opacity; !ok || c.A == 0 { // "none" is no colour
		return nil
	}
	return paint.Solid(c)
}

// template is a gradient, a pattern or a filter, followed by those that it inherits from by href.
type template []*xmltree.Node

func (b *builder) templateOf(n *xmltree.Node, kinds ...string) (t template) {
	const longest = 32
	for n != nil {
		if slices.Contains(t, n) || len(t) == longest {
			b.omitted.add(omittedCycle, "#"+n.Attr("id"))
			break
		}
		t = append(t, n)
		for _, a := range n.Attrs {
			b.spend(drawnBytes, float64(4+len(a.Value)))
		}
		if b.spend(drawnBytes, float64(len(n.Children))); n.Attr("href") == "" {
			break
		}
		n = b.find(n.Attr("href"), kinds...)
	}
	return t
}

// attr returns the nearest value of an attribute with one of the names.
func (t template) attr(names ...string) string {
	for _, n := range t {
		for _, name := range names {
			if value, ok := n.Lookup(name); ok {
				return strings.TrimSpace(value)
			}
		}
	}
	return ""
}

// owner returns the nearest element with a child of the wanted kind, or nil.
func (t template) owner(wanted func(*xmltree.Node) bool) *xmltree.Node {
	for _, n := range t {
		if slices.ContainsFunc(n.Children, wanted) {
			return n
		}
	}
	return nil
}

func isStop(n *xmltree.Node) bool { return n.Name == "stop" }

func (b *builder) gradient(t template, f frame, box plane.Box) scene.Layer {
	f, ok := f.inUnits(t.attr("gradientUnits"), box)
	if !ok {
		return nil
	}
	if strings.HasPrefix(t[0].Name, "mesh") {
		return b.mesh(t, f.under(b.parseTransform(t.attr("gradientTransform", "transform"), f.viewport)))
	}
	f = f.under(b.parseTransform(t.attr("gradientTransform"), f.viewport))
	ramp := paint.Ramp{Stops: b.stopsOf(t.owner(isStop))}
	switch t.attr("spreadMethod") {
	case "reflect":
		ramp.Spread = paint.Reflect
	case "repeat":
		ramp.Spread = paint.Repeat
	}
	if len(ramp.Stops) == 0 {
		return nil
	}
	if t[0].Name == "lineargradient" {
		from, to := geom.Pt(f.x(t.attr("x1"), 0), f.y(t.attr("y1"), 0)), geom.Pt(f.x(t.attr("x2"), 1), f.y(t.attr("y2"), 0))
		return paint.Linear(ramp, from, to, f.toCanvas)
	}
	center := geom.Pt(f.x(t.attr("cx"), 0.5), f.y(t.attr("cy"), 0.5))
	focus := geom.Pt(f.length(t.attr("fx"), f.viewport.X, center.X), f.length(t.attr("fy"), f.viewport.Y, center.Y))
	inner, outer := max(0, f.size(t.attr("fr"), 0)), f.size(t.attr("r"), 0.5)
	// SVG 1.1 moves a focal point inside the circle. Editors put it on the circle, give or take rounding.
	if farthest := 0.999 * outer; inner == 0 && focus.Dist(center) > farthest {
		focus = center.Add(focus.Sub(center).Unit().Mul(farthest))
	}
	return paint.Radial(ramp, paint.Circle{Center: focus, Radius: inner}, paint.Circle{Center: center, Radius: outer}, f.toCanvas)
}

func (b *builder) stopsOf(gradient *xmltree.Node) []paint.Stop {
	stops, known := b.stops[gradient]
	if known || gradient == nil {
		return stops
	}
	inherited, reached := b.styleInPlace(gradient), 0.0
	for _, n := range gradient.Children {
		if isStop(n) && b.err == nil {
			offset, _ := css.Fraction(n.Attr("offset"))
			reached = max(reached, offset)
			stops = append(stops, paint.Stop{Offset: reached, Color: b.stopColor(n, inherited)})
		}
	}
	b.stops[gradient] = stops
	return stops
}

func (b *builder) stopColor(stop *xmltree.Node, inherited *style) css.Color {
	s := b.computeStyle(stop, inherited)
	c, _ := s.parseColor(s.values[stopColor])
	c.A *= s.fraction(stopOpacity)
	return c
}
