package curvedoc

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"slices"
)

const namespace = "urn:diffcurve:diffusion-curves"

// Metadata returns the <metadata> element that carries the document in an SVG. It must be a
// child of the root.
func (d *Document) Metadata() []byte {
	// JSON escapes every character that XML would mind.
	return slices.Concat([]byte(`<metadata><curves xmlns="`+namespace+`">`), bytes.TrimSpace(d.JSON()), []byte(`</curves></metadata>`))
}

// readMetadata reads the document of the root's <metadata>. One that lies deeper belongs to a
// picture that was placed in other artwork.
func readMetadata(text []byte) (*Document, error) {
	walk := newXMLWalk(text)
	var inner []byte
	for inside, found := false, false; ; {
		token, err := walk.next()
		if err != nil {
			return nil, err
		}
		switch t := token.(type) {
		case xml.StartElement:
			inside = !found && t.Name.Space == namespace && slices.Equal(walk.open, []string{"svg", "metadata", "curves"})
			found = found || inside
		case xml.CharData:
			if inside {
				inner = append(inner, t...)
			}
		case xml.EndElement:
			inside = false
		case nil:
			if !found {
				return nil, otherXML(text)
			}
			doc, err := readJSON(inner)
			if err != nil {
				return nil, fmt.Errorf("in the SVG's metadata: %w", err)
			}
			return doc, nil
		}
	}
}
