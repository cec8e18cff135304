package curvedoc

import (
	"bytes"
	"encoding/json"
	"errors"
	"iter"
	"unicode/utf8"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
)

// value is one well-formed JSON value, with no space around it. Walking it in place, rather than
// unmarshalling it, lets the reader count against the limits before it allocates.
type value []byte

// parseValue checks the syntax of text, and gives the line and column of a mistake.
func parseValue(text []byte) (value, error) {
	text = bytes.TrimRight(text, "\x00\x1a \t\r\n")
	if json.Valid(text) {
		return bytes.TrimSpace(text), nil
	}
	syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(text, new(struct{})))
	if !ok {
		return nil, fault.Invalidf("the JSON is damaged")
	}
	before := text[:syntax.Offset]
	column := utf8.RuneCount(before[bytes.LastIndexByte(before, '\n')+1:])
	return nil, fault.Invalidf("the JSON is damaged or truncated at line %d, column %d: %v", bytes.Count(before, []byte("\n"))+1, column, syntax)
}

func (v value) isArray() bool  { return len(v) > 0 && v[0] == '[' }
func (v value) isObject() bool { return len(v) > 0 && v[0] == '{' }
func (v value) isAbsent() bool { return len(v) == 0 || v[0] == 'n' }

// items yields the elements of an array, or the names and values of an object in turn.
func (v value) items() iter.Seq2[int, value] {
	return func(yield func(int, value) bool) {
		index, start, depth := 0, 1, 0
		for i := 1; i < len(v); i++ {
			switch c := v[i]; {
			case c > ',' && c < ':': // part of a number
			case c == '"':
				for i++; v[i] != '"'; i++ {
					if v[i] == '\\' {
						i++
					}
				}
			case c == '[' || c == '{':
				depth++
			case depth > 0 && (c == ']' || c == '}'):
				depth--
			case depth == 0 && (c == ',' || c == ':' || i == len(v)-1):
				item := bytes.TrimSpace(v[start:i])
				if len(item) == 0 || !yield(index, item) {
					return
				}
				index, start = index+1, i+1
			}
		}
	}
}

// members returns the named members of an object. Others are skipped, so that editors and later
// releases can add their own.
func (v value) members(names ...string) map[string]value {
	found := make(map[string]value, len(names))
	var name string
	for i, item := range v.items() {
		if i%2 == 0 {
			name, _ = item.text()
			continue
		}
		for _, wanted := range names {
			if name == wanted {
				found[name] = item
			}
		}
	}
	return found
}

func (v value) text() (s string, ok bool) {
	if len(v) == 0 || v[0] != '"' {
		return "", false
	}
	if bytes.IndexByte(v, '\\') < 0 {
		return string(v[1 : len(v)-1]), true
	}
	err := json.Unmarshal(v, &s)
	return s, err == nil
}

// String shows the value in an error.
func (v value) String() string {
	if len(v) == 0 {
		return "missing"
	}
	shown := bytes.Join(bytes.Fields(v[:min(len(v), 400)]), []byte(" "))
	if runes := bytes.Runes(shown); len(runes) > 40 {
		return string(runes[:40]) + "…"
	}
	return string(shown)
}
