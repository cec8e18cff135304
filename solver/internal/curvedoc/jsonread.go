package curvedoc

import (
	"fmt"
	"strconv"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// readJSON reads the shape of a document. Validate checks its values.
func readJSON(text []byte) (*Document, error) {
	root, err := parseValue(text)
	if err != nil {
		return nil, err
	}
	if !root.isObject() {
		return nil, errNoDocument
	}
	m := root.members("format", "version", "domain", "width", "height", "curves")
	if err := checkHeader(m); err != nil {
		return nil, err
	}
	doc := new(Document)
	if doc.Domain, err = readDomain(m["domain"]); err != nil {
		return nil, err
	}
	if doc.Width, err = m["width"].number(); err != nil {
		return nil, mustBe("width", "a number", m["width"])
	}
	if doc.Height, err = m["height"].number(); err != nil {
		return nil, mustBe("height", "a number", m["height"])
	}
	if !m["curves"].isArray() {
		return nil, mustBe("curves", "an array", m["curves"])
	}
	var count tally
	for i, item := range m["curves"].items() {
		if !item.isObject() {
			return nil, mustBe(fmt.Sprintf("curves[%d]", i), "an object", item)
		}
		curve, err := readCurve(item, &count)
		if err != nil {
			return nil, fmt.Errorf("curves[%d].%w", i, err)
		}
		doc.Curves = append(doc.Curves, curve)
		if count.curves++; count.exceeded() != nil {
			return nil, count.exceeded()
		}
	}
	return doc, nil
}

func checkHeader(m map[string]value) error {
	if format, _ := m["format"].text(); format != formatName {
		return fault.Unsupportedf("the JSON is no curve document: format is %v, but must be %q", m["format"], formatName)
	}
	version, err := m["version"].number()
	if err == nil && version > Version {
		return fault.Unsupportedf("the document has version %v, and this release reads up to version %d", m["version"], Version)
	}
	if version != Version {
		return mustBe("version", strconv.Itoa(Version), m["version"])
	}
	return nil
}

func readDomain(v value) (Domain, error) {
	switch name, _ := v.text(); {
	case name == "color" || v.isAbsent():
		return ColorDomain, nil
	case name == string(GradientDomain):
		return GradientDomain, nil
	}
	return "", mustBe("domain", `"color" or "gradient"`, v)
}

func readCurve(item value, count *tally) (c Curve, err error) {
	m := item.members("id", "kind", "points", "left", "right", "blur", "left_gradient", "right_gradient")
	if id, ok := m["id"].text(); ok {
		c.ID = id
	} else if _, err := m["id"].number(); err == nil {
		c.ID = string(m["id"])
	} else if !m["id"].isAbsent() {
		return c, mustBe("id", "a string", m["id"])
	}
	if kind, ok := m["kind"].text(); ok {
		c.Kind = Kind(kind)
	} else if c.Kind = Boundary; !m["kind"].isAbsent() {
		return c, mustBe("kind", "a string", m["kind"])
	}
	const stopShape = "[t, r, g, b] or [t, r, g, b, a]"
	for _, list := range []rowList{
		{"points", "[x, y]", 2, 2, &count.points, func(v numberRow) { c.Points = append(c.Points, geom.Pt(v[0], v[1])) }},
		{"left", stopShape, 4, 5, &count.stops, func(v numberRow) { c.Left = append(c.Left, Stop{v[0], v[1], v[2], v[3], v[4]}) }},
		{"right", stopShape, 4, 5, &count.stops, func(v numberRow) { c.Right = append(c.Right, Stop{v[0], v[1], v[2], v[3], v[4]}) }},
		{"blur", "[t, sigma]", 2, 2, &count.stops, func(v numberRow) { c.Blur = append(c.Blur, BlurStop{v[0], v[1]}) }},
		{"left_gradient", gradientShape, 7, 9, &count.stops, func(v numberRow) { c.LeftGradient = append(c.LeftGradient, gradientStop(v)) }},
		{"right_gradient", gradientShape, 7, 9, &count.stops, func(v numberRow) { c.RightGradient = append(c.RightGradient, gradientStop(v)) }},
	} {
		if err := list.read(m[list.name], count); err != nil {
			return c, err
		}
	}
	return c, nil
}

// numberRow has room for the longest array of numbers in a curve.
type numberRow [9]float64

// rowList describes a member of a curve that is an array of short arrays of numbers.
type rowList struct {
	name, shape  string
	fewest, most int
	counter      *int
	add          func(numberRow) // the fifth number, alpha, is 255 if it is left out
}

func (l rowList) read(rows value, count *tally) error {
	if rows.isAbsent() {
		return nil
	}
	if !rows.isArray() {
		return mustBe(l.name, "an array of "+l.shape, rows)
	}
	for i, row := range rows.items() {
		numbers := numberRow{4: 255}
		if n := row.numbers(numbers[:l.most]); n != l.fewest && n != l.most {
			return mustBe(fmt.Sprintf("%s[%d]", l.name, i), l.shape+" in numbers", row)
		}
		l.add(numbers)
		if *l.counter++; count.exceeded() != nil {
			return fmt.Errorf("%s[%d]: %w", l.name, i, count.exceeded())
		}
	}
	return nil
}

func (v value) number() (float64, error) { return strconv.ParseFloat(string(v), 64) }

// numbers reads an array of at most len(into) numbers and returns its length, or −1 if v is none.
func (v value) numbers(into []float64) (n int) {
	if !v.isArray() {
		return -1
	}
	for i, item := range v.items() {
		number, err := item.number()
		if err != nil || i == len(into) {
			return -1
		}
		into[i], n = number, i+1
	}
	return n
}

func mustBe(place, wanted string, got value) error {
	return fault.Invalidf("%s is %v, but must be %s", place, got, wanted)
}
