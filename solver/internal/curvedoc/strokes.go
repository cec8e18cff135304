package curvedoc

import (
	"bytes"
	"encoding/xml"
	"fmt"
)

// StrokesSVG returns the curves as stroked paths: an Inkscape layer for each kind, and in it a
// path for each curve, labelled with the curve's id. It does not carry the document, since a
// reader of that would silently ignore edits to the strokes.
func (d *Document) StrokesSVG() []byte {
	width, height := appendNumber(nil, d.Width), appendNumber(nil, d.Height)
	b := fmt.Appendf(nil, `<svg xmlns="http://www.w3.org/2000/svg" xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape"`+
		` version="1.1" width="%s" height="%s" viewBox="0 0 %[1]s %[2]s">`+"\n", width, height)
	for _, layer := range []struct {
		kind         Kind
		label, color string
	}{{Frame, "Frame", "#8a8a8a"}, {Boundary, "Boundary curves", "#0072d6"}, {Interior, "Interior curves", "#e8590c"}} {
		b = fmt.Appendf(b, `<g id="%s" inkscape:groupmode="layer" inkscape:label="%s" fill="none" stroke="%s"`+
			` stroke-width="%.3g" stroke-linecap="round" stroke-linejoin="round">`+"\n",
			layer.kind, layer.label, layer.color, max(d.Width, d.Height)/512)
		for i := range d.Curves {
			if d.Curves[i].Kind == layer.kind {
				b = d.Curves[i].appendPath(b, i)
			}
		}
		b = append(b, "</g>\n"...)
	}
	return append(b, "</svg>\n"...)
}

func (c *Curve) appendPath(b []byte, index int) []byte {
	var label bytes.Buffer
	if xml.Escape(&label, []byte(c.ID)); c.ID == "" {
		fmt.Fprintf(&label, "%s %d", c.Kind, index)
	}
	b = fmt.Appendf(b, `<path id="curve-%d" inkscape:label="%s" d="`, index, &label)
	for i, p := range c.Points {
		b = append(b, "MC "[min(i, 2)])
		b = appendNumber(append(appendNumber(b, p.X), ','), p.Y)
	}
	if c.Points[0] == c.Points[len(c.Points)-1] {
		b = append(b, 'Z')
	}
	return append(b, "\"/>\n"...)
}
