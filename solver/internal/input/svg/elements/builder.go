package elements

import (
	"context"
	"net/url"
	"slices"
	"strings"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/coons"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/css"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/paint"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/scene"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/typeset"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/xmltree"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// purpose is why a document is walked.
type purpose int

const (
	drawing   purpose = iota
	measuring         // as drawing, but images are not decoded
	tracing           // only the centre lines of shapes are wanted
	listing           // as tracing, but the shapes are wanted with their paints
)

// paints reports whether the walk makes a picture.
func (p purpose) paints() bool { return p == drawing || p == measuring }

// job is what a document shares with the documents embedded in it.
type job struct {
	ctx     context.Context
	purpose purpose
	canvas  plane.Box

	err     error // the first; once set, every function returns early
	spent   [quotas]float64
	active  []*xmltree.Node // the elements being drawn, outermost first
	omitted omissions
	sampled bool
	paths   []geom.Polyline
	shapes  []Shape
	seams   coons.Seams
	shaper  typeset.Shaper
	// filterSteps is the most that any filter takes inside the element being drawn.
	filterSteps float64
	hidden      []scene.Layer // those that are sampled, whose edges the drawing does not give
}

// builder turns one document into layers.
type builder struct {
	*job
	doc    *Document
	styles map[*xmltree.Node]*style
	stops  map[*xmltree.Node][]paint.Stop
	meshes map[*xmltree.Node]patchArray
	images map[*xmltree.Node]*embedded
}

func newBuilder(ctx context.Context, d *Document, p purpose, w, h int) *builder {
	j := &job{ctx: ctx, purpose: p, canvas: plane.Rect(0, 0, float64(w), float64(h))}
	return j.builderFor(d)
}

func (j *job) builderFor(d *Document) *builder {
	for _, kind := range d.external {
		j.omitted.add(omittedExternal, "XML "+kind)
	}
	for _, rule := range d.sheet.Skipped {
		j.omitted.add(omittedRule, rule)
	}
	return &builder{
		job: j, doc: d,
		styles: map[*xmltree.Node]*style{}, stops: map[*xmltree.Node][]paint.Stop{},
		meshes: map[*xmltree.Node]patchArray{}, images: map[*xmltree.Node]*embedded{},
	}
}

func (b *builder) rootFrame() frame {
	return frame{toCanvas: plane.Scale(b.canvas.Max.X/b.doc.Width, b.canvas.Max.Y/b.doc.Height)}
}

// drawRoot draws the document in a frame whose unit is its pixel.
func (b *builder) drawRoot(f frame) ([]scene.Layer, plane.Box) {
	f.style, f.viewport = b.styleInPlace(nil), geom.Pt(b.doc.Width, b.doc.Height)
	layers, box := b.draw(b.doc.root, f)
	if value := b.styleInPlace(b.doc.root).values[background]; value != "" && value != "none" {
		if c, ok := css.ParseColor(value); ok {
			layers = append(f.cut([]scene.Layer{paint.Solid(c)}, plane.Box{Max: f.viewport}), layers...)
		} else {
			b.omitted.add(omittedValue, "background: "+value)
		}
	}
	return layers, box
}

// begin notes that n is being drawn, unless that would never end. It must be paired with end.
func (b *builder) begin(n *xmltree.Node) bool {
	switch {
	case slices.Contains(b.active, n):
		b.omitted.add(omittedCycle, "#"+n.Attr("id"))
		b.spend(drawnElements, 1)
		return false
	case len(b.active) == maxNesting:
		b.fail(fault.TooLargef("the SVG's elements and references are nested deeper than the limit of %d", maxNesting))
	}
	if b.fail(b.ctx.Err()); !b.spend(drawnElements, 1) {
		return false
	}
	b.active = append(b.active, n)
	return true
}

func (b *builder) end() { b.active = b.active[:len(b.active)-1] }

// find returns the element that a URL names, if it is in this file and of one of the given kinds.
func (b *builder) find(target string, kinds ...string) *xmltree.Node {
	if !b.spend(drawnBytes, float64(len(target))) {
		return nil
	}
	id, local := strings.CutPrefix(strings.TrimSpace(target), "#")
	if !local && id != "" {
		b.omitted.add(omittedExternal, target)
		return nil
	}
	n := b.doc.ids[id]
	if plain, err := url.PathUnescape(id); n == nil && err == nil {
		n = b.doc.ids[plain]
	}
	if n == nil || len(kinds) > 0 && !slices.Contains(kinds, n.Name) {
		b.omitted.add(omittedMissing, target)
		return nil
	}
	return n
}

// referenced returns the element that a property names by url(), if any.
func (b *builder) referenced(f frame, p property, kind string) *xmltree.Node {
	if f.values[p] == "" || f.is(p, "none") {
		return nil
	}
	target, _, ok := css.URL(f.values[p])
	if !ok {
		b.omitted.add(omittedValue, kind+": "+f.values[p])
		return nil
	}
	return b.find(target, kind)
}

// unpainted lists the elements that show nothing where they stand.
var unpainted = map[string]bool{
	"": true, "defs": true, "title": true, "desc": true, "metadata": true, "script": true, "style": true, "symbol": true,
	"lineargradient": true, "radialgradient": true, "meshgradient": true, "solidcolor": true, "pattern": true, "hatch": true,
	"clippath": true, "mask": true, "filter": true, "marker": true, "view": true, "cursor": true, "color-profile": true,
	"font": true, "font-face": true, "stop": true, "namedview": true,
}

func isAnimation(n *xmltree.Node) bool {
	return n.Name == "set" || strings.HasPrefix(n.Name, "animate")
}

// draw returns an element's layers, bottom first, and the box of its geometry in the given frame.
func (b *builder) draw(n *xmltree.Node, f frame) ([]scene.Layer, plane.Box) {
	used := n.Name == "symbol" && len(b.active) > 0 && b.active[len(b.active)-1].Name == "use"
	if unpainted[n.Name] && !used || isAnimation(n) {
		b.spend(drawnBytes, 16)
		return nil, plane.BoxOf()
	}
	if !b.begin(n) {
		return nil, plane.BoxOf()
	}
	defer b.end()
	if f.style = b.computeStyle(n, f.style); f.is(display, "none") && !used || !b.spend(drawnBytes, float64(len(n.Children))) {
		return nil, plane.BoxOf()
	}
	if i := slices.IndexFunc(n.Children, isAnimation); i >= 0 {
		b.omitted.add(omittedAnimation, n.Children[i].Name)
	}
	m := b.ownTransform(n, f)
	if n.Name == "use" {
		at := f.point(n, "x", "y")
		m = m.Mul(plane.Translate(at.X, at.Y))
	}
	if n == b.doc.root { // its effects are in the units of its viewBox
		var fit plane.Matrix
		f, fit = f.under(m).enter(n, plane.Box{Max: f.viewport})
		m = m.Mul(fit)
	} else {
		f = f.under(m)
	}
	_, invertible := f.toCanvas.Invert()
	if !invertible || f.fraction(opacity) == 0 && !f.clipping && b.purpose.paints() {
		return nil, m.Bounds(b.geometry(n, f).Bounds())
	}
	beside := b.filterSteps
	b.filterSteps = 0
	layers, box := b.content(n, f)
	layers = b.applyEffects(layers, box, f)
	b.filterSteps = max(b.filterSteps, beside)
	return layers, m.Bounds(box)
}

func (b *builder) content(n *xmltree.Node, f frame) ([]scene.Layer, plane.Box) {
	switch n.Name {
	case "path", "rect", "circle", "ellipse", "line", "polyline", "polygon":
		return b.shape(n, f)
	case "g", "a":
		return b.children(n, f)
	case "svg", "symbol":
		return b.nested(n, f)
	case "switch":
		if i := slices.IndexFunc(n.Children, chosen); i >= 0 {
			return b.draw(n.Children[i], f)
		}
	case "use":
		if target := b.find(n.Attr("href")); target != nil {
			f.context = f.style
			return b.draw(target, f)
		}
	case "image":
		return b.image(n, f, f.rect(n, 0, -1))
	case "mesh": // the drafts' paint server, which shows nothing by itself unless it is a shape
		if !slices.ContainsFunc(n.Children, isMeshRow) {
			b.omitted.add(omittedElement, n.Name)
		}
	case "text":
		return b.text(n, f)
	case "flowroot":
		if words := b.textOf(n); words != "" && !f.is(visibility, "hidden", "collapse") {
			b.omitted.add(omittedFlow, words)
		}
	default:
		b.omitted.add(omittedElement, n.Name)
	}
	return nil, plane.BoxOf()
}

func (b *builder) textOf(n *xmltree.Node) string {
	var words []string
	n.Walk(func(n *xmltree.Node) {
		if b.spend(drawnBytes, float64(16+len(n.Text))) && n.Text != "" {
			words = append(words, n.Text)
		}
	})
	return strings.TrimSpace(strings.Join(words, " "))
}

// chosen reports whether a switch may choose an element. We have no extensions, and read English.
func chosen(n *xmltree.Node) bool {
	_, extension := n.Lookup("requiredExtensions")
	languages, limited := n.Lookup("systemLanguage")
	english := slices.ContainsFunc(css.Fields(languages[:min(len(languages), 256)]), func(l string) bool { return l == "en" || strings.HasPrefix(l, "en-") })
	return !unpainted[n.Name] && !extension && (!limited || english)
}

func (b *builder) children(n *xmltree.Node, f frame) (layers []scene.Layer, box plane.Box) {
	box = plane.BoxOf()
	for _, child := range n.Children {
		if b.err != nil {
			break
		}
		more, childBox := b.draw(child, f)
		if box = box.Union(childBox); layers == nil {
			layers = more
		} else {
			layers = append(layers, more...)
		}
	}
	return layers, box
}

// nested draws an svg or a symbol element.
func (b *builder) nested(n *xmltree.Node, f frame) ([]scene.Layer, plane.Box) {
	if n == b.doc.root {
		return b.children(n, f)
	}
	port := f.rect(n, 0, 1)
	if user := b.active[len(b.active)-2]; user.Name == "use" {
		port.Max = port.Min.Add(geom.Pt(
			f.length(user.Attr("width"), f.viewport.X, port.Size().X), f.length(user.Attr("height"), f.viewport.Y, port.Size().Y)))
	}
	if !port.Sane() {
		return nil, plane.BoxOf()
	}
	inner, m := f.enter(n, port)
	layers, box := b.children(n, inner)
	if !f.is(overflow, "visible", "auto") {
		layers = f.cut(layers, port)
	}
	return layers, m.Bounds(box)
}
