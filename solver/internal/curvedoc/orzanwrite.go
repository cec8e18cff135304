package curvedoc

import (
	"fmt"
	"math"
	"slices"
)

// OrzanXML returns the document in the format of Orzan's editor. That holds whole numbers for the
// size, the colours and tenths of t, and no id, kind or alpha: colours are written as over white.
func (d *Document) OrzanXML() []byte {
	b := fmt.Appendf(nil, "<!DOCTYPE CurveSetXML>\n<curve_set image_width=\"%.0f\" image_height=\"%.0f\" nb_curves=\"%d\">\n",
		max(1, math.Round(d.Width)), max(1, math.Round(d.Height)), len(d.Curves))
	for _, c := range d.Curves {
		end := float64(c.Points.Segments())
		left := spanning(c.Left, end)
		right, blur := left, []BlurStop{{}, {T: end}}
		if len(c.Right) > 0 {
			right = spanning(c.Right, end)
		}
		if len(c.Blur) > 0 {
			blur = spanning(c.Blur, end)
		}
		b = fmt.Appendf(b, " <curve nb_control_points=\"%d\" nb_left_colors=\"%d\" nb_right_colors=\"%d\" nb_blur_points=\"%d\" lifetime=\"32\">\n",
			len(c.Points), len(left), len(right), len(blur))
		b = append(b, "  <control_points_set>\n"...)
		for _, p := range c.Points {
			b = fmt.Appendf(b, "   <control_point x=\"%s\" y=\"%s\"/>\n", appendNumber(nil, p.Y), appendNumber(nil, p.X))
		}
		b = append(b, "  </control_points_set>\n"...)
		b = appendOrzanColors(appendOrzanColors(b, "left", left), "right", right)
		b = append(b, "  <blur_points_set>\n"...)
		for _, s := range blur {
			b = fmt.Appendf(b, "   <best_scale value=\"%s\" globalID=\"%d\"/>\n", appendNumber(nil, s.Sigma), globalID(s.T))
		}
		b = append(b, "  </blur_points_set>\n </curve>\n"...)
	}
	return append(b, "</curve_set>\n"...)
}

func appendOrzanColors(b []byte, side string, stops []Stop) []byte {
	b = fmt.Appendf(b, "  <%s_colors_set>\n", side)
	for _, s := range stops {
		red, green, blue := s.overWhite()
		b = fmt.Appendf(b, "   <%s_color G=\"%d\" R=\"%d\" globalID=\"%d\" B=\"%d\"/>\n", side, green, blue, globalID(s.T), red)
	}
	return fmt.Appendf(b, "  </%s_colors_set>\n", side)
}

func globalID(t float64) int { return int(math.Round(t * idsPerSegment)) }

func (s Stop) overWhite() (red, green, blue int) {
	over := func(v float64) int { return int(math.Round(255 + (v-255)*s.A/255)) }
	return over(s.R), over(s.G), over(s.B)
}

// spanning adds stops at the ends of the curve, where other renderers expect them.
func spanning[S knot[S]](stops []S, end float64) []S {
	first, last := stops[0], stops[len(stops)-1]
	if globalID(first.param()) > 0 {
		stops = slices.Concat([]S{first.toward(first, 0, 0)}, stops)
	}
	if globalID(last.param()) < globalID(end) {
		stops = slices.Concat(stops, []S{last.toward(last, end, 0)})
	}
	return stops
}
