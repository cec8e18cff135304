package picture

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
)

// writer assembles the SVG.
type writer struct {
	bytes.Buffer
	*drawing
	blurs     []blurLayer
	canvas    string // the canvas as a rectangle's attributes
	gradients int
}

func (w *writer) printf(format string, args ...any) { fmt.Fprintf(&w.Buffer, format, args...) }

func plain(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

// short is plain to about seven digits.
func short(v float64) string { return strconv.FormatFloat(float64(float32(v)), 'f', -1, 32) }

func units(pixels float64) string { return short(pixels * unitsPerPixel) }

func (d *drawing) write(metadata []byte, blurs []blurLayer) []byte {
	w := &writer{drawing: d, blurs: blurs, canvas: fmt.Sprintf(`x="0" y="0" width="%s" height="%s"`, units(d.size.X), units(d.size.Y))}
	w.Grow(len(metadata) + 256*len(d.cells))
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
	w.blurDefinitions()
	if colors != nil {
		w.printf(`<mask id="_alpha" maskUnits="userSpaceOnUse" %s>`+"\n", w.canvas)
		w.sheet("_opacity", opacities, "#000")
		w.printf("</mask>\n" + `<g mask="url(#_alpha)">` + "\n")
		w.sheet("_color", colors, "")
		w.printf("</g>\n")
	}
	if len(solids) == len(d.cells) {
		w.sheet("_cells", solids, "gray")
	} else if solids != nil {
		w.sheet("_cells", solids, "")
	}
	w.printf("</g>\n</svg>\n")
	return w.Bytes()
}

func (w *writer) blurDefinitions() {
	if len(w.blurs) == 0 {
		return
	}
	w.printf("<defs>\n")
	for i, l := range w.blurs {
		w.printf(`<filter id="_blur%d" filterUnits="userSpaceOnUse" %s color-interpolation-filters="sRGB">`+
			`<feGaussianBlur stdDeviation="%s"/></filter>`+"\n", i, w.canvas, units(l.sigma))
		if l.guards != nil {
			w.printf(`<path id="_guard%d" d="%s"/>`+"\n", i, l.guards)
		}
		w.printf(`<mask id="_mask%d" maskUnits="userSpaceOnUse" %s>`, i, w.canvas)
		if l.melts {
			w.printf(`<rect %s fill="#fff"/><g fill="none" stroke="#000" stroke-width="%s" stroke-linecap="round" stroke-linejoin="round">`,
				w.canvas, units(guardWidth*l.sigma))
			for k := range w.blurs[:i+1] {
				if w.blurs[k].guards != nil {
					w.printf(`<use xlink:href="#_guard%d"/>`, k)
				}
			}
			w.printf("</g>")
		}
		if l.region != nil {
			w.printf(`<path fill="#fff" d="%s"/>`, l.region)
		}
		w.printf("</mask>\n")
	}
	w.printf("</defs>\n")
}

// sheet writes shapes over a backdrop, if there is one, and then their blurred copies.
func (w *writer) sheet(id string, shapes []*shape, backdrop string) {
	shapes = slices.DeleteFunc(shapes, func(s *shape) bool { return len(s.path) == 0 })
	first := w.gradients
	w.printf("<defs>\n")
	for _, s := range shapes {
		if len(s.paint.stops) > 1 {
			w.gradient(&s.paint)
		}
	}
	w.printf("</defs>\n"+`<g id="%s">`+"\n", id)
	if backdrop != "" {
		w.printf(`<rect %s fill="%s"/>`+"\n", w.canvas, backdrop)
	}
	for _, s := range shapes {
		b := append(w.AvailableBuffer(), `<path fill="`...)
		if len(s.paint.stops) > 1 {
			b = append(appendID(append(b, "url(#"...), first), ')')
			first++
		} else {
			b = appendColor(b, s.paint.stops[0].color)
		}
		w.Write(append(append(append(b, `" d="`...), s.path...), "\"/>\n"...))
	}
	w.printf("</g>\n")
	for i := range w.blurs {
		w.printf(`<g mask="url(#_mask%d)"><use xlink:href="#%s" filter="url(#_blur%[1]d)"/></g>`+"\n", i, id)
	}
}

func (w *writer) gradient(p *paint) {
	b := appendID(append(w.AvailableBuffer(), `<linearGradient gradientUnits="userSpaceOnUse" id="`...), w.gradients)
	w.gradients++
	from, to := tenthsOf(p.axis.from), tenthsOf(p.axis.to)
	b = appendTenths(append(b, `" x1="`...), from.x)
	b = appendTenths(append(b, `" x2="`...), to.x)
	b = appendTenths(append(b, `" y1="`...), from.y)
	b = appendTenths(append(b, `" y2="`...), to.y)
	b = append(b, `">`...)
	for _, s := range p.stops {
		b = append(append(b, `<stop offset="`...), offsets[s.knot]...)
		b = append(appendColor(append(b, `" stop-color="`...), s.color), `"/>`...)
	}
	w.Write(append(b, "</linearGradient>\n"...))
}

var offsets = func() (s [divisions + 1]string) {
	for i := range s {
		s[i] = plain(float64(i) / divisions)
	}
	return s
}()

// appendID writes a name that starts with a letter. All other names start with an underscore.
func appendID(b []byte, n int) []byte {
	return strconv.AppendInt(append(b, 'g'), int64(n), 10)
}

func appendColor(b []byte, c [3]uint8) []byte {
	const digits = "0123456789abcdef"
	b = append(b, '#')
	for _, v := range c {
		b = append(b, digits[v>>4], digits[v&15])
	}
	return b
}
