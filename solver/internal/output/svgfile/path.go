package svgfile

import (
	"math"
	"strconv"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// The SVG's coordinates are in units of half a working pixel, with one decimal where it matters.
const unitsPerPixel = 2.0

// tenths is a position in tenths of a unit. Offsets between whole numbers add up without drift.
type tenths struct{ x, y int }

func tenthsOf(p geom.Point) tenths {
	return tenths{int(math.Round(p.X * unitsPerPixel * 10)), int(math.Round(p.Y * unitsPerPixel * 10))}
}

// appendTenths writes n/10 as briefly as it can.
func appendTenths(b []byte, n int) []byte {
	if n < 0 {
		b, n = append(b, '-'), -n
	}
	if n == 0 || n >= 10 {
		b = strconv.AppendInt(b, int64(n/10), 10)
	}
	if n%10 != 0 {
		b = append(b, '.', byte('0'+n%10))
	}
	return b
}

// pathWriter writes path data for filling or stroking, in relative commands.
type pathWriter struct {
	data      []byte
	at, start tenths
	command   byte // the one that further numbers would repeat
	decimal   bool // the last number has a point, so another point starts the next
	stroked   bool
	// beforeClosing is the length of the data without a last line back to the start, which a fill implies.
	beforeClosing int
}

func (w *pathWriter) number(n int) {
	setsItselfOff := n < 0 || w.decimal && 0 < n && n < 10
	if afterDigit := w.data[len(w.data)-1] <= '9'; afterDigit && !setsItselfOff {
		w.data = append(w.data, ' ')
	}
	w.data, w.decimal = appendTenths(w.data, n), n%10 != 0
}

func (w *pathWriter) step(command byte, points ...tenths) {
	if command != w.command {
		w.data, w.command = append(w.data, command), command
	}
	for _, p := range points {
		w.number(p.x - w.at.x)
		w.number(p.y - w.at.y)
	}
	w.at, w.beforeClosing = points[len(points)-1], 0
}

func (w *pathWriter) moveTo(p geom.Point) {
	if w.finish(); w.beforeClosing > 0 {
		w.data, w.at = append(w.data, 'z'), w.start
	}
	w.start, w.command = tenthsOf(p), 0
	w.step('m', w.start)
	w.command = 'l'
}

func (w *pathWriter) linesTo(points geom.Polyline) {
	for _, p := range points {
		if to, length := tenthsOf(p), len(w.data); to != w.at {
			if w.step('l', to); to == w.start && !w.stroked {
				w.beforeClosing = length
			}
		}
	}
}

// curveTo writes a cubic, or a quadratic or a line if that is as good as the coordinates are.
// Viewers flatten curves coarsely, which thins what is convex, so it halves one that bulges by more
// than mostSag.
func (w *pathWriter) curveTo(c geom.Cubic, mostSag float64) {
	const accuracy = 0.02
	sag := max(c[1].SegmentDist(c[0], c[3]), c[2].SegmentDist(c[0], c[3])) * 3 / 4
	switch control, quadratic := asQuadratic(c, accuracy); {
	case sag < accuracy:
		w.linesTo(c[3:])
	case sag > mostSag:
		first, second := c.Split(0.5)
		w.curveTo(first, mostSag)
		w.curveTo(second, mostSag)
	case quadratic:
		w.step('q', tenthsOf(control), tenthsOf(c[3]))
	default:
		w.step('c', tenthsOf(c[1]), tenthsOf(c[2]), tenthsOf(c[3]))
	}
}

// asQuadratic returns the control point of the quadratic through a cubic's ends and middle, and
// whether the two lie within accuracy of each other. They differ by t(1−t)(1−2t)/2 times the third
// difference of the control points, of which only the part across the curve shows.
func asQuadratic(c geom.Cubic, accuracy float64) (geom.Point, bool) {
	third := c[3].Sub(c[0]).Add(c[1].Sub(c[2]).Mul(3))
	across := max(math.Abs(c.Velocity(0.2).Unit().Cross(third)), math.Abs(c.Velocity(0.8).Unit().Cross(third)))
	control := c[1].Add(c[2]).Mul(0.75).Sub(c[0].Add(c[3]).Mul(0.25))
	return control, across*math.Sqrt(3)/36 < accuracy && third.Len() < c[0].Dist(c[3])
}

func (w *pathWriter) finish() []byte {
	if w.beforeClosing > 0 {
		w.data = w.data[:w.beforeClosing]
	}
	return w.data
}
