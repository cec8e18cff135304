package elements

import (
	"strings"

	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/scene"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/xmltree"
)

// applyEffects filters, clips, masks, fades and blends an element's layers, in that order.
// An element with none of these leaves its layers apart, so that they blend with what is under it.
func (b *builder) applyEffects(layers []scene.Layer, box plane.Box, f frame) []scene.Layer {
	var mode scene.BlendMode
	if !f.clipping && b.purpose.paints() {
		layers, mode = b.filter(layers, box, f) // which may paint where there is nothing
	}
	if len(layers) == 0 {
		return nil
	}
	if f.clipping {
		return b.clip(layers, box, f)
	}
	layers = b.mask(b.clip(layers, box, f), box, f)
	if own := scene.BlendModes[strings.ToLower(f.values[blendMode])]; own != nil {
		mode = own
	}
	alpha := f.fraction(opacity)
	if len(layers) == 0 || alpha == 1 && mode == nil && !f.is(isolation, "isolate") {
		return layers
	}
	l := scene.Fade(scene.Stack(layers), alpha)
	if mode != nil {
		l = scene.Blend(l, mode)
	}
	return []scene.Layer{l}
}

func masked(layers, cover []scene.Layer, luminance bool) []scene.Layer {
	if len(layers) == 0 || len(cover) == 0 {
		return nil
	}
	return []scene.Layer{scene.Mask(scene.Stack(layers), scene.Stack(cover), luminance)}
}

// contentFrame returns the frame for the children of a clip path or a mask.
func (b *builder) contentFrame(n *xmltree.Node, units string, f frame, box plane.Box) frame {
	if f.style = b.styleInPlace(n); n.Attr(units) == "objectBoundingBox" {
		f = f.under(plane.Onto(box))
	}
	return f
}

func (b *builder) clip(layers []scene.Layer, box plane.Box, f frame) []scene.Layer {
	n := b.referenced(f, clipPath, "clippath")
	if n == nil || !b.begin(n) {
		return layers
	}
	defer b.end()
	f.style, f.clipping = b.styleInPlace(n), true
	cover, _ := b.children(n, b.contentFrame(n, "clipPathUnits", f.under(b.ownTransform(n, f)), box))
	return b.clip(masked(layers, cover, false), box, f) // a clip path may be clipped itself
}

func (b *builder) mask(layers []scene.Layer, box plane.Box, f frame) []scene.Layer {
	n := b.referenced(f, mask, "mask")
	if n == nil || !b.begin(n) {
		return layers
	}
	defer b.end()
	inner := b.contentFrame(n, "maskContentUnits", f, box)
	cover, _ := b.children(n, inner)
	// Inkscape writes masks in user units with no rectangle, and means them to have none.
	if n.Attr("maskUnits") != "userSpaceOnUse" || n.Attr("width") != "" || n.Attr("height") != "" {
		cover = f.cut(cover, f.region(template{n}, "maskUnits", box))
	}
	return masked(layers, cover, !inner.is(maskType, "alpha"))
}

// region returns the rectangle of a mask or a filter, in user space.
func (f frame) region(t template, units string, box plane.Box) plane.Box {
	return f.placeIn(t, t.attr(units) != "userSpaceOnUse", box, plane.Rect(-0.1, -0.1, 1.2, 1.2))
}
