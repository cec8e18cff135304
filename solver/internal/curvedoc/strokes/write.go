// Package strokes writes a document as stroked paths for an SVG editor, and reads the edited file back.
//
// The root carries the document as it was written, and each path says which curve it was. Editors
// rewrite a path freely, so the reader finds again which stretch of its curve each segment stands
// for, and moves the stops there.
package strokes

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"hash/crc32"
	"math"
	"strconv"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

const (
	documentAttribute = "data-diffcurve" // on the root: the document's JSON
	// curveAttribute is on a path: the root's stamp, a dash and the curve's index. The stamp tells a
	// path that was pasted from another file.
	curveAttribute  = "data-curve"
	stampAttribute  = "data-stamp"
	strokeAttribute = "data-stroke" // on a path: the stroke that it was written with
	idPrefix        = "curve-"
)

// SVG returns an Inkscape layer for each kind of curve, and in it a path for each curve, labelled
// with the curve's id.
func SVG(d *curvedoc.Document) []byte {
	// JSON escapes <, > and &.
	json := bytes.ReplaceAll(bytes.TrimSpace(d.JSON()), []byte("'"), []byte(`\u0027`))
	stamp := fmt.Sprintf("%08x", crc32.ChecksumIEEE(json))
	b := fmt.Appendf(nil, `<svg xmlns="http://www.w3.org/2000/svg" xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape"`+
		` xmlns:sodipodi="http://sodipodi.sourceforge.net/DTD/sodipodi-0.dtd"`+
		` version="1.1" width="%s" height="%s" viewBox="0 0 %[1]s %[2]s" %s="%s" %s='%s'>`+"\n",
		number(d.Width), number(d.Height), stampAttribute, stamp, documentAttribute, json)
	// On a white page, white strokes could not be seen.
	b = append(b, `<sodipodi:namedview pagecolor="#c8ccd0" inkscape:pageopacity="0"/>`+"\n"...)
	for _, layer := range []struct {
		kind  curvedoc.Kind
		label string
		width float64 // in 512ths of the longest side
	}{{curvedoc.Frame, "Frame", 1}, {curvedoc.Boundary, "Boundary curves", 2}, {curvedoc.Interior, "Interior curves", 1}} {
		b = fmt.Appendf(b, `<g id="%s" inkscape:groupmode="layer" inkscape:label="%s" fill="none"`+
			` stroke-width="%.3g" stroke-linecap="round" stroke-linejoin="round">`+"\n",
			layer.kind, layer.label, layer.width*max(d.Width, d.Height)/512)
		for i := range d.Curves {
			if d.Curves[i].Kind == layer.kind {
				b = appendPath(b, &d.Curves[i], i, stamp)
			}
		}
		b = append(b, "</g>\n"...)
	}
	return append(b, "</svg>\n"...)
}

func number(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

func appendPath(b []byte, c *curvedoc.Curve, index int, stamp string) []byte {
	var label bytes.Buffer
	if xml.Escape(&label, []byte(c.ID)); c.ID == "" {
		fmt.Fprintf(&label, "%s %d", c.Kind, index)
	}
	_, color := shownSide(c)
	b = fmt.Appendf(b, `<path id="%s%d" inkscape:label="%s" %s="%s-%[2]d" stroke="%[6]s" %[7]s="%[6]s" d="`,
		idPrefix, index, &label, curveAttribute, stamp, hex(color), strokeAttribute)
	for i, p := range c.Points {
		b = append(b, "MC "[min(i, 2)])
		b = append(b, number(p.X)+","+number(p.Y)...)
	}
	if isClosed(c.Points) {
		b = append(b, 'Z')
	}
	return append(b, "\"/>\n"...)
}

func isClosed(s geom.Spline) bool { return s[0] == s[len(s)-1] }

func hex(s curvedoc.Stop) string {
	return fmt.Sprintf("#%02x%02x%02x", int(math.Round(s.R)), int(math.Round(s.G)), int(math.Round(s.B)))
}

// shownSide returns the side whose mean colour a curve's stroke has: the one that differs more from
// white paper, or the more opaque of two that do not.
func shownSide(c *curvedoc.Curve) (side *[]curvedoc.Stop, mean curvedoc.Stop) {
	ink := func(s curvedoc.Stop) float64 { return s.A * (3*255 + 1 - s.R - s.G - s.B) }
	left, right := meanColor(c.Left), meanColor(c.Right)
	if ink(right) > ink(left) {
		return &c.Right, right
	}
	return &c.Left, left
}

func meanColor(stops []curvedoc.Stop) curvedoc.Stop {
	var mean knot
	for _, s := range stops {
		for k, v := range s.Premultiplied().Array() {
			mean.value[k] += v / float64(len(stops))
		}
	}
	return colorStop(mean)
}
