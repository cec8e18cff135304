package render

import (
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/cdt"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/disjoint"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
)

// face is a region that the curves enclose. Nothing diffuses from one face to another.
type face struct {
	color, blur uniform
	// driven says that, in the gradient domain, more than the colours on its walls shapes it.
	driven bool
	// sliver says that it is there only because two curves, or their chords, cross by a hair.
	sliver bool
}

// flat reports whether the face is of one colour.
func (f *face) flat() bool { return !f.driven && !f.color.varies }

// settled reports whether there is nothing to solve for in the face.
func (f *face) settled() bool { return f.flat() && !f.blur.varies }

// uniform tells whether the values on a face's walls are all the same.
type uniform struct {
	value        fem.Value
	seen, varies bool
}

func (u *uniform) add(values [3]fem.Value) {
	if !u.seen {
		u.value, u.seen = values[0], true
	}
	u.varies = u.varies || values != [3]fem.Value{u.value, u.value, u.value}
}

// subdivision is a mesh of the canvas with walls along all the curves, and its faces.
type subdivision struct {
	*fem.Space
	arcs   []Arc   // by wall
	faceOf []int32 // by triangle
	faces  []face
}

// subdivisionOf finds what the walls say of each face. crossings is the end of the mesh's points
// that are the network's own or where its chords cross.
func (n *network) subdivisionOf(space *fem.Space, crossings int) *subdivision {
	faceOf, count := space.Components()
	s := &subdivision{Space: space, arcs: n.arcs(space), faceOf: faceOf, faces: make([]face, count)}
	n.findSlivers(s, crossings)
	// Along a sliver two curves have changed places, and show their neighbours the wrong sides.
	// Such a wall counts only in a face that has no other.
	var doubtful []int
	hear := func(wall int) {
		f, arc := &s.faces[faceOf[s.Walls[wall].Triangle]], s.arcs[wall]
		if !f.color.varies {
			f.color.add(n.colors.along(arc))
		}
		if n.blurs != nil && !f.blur.varies {
			f.blur.add(n.blurs.along(arc))
		}
		for _, g := range n.gradient {
			f.driven = f.driven || g != nil && (!n.fixesColor(arc) || g.along(arc) != [3]fem.Value{})
		}
	}
	for i, wall := range s.Walls {
		if other := s.beyond(wall); other >= 0 && s.faces[other].sliver && n.fixesColor(s.arcs[i]) {
			doubtful = append(doubtful, i)
		} else {
			hear(i)
		}
	}
	for _, i := range slices.DeleteFunc(doubtful, func(i int) bool { return s.faces[faceOf[s.Walls[i].Triangle]].color.seen }) {
		hear(i)
	}
	return s
}

// findSlivers marks the faces that end at a crossing and are thinner than a chord may stray.
func (n *network) findSlivers(s *subdivision, crossings int) {
	points, slack := s.Mesh.Points, make([]float64, len(s.faces))
	for i, wall := range s.Walls {
		f := s.faceOf[wall.Triangle]
		slack[f] += points[wall.From].Dist(points[wall.To]) * n.tolerances[s.arcs[i].Curve].sag / 2
		if v := int(wall.From); v >= len(n.points) && v < crossings && n.inside(points[v]) {
			s.faces[f].sliver = true
		}
	}
	for t, f := range s.faceOf {
		if s.faces[f].sliver {
			slack[f] -= s.Chart(int32(t)).Area
			s.faces[f].sliver = slack[f] > 0
		}
	}
}

// beyond returns the face on the other side of a wall, or −1 at the canvas edge.
func (s *subdivision) beyond(wall fem.Wall) int32 {
	k := slices.Index(s.Elements[wall.Triangle][3:], wall.Nodes[1])
	if t := s.Mesh.Neighbors[wall.Triangle][k]; t >= 0 {
		return s.faceOf[t]
	}
	return -1
}

// unsettled reports whether a face, which may be −1, has to be solved for.
func (s *subdivision) unsettled(face int32) bool { return face >= 0 && !s.faces[face].settled() }

// isPartlySettled reports whether the settled faces are worth leaving out of the work. That takes
// another mesh, which does not pay for a few specks.
func (s *subdivision) isPartlySettled() bool {
	const leastShare = 0.1 // of the walls
	count := 0
	for _, wall := range s.Walls {
		if !s.unsettled(s.faceOf[wall.Triangle]) {
			count++
		}
	}
	return float64(count) >= leastShare*float64(len(s.Walls))
}

// components counts the regions that boundary curves alone cut the canvas into. A sliver is none.
func (s *subdivision) components(doc *curvedoc.Document) (count int) {
	joined := disjoint.New(len(s.faces))
	for i, wall := range s.Walls {
		if other := s.beyond(wall); other >= 0 && doc.Curves[s.arcs[i].Curve].Kind != curvedoc.Boundary {
			joined.Join(other, s.faceOf[wall.Triangle])
		}
	}
	counted := make([]bool, len(s.faces))
	for f := range s.faces {
		if r := joined.Root(int32(f)); !s.faces[f].sliver && !counted[r] {
			counted[r] = true
			count++
		}
	}
	return max(count, 1)
}

// unsettledPart returns a space with the faces that have to be solved for, and its walls' arcs.
func (s *subdivision) unsettledPart() (*fem.Space, []Arc) {
	if !s.isPartlySettled() {
		return s.Space, s.arcs
	}
	number, kept := make([]int32, len(s.faceOf)), int32(0)
	for t, f := range s.faceOf {
		if number[t] = -1; s.unsettled(f) {
			number[t] = kept
			kept++
		}
	}
	rows := func() [][3]int32 { return make([][3]int32, kept) }
	part := &cdt.Mesh{Points: s.Mesh.Points, Triangles: rows(), Neighbors: rows(), Segment: rows()}
	for t, i := range number {
		if i < 0 {
			continue
		}
		part.Triangles[i], part.Segment[i] = s.Mesh.Triangles[t], s.Mesh.Segment[t]
		for k, u := range s.Mesh.Neighbors[t] {
			if part.Neighbors[i][k] = -1; u >= 0 {
				part.Neighbors[i][k] = number[u]
			}
		}
	}
	var arcs []Arc
	for i, wall := range s.Walls {
		if number[wall.Triangle] >= 0 {
			arcs = append(arcs, s.arcs[i])
		}
	}
	return fem.NewSpace(part, nil), arcs
}
