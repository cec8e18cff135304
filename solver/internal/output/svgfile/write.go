package svgfile

import (
	"bytes"
	"fmt"
	"hash/crc32"
	"strconv"
)

// writer assembles the SVG.
type writer struct {
	bytes.Buffer
	*drawing
	blurs blurring
	// prefix starts every id. It comes from the document, so that pictures can share an HTML page.
	prefix    string
	canvas    string // as a rectangle's attributes
	gradients int
}

func (w *writer) printf(format string, args ...any) { fmt.Fprintf(&w.Buffer, format, args...) }

func (w *writer) id(name string, n int) string { return w.prefix + name + strconv.Itoa(n) }

func plain(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

// short is plain to about seven digits.
func short(v float64) string { return strconv.FormatFloat(float64(float32(v)), 'f', -1, 32) }

func units(pixels float64) string { return short(pixels * unitsPerPixel) }

func (d *drawing) write(metadata []byte, blurs blurring) []byte {
	w := &writer{
		drawing: d, blurs: blurs, prefix: fmt.Sprintf("d%06x", crc32.ChecksumIEEE(metadata)>>8),
		canvas: fmt.Sprintf(`x="0" y="0" width="%s" height="%s"`, units(d.size.X), units(d.size.Y)),
	}
	w.Grow(len(metadata) + 400*len(d.cells))
	w.printf(`<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" version="1.1"`+
		` width="%s" height="%s" viewBox="0 0 %[1]s %[2]s">`+"\n%s\n", plain(d.Width), plain(d.Height), metadata)
	w.printf(`<g transform="scale(%s)">`+"\n", short(d.pixel/unitsPerPixel))

	var colors, opacities, solids []*shape
	for _, i := range d.order {
		switch c := &d.cells[i]; c.tier {
		case translucent:
			colors, opacities = append(colors, &c.color), append(opacities, &c.opacity)
		case opaque:
			solids = append(solids, &c.color)
		}
	}
	w.defineMasks()
	if colors != nil {
		w.printf(`<mask id="%salpha" maskUnits="userSpaceOnUse" %s>`+"\n", w.prefix, w.canvas)
		w.sheet("opacity", opacities, "#000", true)
		w.printf("</mask>\n"+`<g mask="url(#%salpha)">`+"\n", w.prefix)
		w.sheet("color", colors, "", true)
		w.printf("</g>\n")
	}
	if len(solids) == len(d.cells) {
		w.sheet("solid", solids, "gray", true)
	} else if solids != nil {
		w.sheet("solid", solids, "", false)
	}
	w.printf("</g>\n</svg>\n")
	return w.Bytes()
}

// defineFilter writes a blur. A solid one divides by the blurred alpha, so that it does not fade
// towards the edge of the canvas or of the paint.
func (w *writer) defineFilter(id string, sigma float64, solid bool) {
	w.printf(`<filter id="%s" filterUnits="userSpaceOnUse" %s color-interpolation-filters="sRGB"><feGaussianBlur stdDeviation="%s"/>`,
		id, w.canvas, units(sigma))
	if solid {
		w.printf(`<feColorMatrix values="1 0 0 0 0 0 1 0 0 0 0 0 1 0 0 0 0 0 16 0"/>`)
	}
	w.printf("</filter>")
}

func (w *writer) defineMasks() {
	if len(w.blurs.layers) == 0 {
		return
	}
	w.printf(`<defs><path id="%sjumps" d="%s"/>`+"\n"+`<path id="%[1]srims" d="%[3]s"/>`+"\n", w.prefix, w.blurs.jumps, w.blurs.rims)
	for i, l := range w.blurs.layers {
		// The regions' steps, and their corners, would show without a little blur.
		softened := !l.melts()
		if softened {
			w.defineFilter(w.id("soften", i), l.sigma/4, true)
		}
		w.printf(`<mask id="%s" maskUnits="userSpaceOnUse" %s>`, w.id("mask", i), w.canvas)
		if softened {
			w.printf(`<g filter="url(#%s)"><rect %s/>`, w.id("soften", i), w.canvas)
		} else {
			w.printf(`<g><rect %s fill="#fff"/><g fill="none" stroke="#000" stroke-linecap="round" stroke-linejoin="round">`, w.canvas)
			w.printf(`<use xlink:href="#%sjumps" stroke-width="%s"/><use xlink:href="#%[1]srims" stroke-width="%[3]s"/></g>`,
				w.prefix, units(guardWidth*l.sigma), units(max(guardWidth*l.sigma, w.rimWidth())))
		}
		for step, region := range l.regions {
			if region != nil {
				w.printf(`<path fill="#fff" fill-opacity="%.2g" d="%s"/>`, 1/float64(regionSteps-step), region)
			}
		}
		w.printf("</g></mask>\n")
	}
	w.printf("</defs>\n")
}

// sheet writes shapes over a backdrop, if there is one, and then their blurred copies.
// It is `full` if paint may spread over the whole canvas.
func (w *writer) sheet(name string, shapes []*shape, backdrop string, full bool) {
	fills := make([]string, len(shapes))
	w.printf("<defs>\n")
	for i, s := range shapes {
		if len(s.path) > 0 {
			fills[i] = w.define(&s.paint)
		}
	}
	w.printf("</defs>\n"+`<g id="%s">`+"\n", w.prefix+name)
	if backdrop != "" {
		w.printf(`<rect %s fill="%s"/>`+"\n", w.canvas, backdrop)
	}
	for i, s := range shapes {
		if len(s.path) > 0 {
			w.printf(`<path fill="%s" d="%s"/>`+"\n", fills[i], s.path)
		}
	}
	w.printf("</g>\n")
	for i, l := range w.blurs.layers {
		filter := w.id(name, i)
		w.defineFilter(filter, l.sigma, full && (backdrop == "" || !l.melts()))
		w.printf(`<g mask="url(#%s)"><use xlink:href="#%s" filter="url(#%s)"/></g>`+"\n", w.id("mask", i), w.prefix+name, filter)
	}
}

// define writes a paint's gradient, if it is one, and returns the value of `fill`.
func (w *writer) define(p *paint) string {
	if len(p.stops) == 1 {
		return string(appendColor(nil, p.stops[0].color))
	}
	id := w.id("", w.gradients)
	w.gradients++
	from, to := tenthsOf(p.axis.from), tenthsOf(p.axis.to)
	b := append(append(w.AvailableBuffer(), `<linearGradient gradientUnits="userSpaceOnUse" id="`...), id...)
	if from.y == 0 {
		b = appendTenths(append(b, `" x1="`...), from.x)
		b = appendTenths(append(b, `" x2="`...), to.x)
		b = appendTenths(append(b, `" y2="`...), to.y)
	} else {
		b = appendTenths(append(b, `" y1="`...), from.y)
		b = appendTenths(append(b, `" y2="`...), to.y)
		b = appendTenths(append(b, `" x2="`...), to.x)
	}
	b = append(b, `">`...)
	for _, s := range p.stops {
		b = append(append(b, `<stop offset="`...), offsets[s.knot]...)
		b = append(appendColor(append(b, `" stop-color="`...), s.color), `"/>`...)
	}
	w.Write(append(b, "</linearGradient>\n"...))
	return "url(#" + id + ")"
}

var offsets = func() (s [divisions + 1]string) {
	for i := range s {
		s[i] = plain(float64(i) / divisions)
	}
	return s
}()

func appendColor(b []byte, c [3]uint8) []byte {
	const digits = "0123456789abcdef"
	b = append(b, '#')
	for _, v := range c {
		b = append(b, digits[v>>4], digits[v&15])
	}
	return b
}
