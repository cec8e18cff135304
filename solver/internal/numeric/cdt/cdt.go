// Package cdt builds constrained Delaunay triangulations of a rectangle and refines them.
//
// Points go in by Bowyer and Watson's cavity, segments by Sloan's flips, and refinement is
// Ruppert's with Üngör's off-centres. Every decision about topology rests on exact predicates.
//
// Features closer than a ten-millionth of the canvas are taken to touch: such points are merged,
// a segment bends through such a point, and such a point moves onto the canvas edge. That keeps
// out triangles too thin to have an area in floating point.
package cdt

import (
	"errors"
	"fmt"
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Input is what to triangulate.
type Input struct {
	// The domain is [0,Width]×[0,Height]. A point outside it is moved onto its edge.
	Width, Height float64
	Points        []geom.Point
	// Segments join Points. They may touch, overlap and cross; a crossing gets a new vertex.
	Segments [][2]int32
	// Size gives the longest edge wanted near a point. Nil means no limit.
	Size func(geom.Point) float64
	// PointSizes, if set, gives the longest edge wanted in the triangles at each of Points.
	// It may ask for less than MinEdge.
	PointSizes []float64
	// MinAngle is the smallest angle wanted, in degrees, up to 33. Zero means any.
	MinAngle float64
	// MinEdge is the least distance from a free refinement point to any other point, and the
	// shortest piece that a segment is cut into, which is why refinement ends. It is at least a
	// hundred-thousandth of the canvas.
	MinEdge float64
	// KeepSegments forbids refinement points on segments, and keeps them away from each segment
	// by MinEdge and by three tenths of its length.
	KeepSegments bool
	// MaxPoints bounds the mesh, and in proportion the work. Zero means four million.
	MaxPoints int
	// Interrupt, if set, is polled; an error from it ends the work. A context's Err fits.
	Interrupt func() error
}

// Mesh is a triangulation of the whole domain. Triangles with near numbers lie near each other.
type Mesh struct {
	// Points holds the input's points first, at the same indices. A duplicate is left unused.
	Points []geom.Point
	// Triangles have (b−a)×(c−a) > 0: each lies to the right, on the screen, of its edges a→b, b→c, c→a.
	Triangles [][3]int32
	// Neighbors holds the triangle across the edge opposite each corner, or −1 at the canvas edge.
	Neighbors [][3]int32
	// Segment holds the input segment that the edge opposite each corner is part of, or −1.
	// Where segments overlap it is the first of them.
	Segment [][3]int32
	// Vertex holds, for each input point, the point that stands for it in Triangles: itself
	// unless it is a duplicate. Of equal points the first is used.
	Vertex []int32
}

// ErrTooLarge reports input that needs more points or work than Input.MaxPoints allows.
var ErrTooLarge = errors.New("cdt: the mesh is too large")

// errTangled reports segments that keep bending through each other's crossings.
var errTangled = errors.New("cdt: the crossings do not settle")

const (
	touchRatio       = 1e-7
	defaultMaxPoints = 4 << 20
)

// Triangulate returns the mesh of in. The same input always gives the same mesh.
func Triangulate(in Input) (*Mesh, error) {
	if err := in.validate(); err != nil {
		return nil, err
	}
	if in.MaxPoints == 0 {
		in.MaxPoints = defaultMaxPoints
	}
	if len(in.Points) > in.MaxPoints {
		return nil, ErrTooLarge
	}
	coarsest := min(in.Width, in.Height) / 8
	for touch := min(touchRatio*max(in.Width, in.Height), coarsest); ; touch *= 8 {
		mesh, err := triangulate(&in, touch)
		// A coarser idea of touching merges the knot that would not settle.
		if !errors.Is(err, errTangled) || touch*8 > coarsest {
			return mesh, err
		}
	}
}

func triangulate(in *Input, touch float64) (*Mesh, error) {
	m := newMesher(in, touch)
	vertex, err := m.insertPoints()
	if err != nil {
		return nil, err
	}
	if err := m.insertSegments(vertex); err != nil {
		return nil, err
	}
	if err := m.refine(); err != nil {
		return nil, err
	}
	return m.export(vertex), nil
}

func (in *Input) validate() error {
	// Within these bounds no product in the predicates overflows or underflows.
	if !(min(in.Width, in.Height) >= 1e-20 && max(in.Width, in.Height) <= 1e20) {
		return fmt.Errorf("cdt: the domain is %g by %g", in.Width, in.Height)
	}
	for i, p := range in.Points {
		if math.IsNaN(p.X) || math.IsNaN(p.Y) {
			return fmt.Errorf("cdt: point %d is not a number", i)
		}
	}
	for i, s := range in.Segments {
		if min(s[0], s[1]) < 0 || int(max(s[0], s[1])) >= len(in.Points) {
			return fmt.Errorf("cdt: segment %d joins points %d and %d of %d", i, s[0], s[1], len(in.Points))
		}
	}
	return nil
}

// export numbers the triangles along a space-filling curve and names each edge by the corner opposite.
func (m *mesher) export(vertex []int32) *Mesh {
	n := len(m.edges) / 3
	keys, grid := make([]uint64, n), newZGrid(3*m.in.Width, 3*m.in.Height)
	for t := range keys {
		a, b, c := m.corners(int32(3 * t))
		keys[t] = grid.key(a.Add(b).Add(c))<<32 | uint64(t)
	}
	sortByKey(keys)
	number := make([]int32, n)
	for i, k := range keys {
		number[uint32(k)] = int32(i)
	}
	rows := make([][3]int32, 3*n)
	out := &Mesh{Points: m.points, Triangles: rows[:n:n], Neighbors: rows[n : 2*n : 2*n], Segment: rows[2*n:], Vertex: vertex}
	for t, i := range number {
		for k, e := range m.edges[3*t : 3*t+3] {
			opposite, across := (k+2)%3, int32(none)
			if e.twin != none {
				across = number[e.twin/3]
			}
			out.Triangles[i][k], out.Neighbors[i][opposite], out.Segment[i][opposite] = e.from, across, e.segment
		}
	}
	return out
}
