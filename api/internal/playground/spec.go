package playground

import (
	"strings"

	"go.yaml.in/yaml/v3"
)

// node is a place in openapi.yaml. Unlike a map it keeps the author's order. A missing place is empty.
type node struct{ yaml, root *yaml.Node }

func parseSpec(text string) (node, error) {
	var document yaml.Node
	if err := yaml.Unmarshal([]byte(text), &document); err != nil {
		return node{}, err
	}
	return node{document.Content[0], document.Content[0]}, nil
}

func (n node) exists() bool { return n.yaml != nil }

// items returns the elements of a list, or the keys and values of a mapping in turn.
func (n node) items() (items []node) {
	if n.exists() {
		for _, item := range n.yaml.Content {
			items = append(items, node{item, n.root})
		}
	}
	return items
}

// members yields the keys and values of a mapping.
func (n node) members(yield func(string, node) bool) {
	items := n.items()
	for i := 0; i+1 < len(items) && yield(items[i].yaml.Value, items[i+1]); i += 2 {
	}
}

func (n node) at(keys ...string) node {
	if len(keys) == 0 {
		return n
	}
	for key, value := range n.members {
		if key == keys[0] {
			return value.at(keys[1:]...)
		}
	}
	return node{}
}

func (n node) text(keys ...string) string {
	if n = n.at(keys...); n.exists() {
		return n.yaml.Value
	}
	return ""
}

// resolved follows a $ref.
func (n node) resolved() node {
	if target, ok := strings.CutPrefix(n.text("$ref"), "#/"); ok {
		return node{n.root, n.root}.at(strings.Split(target, "/")...).resolved()
	}
	return n
}
