package finish

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/misfit"
	"github.com/diffcurve/diffcurve/solver/internal/fit/network"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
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
		p := e.path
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
	}
	values := s.values()
	c.Left, c.Right = colorStops(values[misfit.Left]), colorStops(values[misfit.Right])
	return c
}

// value is a stop before it is rounded.
type value struct {
	t     float64
	color field.Color
}

// param returns a parameter of the path as counted from the end e.
func (e end) param(t float64) float64 {
	if e.which == 1 {
		return float64(e.path.Spline.Segments()) - t
	}
	return t
}

// values returns the stops on each side of a stroke. A curve with one colour has only left ones.
func (s stroke) values() (values [2][]value) {
	for side := range s[0].path.sides() {
		base := 0.0
		for _, e := range s {
			p := e.path
			own := (side ^ e.which) % p.sides()
			nodes := slices.Clone(p.stops[own])
			if e.which == 1 {
				slices.Reverse(nodes)
			}
			for k, i := range nodes {
				v := value{roundTo(base+e.param(p.at[i]), parameterDigits), *p.flat.Nodes[i].Side(own)}
				if k == 0 && base > 0 {
					v.t = roundTo(v.t+abruptly, parameterDigits+1)
				}
				values[side] = append(values[side], v)
			}
			base += float64(p.Spline.Segments())
		}
	}
	return values
}

func newStop(t float64, c field.Color) curvedoc.Stop {
	level := func(v float64) float64 { return roundTo(255*min(max(v, 0), 1), 0) }
	if level(c[3]) == 0 {
		return curvedoc.Stop{T: t}
	}
	return curvedoc.Stop{T: t, R: level(c[0] / c[3]), G: level(c[1] / c[3]), B: level(c[2] / c[3]), A: level(c[3])}
}

// colorStops rounds values, and drops those that repeat: inside a stretch of one colour, or just
// past a junction at which the colour does not change.
func colorStops(values []value) (kept []curvedoc.Stop) {
	same := func(i, j int) bool { return newStop(0, values[i].color) == newStop(0, values[j].color) }
	for i, v := range values {
		before, after := i == 0 || same(i, i-1), i == len(values)-1 || same(i, i+1)
		if n := len(kept); (!before || !after) && !(before && n > 0 && v.t-kept[n-1].T < 2*abruptly) {
			kept = append(kept, newStop(v.t, v.color))
		}
	}
	if kept == nil && values != nil {
		return []curvedoc.Stop{newStop(0, values[0].color)}
	}
	return kept
}
