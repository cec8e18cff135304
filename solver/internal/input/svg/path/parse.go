package path

import (
	"errors"
	"math"
	"strings"

	"github.com/diffcurve/diffcurve/solver/internal/input/svg/css"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// MaxCurves limits the segments of one path.
const MaxCurves = 200_000

// The errors of Parse.
var (
	ErrSyntax  = errors.New("bad path data")
	ErrTooLong = errors.New("too many path segments")
)

// Parse reads path data. On ErrSyntax it returns the path up to the error, which SVG draws.
func Parse(d string) (Path, error) {
	const commands, argumentCounts = "zhvmltsqca", "0112224467"
	var (
		p                 pen
		command, previous byte
		control           geom.Point // the last one, which s and t mirror
	)
	for d = css.SkipSeparators(d); d != ""; d = css.SkipSeparators(d) {
		if d[0] >= 'A' {
			command, d = d[0], d[1:]
		} else if previous == 'z' {
			return p.path, ErrSyntax
		}
		lower := command | 0x20
		kind := strings.IndexByte(commands, lower)
		if kind < 0 || previous == 0 && lower != 'm' {
			return p.path, ErrSyntax
		}
		var (
			v  [7]float64
			ok bool
		)
		if d, ok = arguments(d, v[:argumentCounts[kind]-'0'], lower == 'a'); !ok {
			return p.path, ErrSyntax
		}
		var origin geom.Point
		if command == lower {
			origin = p.at
		}
		point := func(i int) geom.Point { return origin.Add(geom.Pt(v[i], v[i+1])) }
		mirrored := p.at
		if lower == 's' && (previous == 's' || previous == 'c') || lower == 't' && (previous == 't' || previous == 'q') {
			mirrored = p.at.Add(p.at.Sub(control))
		}
		switch lower {
		case 'z':
			p.close()
		case 'm':
			p.move(point(0))
			command-- // further pairs are lines: M becomes L, and m l
		case 'l':
			p.line(point(0))
		case 'h':
			p.line(geom.Pt(origin.X+v[0], p.at.Y))
		case 'v':
			p.line(geom.Pt(p.at.X, origin.Y+v[0]))
		case 'c':
			control = point(2)
			p.add(geom.Cubic{p.at, point(0), control, point(4)})
		case 's':
			control = point(0)
			p.add(geom.Cubic{p.at, mirrored, control, point(2)})
		case 'q':
			control = point(0)
			p.add(quadratic(p.at, control, point(2)))
		case 't':
			control = mirrored
			p.add(quadratic(p.at, control, point(0)))
		case 'a':
			p.arc(v[0], v[1], v[2]*math.Pi/180, v[3] != 0, v[4] != 0, point(5))
		}
		if previous = lower; p.curves > MaxCurves {
			return nil, ErrTooLong
		}
	}
	return p.path, nil
}

// arguments fills v. An arc's two flags are single digits that need no separator.
func arguments(d string, v []float64, arc bool) (rest string, ok bool) {
	for i := range v {
		if arc && (i == 3 || i == 4) {
			if d = css.SkipSeparators(d); d == "" || d[0] != '0' && d[0] != '1' {
				return d, false
			}
			v[i], d = float64(d[0]-'0'), d[1:]
		} else if v[i], d, ok = css.Number(d); !ok {
			return d, false
		}
	}
	return d, true
}

func quadratic(a, control, b geom.Point) geom.Cubic {
	return geom.Cubic{a, a.Lerp(control, 2.0/3), b.Lerp(control, 2.0/3), b}
}

// ParseTransform reads a list of transforms, as an attribute or as CSS.
// Percentages are of the given size.
func ParseTransform(s string, size geom.Point) (plane.Matrix, bool) {
	m := plane.Identity()
	for s = css.SkipSeparators(s); s != "" && s != "none"; s = css.SkipSeparators(s) {
		name, rest, _ := strings.Cut(s, "(")
		args, rest, closed := strings.Cut(rest, ")")
		step, ok := transform(strings.ToLower(strings.TrimSpace(name)), args, size)
		if !ok || !closed {
			return plane.Identity(), false
		}
		m, s = m.Mul(step), rest
	}
	return m, true
}

func transform(name, args string, size geom.Point) (m plane.Matrix, ok bool) {
	var v [6]float64
	n := 0
	for args = css.SkipSeparators(args); args != ""; n++ {
		_, rest, ok := css.Number(args)
		if !ok || n == len(v) {
			return m, false
		}
		rest = strings.TrimLeft(rest, "%abcdefghijklmnopqrstuvwxyz")
		word, whole := args[:len(args)-len(rest)], 1.0
		if name == "translatey" || name == "translate" && n == 1 {
			whole = size.Y
		} else if strings.HasPrefix(name, "translate") {
			whole = size.X
		}
		if name == "rotate" && n == 0 || strings.HasPrefix(name, "skew") {
			v[n], ok = css.Angle(word)
		} else {
			v[n], ok = css.Length(word, whole, 16)
		}
		if !ok {
			return m, false
		}
		args = css.SkipSeparators(rest)
	}
	switch name {
	case "matrix":
		return v, n == 6
	case "translate", "translatex":
		return plane.Translate(v[0], v[1]), n == 1 || n == 2
	case "translatey":
		return plane.Translate(0, v[0]), n == 1
	case "scale":
		return plane.Scale(v[0], v[max(0, n-1)]), n == 1 || n == 2
	case "scalex":
		return plane.Scale(v[0], 1), n == 1
	case "scaley":
		return plane.Scale(1, v[0]), n == 1
	case "rotate":
		return plane.Translate(v[1], v[2]).Mul(plane.Rotate(v[0])).Mul(plane.Translate(-v[1], -v[2])), n == 1 || n == 3
	case "skewx", "skew":
		return plane.Matrix{1, math.Tan(v[1]), math.Tan(v[0]), 1, 0, 0}, n == 1 || n == 2
	case "skewy":
		return plane.Matrix{1, math.Tan(v[0]), 0, 1, 0, 0}, n == 1
	}
	return m, false
}
