package curvedoc

import (
	"cmp"
	"encoding/xml"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// In Orzan XML, x is the row and y the column, R holds blue and B red, and globalID is ten times t.
const idsPerSegment = 10

// orzanReader builds a document from the elements as they come.
type orzanReader struct {
	*xmlWalk
	doc   Document
	curve Curve
	count tally
	err   error // the first mistake
}

func readOrzan(text []byte) (*Document, error) {
	r := orzanReader{xmlWalk: newXMLWalk(text)}
	root, err := r.next()
	for ; len(r.open) == 0 && root != nil; root, err = r.next() {
	}
	if len(r.open) == 0 || r.open[0] != "curve_set" {
		if other := otherXML(text); err == nil || other == ErrArtwork {
			return nil, other
		}
		return nil, err
	}
	element := root.(xml.StartElement)
	r.doc.Width, r.doc.Height = r.number(element, "image_width"), r.number(element, "image_height")
	for len(r.open) > 0 && r.err == nil {
		token, err := r.next()
		if err != nil {
			return nil, err
		}
		switch t := token.(type) {
		case xml.StartElement:
			r.start(t)
		case xml.EndElement:
			if t.Name.Local == "curve" {
				r.endCurve()
			}
		}
		r.err = cmp.Or(r.err, r.count.exceeded())
	}
	return &r.doc, r.err
}

func (r *orzanReader) start(e xml.StartElement) {
	c := &r.curve
	switch e.Name.Local {
	case "control_point":
		c.Points = append(c.Points, geom.Pt(r.number(e, "y"), r.number(e, "x")))
		r.count.points++
	case "left_color":
		c.Left = append(c.Left, r.stop(e))
	case "right_color":
		c.Right = append(c.Right, r.stop(e))
	case "best_scale":
		c.Blur = append(c.Blur, BlurStop{r.number(e, "globalID") / idsPerSegment, r.number(e, "value")})
		r.count.stops++
	}
}

func (r *orzanReader) stop(e xml.StartElement) Stop {
	r.count.stops++
	channel := func(name string) float64 { return min(max(r.number(e, name), 0), 255) }
	return Stop{T: r.number(e, "globalID") / idsPerSegment, R: channel("B"), G: channel("G"), B: channel("R"), A: 255}
}

func (r *orzanReader) number(e xml.StartElement, name string) float64 {
	i := slices.IndexFunc(e.Attr, func(a xml.Attr) bool { return a.Name.Local == name })
	if i < 0 {
		r.failf("<%s> has no attribute %s", e.Name.Local, name)
		return 0
	}
	v, err := strconv.ParseFloat(strings.TrimSpace(e.Attr[i].Value), 64)
	if err != nil || !(math.Abs(v) <= maxCoordinate) {
		r.failf("<%s> has %s=%.40q, which must be a number within %g of zero", e.Name.Local, name, e.Attr[i].Value, maxCoordinate)
	}
	return v
}

func (r *orzanReader) failf(format string, args ...any) {
	if r.err == nil {
		line, _ := r.InputPos()
		r.err = fault.Invalidf("line %d: "+format, append([]any{line}, args...)...)
	}
}

func (r *orzanReader) endCurve() {
	c := r.curve
	r.curve = Curve{}
	r.count.curves++
	if n := len(c.Points); n < 4 || n%3 != 1 {
		r.failf("the <curve> that ends here has %d control points, but must have 3n+1: 4, 7, 10 and so on", n)
		return
	}
	if len(c.Left) == 0 {
		c.Left, c.Right = c.Right, nil
	}
	if len(c.Left) == 0 {
		r.failf("the <curve> that ends here has no colours")
		return
	}
	end := float64(c.Points.Segments())
	c.Left, c.Right, c.Blur = tidy(c.Left, end), tidy(c.Right, end), tidy(c.Blur, end)
	if !slices.ContainsFunc(c.Blur, func(s BlurStop) bool { return s.Sigma != 0 }) {
		c.Blur = nil
	}
	if c.Kind = Boundary; c.Right == nil || slices.Equal(c.Left, c.Right) {
		c.Kind, c.Right = Interior, nil
	}
	if r.doc.onEdge(c.Points) {
		c.Kind = Frame
	}
	r.doc.Curves = append(r.doc.Curves, c)
}

// onEdge reports whether every segment lies along a side of the canvas.
func (d *Document) onEdge(s geom.Spline) bool {
	for i := range s.Segments() {
		c := s.Segment(i)
		upright := c[0].X == c[1].X && c[1].X == c[2].X && c[2].X == c[3].X && (c[0].X == 0 || c[0].X == d.Width)
		level := c[0].Y == c[1].Y && c[1].Y == c[2].Y && c[2].Y == c[3].Y && (c[0].Y == 0 || c[0].Y == d.Height)
		if !upright && !level {
			return false
		}
	}
	return true
}

// knot is a stop of either kind.
type knot[S any] interface {
	param() float64
	// toward returns the stop at t on the way to next.
	toward(next S, t, share float64) S
}

func (s Stop) param() float64     { return s.T }
func (s BlurStop) param() float64 { return s.T }

// toward mixes opaque stops, which are all that Orzan XML has.
func (s Stop) toward(next Stop, t, share float64) Stop {
	return Stop{t, mix(s.R, next.R, share), mix(s.G, next.G, share), mix(s.B, next.B, share), s.A}
}

func (s BlurStop) toward(next BlurStop, t, share float64) BlurStop {
	return BlurStop{t, mix(s.Sigma, next.Sigma, share)}
}

func mix(a, b, share float64) float64 { return math.Round((a+share*(b-a))*100) / 100 }

// tidy sorts stops, and replaces those outside [0, end] by the values that they give at the ends.
func tidy[S knot[S]](stops []S, end float64) (kept []S) {
	slices.SortStableFunc(stops, func(a, b S) int { return cmp.Compare(a.param(), b.param()) })
	between := func(a, b S, t float64) S { return a.toward(b, t, (t-a.param())/(b.param()-a.param())) }
	for i, s := range stops {
		switch t := s.param(); {
		case t < 0 && i == len(stops)-1:
			kept = append(kept, s.toward(s, 0, 0))
		case t < 0:
			if stops[i+1].param() > 0 {
				kept = append(kept, between(s, stops[i+1], 0))
			}
		case t <= end:
			kept = append(kept, s)
		case i == 0:
			return append(kept, s.toward(s, end, 0))
		case stops[i-1].param() < end:
			return append(kept, between(stops[i-1], s, end))
		}
	}
	return kept
}
