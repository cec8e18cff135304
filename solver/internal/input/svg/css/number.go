// Package css reads the values of SVG attributes and styles: numbers, lengths, colours,
// declarations and style sheets.
package css

import (
	"math"
	"strconv"
	"strings"
)

// SkipSeparators returns s without the white space and commas at its start.
func SkipSeparators(s string) string {
	for s != "" && (s[0] <= ' ' || s[0] == ',') {
		s = s[1:]
	}
	return s
}

func skipDigits(s string, i int) int {
	for i < len(s) && s[i] >= '0' && s[i] <= '9' {
		i++
	}
	return i
}

func skipSign(s string, i int) int {
	if i < len(s) && (s[i] == '+' || s[i] == '-') {
		i++
	}
	return i
}

// Number reads the finite number that s starts with, after any separators.
func Number(s string) (value float64, rest string, ok bool) {
	s = SkipSeparators(s)
	start := skipSign(s, 0)
	end := skipDigits(s, start)
	if end < len(s) && s[end] == '.' {
		end = skipDigits(s, end+1)
	}
	if end == start {
		return 0, s, false
	}
	if end < len(s) && s[end]|0x20 == 'e' {
		if digits := skipSign(s, end+1); skipDigits(s, digits) > digits {
			end = skipDigits(s, digits)
		}
	}
	value, err := strconv.ParseFloat(s[:end], 64)
	if err != nil {
		return 0, s, false
	}
	return value, s[end:], true
}

// Numbers reads numbers for as long as there are any.
func Numbers(s string) (values []float64, rest string) {
	for {
		value, after, ok := Number(s)
		if !ok {
			return values, after
		}
		values, s = append(values, value), after
	}
}

// Fields splits a list at white space and commas.
func Fields(s string) []string {
	return strings.FieldsFunc(s, func(r rune) bool { return r <= ' ' || r == ',' })
}

var pixelsPerUnit = map[string]float64{
	"": 1, "px": 1, "in": 96, "cm": 96 / 2.54, "mm": 96 / 25.4, "q": 96 / 101.6, "pt": 96.0 / 72, "pc": 16, "rem": 16,
}

// Length returns a length in pixels, given what 100% and 1em are.
func Length(s string, whole, em float64) (float64, bool) {
	value, unit, ok := Number(s)
	if !ok {
		return 0, false
	}
	switch unit = strings.ToLower(strings.TrimSpace(unit)); unit {
	case "%":
		return value * whole / 100, true
	case "em":
		return value * em, true
	case "ex", "ch":
		return value * em / 2, true
	}
	scale, ok := pixelsPerUnit[unit]
	return value * scale, ok
}

// Fraction reads a number or a percentage, and clamps it to [0, 1].
func Fraction(s string) (float64, bool) {
	value, ok := Length(s, 1, 0)
	return Clamp(value), ok
}

// Clamp limits x to [0, 1].
func Clamp(x float64) float64 {
	if x > 0 {
		return min(x, 1)
	}
	return 0 // NaN too
}

var radiansPerUnit = map[string]float64{
	"": math.Pi / 180, "deg": math.Pi / 180, "grad": math.Pi / 200, "rad": 1, "turn": 2 * math.Pi,
}

// Angle returns an angle in radians. A bare number is in degrees.
func Angle(s string) (float64, bool) {
	value, unit, ok := Number(s)
	scale, known := radiansPerUnit[strings.ToLower(strings.TrimSpace(unit))]
	return value * scale, ok && known
}

// Function splits "name(arguments) rest". The name is in lower case, and empty if there is no bracket.
func Function(s string) (name, arguments, rest string) {
	name, rest, found := strings.Cut(s, "(")
	if !found {
		return "", "", ""
	}
	end := indexOutside(rest, ')')
	return strings.ToLower(name), strings.TrimSpace(rest[:end]), strings.TrimSpace(rest[min(end+1, len(rest)):])
}

// Words splits a value at the white space outside quotes and brackets.
func Words(s string) (words []string) {
	for s = strings.Join(strings.Fields(s), " "); s != ""; {
		end := indexOutside(s, ' ')
		words = append(words, s[:end])
		s = s[min(end+1, len(s)):]
	}
	return words
}

// URL splits "url(target) rest".
func URL(s string) (target, rest string, ok bool) {
	if len(s) < 4 || !strings.EqualFold(s[:4], "url(") {
		return "", s, false
	}
	end := 4 + indexOutside(s[4:], ')')
	return strings.Trim(s[4:end], " \t\r\n\"'"), strings.TrimSpace(s[min(end+1, len(s)):]), true
}
