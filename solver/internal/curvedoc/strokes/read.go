package strokes

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/fault"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/elements"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/path"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/input/textfile"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

const (
	// mostWork bounds the matching of one file to a few seconds. Its unit is a look at a segment's box.
	mostWork   = 100_000_000
	searchWork = 20 // of finding a point on a segment, or of copying a segment or a stop
	// nearShare, of the longest side, is well above an editor's rounding and below any edit that shows.
	nearShare = 1e-4
	mostFlips = 16 // mirrorings that straight paths are compared with
)

var carriesDocument = regexp.MustCompile(`\s` + documentAttribute + `\s*=`)

// Read returns the document that a file of strokes now shows. Other SVG gets curvedoc.ErrArtwork.
func Read(data []byte) (*curvedoc.Document, error) {
	text, err := textfile.UTF8(data, curvedoc.MaxBytes)
	if err != nil {
		return nil, err
	}
	if !bytes.Contains(text, []byte(documentAttribute)) || !carriesDocument.Match(text) {
		return nil, curvedoc.ErrArtwork
	}
	ctx := context.Background() // limits bound the work, as they do in reading any document
	file, err := elements.Parse(ctx, data)
	if err != nil {
		return nil, err
	}
	carried, found := file.Root().Lookup(documentAttribute)
	if !found {
		return nil, curvedoc.ErrArtwork // strokes that were placed in other artwork
	}
	original, err := curvedoc.Read([]byte(carried))
	if err != nil {
		return nil, fault.Invalidf("the strokes' %s attribute is damaged: %v", documentAttribute, err)
	}
	shapes, err := file.Shapes(ctx)
	if err != nil {
		return nil, err
	}
	r := newReader(original, file)
	doc, err := r.read(shapes)
	if err != nil {
		return nil, err
	}
	if err := doc.Validate(); err != nil {
		return nil, fmt.Errorf("in the edited strokes: %w", err)
	}
	return doc, nil
}

type reader struct {
	matcher
	originals []curvedoc.Curve
	stamp     string
	doc       *curvedoc.Document
	// grid is the steps to a pixel to which coordinates are rounded, so that ends meet again and lie on the canvas edge.
	grid float64
}

// piece is a subpath, and the curve that it was.
type piece struct {
	shape  *elements.Shape
	spline geom.Spline
	origin int  // len(originals) if it is new
	whole  bool // whether it stands for all of that curve
	// placement has moved the curve to where the piece is.
	placement plane.Matrix
}

func newReader(original *curvedoc.Document, file *elements.Document) *reader {
	longest := max(file.Width, file.Height)
	r := &reader{
		matcher: matcher{near: nearShare * longest}, originals: original.Curves, stamp: file.Root().Attr(stampAttribute),
		grid: math.Pow10(5 - int(math.Floor(math.Log10(longest)))),
	}
	side := func(now, before float64) float64 {
		if math.Abs(now-before) <= r.near {
			return before
		}
		return math.Round(now*r.grid) / r.grid
	}
	r.doc = &curvedoc.Document{Width: side(file.Width, original.Width), Height: side(file.Height, original.Height), Domain: original.Domain}
	return r
}

func (r *reader) read(shapes []elements.Shape) (*curvedoc.Document, error) {
	pieces := r.identify(shapes)
	r.placeAll(pieces)
	slices.SortStableFunc(pieces, func(a, b piece) int { return cmp.Compare(a.origin, b.origin) })
	var points, stops int
	for i, p := range pieces {
		curve := r.curveOf(p)
		if i > 0 && pieces[i-1].origin == p.origin {
			curve.ID = "" // it names one curve only
		}
		if len(curve.Left) > 0 {
			r.doc.Curves = append(r.doc.Curves, curve)
		}
		points += len(curve.Points)
		stops += stopCount(&curve)
		if r.work > mostWork {
			return nil, fault.TooLargef("the edited strokes have too many nodes to match with their curves; edit shorter paths, or fewer")
		}
		if i >= curvedoc.MaxCurves || points > curvedoc.MaxPoints || stops > curvedoc.MaxStops {
			return nil, fault.TooLargef("the strokes have more than the limit of %d curves, %d control points or %d stops", curvedoc.MaxCurves, curvedoc.MaxPoints, curvedoc.MaxStops)
		}
	}
	return r.doc, nil
}

func stopCount(c *curvedoc.Curve) int {
	return len(c.Left) + len(c.Right) + len(c.Blur) + len(c.LeftGradient) + len(c.RightGradient)
}

// index returns the curve that an attribute names after a prefix, or len(originals).
func (r *reader) index(attribute, prefix string) int {
	digits, found := strings.CutPrefix(attribute, prefix)
	if i, err := strconv.Atoi(digits); found && err == nil && i >= 0 && i < len(r.originals) {
		return i
	}
	return len(r.originals)
}

// identify finds which curve each subpath was. Combining paths or breaking them apart drops their
// attributes, so a subpath without them is looked for among the curves that have lost their path.
func (r *reader) identify(shapes []elements.Shape) (pieces []piece) {
	none := len(r.originals)
	kept := make([]bool, none+1)
	for i := range shapes {
		shape := &shapes[i]
		origin := r.index(shape.Element.Attr(curveAttribute), r.stamp+"-")
		kept[origin] = true
		for _, sub := range shape.Path {
			pieces = append(pieces, piece{shape, r.splineOf(sub), origin, len(shape.Path) == 1, shape.Transform})
		}
	}
	for i := range pieces {
		p := &pieces[i]
		_, marked := p.shape.Element.Lookup(curveAttribute)
		if marked && (p.whole || p.origin == none) {
			continue
		}
		// Joining two paths leaves the subpaths of both under the attributes of one.
		best := 0.5
		for k := 0; k < none && best < 1 && r.work <= mostWork; k++ {
			if r.work++; !kept[k] {
				if share := r.shareOn(r.originals[k].Points, p.spline); share > best {
					p.origin, best = k, share
				}
			}
		}
		if best > 0.5 {
			p.whole, p.placement = false, plane.Identity()
		} else if named := r.index(p.shape.Element.Attr("id"), idPrefix); !marked && !kept[named] && p.whole {
			p.origin = named
		}
	}
	return pieces
}

func (r *reader) splineOf(sub path.Subpath) geom.Spline {
	curves := sub.Curves
	start := curves[0][0]
	// Relative coordinates come back to the start only to within rounding.
	if last := curves[len(curves)-1]; sub.Closed && len(curves) > 1 && last[0] == last[1] && last[0].Dist(start) <= r.near && last[2] == last[3] {
		curves = curves[:len(curves)-1]
	}
	spline := geom.Spline{start}
	for _, c := range curves {
		spline = append(spline, c[1:]...)
	}
	if sub.Closed {
		spline[len(spline)-1] = start
	}
	return spline
}

// placeAll finds the placements. A straight or symmetric path cannot show that it was flipped, and
// so goes with any other whose flip would explain it.
func (r *reader) placeAll(pieces []piece) {
	var flips []plane.Matrix
	explains := func(p piece) func(plane.Matrix) bool {
		return func(flip plane.Matrix) bool { return r.fits(r.originals[p.origin].Points, p.spline, flip) }
	}
	for i, p := range pieces {
		if p.origin == len(r.originals) || r.work > mostWork {
			continue
		}
		original := r.originals[p.origin].Points
		r.work += searchWork * original.Segments()
		if p.whole || r.shareOn(placed(original, p.placement), p.spline) <= 0.5 {
			p.placement = r.place(original, p.spline, p.placement)
		}
		if pieces[i] = p; determinant(p.placement) < 0 && len(flips) < mostFlips && !slices.ContainsFunc(flips, explains(p)) {
			flips = append(flips, p.placement)
		}
	}
	for i, p := range pieces {
		if p.origin < len(r.originals) && determinant(p.placement) > 0 {
			if k := slices.IndexFunc(flips, explains(p)); k >= 0 {
				pieces[i].placement = flips[k]
			}
		}
	}
}

// curveOf returns a curve with no stops for a new piece that has no paint.
func (r *reader) curveOf(p piece) (c curvedoc.Curve) {
	if p.origin == len(r.originals) {
		// A boundary fixes its colour in the gradient domain too.
		c = curvedoc.Curve{Kind: curvedoc.Boundary, Points: r.onGrid(evenlyPaced(p.spline))}
		c.Left = paintAlong(cmp.Or(p.shape.Stroke, p.shape.Fill), p.shape.Opacity, c.Points)
		return c
	}
	c = r.originals[p.origin]
	if written, known := p.shape.Element.Lookup(strokeAttribute); known && p.shape.Stroke != nil {
		if color := meanColor(paintAlong(p.shape.Stroke, 1, p.spline)); hex(color) != written {
			side, _ := shownSide(&c)
			*side = []curvedoc.Stop{color}
		}
	}
	return r.reshaped(c, p)
}

// reshaped returns the curve in the shape of the piece.
func (r *reader) reshaped(c curvedoc.Curve, p piece) curvedoc.Curve {
	r.work += searchWork * (stopCount(&c) + c.Points.Segments())
	original, edited := placed(c.Points, p.placement), p.spline
	if !r.fits(original, edited, plane.Identity()) && r.runsBackwards(original, edited) {
		edited = reversed(edited)
	}
	mirrored := determinant(p.placement) < 0
	if !mirrored && r.fits(c.Points, edited, plane.Identity()) {
		return c
	}
	end := float64(edited.Segments())
	links := []link{{0, 0}, {end, end}}
	if !r.fits(original, edited, plane.Identity()) {
		edited = evenlyPaced(edited)
		links = r.links(original, edited, p.whole)
	}
	if before, after := areaOf(c.Points), areaOf(edited); isClosed(c.Points) && isClosed(edited) && before*after != 0 {
		mirrored = before*after < 0
	}
	if c = restop(c, links, p.placement); mirrored {
		swapSides(&c)
	}
	c.Points = r.onGrid(edited)
	return c
}

// areaOf is that of the nodes and the segments' thirds, which is enough for its sign.
func areaOf(s geom.Spline) float64 { return atSteps(s, 3).Area() }

// evenlyPaced gives straight segments handles at their thirds, so that colour is linear along them.
func evenlyPaced(s geom.Spline) geom.Spline {
	s = slices.Clone(s)
	for i := range s.Segments() {
		if c := s.Segment(i); c[0] == c[1] && c[2] == c[3] {
			line := geom.Line(c[0], c[3])
			copy(s[3*i:], line[:])
		}
	}
	return s
}

func (r *reader) onGrid(s geom.Spline) geom.Spline {
	s = slices.Clone(s)
	round := func(v, side float64) float64 {
		if math.Abs(v-side)*r.grid < 1 {
			return side
		}
		return math.Round(v*r.grid) / r.grid
	}
	for i, p := range s {
		s[i] = geom.Pt(round(p.X, r.doc.Width), round(p.Y, r.doc.Height))
	}
	return s
}
