package finish

import (
	"cmp"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/geom"
	"github.com/diffcurve/diffcurve/solver/internal/misfit"
	"github.com/diffcurve/diffcurve/solver/internal/network"
)

const (
	// parameterDigits is the decimals of a stop's parameter.
	parameterDigits = 2
	// abruptly is the step in parameter over which a colour changes at a junction.
	abruptly = 0.001
)

func roundTo(v float64, digits int) float64 {
	scale := math.Pow10(digits)
	return math.Round(v*scale)/scale + 0 // adding zero turns −0 into 0
}

// stroke is paths end to end, each named by the end at which it is entered.
type stroke []end

// strokes joins the paths that carry each other on, so that a silhouette is one curve however many
// others end on it. The frame comes first, then the boundaries.
func strokes(paths []*path) []stroke {
	var all []stroke
	used := map[*path]bool{}
	for _, p := range paths {
		if used[p] {
			continue
		}
		first := end{p, 0}
		for {
			before := first.path.onward[first.which]
			if before.path == nil {
				break
			}
			if first = (end{before.path, 1 - before.which}); first.path == p {
				break
			}
		}
		var s stroke
		for e := first; e.path != nil && !used[e.path]; e = e.path.onward[1-e.which] {
			s, used[e.path] = append(s, e), true
		}
		all = append(all, s)
	}
	rank := map[curvedoc.Kind]int{curvedoc.Frame: 0, curvedoc.Boundary: 1, curvedoc.Interior: 2}
	slices.SortStableFunc(all, func(a, b stroke) int { return rank[a[0].path.source.Kind] - rank[b[0].path.source.Kind] })
	return all
}

// writer scales and rounds to the document's pixels.
type writer struct {
	from, to geom.Point // the canvas's size
	digits   int        // the decimals that resolve about a hundredth of a fitted pixel
}

func newWriter(canvas *network.Network, width, height float64) writer {
	digits := int(math.Round(2 - math.Log10(max(width, height)/canvas.Side())))
	return writer{from: geom.Pt(canvas.Width, canvas.Height), to: geom.Pt(width, height), digits: max(digits, 1)}
}

func (w writer) point(p geom.Point, digits int) geom.Point {
	scale := func(v, from, to float64) float64 {
		if math.Abs(v-from) < 1e-9 {
			return to
		}
		return roundTo(v/from*to, digits)
	}
	return geom.Pt(scale(p.X, w.from.X, w.to.X), scale(p.Y, w.from.Y, w.to.Y))
}

func (w writer) curve(s stroke) curvedoc.Curve {
	c := curvedoc.Curve{Kind: s[0].path.source.Kind}
	digits := w.digits
	if c.Kind == curvedoc.Interior {
		digits--
	}
	for _, e := range s {
		p, base := e.path, float64(c.Points.Segments())
		c.ID = cmp.Or(c.ID, p.source.ID)
		points := make(geom.Spline, len(p.Spline))
		for i, point := range p.Spline {
			points[i] = w.point(point, digits)
		}
		// Ends come from the flattened curve, where those that meet are one point.
		points[0], points[len(points)-1] = w.point(p.flat.First(), w.digits), w.point(p.flat.Last(), w.digits)
		if e.which == 1 {
			slices.Reverse(points)
		}
		c.Points = append(c.Points, points[min(len(c.Points), 1):]...)
		c.Left = appendStops(c.Left, e, misfit.Left, base)
		if c.Kind == curvedoc.Boundary {
			c.Right = appendStops(c.Right, e, misfit.Right, base)
		}
	}
	c.Left, c.Right = withoutRepeats(c.Left), withoutRepeats(c.Right)
	return c
}

// appendStops appends the stops on one side of a stroke for the path entered at e, which starts at base.
func appendStops(stops []curvedoc.Stop, e end, side int, base float64) []curvedoc.Stop {
	p := e.path
	side = (side ^ e.which) % p.sides()
	nodes := slices.Clone(p.stops[side])
	if e.which == 1 {
		slices.Reverse(nodes)
	}
	for _, i := range nodes {
		color, t := p.flat.Nodes[i].Left, p.at[i]
		if side == misfit.Right {
			color = p.flat.Nodes[i].Right
		}
		if e.which == 1 {
			t = float64(p.Spline.Segments()) - t
		}
		stop := newStop(roundTo(base+t, parameterDigits), color)
		if n := len(stops); n > 0 && stops[n-1].T == stop.T {
			if stops[n-1] == stop {
				continue
			}
			stop.T = roundTo(stop.T+abruptly, parameterDigits+1)
		}
		stops = append(stops, stop)
	}
	return stops
}

func newStop(t float64, c field.Color) curvedoc.Stop {
	level := func(v float64) float64 { return roundTo(255*min(max(v, 0), 1), 0) }
	if level(c[3]) == 0 {
		return curvedoc.Stop{T: t}
	}
	return curvedoc.Stop{T: t, R: level(c[0] / c[3]), G: level(c[1] / c[3]), B: level(c[2] / c[3]), A: level(c[3])}
}

// withoutRepeats drops the stops inside a stretch of one colour.
func withoutRepeats(stops []curvedoc.Stop) (kept []curvedoc.Stop) {
	same := func(a, b curvedoc.Stop) bool { a.T = b.T; return a == b }
	for i, s := range stops {
		before, after := i == 0 || same(s, stops[i-1]), i == len(stops)-1 || same(s, stops[i+1])
		if !before || !after {
			kept = append(kept, s)
		}
	}
	if kept == nil && stops != nil {
		return stops[:1]
	}
	return kept
}
