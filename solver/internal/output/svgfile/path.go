package svgfile

import (
	"math"
	"slices"
	"strconv"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// notation is how an object's numbers are written.
type notation struct {
	// fine is the step, in pixels, of the coordinates of outlines that show, and coarse that of others.
	fine, coarse float64
	decimals     int  // of a fine step, in the file's units
	bins         int  // the places that a gradient has for stops
	terse        bool // bytes count for more than ease of reading
}

// shapeNotation is for whole components. It is in the document's pixels and absolute, so a path
// repeats the document's own numbers.
func (s *source) shapeNotation() notation {
	const coarsestFine = 0.03 // working pixels
	decimals := max(2, int(math.Ceil(-math.Log10(coarsestFine*s.pixel))))
	fine := math.Pow10(-decimals) / s.pixel
	return notation{fine: fine, coarse: max(roundUp(s.pixel/2)/s.pixel, fine), decimals: decimals, bins: 100}
}

// cellNotation is for shading. Its unit is half a working pixel, so that most numbers are whole.
func (s *source) cellNotation() notation {
	return notation{fine: 0.05, coarse: 0.5, decimals: 1, bins: 20, terse: true}
}

func (s *source) notationOf(c *cell) notation {
	if c.whole {
		return s.shapeNotation()
	}
	return s.cellNotation()
}

// stepBefore returns the step of a coordinate that will be stretched by a factor.
func (n notation) stepBefore(stretch float64) float64 {
	const mostStretch = 2 // at which a coarse step is a pixel
	if stretch > mostStretch {
		return n.fine
	}
	return n.coarse
}

// steps is a position in fine steps. Offsets between whole numbers add up without drift.
type steps struct{ x, y int }

func (n notation) count(v float64) int { return int(math.Round(v / n.fine)) }

func (n notation) steps(p geom.Point) steps { return steps{n.count(p.X), n.count(p.Y)} }

// appendDecimal writes n/10^decimals as briefly as it can.
func appendDecimal(b []byte, n, decimals int) []byte {
	if n < 0 {
		b, n = append(b, '-'), -n
	}
	power := int(math.Pow10(decimals))
	if n == 0 || n >= power {
		b = strconv.AppendInt(b, int64(n/power), 10)
	}
	if n %= power; n != 0 {
		b = append(b, '.')
	}
	for ; n != 0; n %= power {
		power /= 10
		b = append(b, byte('0'+n/power))
	}
	return b
}

// pathWriter writes the data of a path that is filled.
type pathWriter struct {
	notation
	data    []byte
	at      steps
	command byte // the one that further numbers would repeat
	decimal bool // the last number has a point, so another point starts the next
}

// loop writes a closed outline. Cubics that are straight become lines, and lines that go on from
// each other become one.
func (w *pathWriter) loop(cubics []geom.Cubic) {
	cubics = slices.DeleteFunc(cubics, func(c geom.Cubic) bool { return w.steps(c[0]) == w.steps(c[3]) && isLine(c) })
	goesOn := func(a, b geom.Cubic) bool {
		const inLine = 0.01 // fine steps
		return a[3].SegmentDist(a[0], b[3]) < inLine*w.fine && isLine(a) && isLine(b)
	}
	joined := cubics[:0]
	for _, c := range cubics {
		if last := len(joined) - 1; last >= 0 && goesOn(joined[last], c) {
			joined[last] = geom.Line(joined[last][0], c[3])
		} else {
			joined = append(joined, c)
		}
	}
	if last := len(joined) - 1; last > 0 && goesOn(joined[last], joined[0]) {
		joined[0] = geom.Line(joined[last][0], joined[0][3])
		joined = joined[:last]
	}
	if len(joined) == 0 {
		return
	}
	if w.terse && len(w.data) > 0 {
		w.data = append(w.data, 'z')
	}
	w.command = 0
	w.step('m', joined[0][0])
	start := w.at
	if w.terse {
		w.command = 'l'
	}
	for i, c := range joined {
		if control, quadratic := asQuadratic(c, w.fine/2); isLine(c) {
			if i < len(joined)-1 {
				w.lineTo(c[3])
			}
		} else if quadratic && w.terse {
			w.step('q', control, c[3])
		} else {
			w.step('c', c[1], c[2], c[3])
		}
	}
	if w.at = start; !w.terse {
		w.data = append(w.data, 'Z')
	}
}

// straightness is how far, in pixels, the control points of a line may be from it, since they were rounded.
const straightness = 0.03

func isLine(c geom.Cubic) bool {
	return max(c[1].SegmentDist(c[0], c[3]), c[2].SegmentDist(c[0], c[3])) < straightness
}

func (w *pathWriter) lineTo(p geom.Point) {
	switch to := w.steps(p); {
	case !w.terse && to.y == w.at.y:
		w.data = appendDecimal(append(w.data, 'H'), to.x, w.decimals)
		w.at, w.command = to, 0
	case !w.terse && to.x == w.at.x:
		w.data = appendDecimal(append(w.data, 'V'), to.y, w.decimals)
		w.at, w.command = to, 0
	default:
		w.step('l', p)
	}
}

func (w *pathWriter) step(command byte, points ...geom.Point) {
	if w.terse {
		if command != w.command {
			w.data = append(w.data, command)
		}
		for _, p := range points {
			w.number(w.count(p.X) - w.at.x)
			w.number(w.count(p.Y) - w.at.y)
		}
	} else {
		separator := command - 'a' + 'A'
		for _, p := range points {
			w.data = appendDecimal(append(w.data, separator), w.count(p.X), w.decimals)
			w.data = appendDecimal(append(w.data, ','), w.count(p.Y), w.decimals)
			separator = ' '
		}
	}
	w.at, w.command = w.steps(points[len(points)-1]), command
}

// number writes a number of terse data, which has one decimal, with a space only if it needs one.
func (w *pathWriter) number(n int) {
	setsItselfOff := n < 0 || w.decimal && 0 < n && n < 10
	if afterDigit := w.data[len(w.data)-1] <= '9'; afterDigit && !setsItselfOff {
		w.data = append(w.data, ' ')
	}
	w.data, w.decimal = appendDecimal(w.data, n, 1), n%10 != 0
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
