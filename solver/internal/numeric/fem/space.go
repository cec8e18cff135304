// Package fem solves Laplace's and Poisson's equations with second-order (P2) finite elements.
// Values are fixed on each side of the mesh's segments separately, so a solution may jump across
// them. Where no segment lies on the canvas edge, nothing flows through it.
package fem

import "github.com/diffcurve/diffcurve/solver/internal/numeric/cdt"

// Space numbers the nodes of a mesh: the free ones first, then the fixed ones. A vertex on
// segments has one fixed node for each wedge between them; the free end of a chain has one.
type Space struct {
	Mesh *cdt.Mesh
	// Elements holds each triangle's nodes: its corners, then the middles of the edges opposite them.
	Elements [][6]int32
	// Nodes below Free are solved for.
	Free, Nodes int
	// Walls are the triangle edges on which values are fixed.
	Walls []Wall

	walled [][3]bool
}

// Wall is one side of a mesh edge on a segment. Its triangle lies to the right of From → To.
type Wall struct {
	Triangle, Segment int32
	From, To          int32    // mesh points
	Nodes             [3]int32 // at From, the middle and To
}

var next, prev = [3]int{1, 2, 0}, [3]int{2, 0, 1}

// NewSpace numbers the nodes of mesh. Values are fixed on the segments for which fixed is true,
// or on all of them if it is nil; the others are ordinary edges.
func NewSpace(mesh *cdt.Mesh, fixed func(segment int32) bool) *Space {
	n := len(mesh.Triangles)
	s := &Space{Mesh: mesh, Elements: make([][6]int32, n), walled: make([][3]bool, n)}
	for t, segments := range mesh.Segment {
		for k, segment := range segments {
			s.walled[t][k] = segment >= 0 && (fixed == nil || fixed(segment))
		}
	}
	// Until the free nodes are counted, free node i is written i+1 and fixed node i is −(i+1).
	var free, held int32
	number := func(isFixed bool) int32 {
		if isFixed {
			held++
			return -held
		}
		free++
		return free
	}
	var fan []*int32
	for t := range s.Elements {
		for k := range 3 {
			if s.Elements[t][k] == 0 {
				var isFixed bool
				fan, isFixed = s.fan(fan[:0], int32(t), k)
				node := number(isFixed)
				for _, corner := range fan {
					*corner = node
				}
			}
			if s.Elements[t][3+k] == 0 {
				node := number(s.walled[t][k])
				s.Elements[t][3+k] = node
				if u, j := s.across(int32(t), k); u >= 0 {
					s.Elements[u][3+j] = node
				}
			}
		}
	}
	s.Free, s.Nodes = int(free), int(free+held)
	for t := range s.Elements {
		for k, node := range s.Elements[t] {
			if node < 0 {
				node = free - node
			}
			s.Elements[t][k] = node - 1
		}
	}
	s.listWalls()
	return s
}

func (s *Space) listWalls() {
	s.Walls = make([]Wall, 0, (s.Nodes-s.Free)*2/3)
	for t, e := range s.Elements {
		for k, isWall := range s.walled[t] {
			if isWall {
				corners := s.Mesh.Triangles[t]
				s.Walls = append(s.Walls, Wall{
					Triangle: int32(t), Segment: s.Mesh.Segment[t][k],
					From: corners[next[k]], To: corners[prev[k]],
					Nodes: [3]int32{e[next[k]], e[3+k], e[prev[k]]},
				})
			}
		}
	}
}

// across returns the triangle beyond edge k of t and that edge's index in it, or −1 at a wall or
// the canvas edge.
func (s *Space) across(t int32, k int) (int32, int) {
	u := s.Mesh.Neighbors[t][k]
	if u < 0 || s.walled[t][k] {
		return -1, 0
	}
	switch t {
	case s.Mesh.Neighbors[u][0]:
		return u, 0
	case s.Mesh.Neighbors[u][1]:
		return u, 1
	}
	return u, 2
}

// fan collects the corners that share a node with corner k of t, and tells whether a wall bounds them.
func (s *Space) fan(corners []*int32, t int32, k int) ([]*int32, bool) {
	corners = append(corners, &s.Elements[t][k])
	walled := false
	for _, turn := range [2]*[3]int{&next, &prev} {
		for at, corner := t, k; ; {
			u, j := s.across(at, turn[corner])
			if u < 0 {
				walled = walled || s.walled[at][turn[corner]]
				break
			}
			if u == t {
				return corners, false
			}
			at, corner = u, turn[j]
			corners = append(corners, &s.Elements[at][corner])
		}
	}
	return corners, walled
}

// Components labels each triangle with the connected region that the walls put it in.
func (s *Space) Components() (labels []int32, count int) {
	labels = make([]int32, len(s.Elements))
	for t := range labels {
		labels[t] = -1
	}
	var stack []int32
	for seed := range labels {
		if labels[seed] >= 0 {
			continue
		}
		labels[seed] = int32(count)
		for stack = append(stack, int32(seed)); len(stack) > 0; {
			t := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			for k := range 3 {
				if u, _ := s.across(t, k); u >= 0 && labels[u] < 0 {
					labels[u] = int32(count)
					stack = append(stack, u)
				}
			}
		}
		count++
	}
	return labels, count
}
