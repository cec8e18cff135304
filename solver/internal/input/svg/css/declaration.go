package css

import (
	"strings"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
)

// MaxDeclarations limits one style attribute or rule.
const MaxDeclarations = 1000

// Declaration is one "name: value" of a style.
type Declaration struct {
	Name, Value string
	Important   bool
}

// Declarations reads the contents of a style attribute or of a rule.
func Declarations(s string) (list []Declaration, err error) {
	s = stripComments(s)
	for n := 0; s != ""; n++ {
		if n == MaxDeclarations {
			return nil, fault.TooLargef("a style in the SVG has more than the limit of %d declarations", MaxDeclarations)
		}
		end := indexOutside(s, ';')
		if name, value, found := strings.Cut(s[:end], ":"); found {
			d := Declaration{Name: strings.TrimSpace(name)}
			if !strings.HasPrefix(d.Name, "--") {
				d.Name = strings.ToLower(d.Name)
			}
			if bang := strings.LastIndexByte(value, '!'); bang >= 0 && strings.EqualFold(strings.TrimSpace(value[bang+1:]), "important") {
				value, d.Important = value[:bang], true
			}
			d.Value = strings.TrimSpace(value)
			list = append(list, d)
		}
		s = s[min(end+1, len(s)):]
	}
	return list, nil
}

// Substitute replaces each var(--name, fallback) in a value. It does so once over: a variable's own
// value must have been substituted already. It fails if the result would be absurdly long.
func Substitute(value string, lookup func(name string) (string, bool)) (string, bool) {
	const longest = 1 << 12
	for done := 0; len(value) <= longest; {
		start := strings.Index(value[done:], "var(")
		if start < 0 {
			return value, true
		}
		start += done
		end := start + 4 + indexOutside(value[start+4:], ')')
		name, fallback, hasFallback := strings.Cut(value[start+4:end], ",")
		replacement, found := lookup(strings.TrimSpace(name))
		if done = start + len(replacement); !found {
			if !hasFallback {
				break
			}
			replacement, done = strings.TrimSpace(fallback), start
		}
		value = value[:start] + replacement + value[min(end+1, len(value)):]
	}
	return "", false
}

// indexOutside returns where the first c outside quotes and brackets is, or len(s).
func indexOutside(s string, c byte) int {
	depth := 0
	for i := 0; i < len(s); i++ {
		if s[i] == c && depth == 0 {
			return i
		}
		switch s[i] {
		case '(', '[', '{':
			depth++
		case ')', ']', '}':
			depth = max(0, depth-1)
		case '"', '\'':
			i += 1 + strings.IndexByte(s[i+1:], s[i])
		}
	}
	return len(s)
}

func stripComments(s string) string {
	if !strings.Contains(s, "/*") {
		return s
	}
	var out strings.Builder
	for s != "" {
		before, comment, _ := strings.Cut(s, "/*")
		out.WriteString(before)
		_, s, _ = strings.Cut(comment, "*/")
	}
	return out.String()
}
