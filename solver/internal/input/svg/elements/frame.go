package elements

import (
	"math"
	"slices"
	"strings"

	"github.com/diffcurve/diffcurve/solver/internal/input/svg/css"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/path"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/scene"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/xmltree"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// frame is the setting in which an element is drawn.
type frame struct {
	*style
	toCanvas plane.Matrix
	viewport geom.Point // what 100% is
	clipping bool       // inside a clip path, where only geometry counts
	context  *style     // of the shape or use element that context-fill and context-stroke mean
}

func (f frame) under(m plane.Matrix) frame {
	f.toCanvas = f.toCanvas.Mul(m)
	return f
}

// inUnits returns the frame for an attribute such as gradientUnits, and whether there is one:
// a flat bounding box has none.
func (f frame) inUnits(units string, box plane.Box) (frame, bool) {
	if units == "userSpaceOnUse" {
		return f, true
	}
	f.viewport = geom.Pt(1, 1)
	return f.under(plane.Onto(box)), box.Sane()
}

func (f frame) length(value string, whole, fallback float64) float64 {
	if length, ok := css.Length(value, whole, f.fontSize); ok {
		return length
	}
	return fallback
}

// x, y and size read a length along x, along y and in no direction. The fallback is a fraction of 100%.
func (f frame) x(value string, fallback float64) float64 {
	return f.length(value, f.viewport.X, fallback*f.viewport.X)
}

func (f frame) y(value string, fallback float64) float64 {
	return f.length(value, f.viewport.Y, fallback*f.viewport.Y)
}

func (f frame) size(value string, fallback float64) float64 {
	whole := f.viewport.Len() / math.Sqrt2
	return f.length(value, whole, fallback*whole)
}

func (f frame) point(n *xmltree.Node, x, y string) geom.Point {
	return geom.Pt(f.x(n.Attr(x), 0), f.y(n.Attr(y), 0))
}

// rect reads x, y, width and height.
func (f frame) rect(n *xmltree.Node, corner, size float64) plane.Box {
	return plane.Rect(f.x(n.Attr("x"), corner), f.y(n.Attr("y"), corner), f.x(n.Attr("width"), size), f.y(n.Attr("height"), size))
}

// holds reports whether a box of user space holds all of a box on the canvas.
func (f frame) holds(box, onCanvas plane.Box) bool {
	toUser, ok := f.toCanvas.Invert()
	reach := toUser.Bounds(onCanvas)
	return ok && box.Contains(reach.Min) && box.Contains(reach.Max)
}

// cut returns the part of the layers that is inside a box of user space.
func (f frame) cut(layers []scene.Layer, box plane.Box) []scene.Layer {
	if len(layers) == 0 || !box.Sane() {
		return nil
	}
	if !slices.ContainsFunc(layers, func(l scene.Layer) bool { return !f.holds(box, l.Bounds()) }) {
		return layers
	}
	return []scene.Layer{scene.Cut(scene.Stack(layers), plane.NewRegion([]geom.Polyline{f.toCanvas.Move(box.Outline())}, false))}
}

// viewBoxOf returns an empty box if the element has no usable viewBox.
func viewBoxOf(n *xmltree.Node) plane.Box {
	value := n.Attr("viewBox")
	if value == "" {
		value = n.Attr("viewbox") // as HTML tools spell it
	}
	return parseViewBox(value)
}

func parseViewBox(value string) plane.Box {
	if v, _ := css.Numbers(value[:min(len(value), 1<<10)]); len(v) == 4 && v[2] > 0 && v[3] > 0 {
		return plane.Rect(v[0], v[1], v[2], v[3])
	}
	return plane.BoxOf()
}

// fitBox returns the map of view into port that a preserveAspectRatio value asks for.
func fitBox(view, port plane.Box, aspect string) plane.Matrix {
	scale := geom.Pt(port.Size().X/view.Size().X, port.Size().Y/view.Size().Y)
	switch {
	case strings.Contains(aspect, "none"):
	case strings.Contains(aspect, "slice"):
		scale = geom.Pt(1, 1).Mul(max(scale.X, scale.Y))
	default:
		scale = geom.Pt(1, 1).Mul(min(scale.X, scale.Y))
	}
	anchor := func(b plane.Box) geom.Point {
		p := b.Min.Lerp(b.Max, 0.5)
		if strings.Contains(aspect, "xMin") {
			p.X = b.Min.X
		} else if strings.Contains(aspect, "xMax") {
			p.X = b.Max.X
		}
		if strings.Contains(aspect, "YMin") {
			p.Y = b.Min.Y
		} else if strings.Contains(aspect, "YMax") {
			p.Y = b.Max.Y
		}
		return p
	}
	from, to := anchor(view), anchor(port)
	return plane.Matrix{scale.X, 0, 0, scale.Y, to.X - scale.X*from.X, to.Y - scale.Y*from.Y}
}

// enter returns the frame inside an element that makes a new viewport, and the map out of it.
func (f frame) enter(n *xmltree.Node, port plane.Box) (frame, plane.Matrix) {
	m := plane.Translate(port.Min.X, port.Min.Y)
	f.viewport = port.Size()
	if view := viewBoxOf(n); !view.Empty() {
		m, f.viewport = fitBox(view, port, n.Attr("preserveAspectRatio")), view.Size()
	}
	return f.under(m), m
}

func (b *builder) parseTransform(value string, size geom.Point) plane.Matrix {
	m, ok := path.ParseTransform(value, size)
	if !ok {
		b.omitted.add(omittedValue, "transform: "+value)
	}
	return m
}

// ownTransform returns an element's transform, about its transform-origin.
func (b *builder) ownTransform(n *xmltree.Node, f frame) plane.Matrix {
	if f.values[transform] == "" {
		return plane.Identity()
	}
	box := plane.Box{Max: f.viewport}
	if f.is(transformBox, "fill-box", "stroke-box", "content-box", "border-box") {
		if box = b.geometry(n, f).Bounds(); box.Empty() {
			b.omitted.add(omittedValue, "transform-box: "+f.values[transformBox])
			box = plane.Box{Max: f.viewport}
		}
	}
	origin := box.Min
	if words := strings.Fields(f.values[transformOrigin]); len(words) > 0 {
		words = append(words, "center")
		if words[0] == "top" || words[0] == "bottom" || words[1] == "left" || words[1] == "right" {
			words[0], words[1] = words[1], words[0]
		}
		share := map[string]float64{"center": 0.5, "right": 1, "bottom": 1}
		size := box.Size()
		origin = origin.Add(geom.Pt(f.length(words[0], size.X, share[words[0]]*size.X), f.length(words[1], size.Y, share[words[1]]*size.Y)))
	}
	return plane.Translate(origin.X, origin.Y).Mul(b.parseTransform(f.values[transform], box.Size())).Mul(plane.Translate(-origin.X, -origin.Y))
}

// placeIn reads x, y, width and height, as shares of a box or else in user space, and returns them
// in user space. What is not given comes from the fallback, in shares of the box or the viewport.
func (f frame) placeIn(t template, relative bool, box, fallback plane.Box) plane.Box {
	toUser := plane.Identity()
	if relative {
		f.viewport = geom.Pt(1, 1)
		toUser = plane.Onto(box)
	}
	size := fallback.Size()
	return toUser.Bounds(plane.Rect(f.x(t.attr("x"), fallback.Min.X), f.y(t.attr("y"), fallback.Min.Y), f.x(t.attr("width"), size.X), f.y(t.attr("height"), size.Y)))
}
