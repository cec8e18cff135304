package curvedoc

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
	"github.com/diffcurve/diffcurve/solver/internal/input/textfile"
)

// ErrArtwork is the error of Read for an SVG that has no curve document inside it.
var ErrArtwork = fault.Unsupportedf("the SVG has no curve document in its metadata; convert it to make one")

var errNoDocument = fault.Unsupportedf("the file is neither an SVG nor a curve document (our JSON, or Orzan XML)")

// Read reads and validates a document: our JSON, an SVG of ours, or Orzan XML.
func Read(data []byte) (*Document, error) {
	if !textfile.IsMarkup(data) {
		return nil, errNoDocument
	}
	text, err := textfile.UTF8(data, MaxBytes)
	if err != nil {
		return nil, err
	}
	doc, err := readText(text)
	if err != nil {
		return nil, err
	}
	if err := doc.Validate(); err != nil {
		return nil, err
	}
	return doc, nil
}

func readText(text []byte) (*Document, error) {
	switch start := bytes.TrimSpace(text); {
	case bytes.HasPrefix(start, []byte("{")):
		return readJSON(text)
	case hasMetadata(text):
		return readMetadata(text)
	case bytes.Contains(text, []byte("curve_set")):
		return readOrzan(text)
	}
	return nil, otherXML(text)
}

// otherXML returns the error for text that holds no document. Artwork is told without parsing,
// since it may use entities that only its own reader knows.
func otherXML(text []byte) error {
	if bytes.Contains(text, []byte("<svg")) || bytes.Contains(text, []byte(":svg")) {
		return ErrArtwork
	}
	return errNoDocument
}

// xmlWalk steps through XML, and keeps the names of the open elements.
type xmlWalk struct {
	*xml.Decoder
	open []string
}

func newXMLWalk(text []byte) *xmlWalk {
	decoder := xml.NewDecoder(bytes.NewReader(bytes.TrimRight(text, "\x00\x1a")))
	// The text is UTF-8 by now, whatever it declares.
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	return &xmlWalk{Decoder: decoder}
}

// next returns the next token, or nil at the end.
func (w *xmlWalk) next() (xml.Token, error) {
	token, err := w.Token()
	if errors.Is(err, io.EOF) {
		return nil, nil
	}
	if err != nil {
		return nil, fault.Invalidf("the XML is damaged or truncated: %.200v", err)
	}
	switch t := token.(type) {
	case xml.StartElement:
		if w.open = append(w.open, t.Name.Local); len(w.open) > maxXMLDepth {
			return nil, fault.TooLargef("the XML is nested deeper than the limit of %d", maxXMLDepth)
		}
	case xml.EndElement:
		w.open = w.open[:len(w.open)-1]
	}
	return token, nil
}
