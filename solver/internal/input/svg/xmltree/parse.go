package xmltree

import (
	"fmt"
	"slices"
	"strings"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
)

const space = " \t\r\n"

// Document is a parsed file.
type Document struct {
	Root *Node
	// External names the style sheets and entities outside the file, which were not read.
	External []string
}

type openElement struct {
	node     *Node
	tag      string
	text     []byte
	inText   bool   // it is a text element or inside one, where white space counts
	shadowed []Attr // the namespace bindings to restore at its end
}

type parser struct {
	doc        Document
	source     string
	rest       string // what is left of the source, or of the entity being read
	outerRest  int    // the bytes left of the source while an entity is being read
	open       []openElement
	namespaces map[string]string
	scratch    []Attr
	entities   map[string]string

	elements, attributes, entityBytes, entityDepth int
}

// Parse reads a whole document. A file that is cut short is refused.
func Parse(text string) (*Document, error) {
	p := &parser{source: text, rest: text, entities: map[string]string{}}
	// Fragments copied out of web pages declare no namespaces.
	p.namespaces = map[string]string{"": svgNamespace, "svg": svgNamespace, "xlink": xlinkNamespace}
	if err := p.content(); err != nil {
		return nil, err
	}
	if p.doc.Root == nil {
		return nil, fault.Invalidf("the file holds no XML element")
	}
	if len(p.open) > 0 {
		return nil, fault.Invalidf("the SVG is cut short: <%.40s> is never closed", p.open[len(p.open)-1].tag)
	}
	return &p.doc, nil
}

func (p *parser) errorf(format string, args ...any) error {
	left := len(p.rest)
	if p.entityDepth > 0 {
		left = max(left, p.outerRest)
	}
	line := 1 + strings.Count(p.source[:max(0, len(p.source)-left)], "\n")
	return fault.Invalidf("the SVG is not well-formed XML at line %d: %s", line, fmt.Sprintf(format, args...))
}

func cutShort(inside string) error {
	return fault.Invalidf("the SVG is cut short: it ends inside %s", inside)
}

func (p *parser) take(prefix string) (found bool) {
	p.rest, found = strings.CutPrefix(p.rest, prefix)
	return found
}

func (p *parser) skipSpace() { p.rest = strings.TrimLeft(p.rest, space) }

func (p *parser) until(end, inside string) (string, error) {
	before, after, found := strings.Cut(p.rest, end)
	if !found {
		return "", cutShort(inside)
	}
	p.rest = after
	return before, nil
}

func (p *parser) name() string {
	end := strings.IndexAny(p.rest, space+`/<>="'`)
	if end < 0 {
		end = len(p.rest)
	}
	name := p.rest[:end]
	p.rest = p.rest[end:]
	return name
}

func (p *parser) atQuote() bool { return p.rest != "" && (p.rest[0] == '"' || p.rest[0] == '\'') }

func (p *parser) quoted(inside string) (string, error) {
	quote := p.rest[:1]
	p.rest = p.rest[1:]
	return p.until(quote, inside)
}

// content reads up to the end of the text or of the root element.
func (p *parser) content() (err error) {
	for err == nil && p.rest != "" && (p.doc.Root == nil || len(p.open) > 0) {
		var text string
		switch {
		case p.take("&"):
			err = p.contentReference()
		case p.rest[0] != '<':
			end := strings.IndexAny(p.rest, "<&")
			if end < 0 {
				end = len(p.rest)
			}
			text, p.rest = p.rest[:end], p.rest[end:]
		case p.take("<!--"):
			_, err = p.until("-->", "a comment")
		case p.take("<![CDATA["):
			text, err = p.until("]]>", "a CDATA section")
		case p.take("<!"):
			err = p.declaration()
		case p.take("<?"):
			err = p.instruction()
		case p.take("</"):
			err = p.endTag()
		default:
			err = p.startTag()
		}
		p.addText(text)
	}
	return err
}

func (p *parser) instruction() error {
	body, err := p.until("?>", "a processing instruction")
	if strings.HasPrefix(body, "xml-stylesheet") && !slices.Contains(p.doc.External, "style sheet") {
		p.doc.External = append(p.doc.External, "style sheet")
	}
	return err
}

func (p *parser) addText(text string) {
	if len(p.open) == 0 {
		return
	}
	if top := &p.open[len(p.open)-1]; top.text != nil || top.inText || strings.TrimLeft(text, space) != "" {
		top.text = append(top.text, text...)
	}
}

func (p *parser) startTag() error {
	p.take("<")
	e := openElement{node: &Node{}, tag: p.name()}
	if p.elements++; p.elements > MaxElements {
		return fault.TooLargef("the SVG has more than the limit of %d elements", MaxElements)
	}
	if len(p.open) == MaxDepth {
		return fault.TooLargef("the SVG is nested deeper than the limit of %d elements", MaxDepth)
	}
	if e.tag == "" && p.rest != "" {
		return p.errorf("a < starts no element")
	}
	empty, err := p.readAttributes(&e)
	if err != nil {
		return err
	}
	p.resolveNames(&e)
	if len(p.open) == 0 {
		p.doc.Root = e.node
	} else {
		outer := &p.open[len(p.open)-1]
		parent := outer.node
		e.inText = outer.inText || e.node.Name == "text"
		e.node.TextBefore = len(outer.text)
		if len(parent.Children) > 0 {
			e.node.Previous = parent.Children[len(parent.Children)-1]
		}
		e.node.Parent, parent.Children = parent, append(parent.Children, e.node)
	}
	p.open = append(p.open, e)
	if empty {
		p.close()
	}
	return nil
}

// readAttributes reads the rest of a start tag, and reports whether it also ends the element.
func (p *parser) readAttributes(e *openElement) (empty bool, err error) {
	const maxOnOneElement = 1000 // attributes are looked up by scanning
	p.scratch = p.scratch[:0]
	for {
		p.skipSpace()
		if empty = p.take("/>"); empty || p.take(">") {
			e.node.Attrs = slices.Clone(p.scratch)
			return empty, nil
		}
		name := p.name()
		p.skipSpace()
		assigned := p.take("=")
		p.skipSpace()
		if p.rest == "" || p.rest == "/" {
			return false, cutShort("a tag")
		}
		if name == "" || !assigned || !p.atQuote() {
			return false, p.errorf("the attribute %.40q of <%.40s> has no quoted value", name, e.tag)
		}
		value, err := p.quoted("an attribute")
		if err != nil {
			return false, err
		}
		if value, err = p.expand(value); err != nil {
			return false, err
		}
		if p.attributes++; p.attributes > MaxAttributes || len(p.scratch) == maxOnOneElement {
			return false, fault.TooLargef("the SVG has more than the limit of %d attributes, or of %d on one element", MaxAttributes, maxOnOneElement)
		}
		p.scratch = append(p.scratch, Attr{name, value})
	}
}

func (p *parser) resolveNames(e *openElement) {
	attrs := e.node.Attrs
	for _, a := range attrs {
		if prefix, found := strings.CutPrefix(a.Name, "xmlns:"); found || a.Name == "xmlns" {
			if !found {
				prefix = ""
			}
			e.shadowed = append(e.shadowed, Attr{prefix, p.namespaces[prefix]})
			p.namespaces[prefix] = strings.TrimSpace(a.Value)
		}
	}
	if _, plain := e.node.Lookup("href"); !plain {
		for i, a := range attrs {
			if prefix, found := strings.CutSuffix(a.Name, ":href"); found && p.namespaces[prefix] == xlinkNamespace {
				attrs[i].Name = "href"
			}
		}
	}
	prefix, local, found := strings.Cut(e.tag, ":")
	if !found {
		prefix, local = "", e.tag
	}
	if namespace := p.namespaces[prefix]; namespace == svgNamespace || namespace == "" && !found {
		e.node.Name = strings.ToLower(local)
	}
}

func (p *parser) endTag() error {
	tag, err := p.until(">", "a tag")
	if err != nil {
		return err
	}
	if tag = strings.TrimRight(tag, space); len(p.open) == 0 {
		return p.errorf("</%.40s> closes nothing", tag)
	}
	if want := p.open[len(p.open)-1].tag; tag != want {
		return p.errorf("<%.40s> is closed by </%.40s>", want, tag)
	}
	p.close()
	return nil
}

func (p *parser) close() {
	e := p.open[len(p.open)-1]
	p.open = p.open[:len(p.open)-1]
	e.node.Text = string(e.text)
	for _, binding := range slices.Backward(e.shadowed) {
		p.namespaces[binding.Name] = binding.Value
	}
}
