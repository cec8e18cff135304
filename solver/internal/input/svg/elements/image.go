package elements

import (
	"encoding/base64"
	"errors"
	"math"
	"net/url"
	"strings"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/input/pixels"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/paint"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/scene"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/xmltree"
	"github.com/diffcurve/diffcurve/solver/internal/input/textfile"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// embedded is the file in an image element: an SVG or pixels, or neither if it cannot be read.
type embedded struct {
	svg     *builder
	data    []byte
	w, h    int
	raster  *field.Raster // as last decoded
	maxSize int           // at which it was
}

func dataURL(href string) ([]byte, error) {
	header, body, _ := strings.Cut(href, ",")
	if plain, err := url.PathUnescape(body); err == nil {
		body = plain
	}
	if !strings.HasSuffix(strings.TrimSpace(header), ";base64") {
		return []byte(body), nil
	}
	data, err := base64.RawStdEncoding.DecodeString(strings.Map(func(r rune) rune {
		if r <= ' ' || r == '=' {
			return -1
		}
		return r
	}, body))
	if err != nil {
		return nil, fault.Invalidf("its base64 is damaged")
	}
	return data, nil
}

// readable turns damage in an embedded file into a warning, as the rest can still be drawn.
func (b *builder) readable(err error) bool {
	if f := (*fault.Error)(nil); errors.As(err, &f) && f.Kind != fault.TooLarge {
		b.omitted.add(omittedImage, f.Detail)
	} else {
		b.fail(err)
	}
	return err == nil
}

func (b *builder) embeddedIn(n *xmltree.Node) *embedded {
	if e := b.images[n]; e != nil {
		return e
	}
	e := &embedded{}
	b.images[n] = e
	href := strings.TrimSpace(n.Attr("href"))
	if !strings.HasPrefix(href, "data:") {
		if href != "" {
			b.omitted.add(omittedExternal, href)
		}
		return e
	}
	data, err := dataURL(href)
	switch {
	case !b.readable(err):
	case textfile.IsMarkup(data):
		e.svg = b.embeddedSVG(data)
	default:
		if e.w, e.h, err = pixels.Size(data); b.readable(err) {
			e.data = data
		}
	}
	return e
}

func (b *builder) embeddedSVG(data []byte) *builder {
	const largest, cost = 4 << 20, 8 // its tree stays in memory beside the file's own
	text, err := textfile.UTF8(data, largest)
	if !b.readable(err) || !b.spend(drawnBytes, float64(cost*len(text))) {
		return nil
	}
	d, err := parse(text, largest)
	if !b.readable(err) {
		return nil
	}
	d.root.Walk(func(n *xmltree.Node) { // entities may have made it far larger than its text
		b.spend(drawnElements, 0.5)
		b.spend(drawnBytes, float64(len(n.Text)))
		for _, a := range n.Attrs {
			b.spend(drawnBytes, float64(32+len(a.Value)))
		}
	})
	d.Width, d.Height = 300, 150
	d.declaredSize()
	return b.builderFor(d)
}

// pixels decodes an image finely enough to be drawn over so many fitted pixels. When measuring, it
// pays the same, but returns a raster that has only a size.
func (b *builder) pixels(e *embedded, across float64) *field.Raster {
	// At twice the resolution, interpolating at a pixel's centre is close to averaging over it.
	size := int(math.Ceil(min(2*across, 4*max(b.canvas.Max.X, b.canvas.Max.Y), 4096, float64(max(e.w, e.h)))))
	if e.data == nil || size < 1 {
		return nil
	}
	if size == e.maxSize {
		return e.raster
	}
	const setup = 1 << 14 // what starting a decoder costs, as pixels
	w, h := pixels.Fit(float64(e.w), float64(e.h), size)
	if !b.spend(imagePixels, float64(e.w*e.h+len(e.data)+setup)) || !b.spend(rasterSamples, float64(w*h)) {
		return nil
	}
	e.raster = &field.Raster{W: w, H: h}
	e.maxSize = size
	if b.purpose == drawing {
		p, err := pixels.Image(b.ctx, e.data, size)
		if !b.readable(err) {
			e.data = nil
			return nil
		}
		for _, warning := range p.Warnings {
			b.omitted.add(imageWarning+": "+warning, "")
		}
		e.raster = p.Raster
	}
	return e.raster
}

// image draws the file that an element names into a port. A negative side is one that was not given.
func (b *builder) image(n *xmltree.Node, f frame, port plane.Box) ([]scene.Layer, plane.Box) {
	if f.clipping || !b.purpose.paints() || f.is(visibility, "hidden", "collapse") {
		return nil, port
	}
	e, size, across := b.embeddedIn(n), port.Size(), math.Inf(1)
	if size.X > 0 && size.Y > 0 {
		across = f.toCanvas.Mul(plane.Onto(port)).Stretch()
	}
	var own geom.Point
	raster := b.pixels(e, across)
	switch {
	case raster != nil:
		own = geom.Pt(float64(e.w), float64(e.h))
	case e.svg != nil:
		own = geom.Pt(e.svg.doc.Width, e.svg.doc.Height)
	default:
		return nil, port
	}
	switch {
	case size.X < 0 && size.Y < 0:
		size = own
	case size.X < 0:
		size.X = size.Y * own.X / own.Y
	case size.Y < 0:
		size.Y = size.X * own.Y / own.X
	}
	port.Max = port.Min.Add(size)
	whole := plane.Box{Max: own}
	inner := f.under(fitBox(whole, port, n.Attr("preserveAspectRatio")))
	toUnit, ok := inner.toCanvas.Mul(plane.Onto(whole)).Invert()
	if !ok {
		return nil, port
	}
	if e.svg != nil {
		layers, _ := e.svg.drawRoot(frame{toCanvas: inner.toCanvas})
		return f.cut(inner.cut(layers, whole), port), port
	}
	const softened = 4 // enlarged so many times, an image has no sharp edge left
	enlarged := inner.toCanvas.Axes()
	ink := paint.Image(raster, toUnit, f.is(imageRendering, "pixelated", "crisp-edges", "optimizeSpeed"))
	layers := b.fillRegion(nil, ink, []geom.Polyline{inner.toCanvas.Move(whole.Outline())}, false)
	b.sampled = b.sampled || min(enlarged.X, enlarged.Y) < softened && f.toCanvas.Bounds(port).Overlaps(b.canvas)
	return f.cut(layers, port), port
}
