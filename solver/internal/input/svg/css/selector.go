package css

import (
	"strings"

	"github.com/diffcurve/diffcurve/solver/internal/input/svg/xmltree"
)

// test is one condition on an element: a name, a pseudo-class, or an attribute with its operator.
type test struct{ kind, name, value string }

const (
	nameTest   = "name"
	pseudoTest = ":"
)

// compound is the tests on one element, and how it stands to the compound before it.
type compound struct {
	combinator byte // ' ', '>', '+' or '~'
	tests      []test
}

type selector struct {
	compounds   []compound
	specificity int
}

func identifier(s string) (name, rest string) {
	end := strings.IndexAny(s, " \t\r\n.#[:>+~*|()\\")
	if end < 0 {
		end = len(s)
	}
	return s[:end], s[end:]
}

// parseSelector fails on a selector that we cannot match.
func parseSelector(s string) (sel selector, ok bool) {
	const longest = 1 << 10
	if len(s) > longest {
		return sel, false
	}
	for s = strings.TrimSpace(s); s != ""; s = strings.TrimSpace(s) {
		c := compound{combinator: ' '}
		if strings.IndexByte(">+~", s[0]) >= 0 {
			c.combinator, s = s[0], strings.TrimSpace(s[1:])
		}
		for s = strings.TrimPrefix(s, "*"); s != "" && s[0] > ' ' && strings.IndexByte(">+~", s[0]) < 0; {
			t, weight, rest := parseTest(s)
			if t.name == "" {
				return sel, false
			}
			c.tests, s = append(c.tests, t), rest
			sel.specificity += weight
		}
		if s != "" && s[0] <= ' ' {
			s = s[1:]
		}
		sel.compounds = append(sel.compounds, c)
	}
	return sel, len(sel.compounds) > 0
}

// parseTest returns a test with no name if it cannot read one.
func parseTest(s string) (t test, specificity int, rest string) {
	const id, class, element = 1 << 20, 1 << 10, 1
	name, rest := identifier(s[1:])
	switch s[0] {
	case '#':
		return test{"=", "id", name}, id, rest
	case '.':
		return test{"~=", "class", name}, class, rest
	case ':':
		switch name {
		case "root", "first-child", "last-child", "hover", "active", "focus", "visited", "target":
			return test{kind: pseudoTest, name: name}, class, rest
		}
		return test{}, 0, rest
	case '[':
		body, rest, _ := strings.Cut(s[1:], "]")
		name, value, compared := strings.Cut(body, "=")
		bare := strings.TrimRight(name, "~^$*|")
		if compared {
			t.kind = name[len(bare):] + "="
		}
		t.name, t.value = strings.TrimSpace(bare), strings.Trim(value, ` "'`)
		return t, class, rest
	}
	name, rest = identifier(s)
	return test{kind: nameTest, name: strings.ToLower(name)}, element, rest
}

func (t test) passes(n *xmltree.Node, steps *int) bool {
	switch t.kind {
	case nameTest:
		return n.Name == t.name
	case pseudoTest:
		return t.name == "root" && n.Parent == nil ||
			t.name == "first-child" && n.Previous == nil ||
			t.name == "last-child" && (n.Parent == nil || n.Parent.Children[len(n.Parent.Children)-1] == n)
	}
	value, found := n.Lookup(t.name)
	*steps += (len(value) + len(n.Attrs)) / 8
	switch t.kind {
	case "=":
		return found && value == t.value
	case "~=":
		for word := range strings.FieldsSeq(value) {
			if word == t.value {
				return true
			}
		}
		return false
	case "^=":
		return found && strings.HasPrefix(value, t.value)
	case "$=":
		return found && strings.HasSuffix(value, t.value)
	case "*=":
		return found && strings.Contains(value, t.value)
	case "|=":
		return found && strings.HasPrefix(value+"-", t.value+"-")
	}
	return found
}

// matches adds its work to steps, and gives up once that is past MaxSteps.
func matches(compounds []compound, n *xmltree.Node, steps *int) bool {
	last := len(compounds) - 1
	*steps++
	for _, t := range compounds[last].tests {
		if *steps++; !t.passes(n, steps) {
			return false
		}
	}
	for combinator := compounds[last].combinator; last > 0; {
		if combinator == ' ' || combinator == '>' {
			n = n.Parent
		} else {
			n = n.Previous
		}
		if n == nil || *steps > MaxSteps {
			return false
		}
		if matches(compounds[:last], n, steps) {
			break
		}
		if combinator == '>' || combinator == '+' {
			return false
		}
	}
	return true
}
