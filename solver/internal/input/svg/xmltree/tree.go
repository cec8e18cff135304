// Package xmltree parses an SVG file's XML into a tree of elements, within fixed limits.
// Unlike encoding/xml it reads internal entities, counts what they expand to, and copies no text.
// It never opens an external entity.
package xmltree

// Limits on a file.
const (
	MaxDepth       = 256
	MaxElements    = 400_000
	MaxAttributes  = 2_000_000
	MaxEntityBytes = 16 << 20 // of all expansions together
	MaxEntityDepth = 16
)

const (
	svgNamespace   = "http://www.w3.org/2000/svg"
	xlinkNamespace = "http://www.w3.org/1999/xlink"
)

// Attr is an attribute. xlink:href is named "href", whatever its prefix.
type Attr struct{ Name, Value string }

// Node is an element.
type Node struct {
	// Name is the local name of an SVG element, in lower case because mesh elements are spelled
	// both ways. It is empty for an element of another namespace.
	Name  string
	Attrs []Attr
	// Text is the character data directly inside. Outside a text element, it is empty if it is all white space.
	Text string
	// TextBefore is how many bytes of the parent's Text come before this element.
	TextBefore int
	Parent     *Node
	Previous   *Node // the sibling before
	Children   []*Node
}

// Lookup returns the value of an attribute, and whether it is there.
func (n *Node) Lookup(name string) (string, bool) {
	for _, a := range n.Attrs {
		if a.Name == name {
			return a.Value, true
		}
	}
	return "", false
}

// Attr returns the value of an attribute, or "".
func (n *Node) Attr(name string) string {
	value, _ := n.Lookup(name)
	return value
}

// Walk visits n and all below it in document order.
func (n *Node) Walk(visit func(*Node)) {
	visit(n)
	for _, child := range n.Children {
		child.Walk(visit)
	}
}
