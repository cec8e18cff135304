package elements

import (
	"slices"
	"strings"

	"github.com/diffcurve/diffcurve/solver/internal/input/svg/css"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/typeset"
)

// fontSizes holds the keywords of font-size, in pixels.
var fontSizes = map[string]string{
	"xx-small": "9", "x-small": "10", "small": "13", "medium": "16", "large": "18", "x-large": "24", "xx-large": "32",
	"smaller": "83%", "larger": "120%",
}

func parseFontSize(value string, inherited float64) (float64, bool) {
	size, ok := css.Length(keyword(fontSizes[value], value), inherited, inherited)
	return size, ok && size >= 0
}

// setFont reads the shorthand: a style and a weight, a size with its line height, and the families.
func (s *style) setFont(value string, inherited float64) {
	words := css.Words(value[:min(len(value), longestValue)])
	slope, weight := "", ""
	for i, word := range words {
		word, _, _ = strings.Cut(word, "/")
		_, unit, numeric := css.Number(word)
		size, isSize := parseFontSize(word, inherited)
		switch {
		case word == "italic" || word == "oblique":
			slope = word
		case strings.HasPrefix(word, "bold") || numeric && unit == "":
			weight = word
		case isSize:
			s.fontSize = size
			s.values[fontStyle] = slope
			s.values[fontWeight] = weight
			s.values[fontFamily] = strings.Join(words[i+1:], " ")
			return
		}
	}
}

// firstFamily returns the name of the font that the file asks for.
func (s *style) firstFamily() string {
	name, _, _ := strings.Cut(s.values[fontFamily], ",")
	return strings.Trim(name, " \"'")
}

// font returns the nearest built-in font. Illustrator gives weight and slope only in the name, as in "Arial-BoldMT".
func (s *style) font() typeset.Font {
	const lightestBold = 600
	name := strings.ToLower(s.firstFamily())
	named := func(words ...string) bool {
		return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(name, word) })
	}
	weight, _, _ := css.Number(s.values[fontWeight])
	return typeset.Font{
		Family: typeset.FamilyOf(s.values[fontFamily]),
		Bold:   weight >= lightestBold || s.is(fontWeight, "bold", "bolder") || named("bold", "black", "heavy"),
		Italic: s.is(fontStyle, "italic", "oblique") || named("italic", "oblique"),
	}
}

// baselineDrop returns how far the alphabetic baseline lies below the one that the text is set on.
func (s *style) baselineDrop(m typeset.Metrics) float64 {
	const hanging = 0.8 // of the ascent, where a font does not say
	name := s.values[dominantBaseline]
	if !s.is(alignmentBaseline, "", "auto", "baseline") {
		name = s.values[alignmentBaseline]
	}
	switch name {
	case "middle":
		return s.fontSize * m.XHeight / 2
	case "central":
		return s.fontSize * (m.Ascent - m.Descent) / 2
	case "mathematical":
		return s.fontSize * m.Ascent / 2
	case "hanging":
		return s.fontSize * m.Ascent * hanging
	case "text-before-edge", "before-edge", "text-top":
		return s.fontSize * m.Ascent
	case "text-after-edge", "after-edge", "text-bottom", "ideographic":
		return -s.fontSize * m.Descent
	}
	return 0
}

// baselineRaise returns baseline-shift as a length. Browsers take half a line for its keywords.
func (f frame) baselineRaise(m typeset.Metrics) float64 {
	halfLine := f.fontSize * (m.Ascent + m.Descent) / 2
	return f.length(f.values[baselineShift], f.fontSize, map[string]float64{"super": halfLine, "sub": -halfLine}[f.values[baselineShift]])
}
