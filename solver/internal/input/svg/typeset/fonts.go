// Package typeset turns text into outlines, in fonts that are part of the program. So a result never
// depends on the machine, and no font of the user's is parsed.
package typeset

import (
	"bytes"
	"slices"
	"strings"
	"sync"

	"codeberg.org/go-fonts/dejavu/dejavusans"
	"codeberg.org/go-fonts/dejavu/dejavusansbold"
	"codeberg.org/go-fonts/liberation/liberationmonobold"
	"codeberg.org/go-fonts/liberation/liberationmonoregular"
	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-fonts/liberation/liberationserifbold"
	"codeberg.org/go-fonts/liberation/liberationserifbolditalic"
	"codeberg.org/go-fonts/liberation/liberationserifitalic"
	"codeberg.org/go-fonts/liberation/liberationserifregular"
	"github.com/go-text/typesetting/font"
)

// Family is a kind of typeface.
type Family int

// The Liberation fonts have the widths of Arial, Times and Courier, so most layouts keep their shape.
// DejaVu Sans is about as wide as Verdana, and has the most scripts and symbols.
const (
	Sans Family = iota
	Serif
	Mono
	Wide
)

// Font is a built-in font. An italic that is not built in is its upright font, slanted.
type Font struct {
	Family       Family
	Bold, Italic bool
}

var fonts = map[Font]func() *font.Font{
	{Sans, false, false}:  parsed(liberationsansregular.TTF),
	{Sans, true, false}:   parsed(liberationsansbold.TTF),
	{Serif, false, false}: parsed(liberationserifregular.TTF),
	{Serif, true, false}:  parsed(liberationserifbold.TTF),
	{Serif, false, true}:  parsed(liberationserifitalic.TTF),
	{Serif, true, true}:   parsed(liberationserifbolditalic.TTF),
	{Mono, false, false}:  parsed(liberationmonoregular.TTF),
	{Mono, true, false}:   parsed(liberationmonobold.TTF),
	{Wide, false, false}:  parsed(dejavusans.TTF),
	{Wide, true, false}:   parsed(dejavusansbold.TTF),
}

func parsed(file []byte) func() *font.Font {
	return sync.OnceValue(func() *font.Font {
		face, err := font.ParseTTF(bytes.NewReader(file))
		if err != nil {
			panic(err)
		}
		return face.Font
	})
}

// familyHints lists parts of font names, the most telling first.
var familyHints = []struct {
	family Family
	words  []string
}{
	{Mono, []string{"mono", "courier", "consol", "menlo", "monaco", "code"}},
	{Wide, []string{"dejavu sans", "dejavusans", "vera sans", "verdana"}},
	{Sans, []string{"sans", "arial", "helvetica", "system-ui"}},
	{Serif, []string{"serif", "times", "georgia", "garamond", "palatino", "cambria", "baskerville", "bodoni", "didot", "minion", "playfair", "merriweather", "slab"}},
}

// FamilyOf returns the nearest to the first font in a font-family list whose name tells its kind.
func FamilyOf(list string) Family {
	for name := range strings.SplitSeq(strings.ToLower(list), ",") {
		for _, hint := range familyHints {
			if slices.ContainsFunc(hint.words, func(word string) bool { return strings.Contains(name, word) }) {
				return hint.family
			}
		}
	}
	return Sans
}
