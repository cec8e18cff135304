package curvedoc

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"regexp"
	"slices"
)

const namespace = "urn:diffcurve:diffusion-curves"

// Metadata returns the <metadata> element that carries the document in an SVG. It must be a
// child of the root.
func (d *Document) Metadata() []byte {
	// JSON escapes every character that XML would mind, and a sanitizer would write a no-break space as HTML.
	text := bytes.ReplaceAll(bytes.TrimSpace(d.JSON()), []byte("\u00a0"), []byte(`\u00a0`))
	return slices.Concat([]byte(`<metadata><curves xmlns="`+namespace+`">`), text, []byte(`</curves></metadata>`))
}

// formatMember finds a document in an SVG, however its quotes were escaped when it was saved again.
var formatMember = regexp.MustCompile(`format(?:"|&[#\w]+;)\s*:\s*(?:"|&[#\w]+;)diffusion-curves`)

func hasMetadata(text []byte) bool {
	return bytes.Contains(text, []byte(namespace)) || bytes.Contains(text, []byte("diffusion-curves")) && formatMember.Match(text)
}

// readMetadata reads the document of the root's <metadata>: the text of its <curves>, or its own
// if a sanitizer has dropped that element. One that lies deeper belongs to a picture that was placed
// in other artwork.
func readMetadata(text []byte) (*Document, error) {
	walk := newXMLWalk(text)
	walk.Entity = xml.HTMLEntity // sanitizers write HTML
	var wrapped, bare []byte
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
				wrapped = append(wrapped, t...)
			} else if slices.Equal(walk.open, []string{"svg", "metadata"}) {
				bare = append(bare, t...)
			}
		case xml.EndElement:
			inside = false
		case nil:
			if found {
				return readEmbedded(wrapped)
			}
			// An editor's own metadata may have been unwrapped too, before or after the document.
			if member := formatMember.FindIndex(bare); member != nil {
				if start := bytes.LastIndexByte(bare[:member[0]], '{'); start >= 0 {
					return readEmbedded(bare[start:max(bytes.LastIndexByte(bare, '}')+1, member[1])])
				}
			}
			return nil, otherXML(text)
		}
	}
}

func readEmbedded(text []byte) (*Document, error) {
	doc, err := readJSON(text)
	if err != nil {
		return nil, fmt.Errorf("in the SVG's metadata: %w", err)
	}
	return doc, nil
}
