package hiddenline

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

const (
	// A step in the normal of faintCrease changes diffuse shading by up to 9%, and a smaller one is
	// left to edge detection.
	faintCrease = 5 * math.Pi / 180
	// Between facets narrower than fineFacet pixels, a step under sharpCrease is how a curved
	// surface looks when it is shaded flat.
	fineFacet   = 2
	sharpCrease = 30 * math.Pi / 180
)

// surface holds the triangles that the camera may see, with their vertices welded.
type surface struct {
	*Model
	*view
	point  []int32 // for each vertex, the first that lies at the same place
	beyond []uint8 // for each vertex, the planes that it lies beyond
	drawn  []int32 // the triangles that are in view, have an area, and are not culled
}

func newSurface(m *Model, v *view) *surface {
	s := &surface{Model: m, view: v, point: make([]int32, len(m.Vertices)), beyond: make([]uint8, len(m.Vertices))}
	first := make(map[[3]uint32]int32, min(len(m.Vertices), len(m.Triangles)))
	for i := range m.Vertices {
		p := m.Vertices[i].Position
		key := v.cell(p)
		same, known := first[key]
		if !known {
			same = int32(i)
			first[key] = same
		}
		s.point[i] = same
		s.beyond[i] = v.beyond(m.Vertices[same].Position)
	}
	for i := range m.Triangles {
		t := &m.Triangles[i]
		if s.beyond[t.Corners[0]]&s.beyond[t.Corners[1]]&s.beyond[t.Corners[2]] != 0 {
			continue
		}
		if _, facing := s.faceNormal(t); facing > 0 || facing < 0 && t.DoubleSided {
			s.drawn = append(s.drawn, int32(i))
		}
	}
	return s
}

// cell names a box of about a ten-thousandth of a pixel around a point. Exporters split a vertex
// wherever its normal or texture has a seam, and the copies may differ by rounding.
func (v *view) cell(p r3.Vec) [3]uint32 {
	const offset = 4 // keeps numbers near zero from having finer cells
	size := v.HalfHeight
	if v.Perspective {
		size = r3.Norm(p)
	}
	return [3]uint32{math.Float32bits(float32(offset + p.X/size)), math.Float32bits(float32(offset + p.Y/size)), math.Float32bits(float32(p.Z))}
}

func (s *surface) position(vertex int32) r3.Vec { return s.Vertices[s.point[vertex]].Position }

// faceNormal returns the normal of a triangle's front, at any length, and a number that is positive
// if the front faces the camera.
func (s *surface) faceNormal(t *Triangle) (normal r3.Vec, facing float64) {
	a := s.position(t.Corners[0])
	normal = r3.Cross(r3.Sub(s.position(t.Corners[1]), a), r3.Sub(s.position(t.Corners[2]), a))
	return normal, r3.Dot(normal, s.toEye(a))
}

// wing is a triangle as one of its edges has it. Low and high are that edge's vertices, in the order of their points.
type wing struct {
	*Triangle
	low, high, tip int32
}

// wing takes the number of a side: three times that of its triangle, plus that of its first corner.
func (s *surface) wing(side int32) wing {
	t := &s.Triangles[side/3]
	w := wing{t, t.Corners[side%3], t.Corners[(side+1)%3], t.Corners[(side+2)%3]}
	if s.point[w.low] > s.point[w.high] {
		w.low, w.high = w.high, w.low
	}
	return w
}

// edges returns the projection of each edge across which the picture does not go on smoothly.
func (s *surface) edges() (lines []segment) {
	// Sides are sorted by their low point by counting, and then by their high point.
	eachSide := func(visit func(side, low, high int32)) {
		for _, t := range s.drawn {
			for side := 3 * t; side < 3*t+3; side++ {
				w := s.wing(side)
				visit(side, s.point[w.low], s.point[w.high])
			}
		}
	}
	start := make([]int32, len(s.Vertices)+1)
	eachSide(func(_, low, _ int32) { start[low]++ })
	for i := range s.Vertices {
		start[i+1] += start[i]
	}
	sides := make([]uint64, 3*len(s.drawn))
	eachSide(func(side, low, high int32) {
		start[low]--
		sides[start[low]] = uint64(high)<<32 | uint64(side)
	})
	var wings []wing
	for low := range s.Vertices {
		around := sides[start[low]:start[low+1]]
		slices.Sort(around)
		for len(around) > 0 && len(lines) <= MaxSegments {
			wings = wings[:0]
			for high := around[0] >> 32; len(around) > 0 && around[0]>>32 == high; around = around[1:] {
				// A face that is there twice counts once.
				w := s.wing(int32(uint32(around[0])))
				if len(wings) < 3 && !slices.ContainsFunc(wings, func(other wing) bool { return s.point[other.tip] == s.point[w.tip] }) {
					wings = append(wings, w)
				}
			}
			if len(wings) != 2 || !s.smooth(wings[0], wings[1]) {
				lines = s.appendSeen(lines, segment{s.position(wings[0].low), s.position(wings[0].high)})
			}
		}
	}
	return lines
}

// smooth reports whether two triangles lie to either side of their edge as the camera sees it,
// and have the same material and the same normals along it.
func (s *surface) smooth(a, b wing) bool {
	low := s.position(a.low)
	across := r3.Cross(r3.Sub(s.position(a.high), low), s.toEye(low))
	asideA, asideB := r3.Dot(across, r3.Sub(s.position(a.tip), low)), r3.Dot(across, r3.Sub(s.position(b.tip), low))
	if a.Material != b.Material || asideA > 0 == (asideB > 0) {
		return false
	}
	lowA, highA := s.shadingNormals(a)
	lowB, highB := s.shadingNormals(b)
	cos := min(r3.Dot(lowA, lowB), r3.Dot(highA, highB))
	if cos > cosFaint || cos < cosSharp {
		return cos > cosFaint
	}
	pixels := s.scale.Z * max(math.Abs(asideA), math.Abs(asideB)) / r3.Norm(across)
	if s.Perspective {
		pixels /= r3.Norm(low)
	}
	return pixels < fineFacet
}

var cosFaint, cosSharp = math.Cos(faintCrease), math.Cos(sharpCrease)

// shadingNormals returns the normals at the ends of a wing's edge, on the side that the camera sees.
func (s *surface) shadingNormals(w wing) (low, high r3.Vec) {
	face, facing := s.faceNormal(w.Triangle)
	at := func(vertex int32) r3.Vec {
		n := widen(s.Vertices[vertex].Normal)
		if n == (r3.Vec{}) {
			n = r3.Unit(face)
		}
		return r3.Scale(math.Copysign(1, facing), n)
	}
	return at(w.low), at(w.high)
}

// project returns the drawn triangles, clipped to the view, and the lines on which the near and far planes cut them.
func (s *surface) project() (facets []facet, cuts []segment) {
	facets = make([]facet, 0, len(s.drawn))
	for _, i := range s.drawn {
		c := s.Triangles[i].Corners
		polygon := []r3.Vec{s.position(c[0]), s.position(c[1]), s.position(c[2])}
		for plane, crossed := 0, s.beyond[c[0]]|s.beyond[c[1]]|s.beyond[c[2]]; crossed != 0; plane, crossed = plane+1, crossed>>1 {
			if crossed&1 != 0 {
				var cut []r3.Vec
				if polygon, cut = s.clip(polygon, plane); plane < depthPlanes && len(cut) == 2 {
					cuts = s.appendCut(cuts, segment(cut), plane)
				}
			}
		}
		sound := true
		for k, p := range polygon {
			polygon[k] = s.view.project(p)
			sound = sound && s.sound(polygon[k])
		}
		for k := 2; k < len(polygon) && sound; k++ {
			facets = append(facets, facet{
				corners: [3][3]float32{narrow(polygon[0]), narrow(polygon[k-1]), narrow(polygon[k])},
				points:  [3]int32{s.point[c[0]], s.point[c[1]], s.point[c[2]]},
			})
		}
	}
	return facets, cuts
}

// appendCut puts a cut exactly on its plane, as rounding may have left it just out of view.
func (s *surface) appendCut(cuts []segment, cut segment, plane int) []segment {
	cut[0].Z = -[depthPlanes]float64{s.Near, s.Far}[plane]
	cut[1].Z = cut[0].Z
	return s.appendSeen(cuts, cut)
}
