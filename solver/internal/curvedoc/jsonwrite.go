package curvedoc

import (
	"encoding/json"
	"strconv"
	"strings"
)

const (
	formatName = "diffusion-curves"
	// Version is the newest version of the format, and the one that is written.
	Version = 1
)

// JSON returns the document, one curve to a line. Every number reads back exactly.
func (d *Document) JSON() []byte {
	b := []byte(`{"format":"` + formatName + `","version":` + strconv.Itoa(Version))
	if d.Domain != ColorDomain {
		b = appendString(append(b, `,"domain":`...), string(d.Domain))
	}
	b = appendNumber(append(b, `,"width":`...), d.Width)
	b = appendNumber(append(b, `,"height":`...), d.Height)
	b = append(b, `,"curves":[`...)
	for i := range d.Curves {
		if i > 0 {
			b = append(b, ',')
		}
		b = d.Curves[i].appendJSON(append(b, '\n'))
	}
	return append(b, "]}\n"...)
}

func (c *Curve) appendJSON(b []byte) []byte {
	b = append(b, '{')
	if c.ID != "" {
		b = append(appendString(append(b, `"id":`...), c.ID), ',')
	}
	b = appendString(append(b, `"kind":`...), string(c.Kind))
	b = append(b, `,"points":[`...)
	for _, p := range c.Points {
		b = appendRow(b, p.X, p.Y)
	}
	b = appendStops(append(b, `],"left":[`...), c.Left)
	if len(c.Right) > 0 {
		b = appendStops(append(b, `],"right":[`...), c.Right)
	}
	if len(c.Blur) > 0 {
		b = append(b, `],"blur":[`...)
		for _, s := range c.Blur {
			b = appendRow(b, s.T, s.Sigma)
		}
	}
	if len(c.LeftGradient) > 0 {
		b = appendGradientStops(append(b, `],"left_gradient":[`...), c.LeftGradient)
	}
	if len(c.RightGradient) > 0 {
		b = appendGradientStops(append(b, `],"right_gradient":[`...), c.RightGradient)
	}
	return append(b, "]}"...)
}

func appendStops(b []byte, stops []Stop) []byte {
	for _, s := range stops {
		if s.A == 255 {
			b = appendRow(b, s.T, s.R, s.G, s.B)
		} else {
			b = appendRow(b, s.T, s.R, s.G, s.B, s.A)
		}
	}
	return b
}

// appendRow adds an array of numbers to the array that b ends in.
func appendRow(b []byte, values ...float64) []byte {
	if b[len(b)-1] != '[' {
		b = append(b, ',')
	}
	b = append(b, '[')
	for _, v := range values {
		b = append(appendNumber(b, v), ',')
	}
	b[len(b)-1] = ']'
	return b
}

func appendNumber(b []byte, v float64) []byte {
	switch {
	case v == 0: // also −0
		return append(b, '0')
	case v > -1e-6 && v < 1e-6:
		return strconv.AppendFloat(b, v, 'e', -1, 64)
	}
	return strconv.AppendFloat(b, v, 'f', -1, 64)
}

// appendString quotes s so that it is also safe as XML text.
func appendString(b []byte, s string) []byte {
	quoted, _ := json.Marshal(s) // a string always marshals, with <, > and & escaped
	safe := strings.ReplaceAll(strings.ReplaceAll(string(quoted), "\ufffe", `\ufffe`), "\uffff", `\uffff`)
	return append(b, safe...)
}
