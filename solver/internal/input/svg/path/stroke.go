package path

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Stroke says how a path is stroked. Cap and Join hold SVG's keywords.
type Stroke struct {
	Width, MiterLimit float64
	Cap, Join         string
	Dashes            []float64
	DashOffset        float64
}

// step is a piece of the centre line that is short enough for its offsets to be straight.
type step struct {
	from, to geom.Point
	in, out  geom.Point // unit tangents at the two ends
	corner   bool       // it starts a curve, so the join before it is the stroke's own
}

func (s step) reversed() step {
	return step{from: s.to, to: s.from, in: s.out.Mul(-1), out: s.in.Mul(-1)}
}

type stroker struct {
	Stroke
	radius, accuracy float64
	budget           int // the steps and points that may still be made
	loops            []geom.Polyline
	loop             geom.Polyline
}

// Outline returns loops that enclose the stroke by the nonzero rule, within accuracy.
// It fails rather than make more than about maxPoints.
func (s Stroke) Outline(p Path, accuracy float64, maxPoints int) ([]geom.Polyline, bool) {
	k := stroker{Stroke: s, radius: s.Width / 2, accuracy: accuracy, budget: maxPoints}
	for _, sub := range p {
		if steps := k.steps(sub); len(steps) == 0 {
			at := sub.Curves[0][0]
			k.open([]step{{from: at, to: at, in: geom.Pt(1, 0), out: geom.Pt(1, 0)}})
		} else if !k.dash(steps, sub.Closed) {
			k.solid(steps, sub.Closed)
		}
		if k.budget < 0 {
			return nil, false
		}
	}
	return k.loops, true
}

func (k *stroker) steps(sub Subpath) (steps []step) {
	for _, c := range sub.Curves {
		// What is far shorter than the accuracy has no direction worth a join.
		if geom.Polyline(c[:]).Length() < k.accuracy*1e-3 {
			continue
		}
		first, n := len(steps), chords(c, k.accuracy/2)
		for i := 0; i < n && k.budget >= 0; i++ {
			steps = k.refine(steps, c, float64(i)/float64(n), float64(i+1)/float64(n), 6)
		}
		if len(steps) > first {
			steps[first].corner = true
		}
	}
	return steps
}

// refine halves a piece of c until its offsets are flat: over a turn θ they bulge by radius·θ²/8.
func (k *stroker) refine(steps []step, c geom.Cubic, t0, t1 float64, depth int) []step {
	s := step{from: c.At(t0), to: c.At(t1), in: heading(c, t0), out: heading(c, t1)}
	chord := s.to.Sub(s.from)
	if chord == (geom.Point{}) && depth < 6 {
		return steps
	}
	turn := s.out.Dist(s.in)
	if depth > 0 && k.radius*turn*turn/8 > k.accuracy/2 && chord.Len() > k.accuracy/8 {
		middle := (t0 + t1) / 2
		return k.refine(k.refine(steps, c, t0, middle, depth-1), c, middle, t1, depth-1)
	}
	// Where the curve bends tighter than the pen, an offset would run backward and cancel paint.
	// A rectangle with round joins has no such part.
	if chord != (geom.Point{}) && (k.radius*turn >= chord.Len() || chord.Dot(s.in) <= 0 || chord.Dot(s.out) <= 0) {
		s.in, s.out = chord.Unit(), chord.Unit()
	}
	k.budget -= 4 // a step takes the memory of four points
	return append(steps, s)
}

func (k *stroker) solid(steps []step, closed bool) {
	if !closed {
		k.open(steps)
		return
	}
	for _, way := range [2][]step{steps, reverse(steps)} {
		k.side(way)
		k.join(way[len(way)-1], way[0])
		k.finish()
	}
}

func (k *stroker) open(steps []step) {
	for _, way := range [2][]step{steps, reverse(steps)} {
		k.side(way)
		last := way[len(way)-1]
		across, ahead := last.out.Left().Mul(k.radius), last.out.Mul(k.radius)
		switch k.Cap {
		case "round":
			k.arc(last.to, across, math.Pi)
		case "square":
			k.add(last.to.Add(across).Add(ahead), last.to.Sub(across).Add(ahead))
		}
	}
	k.finish()
}

func reverse(steps []step) []step {
	back := make([]step, len(steps))
	for i, s := range steps {
		s = s.reversed()
		s.corner = steps[(i+1)%len(steps)].corner
		back[len(steps)-1-i] = s
	}
	return back
}

func (k *stroker) add(points ...geom.Point) {
	for _, p := range points {
		if n := len(k.loop); n == 0 || p.Dist(k.loop[n-1]) > k.accuracy*1e-4 {
			k.loop = append(k.loop, p)
			k.budget--
		}
	}
}

func (k *stroker) finish() {
	if n := len(k.loop); n > 2 {
		if k.loop[n-1].Dist(k.loop[0]) <= k.accuracy*1e-4 {
			k.loop = k.loop[:n-1]
		}
		k.loops = append(k.loops, slices.Concat(k.loop, k.loop[:1]))
	}
	k.loop = k.loop[:0]
}

// side draws the left offset.
func (k *stroker) side(steps []step) {
	for i, s := range steps {
		if k.budget < 0 {
			return
		}
		if i > 0 {
			k.join(steps[i-1], s)
		}
		k.add(s.from.Add(s.in.Left().Mul(k.radius)), s.to.Add(s.out.Left().Mul(k.radius)))
	}
}

// join adds the points between the left offsets of two steps.
func (k *stroker) join(before, after step) {
	a, b := before.out, after.in
	if k.radius*a.Dist(b) < k.accuracy/4 && a.Dot(b) > 0 {
		k.loop = k.loop[:max(1, len(k.loop)-1)] // the next offset starts as good as here
		return
	}
	sin, cos := a.Cross(b), a.Dot(b)
	switch {
	case sin < 0: // the inner side: going by the centre keeps the winding of both steps whole
		k.add(after.from)
	case !after.corner || k.Join == "round":
		k.arc(after.from, a.Left().Mul(k.radius), math.Atan2(math.Abs(sin), cos))
	case k.Join != "bevel" && k.MiterLimit*k.MiterLimit*(1+cos) >= 2:
		k.add(after.from.Add(a.Add(b).Left().Mul(k.radius / (1 + cos))))
	}
}

// arc adds the inner points of a clockwise arc.
func (k *stroker) arc(center, spoke geom.Point, angle float64) {
	n := ArcSteps(k.radius, angle, k.accuracy)
	turn := plane.Rotate(angle / float64(n))
	for range n - 1 {
		spoke = turn.Apply(spoke)
		k.add(center.Add(spoke))
	}
}

// ArcSteps returns how many chords follow a circular arc within accuracy.
func ArcSteps(radius, angle, accuracy float64) int {
	if n := math.Ceil(angle * math.Sqrt(radius/(8*accuracy))); n > 1 {
		return int(min(n, 4*maxSteps))
	}
	return 1
}
