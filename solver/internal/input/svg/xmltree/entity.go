package xmltree

import (
	"html"
	"slices"
	"strings"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
)

const maxEntities = 10_000

// declaration reads what follows "<!". It stops at the "[" of a DOCTYPE, so that the declarations
// and comments inside are read as content; the closing "]>" is then text outside the root.
func (p *parser) declaration() error {
	entity, external := "", false
	if p.take("ENTITY") {
		p.skipSpace()
		entity = p.name()
		p.skipSpace()
		external = !p.atQuote()
	}
	value := ""
	for {
		at := strings.IndexAny(p.rest, `"'[>`)
		if at < 0 {
			return cutShort("a declaration")
		}
		if p.rest = p.rest[at:]; !p.atQuote() {
			p.rest = p.rest[1:]
			break
		}
		var err error
		if value, err = p.quoted("a declaration"); err != nil {
			return err
		}
	}
	if _, known := p.entities[entity]; known || entity == "" || entity == "%" {
		return nil
	}
	if len(p.entities) == maxEntities {
		return fault.TooLargef("the SVG declares more than the limit of %d entities", maxEntities)
	}
	if external {
		value = ""
		if !slices.Contains(p.doc.External, "entity") {
			p.doc.External = append(p.doc.External, "entity")
		}
	}
	p.entities[entity] = value
	return nil
}

// reference reads what follows an ampersand. The text of a declared entity is to be parsed in turn.
// What is no reference stays as it was typed: an ampersand in a title should not lose a drawing.
func (p *parser) reference(s string) (text, rest string, declared bool, err error) {
	const longestName = 64
	name, _, found := strings.Cut(s[:min(len(s), longestName)], ";")
	if !found || strings.ContainsAny(name, space+"<&") {
		return "&", s, false, nil
	}
	rest = s[len(name)+1:]
	if text, declared = p.entities[name]; !declared {
		return html.UnescapeString("&" + name + ";"), rest, false, nil
	}
	const overhead = 16 // so that empty entities count
	if p.entityBytes += len(text) + overhead; p.entityBytes > MaxEntityBytes {
		err = fault.TooLargef("the SVG's entities expand to more than the limit of %d MiB", MaxEntityBytes>>20)
	} else if p.entityDepth == MaxEntityDepth {
		err = fault.TooLargef("the SVG's entities are nested deeper than the limit of %d", MaxEntityDepth)
	}
	return text, rest, true, err
}

func (p *parser) contentReference() error {
	text, rest, declared, err := p.reference(p.rest)
	if err != nil {
		return err
	}
	if declared {
		if p.entityDepth == 0 {
			p.outerRest = len(rest)
		}
		p.rest = text
		p.entityDepth++
		err = p.content()
		p.entityDepth--
	} else {
		p.addText(text)
	}
	p.rest = rest
	return err
}

// expand replaces the references in an attribute's value.
func (p *parser) expand(value string) (string, error) {
	if !strings.Contains(value, "&") {
		return value, nil
	}
	var out strings.Builder
	err := p.expandInto(&out, value)
	return out.String(), err
}

func (p *parser) expandInto(out *strings.Builder, value string) error {
	for {
		before, after, found := strings.Cut(value, "&")
		out.WriteString(before)
		if !found {
			return nil
		}
		text, rest, declared, err := p.reference(after)
		if err == nil && declared {
			p.entityDepth++
			err = p.expandInto(out, text)
			p.entityDepth--
		} else {
			out.WriteString(text)
		}
		if err != nil {
			return err
		}
		value = rest
	}
}
