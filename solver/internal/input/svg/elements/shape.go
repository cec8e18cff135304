package elements

import (
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/css"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/paint"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/path"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/scene"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/xmltree"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// accuracy is how closely outlines are flattened, in fitted pixels.
const accuracy = 0.02

// geometry returns the path of a shape, and nil for any other element.
func (b *builder) geometry(n *xmltree.Node, f frame) path.Path {
	switch n.Name {
	case "path":
		return b.parsePath(n, n.Attr("d"))
	case "polyline":
		return b.parsePath(n, "M"+n.Attr("points"))
	case "polygon":
		p := b.parsePath(n, "M"+n.Attr("points")+"Z")
		if len(p) == 1 && !p[0].Closed { // an odd number of coordinates
			points := p.Flatten(accuracy)[0]
			return path.Polygon(points, true)
		}
		return p
	case "line":
		return path.Polygon([]geom.Point{f.point(n, "x1", "y1"), f.point(n, "x2", "y2")}, false)
	case "circle":
		if r := f.size(n.Attr("r"), 0); r > 0 {
			return path.Ellipse(f.point(n, "cx", "cy"), r, r)
		}
	case "ellipse":
		if rx, ry := f.radii(n); rx > 0 && ry > 0 {
			return path.Ellipse(f.point(n, "cx", "cy"), rx, ry)
		}
	case "rect":
		if box := f.rect(n, 0, 0); box.Size().X > 0 && box.Size().Y > 0 {
			rx, ry := f.radii(n)
			return path.Rectangle(box, rx, ry)
		}
	}
	return nil
}

// radii reads rx and ry, either of which stands for the other.
func (f frame) radii(n *xmltree.Node) (rx, ry float64) {
	rx, ry = f.x(n.Attr("rx"), -1), f.y(n.Attr("ry"), -1)
	if rx < 0 {
		rx = ry
	} else if ry < 0 {
		ry = rx
	}
	return rx, ry
}

func (b *builder) parsePath(n *xmltree.Node, data string) path.Path {
	p, err := path.Parse(data)
	if errors.Is(err, path.ErrTooLong) {
		b.fail(fault.TooLargef("a path in the SVG has more than the limit of %d segments", path.MaxCurves))
	} else if err != nil && len(strings.Trim(data, "MZ \t\r\n")) > 0 && data != "none" {
		b.omitted.add(omittedPathEnd, n.Attr("id"))
	}
	// Even a path that is never painted takes time.
	if !b.spend(drawnPoints, float64(p.Points(math.Inf(1)))/2) {
		return nil
	}
	return p
}

func (b *builder) flatten(p path.Path, f frame) []geom.Polyline {
	if p = p.Transform(f.toCanvas); !b.spend(drawnPoints, float64(p.Points(accuracy))) {
		return nil
	}
	return p.Flatten(accuracy)
}

func (b *builder) shape(n *xmltree.Node, f frame) ([]scene.Layer, plane.Box) {
	p := b.geometry(n, f)
	box := p.Bounds()
	return b.paintPath(n, p, f, box), box
}

// paintPath fills, strokes and marks a path. Paint in bounding-box units spans the box.
func (b *builder) paintPath(n *xmltree.Node, p path.Path, f frame, box plane.Box) (layers []scene.Layer) {
	switch {
	case len(p) == 0 || f.is(visibility, "hidden", "collapse"):
		return nil
	case b.purpose == tracing:
		b.paths = append(b.paths, b.flatten(p, f)...)
		return nil
	case b.purpose == listing:
		b.list(n, p, f, box)
		return nil
	case f.clipping:
		return b.fillRegion(nil, paint.Solid(css.Color{R: 1, G: 1, B: 1, A: 1}), b.flatten(p, f), f.is(clipRule, "evenodd"))
	}
	parts := append(strings.Fields(f.values[paintOrder]), "fill", "stroke", "markers")
	for i, part := range parts {
		switch {
		case slices.Index(parts, part) < i:
		case part == "fill":
			if ink := b.paint(fill, fillOpacity, f, box); ink != nil {
				layers = b.fillRegion(layers, ink, b.flatten(p, f), f.is(fillRule, "evenodd"))
			}
		case part == "stroke":
			if ink := b.paint(stroke, strokeOpacity, f, box); ink != nil {
				layers = b.fillRegion(layers, ink, b.strokeOutline(n, p, f), false)
			}
		case part == "markers" && (n.Name == "path" || n.Name == "line" || strings.HasPrefix(n.Name, "poly")):
			layers = append(layers, b.markers(p, f)...)
		}
	}
	return layers
}

// fillRegion appends the ink inside the loops.
func (b *builder) fillRegion(layers []scene.Layer, ink scene.Layer, loops []geom.Polyline, evenOdd bool) []scene.Layer {
	l := scene.Cut(ink, plane.NewRegion(loops, evenOdd))
	if l.Bounds().Empty() {
		return layers
	}
	if seen := l.Bounds().Intersect(b.canvas); !seen.Empty() {
		b.spendOverdraw(seen, 1)
		if b.err == nil { // hard stops can make far more lines than the shape has
			ink.Edges(seen, func(e scene.Edge) { b.spend(drawnPoints, float64(len(e.Line))) })
		}
	}
	return append(layers, l)
}

// spendOverdraw pays for finding the colours in a box so many times.
func (j *job) spendOverdraw(box plane.Box, times float64) {
	if seen := box.Intersect(j.canvas); !seen.Empty() {
		j.spend(overdraw, times*seen.Size().X*seen.Size().Y/j.canvasArea())
	}
}

func (j *job) canvasArea() float64 { return j.canvas.Max.X * j.canvas.Max.Y }

func (f frame) strokeWidth() float64 {
	return f.length(f.values[strokeWidth], f.size("", 1), 1)
}

func (b *builder) strokeOutline(n *xmltree.Node, p path.Path, f frame) []geom.Polyline {
	s := path.Stroke{
		Width: f.strokeWidth(), MiterLimit: max(1, f.length(f.values[strokeMiterlimit], 0, 4)),
		Cap: strings.ToLower(f.values[strokeLinecap]), Join: strings.ToLower(f.values[strokeLinejoin]),
	}
	if f.is(vectorEffect, "non-scaling-stroke") {
		toCanvas := b.rootFrame().toCanvas
		toDocument, _ := toCanvas.Invert()
		p, f.toCanvas = p.Transform(toDocument.Mul(f.toCanvas)), toCanvas
	}
	tolerance, unit := accuracy/f.toCanvas.Stretch(), 1.0
	if s.Width <= 0 || !b.spend(drawnPoints, float64(p.Points(tolerance))) {
		return nil
	}
	if declared := f.length(n.Attr("pathLength"), 0, 0); declared > 0 {
		unit = 0
		for _, line := range p.Flatten(tolerance) {
			unit += line.Length() / declared
		}
	}
	b.spend(drawnBytes, float64(len(f.values[strokeDasharray])))
	for _, word := range css.Fields(f.values[strokeDasharray]) {
		s.Dashes = append(s.Dashes, unit*f.size(word, -1))
	}
	if slices.ContainsFunc(s.Dashes, func(length float64) bool { return length < 0 }) { // or "none"
		s.Dashes = nil
	}
	s.DashOffset = unit * f.size(f.values[strokeDashoffset], 0)
	loops, ok := s.Outline(p, tolerance, b.left(drawnPoints))
	if !ok {
		b.spend(drawnPoints, math.Inf(1))
	}
	for _, loop := range loops {
		b.spend(drawnPoints, float64(len(f.toCanvas.Move(loop))))
	}
	return loops
}

func (b *builder) markers(p path.Path, f frame) (layers []scene.Layer) {
	start, mid, end := b.referenced(f, markerStart, "marker"), b.referenced(f, markerMid, "marker"), b.referenced(f, markerEnd, "marker")
	if start == nil && mid == nil && end == nil {
		return nil
	}
	vertices := p.Vertices()
	for i, v := range vertices {
		marker := mid
		switch i {
		case 0:
			marker = start
		case len(vertices) - 1:
			marker = end
		}
		if marker != nil && b.begin(marker) {
			layers = append(layers, b.marker(marker, v, i == 0, f)...)
			b.end()
		}
	}
	return layers
}

func (b *builder) marker(n *xmltree.Node, v path.Vertex, first bool, f frame) []scene.Layer {
	switch orient := n.Attr("orient"); {
	case orient == "auto-start-reverse" && first:
		v.Angle += math.Pi
	case !strings.HasPrefix(orient, "auto"):
		v.Angle, _ = css.Angle(orient)
	}
	place := plane.Translate(v.At.X, v.At.Y).Mul(plane.Rotate(v.Angle))
	if n.Attr("markerUnits") != "userSpaceOnUse" {
		place = place.Mul(plane.Scale(f.strokeWidth(), f.strokeWidth()))
	}
	port := plane.Rect(0, 0, f.length(n.Attr("markerWidth"), f.viewport.X, 3), f.length(n.Attr("markerHeight"), f.viewport.Y, 3))
	f.context, f.style = f.style, b.styleInPlace(n)
	inner, fit := f.enter(n, port)
	anchor := fit.Apply(inner.point(n, "refX", "refY"))
	f = f.under(place.Mul(plane.Translate(-anchor.X, -anchor.Y)))
	inner.toCanvas = f.toCanvas.Mul(fit)
	layers, _ := b.children(n, inner)
	if !f.is(overflow, "visible", "auto") {
		return f.cut(layers, port)
	}
	return layers
}
