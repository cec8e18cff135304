package hiddenline

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// Camera is a perspective or an orthographic projection.
type Camera struct {
	Perspective bool
	// HalfHeight is half the height of the view: at a distance of 1, if it is in perspective.
	HalfHeight float64
	// Aspect is the view's width over its height.
	Aspect    float64
	Near, Far float64
}

// view is a camera that has been given a canvas.
type view struct {
	Camera
	center, scale r3.Vec // of the projection, in pixels
	// focus is the distance at which a step in nearness is as long as a pixel.
	focus float64
}

func newView(c Camera, m *Model, w, h int) *view {
	v := &view{Camera: c, center: r3.Vec{X: float64(w) / 2, Y: float64(h) / 2}, focus: c.Near}
	v.scale = r3.Vec{X: v.center.X / (c.HalfHeight * c.Aspect), Y: -v.center.Y / c.HalfHeight, Z: v.center.Y / c.HalfHeight}
	const samples = 1000
	var depths []float64
	for i := 0; i < len(m.Vertices); i += 1 + len(m.Vertices)/samples {
		if depth := -m.Vertices[i].Position.Z; depth > c.Near && depth < c.Far {
			depths = append(depths, depth)
		}
	}
	if slices.Sort(depths); len(depths) > 0 {
		v.focus = depths[len(depths)/2]
	}
	return v
}

// project takes a point from the camera's space to pixels and nearness.
func (v *view) project(p r3.Vec) r3.Vec {
	near := p.Z + v.focus
	if v.Perspective {
		p = r3.Vec{X: p.X / -p.Z, Y: p.Y / -p.Z, Z: near / -p.Z}
	} else {
		p.Z = near
	}
	return r3.Vec{X: v.center.X + v.scale.X*p.X, Y: v.center.Y + v.scale.Y*p.Y, Z: v.scale.Z * p.Z}
}

// toEye returns the direction from a point to the camera, at any length.
func (v *view) toEye(p r3.Vec) r3.Vec {
	if v.Perspective {
		return r3.Scale(-1, p)
	}
	return r3.Vec{Z: 1}
}

// The planes that bound the view: near and far, and then four sides.
const (
	depthPlanes = 2
	viewPlanes  = 6
)

// inside returns, for each plane, a linear function of p that is negative beyond it.
// The sides stand a little outside the canvas, so that no line ends short of its edge.
func (v *view) inside(p r3.Vec) [viewPlanes]float64 {
	const margin = 1.01
	y := margin * v.HalfHeight
	if v.Perspective {
		y *= -p.Z
	}
	x := y * v.Aspect
	return [viewPlanes]float64{-p.Z - v.Near, v.Far + p.Z, x - p.X, x + p.X, y - p.Y, y + p.Y}
}

// beyond returns a bit for each plane that p lies beyond.
func (v *view) beyond(p r3.Vec) (planes uint8) {
	for i, d := range v.inside(p) {
		if d < 0 {
			planes |= 1 << i
		}
	}
	return planes
}

// appendSeen appends the projection of the part of a segment that is in view, if there is one.
func (v *view) appendSeen(list []segment, s segment) []segment {
	seen, first, second := span{0, 1}, v.inside(s[0]), v.inside(s[1])
	for i := range viewPlanes {
		if !seen.keep(first[i], second[i]) {
			return list
		}
	}
	if s = (segment{v.project(s.at(seen.from)), v.project(s.at(seen.to))}); v.sound(s[0]) && v.sound(s[1]) {
		return append(list, s)
	}
	return list
}

// sound tells a projected point from one that the rounding of absurd numbers has thrown out of view.
func (v *view) sound(p r3.Vec) bool {
	const nearest = 1e12
	return math.Abs(p.X-v.center.X) <= 2*v.center.X && math.Abs(p.Y-v.center.Y) <= 2*v.center.Y && math.Abs(p.Z) < nearest
}

// clip returns the part of a convex polygon that is inside a plane, and the line on which it was cut, if it was.
func (v *view) clip(polygon []r3.Vec, plane int) (inside, cut []r3.Vec) {
	for i, a := range polygon {
		b := polygon[(i+1)%len(polygon)]
		da, db := v.inside(a)[plane], v.inside(b)[plane]
		if da >= 0 {
			inside = append(inside, a)
		}
		if da >= 0 != (db >= 0) {
			p := lerp(a, b, da/(da-db))
			inside = append(inside, p)
			cut = append(cut, p)
		}
	}
	return inside, cut
}
