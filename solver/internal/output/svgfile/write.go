package svgfile

import (
	"fmt"
	"hash/crc32"
	"math"
	"slices"
	"strconv"
)

// writer assembles the SVG.
type writer struct {
	*drawing
	// defs holds clip paths, and then linear, circular and elliptical gradients. Like beside like compresses best.
	defs [4][]byte
	body []byte
	// prefix starts every id. It comes from the document, so that pictures can share an HTML page.
	prefix string
	ids    map[string]int // how many of each kind have been given
}

func (w *writer) newID(kind string) string {
	w.ids[kind]++
	return w.prefix + kind + strconv.Itoa(w.ids[kind])
}

func plain(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

func (d *drawing) write(objects []*object, metadata []byte) []byte {
	w := &writer{drawing: d, prefix: fmt.Sprintf("d%06x-", crc32.ChecksumIEEE(metadata)>>8), ids: map[string]int{}}
	for _, o := range objects {
		w.object(o)
	}
	const frameBytes = 256
	defs := slices.Concat(w.defs[:]...)
	b := fmt.Appendf(make([]byte, 0, frameBytes+len(metadata)+len(defs)+len(w.body)), `<svg xmlns="http://www.w3.org/2000/svg" width="%s" height="%s" viewBox="0 0 %[1]s %[2]s">`+"\n",
		plain(d.Width), plain(d.Height))
	b = append(append(b, metadata...), '\n')
	if len(defs) > 0 {
		b = append(append(append(b, "<defs>\n"...), defs...), "</defs>\n"...)
	}
	return append(append(b, w.body...), "</svg>\n"...)
}

func (w *writer) object(o *object) {
	if w.cells[o.cells[0]].whole {
		w.path(o.paths[0])
		return
	}
	n := w.cellNotation()
	scale := float32(w.pixel * n.fine * math.Pow10(n.decimals))
	w.body = fmt.Appendf(w.body, `<g id="%s" transform="scale(%s)"`, w.newID("shading"), strconv.FormatFloat(float64(scale), 'f', -1, 32))
	if w.isTiled(o) {
		w.body = append(w.body, ` shape-rendering="crispEdges"`...)
	}
	w.body = append(w.body, ">\n"...)
	for _, s := range o.sheets {
		if s.clip != nil {
			id := w.newID("outline")
			w.defs[0] = fmt.Appendf(w.defs[0], `<clipPath id="%s"><path d="%s"/></clipPath>`+"\n", id, s.clip)
			w.body = fmt.Appendf(w.body, `<g clip-path="url(#%s)">`+"\n", id)
		}
		for _, p := range s.paths {
			w.path(p)
		}
		if s.clip != nil {
			w.body = append(w.body, "</g>\n"...)
		}
	}
	w.body = append(w.body, "</g>\n"...)
}

func (w *writer) path(p *path) {
	if len(p.data) == 0 {
		return
	}
	w.body = append(w.body, "<path"...)
	if colors := p.paint.colors(w.cells[p.cells[0]].tier); len(colors) == 1 {
		w.body = colors[0].append(w.body, "fill", "fill-opacity")
	} else {
		id := w.newID("")
		w.gradient(id, p.notation, &p.paint.form, colors)
		w.body = fmt.Appendf(w.body, ` fill="url(#%s)"`, id)
	}
	w.body = fmt.Appendf(w.body, ` d="%s"/>`+"\n", p.data)
}

func (w *writer) gradient(id string, n notation, f *form, colors []color) {
	shear, stretch := f.shear()
	hundredths := [2]int{int(math.Round(100 * shear)), int(math.Round(100 * stretch))}
	element, defs := "linearGradient", &w.defs[1]
	elliptical := f.radial && hundredths != [2]int{0, 100}
	if elliptical {
		element, defs = "radialGradient", &w.defs[3]
	} else if f.radial {
		element, defs = "radialGradient", &w.defs[2]
	}
	b := *defs
	coordinate := func(name string, v float64) {
		b = append(append(append(b, ' '), name...), `="`...)
		b = append(appendDecimal(b, n.count(v), n.decimals), '"')
	}
	b = fmt.Appendf(b, `<%s gradientUnits="userSpaceOnUse"`, element)
	if n.terse {
		b = append(b, ` spreadMethod="reflect"`...) // see turnBack
	}
	b = fmt.Appendf(b, ` id="%s"`, id)
	if f.radial {
		coordinate("cx", f.origin.X)
		coordinate("cy", (f.origin.Y-shear*f.origin.X)/stretch)
		coordinate("r", 1/f.u.X)
		if elliptical {
			b = appendDecimal(append(b, ` gradientTransform="matrix(1 `...), hundredths[0], 2)
			b = append(appendDecimal(append(b, ` 0 `...), hundredths[1], 2), ` 0 0)"`...)
		}
	} else {
		to := f.origin.Add(f.u.Mul(1 / f.u.Dot(f.u)))
		for i, v := range [2]float64{f.origin.X, f.origin.Y} {
			if n.count(v) != 0 {
				coordinate([2]string{"x1", "y1"}[i], v)
			}
		}
		coordinate("x2", to.X)
		coordinate("y2", to.Y)
	}
	b = append(b, '>')
	for _, c := range colors {
		b = appendDecimal(append(b, `<stop offset="`...), int(math.Round(c.offset*1e4)), 4)
		b = append(c.append(append(b, '"'), "stop-color", "stop-opacity"), "/>"...)
	}
	*defs = fmt.Appendf(b, "</%s>\n", element)
}
