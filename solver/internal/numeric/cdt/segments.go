package cdt

import "github.com/diffcurve/diffcurve/solver/internal/numeric/geom"

// piece is a stretch of an input segment, between two vertices, that is not yet in the mesh.
type piece struct{ a, b, segment int32 }

// segmentInserter forces segments into a mesh.
type segmentInserter struct {
	*mesher
	pending []piece
	crossed [][2]int32 // the edges in the way of the current piece, by their ends
}

func (m *mesher) insertSegments(vertex []int32) error {
	s := segmentInserter{mesher: m}
	for i, ends := range m.in.Segments {
		s.pending = append(s.pending, piece{vertex[ends[0]], vertex[ends[1]], int32(i)})
		// A segment can meet each vertex once and bend the few segments there. More steps are a cycle.
		for steps := 0; len(s.pending) > 0; steps++ {
			if steps > 16*len(m.points) {
				return errTangled
			}
			p := s.pending[len(s.pending)-1]
			s.pending = s.pending[:len(s.pending)-1]
			if err := s.insert(p); err != nil {
				return err
			}
		}
	}
	m.closeSlivers()
	return nil
}

// insert makes p an edge, or queues the pieces that it falls into.
func (s *segmentInserter) insert(p piece) error {
	if p.a == p.b {
		return nil
	}
	e := s.edgeBetween(p.a, p.b)
	if e == none {
		if !s.trace(p) {
			return s.poll()
		}
		if err := s.clearWay(p); err != nil {
			return err
		}
		e = s.edgeBetween(p.a, p.b)
	}
	s.claim(e, p.segment)
	s.restoreDelaunay()
	return s.poll()
}

// claim makes e part of the segment, unless an earlier one has it.
func (m *mesher) claim(e, segment int32) {
	if held := m.edges[e].segment; held == none || segment < held {
		m.label(e, segment)
	}
}

// release makes e an ordinary edge.
func (m *mesher) release(e int32) {
	m.label(e, none)
	m.stack = append(m.stack, e)
	m.restoreDelaunay()
}

// bend queues the two halves of p on either side of v.
func (s *segmentInserter) bend(p piece, v int32) {
	s.pending = append(s.pending, piece{v, p.b, p.segment}, piece{p.a, v, p.segment})
}

// trace lists the edges that p crosses. If it meets a vertex or a segment on the way, it bends p
// there and returns false.
func (s *segmentInserter) trace(p piece) bool {
	a, b := s.points[p.a], s.points[p.b]
	e := int32(none)
	s.fan(p.a, func(out int32) bool {
		_, u, v := s.corners(out)
		if orient(a, u, b) >= 0 && orient(a, v, b) <= 0 {
			e = next(out)
		}
		return e == none
	})
	meets := func(v int32) bool {
		if !s.touches(s.points[v], a, b) && orient(a, b, s.points[v]) != 0 {
			return false
		}
		s.bend(p, v)
		return true
	}
	if meets(s.edges[e].from) || meets(s.edges[next(e)].from) {
		return false
	}
	// e runs from the left of p to its right.
	for s.crossed = s.crossed[:0]; ; s.work++ {
		h := s.edges[e]
		if h.segment != none {
			s.cross(p, e)
			return false
		}
		s.crossed = append(s.crossed, [2]int32{h.from, s.edges[h.twin].from})
		apex := s.edges[prev(h.twin)].from
		switch {
		case apex == p.b:
			return true
		case meets(apex):
			return false
		case orient(a, b, s.points[apex]) > 0:
			e = next(h.twin)
		default:
			e = prev(h.twin)
		}
	}
}

// cross bends both p and the segment at e through the point where they cross. That point is
// rounded and lies on neither, so the segment is taken out and goes in again as two pieces.
func (s *segmentInserter) cross(p piece, e int32) {
	other := piece{s.edges[e].from, s.edges[next(e)].from, s.edges[e].segment}
	a, b, c, d := s.points[p.a], s.points[p.b], s.points[other.a], s.points[other.b]
	s.release(e)
	var v int32
	switch {
	case s.touches(a, c, d):
		v = p.a
	case s.touches(b, c, d):
		v = p.b
	default:
		at := s.onCanvas(intersection(a, b, c, d))
		if v = s.digAt(at, s.leaving[other.a]); v == none {
			v = s.addPoint(at)
			s.fill(v)
		}
	}
	s.bend(p, v)
	s.bend(other, v)
}

// intersection returns the point of cd that is on the line ab, which separates c from d.
func intersection(a, b, c, d geom.Point) geom.Point {
	from, to := orient(a, b, c), orient(a, b, d)
	return c.Lerp(d, from/(from-to))
}

// clearWay flips the crossed edges until none crosses p. One of them can always be flipped
// (Sloan, "A fast algorithm for generating constrained Delaunay triangulations", 1993).
func (s *segmentInserter) clearWay(p piece) error {
	a, b := s.points[p.a], s.points[p.b]
	for len(s.crossed) > 0 {
		left := s.crossed[:0]
		for _, ends := range s.crossed {
			e := s.edgeBetween(ends[0], ends[1])
			u, v, c := s.corners(e)
			d := s.origin(prev(s.edges[e].twin))
			if orient(c, u, d) > 0 && orient(d, v, c) > 0 {
				s.flip(e)
				s.stack = append(s.stack, e)
				if orient(a, b, c)*orient(a, b, d) >= 0 {
					continue
				}
				ends = [2]int32{s.edges[e].from, s.edges[next(e)].from}
			}
			left = append(left, ends)
		}
		s.crossed = left
		if err := s.poll(); err != nil {
			return err
		}
	}
	return nil
}

// closeSlivers bends each segment through any vertex beside it that touches it.
func (m *mesher) closeSlivers() {
	for again := true; again; {
		again = false
		for i := range m.edges {
			e, h := int32(i), m.edges[i]
			if h.segment == none || h.twin == none {
				continue
			}
			if a, b, apex := m.corners(e); m.touches(apex, a, b) {
				m.claim(next(e), h.segment)
				m.claim(prev(e), h.segment)
				m.release(e)
				again = true
			}
		}
	}
}
