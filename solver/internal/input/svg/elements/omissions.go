package elements

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// omissions gathers what was left out, as one warning a kind with the first few cases named.
type omissions []omission

type omission struct {
	message string
	cases   []string
	more    bool
}

// add notes a case. Its name is the user's text, so it is shortened and quoted. It may be empty.
func (o *omissions) add(message, name string) {
	const mostCases, longestName = 8, 40
	i := slices.IndexFunc(*o, func(m omission) bool { return m.message == message })
	if i < 0 {
		i, *o = len(*o), append(*o, omission{message: message})
	}
	m := &(*o)[i]
	name = strings.Join(strings.Fields(name[:min(len(name), 10*longestName)]), " ")
	if runes := []rune(name); len(runes) > longestName {
		name = string(runes[:longestName]) + "…"
	}
	switch quoted := strconv.Quote(name); {
	case name == "" || slices.Contains(m.cases, quoted):
	case len(m.cases) == mostCases:
		m.more = true
	default:
		m.cases = append(m.cases, quoted)
	}
}

func (o omissions) warnings() (list []string) {
	for _, m := range o {
		if len(m.cases) > 0 {
			m.message = fmt.Sprintf("%s: %s", m.message, strings.Join(m.cases, ", "))
		}
		if m.more {
			m.message += " and more"
		}
		list = append(list, m.message)
	}
	return list
}

// The warnings.
const (
	replacedFont       = "the text's font was replaced by a built-in one (convert text to paths to keep its look)"
	omittedCharacters  = "characters that the built-in fonts lack were left out (convert text to paths to keep them)"
	omittedFlow        = "flowed text was left out (convert it to text or paths to keep it)"
	omittedElement     = "unsupported elements were left out"
	omittedAnimation   = "animation was ignored"
	omittedFilter      = "filters that make grain or relief were replaced by their average effect"
	omittedFilterInput = "unsupported filter inputs were taken as transparent"
	omittedHatch       = "hatch paint was left out"
	omittedExternal    = "external files were not loaded"
	omittedMissing     = "references to missing or unsuitable elements were ignored"
	omittedCycle       = "circular references were ignored"
	omittedValue       = "unsupported or invalid values were ignored"
	omittedRule        = "unsupported CSS rules were ignored"
	omittedPathEnd     = "paths were drawn only up to an error in their data"
	omittedPatches     = "mesh patches were left out from the first faulty row on"
	omittedImage       = "embedded images that could not be read were left out"
	imageWarning       = "in an embedded image"
)
