package svgfile

import "math"

// color is a stop as SVG has it: not premultiplied.
type color struct {
	offset float64
	rgb    [3]float64
	alpha  float64
}

func colorOf(s stop) color {
	v := s.tone.premultiplied()
	c := color{offset: s.offset, alpha: unit(v.A)}
	for k := range c.rgb {
		c.rgb[k] = unit(v.Channels()[k] / max(v.A, level))
	}
	return c
}

// contrast returns the greatest difference in red, green or blue.
func (c color) contrast(other color) (most float64) {
	for k := range c.rgb {
		most = max(most, math.Abs(c.rgb[k]-other.rgb[k]))
	}
	return most
}

// colors returns a paint's stops for the file.
//
// Ours mix premultiplied, while SVG's mix colour and alpha apart, which differs by up to a quarter
// of the product of their changes. Stops are added until that cannot be seen.
func (p *paint) colors(t tier) (colors []color) {
	if t == opaque {
		for _, s := range p.stops {
			colors = append(colors, colorOf(s))
			colors[len(colors)-1].alpha = 1
		}
		return colors
	}
	const (
		mostHalvings = 4         // of an interval
		visibleJump  = 2 * level // between two colours at one offset, under which one serves for both
	)
	var between func(a, b color, depth int)
	between = func(a, b color, depth int) {
		// A faint stop takes the colour of its neighbour, since its own is mostly noise.
		if faint := min(a.alpha, b.alpha); faint*a.contrast(b) < level {
			if faint == a.alpha {
				a.rgb = b.rgb
			} else {
				b.rgb = a.rgb
			}
		}
		if depth > 0 && a.contrast(b)*math.Abs(a.alpha-b.alpha)/4 > level {
			offset := (a.offset + b.offset) / 2
			middle := colorOf(stop{offset, p.atOffset(offset)})
			between(a, middle, depth-1)
			between(middle, b, depth-1)
			return
		}
		if len(colors) == 0 || colors[len(colors)-1].contrast(a)*max(a.alpha, b.alpha) > visibleJump {
			colors = append(colors, a)
		}
		colors = append(colors, b)
	}
	for i := 1; i < len(p.stops); i++ {
		between(colorOf(p.stops[i-1]), colorOf(p.stops[i]), mostHalvings)
	}
	if colors == nil {
		return []color{colorOf(p.stops[0])}
	}
	return colors
}

// append writes the colour as attributes of the given names.
func (c color) append(b []byte, name, opacity string) []byte {
	const digits = "0123456789abcdef"
	b = append(append(append(b, ' '), name...), `="#`...)
	for _, v := range c.rgb {
		n := int(math.Round(v / level))
		b = append(b, digits[n>>4], digits[n&15])
	}
	if thousandths := int(math.Round(1000 * c.alpha)); thousandths < 1000 {
		b = append(append(append(b, `" `...), opacity...), `="`...)
		b = appendDecimal(b, thousandths, 3)
	}
	return append(b, '"')
}
