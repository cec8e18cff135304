package gltf

import "gonum.org/v1/gonum/spatial/r3"

// affine is a map of space, by the images of the three axes and of the origin.
type affine struct{ x, y, z, origin r3.Vec }

var identity = affine{x: r3.Vec{X: 1}, y: r3.Vec{Y: 1}, z: r3.Vec{Z: 1}}

func vec(v []float64) r3.Vec { return r3.Vec{X: v[0], Y: v[1], Z: v[2]} }

// fromColumns reads a 4 × 4 matrix, column by column.
func fromColumns(m []float64) affine { return affine{vec(m), vec(m[4:]), vec(m[8:]), vec(m[12:])} }

// compose scales, then turns by a quaternion (x, y, z, w), then shifts. Each may be absent.
func compose(translation, rotation, scale []float64) affine {
	m := identity
	if len(scale) == 3 {
		m = affine{x: r3.Vec{X: scale[0]}, y: r3.Vec{Y: scale[1]}, z: r3.Vec{Z: scale[2]}}
	}
	if len(rotation) == 4 {
		q := r3.Rotation{Imag: rotation[0], Jmag: rotation[1], Kmag: rotation[2], Real: rotation[3]}
		m = affine{x: q.Rotate(m.x), y: q.Rotate(m.y), z: q.Rotate(m.z)}
	}
	if len(translation) == 3 {
		m.origin = vec(translation)
	}
	return m
}

func (m *affine) turn(v r3.Vec) r3.Vec {
	return r3.Add(r3.Add(r3.Scale(v.X, m.x), r3.Scale(v.Y, m.y)), r3.Scale(v.Z, m.z))
}

func (m *affine) apply(p r3.Vec) r3.Vec { return r3.Add(m.turn(p), m.origin) }

// after returns the map that applies n, then m.
func (m *affine) after(n affine) affine {
	return affine{m.turn(n.x), m.turn(n.y), m.turn(n.z), m.apply(n.origin)}
}

// add adds k·n to m.
func (m *affine) add(k float64, n *affine) {
	m.x = r3.Add(m.x, r3.Scale(k, n.x))
	m.y = r3.Add(m.y, r3.Scale(k, n.y))
	m.z = r3.Add(m.z, r3.Scale(k, n.z))
	m.origin = r3.Add(m.origin, r3.Scale(k, n.origin))
}

func (m *affine) mirrors() bool { return r3.Dot(m.x, r3.Cross(m.y, m.z)) < 0 }

// normal maps a surface normal, by the inverse transpose up to a positive factor.
func (m *affine) normal(n r3.Vec) r3.Vec {
	cofactors := affine{x: r3.Cross(m.y, m.z), y: r3.Cross(m.z, m.x), z: r3.Cross(m.x, m.y)}
	if m.mirrors() {
		n = r3.Scale(-1, n)
	}
	return cofactors.turn(n)
}

// view returns the map into the space of a camera that m places. A camera ignores its scale.
func (m *affine) view() affine {
	x, y, z := r3.Unit(m.x), r3.Unit(m.y), r3.Unit(m.z)
	inverse := affine{x: r3.Vec{X: x.X, Y: y.X, Z: z.X}, y: r3.Vec{X: x.Y, Y: y.Y, Z: z.Y}, z: r3.Vec{X: x.Z, Y: y.Z, Z: z.Z}}
	inverse.origin = inverse.turn(r3.Scale(-1, m.origin))
	return inverse
}
