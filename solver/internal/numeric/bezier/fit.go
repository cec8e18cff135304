// Package bezier fits polylines with few cubic Béziers, keeping their corners and straight sides.
package bezier

import (
	"cmp"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Input is a polyline without repeated points, and how to fit it.
type Input struct {
	Line geom.Polyline
	// Tolerance is how far the spline may pass from each segment.
	Tolerance []float64
	// Straightness is how far from a line a whole side may be and still become one, if that is more.
	Straightness float64
	// Price, unless zero, is the most that saving a cubic may add to ∫(distance/tolerance)² ds.
	Price float64
	// Waver is the (distance/tolerance)² that is put down to the polyline's own errors, and hardly counts.
	Waver float64
	// Slack is the share by which making the knots smooth may exceed the tolerance, for a spline
	// that is to be optimized further.
	Slack float64
	// LongSegment is the length from which a single segment is a straight side and not a chord. Zero is never.
	LongSegment float64
	// Corner marks the points at which the spline may turn sharply.
	Corner []bool
	// Knots, unless nil, marks the knots of an earlier fit. Starting from those is much quicker.
	Knots []bool
	// Kinks allows corners that are not marked, where two pieces plainly meet at an angle.
	Kinks bool
	// Ends holds the unit tangents at the first and last point, or zero where they are free.
	Ends [2]geom.Point
	// Loop asks a closed line with no corner for a smooth knot at its start, in place of Ends.
	Loop bool
}

// Path is a fitted spline.
type Path struct {
	Spline geom.Spline
	// Params holds the spline parameter of each point of the polyline.
	Params []float64
	// Straight marks the segments that are lines, and Smooth the knots between segments that share a tangent.
	Straight, Smooth []bool
}

// Knots marks the points of the polyline that are knots.
func (p Path) Knots() []bool {
	knots := make([]bool, len(p.Params))
	for i, t := range p.Params {
		knots[i] = t == math.Trunc(t)
	}
	return knots
}

// samplesPerSegment counts a segment's first point and its two Gauss points, where a polyline that
// best fits a smooth curve crosses it.
const samplesPerSegment = 3

const (
	// linePrice is the price of a line, as a share of a cubic's: it has half the coordinates to fit.
	linePrice = 0.6
	// A line has at least lineSegments of the polyline, or a whole side. Any one or two are nearly straight.
	lineSegments = 3
	// freeShare is how much of the tolerance a piece may use before its tangents are bound.
	freeShare = 0.55
	// Two pieces whose free tangents differ by more than kinkAngle, in radians, meet in a corner if
	// making them smooth would move them by more than kinkTolerances.
	kinkAngle, kinkTolerances = 0.1, 2
	// A line beside a longer curve is a side, and no chord of it, if the curve would bow from it by sideBow tolerances.
	sideBow = 1.5
)

type fitter struct {
	Input
	samples, few []sample
	params       []float64
	path         Path
	known        map[int]piece // by from·len(Line) + to
}

// piece is the best line or cubic, with free tangents, from one point of the polyline to a later one.
type piece struct {
	geom.Cubic
	straight bool
	// cost is its error and its price. It is infinite if the piece is not within tolerance.
	cost float64
}

// Fit returns a spline through the polyline's ends and corners that keeps near it.
//
// Between corners, short pieces are merged, the cheapest first, and their knots are moved to where
// they fit best. So a drawing's own lines and arcs become whole before any is joined to the next.
// Only then are the tangents made to agree.
func Fit(in Input) Path {
	f := &fitter{Input: in, known: make(map[int]piece, 2*len(in.Line))}
	f.path = Path{Spline: geom.Spline{in.Line[0]}, Params: make([]float64, len(in.Line)), Smooth: []bool{false}}
	arcs, last := in.Line.Arcs(), len(in.Line)-1
	f.samples = make([]sample, 0, samplesPerSegment*last+1)
	for i := range last {
		for _, t := range [samplesPerSegment]float64{0, 0.2113, 0.7887} {
			f.samples = append(f.samples, sample{in.Line[i].Lerp(in.Line[i+1], t), arcs[i] + t*(arcs[i+1]-arcs[i]), 1 / (in.Tolerance[i] * in.Tolerance[i])})
		}
	}
	f.samples = append(f.samples, sample{in.Line[last], arcs[last], f.samples[len(f.samples)-1].precision})
	f.params = make([]float64, len(f.samples))
	for from, to := 0, 1; to <= last; to++ {
		if to == last || in.Corner[to] {
			f.section(from, to)
			from = to
		}
	}
	return f.path
}

func (f *fitter) between(from, to int) []sample {
	return f.samples[samplesPerSegment*from : samplesPerSegment*to+1]
}

// spread returns some of the samples between two points, enough to judge a cubic by.
func (f *fitter) spread(from, to int) []sample {
	const enough = 16
	all := f.between(from, to)
	if len(all) <= enough {
		return all
	}
	f.few = f.few[:0]
	for k := range enough {
		f.few = append(f.few, all[k*(len(all)-1)/(enough-1)])
	}
	return f.few
}

// price returns the price of a cubic. With none given, it is more than any piece within tolerance can miss by.
func (f *fitter) price() float64 { return cmp.Or(f.Price, 2*f.samples[len(f.samples)-1].arc) }

// loss returns the part of a piece's squared error that is not the polyline's waver.
func (f *fitter) loss(samples []sample, squares float64) float64 {
	return max(squares-f.Waver*(samples[len(samples)-1].arc-samples[0].arc), squares/10)
}

func (f *fitter) piece(from, to int) piece {
	if p, known := f.known[from*len(f.Line)+to]; known {
		return p
	}
	p, samples := piece{cost: math.Inf(1)}, f.spread(from, to)
	length := samples[len(samples)-1].arc - samples[0].arc
	loss := func(m miss) float64 { return f.loss(samples, m.squares) }
	if line, miss := fitLine(samples, 0, f.params); to-from == 1 || miss.worst <= 1 && f.Line[from] != f.Line[to] {
		p = piece{line, true, loss(miss) + linePrice*f.price()}
		if to-from < lineSegments && (f.LongSegment == 0 || length < f.LongSegment) {
			p.straight, p.cost = false, loss(miss)+f.price()
		}
	}
	if p.cost > f.price() {
		if c, miss := fitCubic(samples, geom.Point{}, geom.Point{}, f.params); miss.worst <= freeShare*(1+f.Slack) && loss(miss)+f.price() < p.cost {
			p = piece{c, false, loss(miss) + f.price()}
		}
	}
	f.known[from*len(f.Line)+to] = p
	return p
}

// section fits the points from one corner to the next.
func (f *fitter) section(from, to int) {
	if f.isSide(from, to) {
		line, _ := fitLine(f.between(from, to), 0, f.params)
		f.add(line, from, to, true, false)
		return
	}
	var knots []int
	for i := from; i < to; i++ {
		knots = append(knots, i)
		if next := f.nextKnot(i, to); next > i+2 && !math.IsInf(f.piece(i, next).cost, 1) {
			i = next - 1
		} else if i+2 <= to && f.piece(i, i+2).cost <= f.price() {
			i++
		}
	}
	knots = f.merged(append(knots, to))
	for count := 0; count != len(knots); {
		count = len(knots)
		f.shift(knots)
		knots = f.merged(f.thinned(knots))
	}
	f.join(knots)
}

// nextKnot returns where the earlier fit's piece that starts at a point ends, or that point if there is none.
func (f *fitter) nextKnot(from, limit int) int {
	if f.Knots == nil || !f.Knots[from] && !f.Corner[from] {
		return from
	}
	if k := slices.Index(f.Knots[from+1:limit], true); k >= 0 {
		return from + 1 + k
	}
	return limit
}

// isSide reports whether the points between two corners are a straight line. One that wavers within
// Straightness is, unless it is a bow: a cubic would remove most of its error.
func (f *fitter) isSide(from, to int) bool {
	samples := f.between(from, to)
	if _, miss := fitLine(samples, f.Straightness, f.params); miss.worst > 1 || f.Line[from] == f.Line[to] {
		return false
	}
	_, line := fitLine(samples, 0, f.params)
	if f.Slack > 0 { // the corners will move yet
		line.squares = regressionSquares(samples)
	}
	if line.worst <= 1 && line.squares <= (1-linePrice)*f.price() {
		return true
	}
	_, cubic := fitCubic(samples, geom.Point{}, geom.Point{}, f.params)
	return line.squares < 3*cubic.squares+(1-linePrice)*f.price()
}

// merged drops the knots whose two pieces cost more than one would, in rounds of those cheapest among their neighbours.
func (f *fitter) merged(knots []int) []int {
	for count := 0; count != len(knots); {
		count = len(knots)
		losses := slices.Repeat([]float64{math.Inf(1)}, count)
		for k := 1; k < count-1; k++ {
			a, b, c := knots[k-1], knots[k], knots[k+1]
			// Of merges that are equally good the short ones go first, which keeps the work near linear.
			losses[k] = f.piece(a, c).cost - f.piece(a, b).cost - f.piece(b, c).cost + 1e-6*f.price()*float64(c-a)
		}
		kept, dropped := knots[:1], false
		for k := 1; k < count; k++ {
			if dropped = !dropped && losses[k] < 0 && losses[k] <= min(losses[k-1], losses[k+1]); !dropped {
				kept = append(kept, knots[k])
			}
		}
		knots = kept
	}
	return knots
}

// settled returns the knot near b at which the pieces from a to c cost least, and that cost.
func (f *fitter) settled(a, b, c int) (int, float64) {
	cost := func(b int) float64 { return f.piece(a, b).cost + f.piece(b, c).cost }
	for step := max(min(b-a, c-b)/4, 1); step > 0; {
		switch {
		case b+step < c && cost(b+step) < cost(b):
			b += step
		case b-step > a && cost(b-step) < cost(b):
			b -= step
		default:
			step /= 2
		}
	}
	return b, cost(b)
}

func (f *fitter) shift(knots []int) {
	for k := 1; k < len(knots)-1; k++ {
		knots[k], _ = f.settled(knots[k-1], knots[k], knots[k+1])
	}
}

// thinned shares pieces out between their two neighbours, where that costs less.
func (f *fitter) thinned(knots []int) []int {
	for k := 1; k+2 < len(knots); k++ {
		a, b, c, d := knots[k-1], knots[k], knots[k+1], knots[k+2]
		if knot, cost := f.settled(a, (b+c)/2, d); cost < f.piece(a, b).cost+f.piece(b, c).cost+f.piece(c, d).cost {
			knots = slices.Replace(knots, k, k+2, knot)
		}
	}
	return knots
}

// join fits the pieces again, with one tangent at each knot that is no corner.
func (f *fitter) join(knots []int) {
	last := len(knots) - 1
	pieces, tangents := make([]piece, last), make([]geom.Point, last+1)
	for k := range pieces {
		pieces[k] = f.piece(knots[k], knots[k+1])
		if f.Slack > 0 {
			f.straighten(&pieces[k], knots[k], knots[k+1])
		}
	}
	for k := 1; k < last; k++ {
		tangents[k] = f.tangent(&pieces[k-1], &pieces[k], knots[k])
	}
	if knots[0] == 0 {
		tangents[0] = f.Ends[0]
	}
	if knots[last] == len(f.Line)-1 {
		tangents[last] = f.Ends[1]
	}
	if f.Loop && knots[0] == 0 && knots[last] == len(f.Line)-1 && !f.Corner[0] {
		tangents[0] = f.tangent(&pieces[last-1], &pieces[0], 0)
		tangents[last] = tangents[0]
		f.path.Smooth[0] = tangents[0] != geom.Point{}
	}
	for k, p := range pieces {
		smooth := k+1 < last && tangents[k+1] != geom.Point{}
		// The piece was judged by some of its samples only.
		if line, miss := fitLine(f.between(knots[k], knots[k+1]), 0, f.params); p.straight && miss.worst <= 1+f.Slack {
			f.add(line, knots[k], knots[k+1], true, smooth)
		} else {
			f.addCubics(knots[k], knots[k+1], tangents[k], tangents[k+1], smooth)
		}
	}
}

// straighten makes a cubic a line if the best line costs less, wherever its ends are. The knots of a
// side between two round corners lie a little way into those, until the spline is optimized.
func (f *fitter) straighten(p *piece, from, to int) {
	if p.straight || to-from < lineSegments {
		return
	}
	samples := f.between(from, to)
	if line, miss := fitLine(samples, 0, f.params); miss.worst <= 1 && f.loss(samples, regressionSquares(samples))+linePrice*f.price() < p.cost {
		p.Cubic, p.straight = line, true
	}
}

// addCubics adds a cubic with the given tangents, or more if those bend it out of tolerance.
func (f *fitter) addCubics(from, to int, leaving, arriving geom.Point, smooth bool) {
	samples := f.between(from, to)
	c, miss := fitCubic(samples, leaving, arriving, f.params)
	if middle := (from + to) / 2; miss.worst > 1+f.Slack && middle > from {
		step := (middle-from)/4 + 1
		through := Tangent(f.Line[middle-step], f.Line[middle], f.Line[middle+step])
		f.addCubics(from, middle, leaving, through, true)
		f.addCubics(middle, to, through, arriving, smooth)
		return
	}
	// A long segment cannot be halved, and a cubic with a neighbour's tangent would bow away from it.
	if miss.worst > 1+f.Slack && f.LongSegment > 0 && f.Line[from].Dist(f.Line[to]) >= f.LongSegment {
		f.path.Smooth[len(f.path.Smooth)-1] = false
		f.add(geom.Line(f.Line[from], f.Line[to]), from, to, true, false)
		return
	}
	if miss == noFit {
		c = hermite(samples, leaving, arriving, f.params)
	}
	f.add(c, from, to, false, smooth)
}

// tangent returns the direction in which two pieces meet at a point of the polyline, or zero at a
// corner. A line sets it, unless that line is only a chord of a curve, which then becomes a cubic.
func (f *fitter) tangent(before, after *piece, at int) geom.Point {
	in, out := before.Velocity(1).Unit(), after.Velocity(0).Unit()
	a, b := before.Cubic[0].Dist(before.Cubic[3]), after.Cubic[0].Dist(after.Cubic[3])
	// Turning a cubic's end by θ moves it by up to 4θ/27 of its length.
	angle := math.Abs(math.Atan2(in.Cross(out), in.Dot(out)))
	perTolerance := math.Sqrt(f.samples[samplesPerSegment*at].precision)
	moved := 4.0 / 27 * angle * a * b / (a + b) * perTolerance
	if f.Kinks && angle > kinkAngle && moved > kinkTolerances/float64(1+count(before.straight, after.straight)) {
		return geom.Point{}
	}
	before.straight = before.straight && (a > b || !after.straight && bow(a, &after.Cubic)*perTolerance > sideBow)
	after.straight = after.straight && !before.straight && (b > a || bow(b, &before.Cubic)*perTolerance > sideBow)
	switch {
	case before.straight:
		return in
	case after.straight:
		return out
	}
	return in.Mul(a).Add(out.Mul(b)).Unit()
}

// bow returns how far an arc with a cubic's mean curvature κ lies from a chord of some length: κ·length²/8.
func bow(length float64, c *geom.Cubic) float64 {
	in, out := c.Velocity(0), c.Velocity(1)
	return math.Abs(math.Atan2(in.Cross(out), in.Dot(out))) / c[0].Dist(c[3]) * length * length / 8
}

func count(conditions ...bool) (n int) {
	for _, holds := range conditions {
		if holds {
			n++
		}
	}
	return n
}

func (f *fitter) add(c geom.Cubic, from, to int, straight, smooth bool) {
	p := &f.path
	base := float64(p.Spline.Segments())
	for i := from + 1; i < to; i++ {
		p.Params[i] = base + f.params[samplesPerSegment*(i-from)]
	}
	p.Params[to] = base + 1
	p.Spline, p.Straight, p.Smooth = append(p.Spline, c[1:]...), append(p.Straight, straight), append(p.Smooth, smooth)
}
