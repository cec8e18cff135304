// Package plane holds the geometry that the parts of the SVG reader share: boxes, affine maps and
// filled regions.
package plane

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Box is a closed rectangle along the axes. It is empty if Max is below Min.
type Box struct{ Min, Max geom.Point }

// Rect returns the box with the given corner and size.
func Rect(x, y, w, h float64) Box { return Box{geom.Pt(x, y), geom.Pt(x+w, y+h)} }

// BoxOf returns the smallest box around the points, which is empty if there are none.
func BoxOf(points ...geom.Point) Box {
	b := Box{geom.Pt(math.Inf(1), math.Inf(1)), geom.Pt(math.Inf(-1), math.Inf(-1))}
	for _, p := range points {
		b.Min.X, b.Min.Y, b.Max.X, b.Max.Y = min(b.Min.X, p.X), min(b.Min.Y, p.Y), max(b.Max.X, p.X), max(b.Max.Y, p.Y)
	}
	return b
}

// Size returns the width and height.
func (b Box) Size() geom.Point { return b.Max.Sub(b.Min) }

// Empty reports whether b holds no point. A box with a NaN in it holds none.
func (b Box) Empty() bool { return !b.Contains(b.Min) }

// Sane reports whether b has an area, and is small enough for float64 to tell its pixels apart.
func (b Box) Sane() bool {
	const far = 1e9
	return b.Min.X < b.Max.X && b.Min.Y < b.Max.Y && min(b.Min.X, b.Min.Y) > -far && max(b.Max.X, b.Max.Y) < far
}

// Contains reports whether p is in b or on its edge.
func (b Box) Contains(p geom.Point) bool {
	return p.X >= b.Min.X && p.X <= b.Max.X && p.Y >= b.Min.Y && p.Y <= b.Max.Y
}

// Overlaps reports whether the boxes share a point.
func (b Box) Overlaps(c Box) bool { return !b.Intersect(c).Empty() }

// Intersect returns the part of b that is in c.
func (b Box) Intersect(c Box) Box {
	return Box{geom.Pt(max(b.Min.X, c.Min.X), max(b.Min.Y, c.Min.Y)), geom.Pt(min(b.Max.X, c.Max.X), min(b.Max.Y, c.Max.Y))}
}

// Union returns the smallest box around both.
func (b Box) Union(c Box) Box {
	if c.Empty() {
		return b
	}
	if b.Empty() {
		return c
	}
	return BoxOf(b.Min, b.Max, c.Min, c.Max)
}

// Grow returns b with each side moved out by d.
func (b Box) Grow(d float64) Box { return Box{b.Min.Sub(geom.Pt(d, d)), b.Max.Add(geom.Pt(d, d))} }

// Moved returns b shifted.
func (b Box) Moved(by geom.Point) Box { return Box{b.Min.Add(by), b.Max.Add(by)} }

// Whole returns b with each side moved out to a whole number.
func (b Box) Whole() Box {
	return Box{geom.Pt(math.Floor(b.Min.X), math.Floor(b.Min.Y)), geom.Pt(math.Ceil(b.Max.X), math.Ceil(b.Max.Y))}
}

// Clamp returns the point of b that is nearest to p.
func (b Box) Clamp(p geom.Point) geom.Point {
	return geom.Pt(min(max(p.X, b.Min.X), b.Max.X), min(max(p.Y, b.Min.Y), b.Max.Y))
}

// Outline returns the closed line around b.
func (b Box) Outline() geom.Polyline {
	return geom.Polyline{b.Min, geom.Pt(b.Max.X, b.Min.Y), b.Max, geom.Pt(b.Min.X, b.Max.Y), b.Min}
}

// Clip returns the part of s inside b, and whether it has a length. Ends inside b stay exact.
func (b Box) Clip(s Segment) (Segment, bool) {
	insideA, insideB := b.Contains(s.A), b.Contains(s.B)
	if insideA && insideB {
		return s, s.A != s.B
	}
	d := s.B.Sub(s.A)
	enter, leave := 0.0, 1.0
	for _, axis := range [2][3]float64{{d.X, b.Min.X - s.A.X, b.Max.X - s.A.X}, {d.Y, b.Min.Y - s.A.Y, b.Max.Y - s.A.Y}} {
		if speed, low, high := axis[0], axis[1], axis[2]; speed != 0 {
			enter, leave = max(enter, min(low/speed, high/speed)), min(leave, max(low/speed, high/speed))
		} else if low > 0 || high < 0 {
			return s, false
		}
	}
	clipped := s
	if !insideA {
		clipped.A = b.Clamp(s.A.Lerp(s.B, enter))
	}
	if !insideB {
		clipped.B = b.Clamp(s.A.Lerp(s.B, leave))
	}
	return clipped, enter < leave && clipped.A != clipped.B
}

// Index returns up to the wanted number of cells on b, which list n boxes. There are fewer where the
// boxes are large, so that the memory stays in proportion to n plus wanted.
func (b Box) Index(wanted, n int, box func(i int) Box) *geom.Cells {
	for ; ; wanted /= 2 {
		cells, entries := geom.SquareCells(b.Min, b.Max, wanted), 0
		for i := range n {
			if c := box(i); c.Overlaps(b) {
				entries += cells.Count(c.Min, c.Max)
			}
		}
		if entries > 16*(n+wanted) {
			continue
		}
		cells.Reserve(entries)
		for i := range n {
			if c := box(i); c.Overlaps(b) {
				cells.AddBox(i, c.Min, c.Max)
			}
		}
		return cells
	}
}
