package css

import (
	"cmp"
	"slices"
	"strings"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/xmltree"
)

// Limits on the style sheets of one file.
const (
	MaxSelectors = 50_000
	MaxSteps     = 20_000_000 // of matching selectors to elements
)

type rule struct {
	selector
	order        int
	declarations []Declaration
}

// Sheet holds the rules of a file's style elements. The zero value holds none.
type Sheet struct {
	// Skipped lists the selectors and at-rules that might have applied, but were not understood.
	Skipped []string

	rules        map[test][]*rule // by one test of the last compound, so that few are tried
	count, steps int
}

// Add reads the text of a style element.
func (s *Sheet) Add(text string) error { return s.add(stripComments(text), true) }

func (s *Sheet) add(text string, outermost bool) error {
	for {
		text = strings.TrimSpace(strings.TrimPrefix(strings.TrimSpace(text), "<!--"))
		if text == "" || text == "-->" {
			return nil
		}
		if s.count++; s.count > MaxSelectors {
			return fault.TooLargef("the SVG's style sheets have more than the limit of %d selectors", MaxSelectors)
		}
		if strings.HasPrefix(text, "@import") || strings.HasPrefix(text, "@charset") || strings.HasPrefix(text, "@namespace") {
			end := indexOutside(text, ';')
			if strings.HasPrefix(text, "@import") {
				s.Skipped = append(s.Skipped, text[:end])
			}
			text = text[min(end+1, len(text)):]
			continue
		}
		prelude, body, _ := strings.Cut(text, "{")
		end := indexOutside(body, '}')
		prelude, body, text = strings.TrimSpace(prelude), body[:end], body[min(end+1, len(body)):]
		switch {
		case !strings.HasPrefix(prelude, "@"):
			declarations, err := Declarations(body)
			if err != nil {
				return err
			}
			s.count += len(declarations) / 16 // so that their memory is bounded too
			s.addRule(prelude, declarations)
		case outermost && (prelude == "@media screen" || prelude == "@media all"):
			if err := s.add(body, false); err != nil {
				return err
			}
		case !strings.HasPrefix(prelude, "@font-face"):
			s.Skipped = append(s.Skipped, prelude)
		}
	}
}

func (s *Sheet) addRule(selectors string, declarations []Declaration) {
	if s.rules == nil {
		s.rules = map[test][]*rule{}
	}
	for ; selectors != "" && s.count <= MaxSelectors; s.count++ {
		end := indexOutside(selectors, ',')
		if sel, ok := parseSelector(selectors[:end]); ok {
			var key test
			for _, t := range sel.compounds[len(sel.compounds)-1].tests {
				if t.kind == nameTest || t.kind == "=" && t.name == "id" || t.kind == "~=" && t.name == "class" {
					key = t
				}
			}
			s.rules[key] = append(s.rules[key], &rule{sel, s.count, declarations})
		} else {
			s.Skipped = append(s.Skipped, strings.TrimSpace(selectors[:end]))
		}
		if end == len(selectors) {
			return
		}
		selectors = selectors[end+1:]
	}
}

// Style returns the declarations for an element, from the sheet and from its style attribute,
// weakest first.
func (s *Sheet) Style(n *xmltree.Node) ([]Declaration, error) {
	var list []Declaration
	for _, r := range s.matching(n) {
		if s.steps += 4 * len(r.declarations); s.steps > MaxSteps {
			break
		}
		list = append(list, r.declarations...)
	}
	if s.steps > MaxSteps {
		return nil, fault.TooLargef("applying the SVG's style sheets takes more than the limit of %d steps", MaxSteps)
	}
	own, err := Declarations(n.Attr("style"))
	if list == nil {
		list = own
	} else {
		list = append(list, own...)
	}
	for _, d := range list {
		if d.Important {
			list = append(list, d)
		}
	}
	return list, err
}

func (s *Sheet) matching(n *xmltree.Node) (found []*rule) {
	if len(s.rules) == 0 {
		return nil
	}
	try := func(key test) {
		for _, r := range s.rules[key] {
			if s.steps > MaxSteps {
				return
			}
			if matches(r.compounds, n, &s.steps) {
				found = append(found, r)
			}
		}
	}
	try(test{})
	try(test{kind: nameTest, name: n.Name})
	try(test{"=", "id", n.Attr("id")})
	for class := range strings.FieldsSeq(n.Attr("class")) {
		try(test{"~=", "class", class})
	}
	slices.SortFunc(found, func(a, b *rule) int {
		return cmp.Or(cmp.Compare(a.specificity, b.specificity), cmp.Compare(a.order, b.order))
	})
	return found
}
