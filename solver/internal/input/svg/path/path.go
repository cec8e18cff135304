// Package path reads SVG path data and transforms, and turns paths and their strokes into polygons.
package path

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// maxSteps bounds the flattening of one curve, however far it reaches past the canvas.
const maxSteps = 1024

// Subpath is a chain of cubics. A straight one has its inner control points on its ends.
type Subpath struct {
	Curves []geom.Cubic
	Closed bool
}

// Path is a list of subpaths, each with at least one curve.
type Path []Subpath

func line(a, b geom.Point) geom.Cubic { return geom.Cubic{a, a, b, b} }

// chords returns how many equal steps in t flatten c within accuracy.
func chords(c geom.Cubic, accuracy float64) int {
	if c[0] == c[1] && c[2] == c[3] {
		return 1
	}
	return max(1, min(c.Steps(accuracy), maxSteps))
}

// Points returns about how many points Flatten would make.
func (p Path) Points(accuracy float64) (n int) {
	for _, sub := range p {
		for _, c := range sub.Curves {
			n += chords(c, accuracy)
		}
	}
	return n + len(p)
}

// Flatten returns a polyline within accuracy of each subpath.
func (p Path) Flatten(accuracy float64) []geom.Polyline {
	lines := make([]geom.Polyline, len(p))
	for i, sub := range p {
		points := append(make(geom.Polyline, 0, p[i:i+1].Points(accuracy)), sub.Curves[0][0])
		for _, c := range sub.Curves {
			points = c.Flatten(points, chords(c, accuracy))
		}
		lines[i] = slices.Compact(points)
	}
	return lines
}

// Transform returns the image of p.
func (p Path) Transform(m plane.Matrix) Path {
	out := make(Path, len(p))
	for i, sub := range p {
		out[i] = Subpath{make([]geom.Cubic, len(sub.Curves)), sub.Closed}
		for k, c := range sub.Curves {
			m.Move(c[:])
			out[i].Curves[k] = c
		}
	}
	return out
}

// Bounds returns the smallest box around the curves.
func (p Path) Bounds() plane.Box {
	box := plane.BoxOf()
	for _, sub := range p {
		for _, c := range sub.Curves {
			box = box.Union(plane.BoxOf(c[0], c[3]))
			if box.Contains(c[1]) && box.Contains(c[2]) {
				continue
			}
			for _, v := range [2][4]float64{{c[0].X, c[1].X, c[2].X, c[3].X}, {c[0].Y, c[1].Y, c[2].Y, c[3].Y}} {
				// The derivative is 3(at² + 2bt + d).
				a, b, d := v[3]-v[0]+3*(v[1]-v[2]), v[0]-2*v[1]+v[2], v[1]-v[0]
				q := -b - math.Copysign(math.Sqrt(b*b-a*d), b)
				for _, t := range [2]float64{q / a, d / q} {
					if t > 0 && t < 1 {
						box = box.Union(plane.BoxOf(c.At(t)))
					}
				}
			}
		}
	}
	return box
}

// heading returns the unit tangent at t, which is zero only if c is a point.
func heading(c geom.Cubic, t float64) geom.Point {
	v := c.Velocity(t)
	if v == (geom.Point{}) {
		if v = c[2].Sub(c[0]); t > 0.5 {
			v = c[3].Sub(c[1])
		}
	}
	if v == (geom.Point{}) {
		v = c[3].Sub(c[0])
	}
	return v.Unit()
}

// Vertex is a place for a marker.
type Vertex struct {
	At    geom.Point
	Angle float64 // midway between the directions in and out
}

// Vertices returns the start of each subpath and the end of each curve.
func (p Path) Vertices() (list []Vertex) {
	for _, sub := range p {
		n := len(sub.Curves)
		for i := range n + 1 {
			var direction geom.Point
			if i > 0 || sub.Closed {
				direction = heading(sub.Curves[(i+n-1)%n], 1)
			}
			if i < n || sub.Closed {
				direction = direction.Add(heading(sub.Curves[i%n], 0))
			}
			at := sub.Curves[n-1][3]
			if i < n {
				at = sub.Curves[i][0]
			}
			list = append(list, Vertex{at, math.Atan2(direction.Y, direction.X)})
		}
	}
	return list
}
