package render

import (
	"math"
	"slices"
	"sort"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
)

// ramp is four channels along a curve: linear between its stops and constant beyond them.
type ramp []stop

type stop struct {
	t     float64
	value fem.Value
}

// at returns the value at t. Where the ramp jumps, it is the value on the side of toward.
func (r ramp) at(t, toward float64) fem.Value {
	if len(r) == 0 {
		return fem.Value{}
	}
	return r.before(sort.Search(len(r), func(i int) bool { return r[i].t > t || r[i].t == t && toward < t }), t)
}

// before returns the value at t, given the first stop that lies after it.
func (r ramp) before(i int, t float64) fem.Value {
	if i == 0 || i == len(r) {
		return r[max(i-1, 0)].value
	}
	return fem.Mix(r[i-1].value, r[i].value, (t-r[i-1].t)/(r[i].t-r[i-1].t))
}

// constant reports whether the ramp has one value throughout.
func (r ramp) constant() bool {
	return !slices.ContainsFunc(r, func(s stop) bool { return s.value != r[0].value })
}

// bend returns how far the ramp at t is from the straight line between its values at t0 and t1.
func (r ramp) bend(t0, t, t1 float64) float64 {
	line := fem.Mix(r.at(t0, t), r.at(t1, t), (t-t0)/(t1-t0))
	return max(contrast(line, r.at(t, t0)), contrast(line, r.at(t, t1)))
}

// contrast returns the largest difference in any channel.
func contrast(a, b fem.Value) (most float64) {
	for k := range 4 {
		if d := math.Abs(a.Channels()[k] - b.Channels()[k]); d > most {
			most = d
		}
	}
	return most
}

// paint is one thing that diffuses: a ramp on the left and on the right of each curve.
type paint [][2]ramp

func colorRamp(stops []curvedoc.Stop) ramp {
	r := make(ramp, len(stops))
	for i, s := range stops {
		r[i] = stop{s.T, s.Premultiplied()}
	}
	return r
}

func colorPaint(doc *curvedoc.Document) paint {
	p := make(paint, len(doc.Curves))
	for i := range doc.Curves {
		p.set(i, colorRamp(doc.Curves[i].Left), colorRamp(doc.Curves[i].Right))
	}
	return p
}

// SideColors returns the premultiplied colours on the left and right of c, by spline parameter.
func SideColors(c *curvedoc.Curve) func(t float64) (left, right fem.Value) {
	p := colorPaint(&curvedoc.Document{Curves: []curvedoc.Curve{*c}})[0]
	return func(t float64) (left, right fem.Value) { return p[0].at(t, t), p[1].at(t, t) }
}

// blurPaint holds sigma in its first channel. It is nil if nothing is blurred.
func blurPaint(doc *curvedoc.Document) paint {
	p, blurred := make(paint, len(doc.Curves)), false
	for i := range doc.Curves {
		var r ramp
		for _, s := range doc.Curves[i].Blur {
			r, blurred = append(r, stop{s.T, fem.Value{R: s.Sigma}}), blurred || s.Sigma > 0
		}
		p.set(i, r, nil)
	}
	if !blurred {
		return nil
	}
	return p
}

// gradientPaint returns the derivatives along x and along y.
func gradientPaint(doc *curvedoc.Document) (p [2]paint) {
	for axis := range p {
		convert := func(stops []curvedoc.GradientStop) ramp {
			r := make(ramp, len(stops))
			for i, s := range stops {
				r[i] = stop{s.T, fem.Mix(fem.Value{}, [2]fem.Value{s.DX, s.DY}[axis], 1.0/255)}
			}
			return r
		}
		p[axis] = make(paint, len(doc.Curves))
		for i := range doc.Curves {
			p[axis].set(i, convert(doc.Curves[i].LeftGradient), convert(doc.Curves[i].RightGradient))
		}
	}
	return p
}

// set gives a curve its ramps. An empty right one is the same as the left.
func (p paint) set(curve int, left, right ramp) {
	if len(right) == 0 {
		right = left
	}
	p[curve] = [2]ramp{left, right}
}

// along returns the values at the start, the middle and the end of an arc, on its wall's side.
func (p paint) along(a Arc) [3]fem.Value {
	r, middle := p[a.Curve][0], (a.From+a.To)/2
	if a.From < a.To {
		r = p[a.Curve][1]
	}
	// An arc seldom spans a stop, and then one search serves.
	i := sort.Search(len(r), func(i int) bool { return r[i].t > middle })
	if len(r) > 0 && (i == 0 || r[i-1].t <= min(a.From, a.To)) && (i == len(r) || r[i].t >= max(a.From, a.To)) {
		return [3]fem.Value{r.before(i, a.From), r.before(i, middle), r.before(i, a.To)}
	}
	return [3]fem.Value{r.at(a.From, middle), r.at(middle, middle), r.at(a.To, middle)}
}

// onWalls returns a value for each node: zero at the free ones, and at the fixed ones the mean of
// the walls that meet there.
func (p paint) onWalls(space *fem.Space, arcs []Arc) []fem.Value {
	u, seen := make([]fem.Value, space.Nodes), make([]uint8, space.Nodes)
	for i, wall := range space.Walls {
		for k, value := range p.along(arcs[i]) {
			node := wall.Nodes[k]
			seen[node]++
			u[node] = fem.Mix(u[node], value, 1/float64(seen[node]))
		}
	}
	return u
}
