package path

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// pen builds a Path.
type pen struct {
	path      Path
	at, start geom.Point
	drawing   bool
	curves    int
}

func (p *pen) move(to geom.Point) { p.at, p.start, p.drawing = to, to, false }

func (p *pen) add(c geom.Cubic) {
	if !p.drawing {
		p.path, p.drawing = append(p.path, Subpath{}), true
	}
	sub := &p.path[len(p.path)-1]
	sub.Curves, p.at = append(sub.Curves, c), c[3]
	p.curves++
}

func (p *pen) line(to geom.Point) { p.add(line(p.at, to)) }

func (p *pen) close() {
	// Relative coordinates come back to the start only to within rounding.
	if p.drawing && p.at.Dist(p.start) <= 1e-12*p.start.Len() {
		curves := p.path[len(p.path)-1].Curves
		last := &curves[len(curves)-1]
		if last[2] == last[3] {
			last[2] = p.start
		}
		last[3] = p.start
	} else {
		p.line(p.start)
	}
	p.path[len(p.path)-1].Closed = true
	p.move(p.start)
}

// arc draws an elliptical arc given by its ends, as in SVG's implementation notes.
func (p *pen) arc(rx, ry, rotation float64, large, clockwise bool, to geom.Point) {
	if to == p.at {
		return
	}
	frame := plane.Rotate(rotation).Mul(plane.Scale(math.Abs(rx), math.Abs(ry)))
	inverse, ok := frame.Invert()
	half := inverse.Apply(to.Sub(p.at).Mul(0.5)) // of the chord, where the ellipse is a unit circle
	reach := half.Len()
	if !ok || reach < 1e-9 || math.IsNaN(reach-reach) {
		p.line(to)
		return
	}
	radius := max(1, reach)
	sweep, center := 2*math.Asin(reach/radius), half.Left().Mul(math.Sqrt(radius*radius-reach*reach)/reach)
	if large {
		sweep = 2*math.Pi - sweep
	}
	if !clockwise {
		sweep = -sweep
	}
	if large != clockwise {
		center = center.Mul(-1)
	}
	middle := p.at.Lerp(to, 0.5)
	frame = plane.Translate(middle.X, middle.Y).Mul(frame).Mul(plane.Translate(center.X, center.Y))

	// A cubic misses an eighth of a circle by 4e-6 of its radius.
	n := max(1, int(math.Ceil(math.Abs(sweep)/(math.Pi/4)-1e-9)))
	turn, handle := plane.Rotate(sweep/float64(n)), 4.0/3*math.Tan(sweep/float64(4*n))
	from := half.Mul(-1).Sub(center)
	for k := 1; k <= n; k++ {
		next := turn.Apply(from)
		c := geom.Cubic{p.at, frame.Apply(from.Sub(from.Left().Mul(handle))), frame.Apply(next.Add(next.Left().Mul(handle))), to}
		if k < n {
			c[3] = frame.Apply(next)
		}
		p.add(c)
		from = next
	}
}

// Polygon returns straight lines through the points.
func Polygon(points []geom.Point, closed bool) Path {
	if len(points) < 2 {
		return nil
	}
	var p pen
	p.move(points[0])
	for _, q := range points[1:] {
		p.line(q)
	}
	if closed {
		p.close()
	}
	return p.path
}

// Rectangle returns a box with its corners rounded by the given radii.
func Rectangle(b plane.Box, rx, ry float64) Path {
	if rx <= 0 || ry <= 0 {
		return Polygon(b.Outline(), true)
	}
	rx, ry = min(rx, b.Size().X/2), min(ry, b.Size().Y/2)
	left, top, right, bottom := b.Min.X, b.Min.Y, b.Max.X, b.Max.Y
	var p pen
	p.move(geom.Pt(left+rx, top))
	for _, corner := range [4][4]float64{
		{right - rx, top, right, top + ry},
		{right, bottom - ry, right - rx, bottom},
		{left + rx, bottom, left, bottom - ry},
		{left, top + ry, left + rx, top},
	} {
		if from := geom.Pt(corner[0], corner[1]); from.Dist(p.at) > 1e-9*rx {
			p.line(from)
		}
		p.arc(rx, ry, 0, false, true, geom.Pt(corner[2], corner[3]))
	}
	p.close()
	return p.path
}

// Ellipse returns an ellipse along the axes, clockwise from its rightmost point.
func Ellipse(center geom.Point, rx, ry float64) Path {
	var p pen
	p.move(center.Add(geom.Pt(rx, 0)))
	for _, to := range [4]geom.Point{{Y: ry}, {X: -rx}, {Y: -ry}, {X: rx}} {
		p.arc(rx, ry, 0, false, true, center.Add(to))
	}
	p.close()
	return p.path
}

// Pen builds a path of closed loops, such as a glyph.
type Pen struct{ pen pen }

// StartLoop closes the loop being drawn, and starts another.
func (p *Pen) StartLoop(at geom.Point) {
	if p.pen.drawing {
		p.pen.close()
	}
	p.pen.move(at)
}

// Line draws straight on.
func (p *Pen) Line(to geom.Point) { p.pen.line(to) }

// Quadratic draws a parabola.
func (p *Pen) Quadratic(control, to geom.Point) { p.pen.add(quadratic(p.pen.at, control, to)) }

// Loops returns what was drawn.
func (p *Pen) Loops() Path {
	p.StartLoop(geom.Point{})
	return p.pen.path
}
