package xmltree

import (
	"encoding/xml"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
)

// standardCount returns how many elements encoding/xml finds in a document with one root.
func standardCount(text string) (n int, ok bool) {
	d, depth := xml.NewDecoder(strings.NewReader(text)), 0
	for {
		token, err := d.Token()
		if err != nil {
			return n, errors.Is(err, io.EOF) && n > 0
		}
		switch token.(type) {
		case xml.StartElement:
			if n > 0 && depth == 0 {
				return 0, false
			}
			n, depth = n+1, depth+1
		case xml.EndElement:
			depth--
		case xml.Directive: // it does not read these
			return 0, false
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(`<?xml version="1.0"?><s:svg xmlns:s="urn:a" b = 'c&amp;"'><!-- <g> --><g/>t&#65;<![CDATA[<]]></s:svg >`)
	f.Add(`<!DOCTYPE a [<!ENTITY b "<c d='&e;'/>"><!ENTITY e "f"><!ENTITY % g SYSTEM "h">]><a>&b;</a>`)
	f.Fuzz(func(t *testing.T, text string) {
		doc, err := Parse(text)
		var refusal *fault.Error
		if err != nil && !errors.As(err, &refusal) {
			t.Fatalf("not the input's fault: %v", err)
		}
		want, wellFormed := standardCount(text)
		if !wellFormed || err != nil && refusal.Kind == fault.TooLarge {
			return
		}
		if err != nil {
			t.Fatalf("encoding/xml reads it: %v", err)
		}
		got := 0
		if doc.Root.Walk(func(*Node) { got++ }); got != want {
			t.Errorf("%d elements, want %d", got, want)
		}
	})
}
