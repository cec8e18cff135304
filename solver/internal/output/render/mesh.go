package render

import (
	"context"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/cdt"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

const minAngle = 15

// mesh returns a subdivision that is fine enough to solve on. A first, unrefined mesh finds the faces,
// and where curves meet and end. Only the faces that have to be solved for are refined.
func (n *network) mesh(ctx context.Context) (*subdivision, error) {
	in := cdt.Input{Width: n.doc.Width, Height: n.doc.Height, Points: n.points, Segments: n.segments, Interrupt: ctx.Err}
	in.MaxPoints = min(maxPoints, len(n.points)+maxSolvedPoints) // a crossing is seldom between flat faces
	mesh, err := cdt.Triangulate(in)
	if err != nil {
		return nil, err
	}
	coarse, given := n.subdivisionOf(fem.NewSpace(mesh, nil), len(mesh.Points)), len(mesh.Points)
	if !slices.ContainsFunc(coarse.faces, func(f face) bool { return !f.settled() }) {
		return coarse, nil
	}
	in.Points = mesh.Points
	if coarse.isPartlySettled() {
		added, err := n.refinementPoints(in, coarse)
		if err != nil {
			return nil, err
		}
		in.Points, in.MaxPoints = slices.Concat(in.Points, added), maxPoints
	} else {
		n.askRefinement(&in, n.pointSizes(coarse))
	}
	if mesh, err = cdt.Triangulate(in); err != nil {
		return nil, err
	}
	fine := n.subdivisionOf(fem.NewSpace(mesh, nil), given)
	n.moveOntoCurves(fine, given)
	return fine, nil
}

func (n *network) askRefinement(in *cdt.Input, pointSizes []float64) {
	in.PointSizes = pointSizes
	in.Size = func(geom.Point) float64 { return n.detail.coarsest }
	in.MinAngle, in.MinEdge = minAngle, n.detail.minEdge
	in.MaxPoints = maxSolvedPoints
}

// refinementPoints meshes the unsettled faces by themselves, and returns the points that they gain.
func (n *network) refinementPoints(in cdt.Input, coarse *subdivision) ([]geom.Point, error) {
	in.Points, in.Segments = nil, nil
	sizes, number := n.pointSizes(coarse), make([]int32, len(coarse.Mesh.Points)) // one more than the new index
	var keptSizes []float64
	keep := func(v int32) int32 {
		if number[v] == 0 {
			in.Points, keptSizes = append(in.Points, coarse.Mesh.Points[v]), append(keptSizes, sizes[v])
			number[v] = int32(len(in.Points))
		}
		return number[v] - 1
	}
	var bothSides []bool // by segment; its right side is always unsettled
	for _, wall := range coarse.Walls {
		both := coarse.unsettled(coarse.beyond(wall))
		if coarse.unsettled(coarse.faceOf[wall.Triangle]) && (!both || wall.From < wall.To) {
			in.Segments, bothSides = append(in.Segments, [2]int32{keep(wall.From), keep(wall.To)}), append(bothSides, both)
		}
	}
	n.askRefinement(&in, keptSizes)
	mesh, err := cdt.Triangulate(in)
	if err != nil {
		return nil, err
	}
	space := fem.NewSpace(mesh, nil)
	faceOf, count := space.Components()
	unsettled := make([]bool, count)
	for _, wall := range space.Walls {
		ends := in.Segments[wall.Segment]
		forward := mesh.Points[wall.To].Sub(mesh.Points[wall.From]).Dot(in.Points[ends[1]].Sub(in.Points[ends[0]])) > 0
		if forward || bothSides[wall.Segment] {
			unsettled[faceOf[wall.Triangle]] = true
		}
	}
	var added []geom.Point
	taken := make([]bool, len(mesh.Points))
	for t, corners := range mesh.Triangles {
		for _, v := range corners {
			if unsettled[faceOf[t]] && int(v) >= len(in.Points) && !taken[v] {
				added, taken[v] = append(added, mesh.Points[v]), true
			}
		}
	}
	return added, nil
}

// arcs finds the parameters at the ends of each wall from their places along its chord.
func (n *network) arcs(space *fem.Space) []Arc {
	arcs, mesh := make([]Arc, len(space.Walls)), space.Mesh
	for i, wall := range space.Walls {
		chord, ends := n.chords[wall.Segment], n.segments[wall.Segment]
		param := func(v int32) float64 {
			switch v {
			case mesh.Vertex[ends[0]]:
				return chord.From
			case mesh.Vertex[ends[1]]:
				return chord.To
			}
			return chord.From + (chord.To-chord.From)*mesh.Points[v].Project(n.points[ends[0]], n.points[ends[1]])
		}
		arcs[i] = Arc{chord.Curve, param(wall.From), param(wall.To)}
	}
	return arcs
}

// wedge is the corner between two walls at a fixed node: one arrives there and the other leaves.
type wedge struct {
	arrives, leaves bool
	point           int32
	sigma           float64
	value           [2]fem.Value
	slope           [2]fem.Value  // by length, in the wall's direction
	direction       [2]geom.Point // of length one
}

// pointSizes returns the edge length that each point needs for the picture around it to be right.
// The solution is singular where the colour jumps or kinks along the walls, and where they turn back.
func (n *network) pointSizes(space *subdivision) []float64 {
	points, wedges := space.Mesh.Points, make([]wedge, space.Nodes-space.Free)
	for i, arc := range space.arcs {
		wall, values := space.Walls[i], n.colors.along(arc)
		if !space.unsettled(space.faceOf[wall.Triangle]) {
			continue
		}
		along := points[wall.To].Sub(points[wall.From])
		var slope fem.Value
		for k := range 4 {
			slope.Channels()[k] = (values[2].Channels()[k] - values[0].Channels()[k]) / along.Len()
		}
		start, end := &wedges[int(wall.Nodes[0])-space.Free], &wedges[int(wall.Nodes[2])-space.Free]
		if n.blurs != nil {
			start.sigma = n.blurs.along(arc)[0].R
		}
		end.arrives, end.point, end.value[0], end.slope[0], end.direction[0] = true, wall.To, values[2], slope, along.Unit()
		start.leaves, start.point, start.value[1], start.slope[1], start.direction[1] = true, wall.From, values[0], slope, along.Unit()
	}
	sizes := slices.Repeat([]float64{math.Inf(1)}, len(points))
	for i := range wedges {
		if w := &wedges[i]; w.arrives || w.leaves {
			sizes[w.point] = min(sizes[w.point], w.size(n.detail))
		}
	}
	return sizes
}

func (w *wedge) size(d detail) float64 {
	const (
		strongJump = 0.3
		sigmas     = 4 // blur hides the error of edges this many sigmas long
	)
	if !w.arrives || !w.leaves {
		return 4 * d.tip // a curve meets the bare canvas edge
	}
	size := d.finest * max(1, strongJump/contrast(w.value[0], w.value[1]))
	size = min(size, max(d.finest, d.kink/contrast(w.slope[0], w.slope[1])))
	// The wedge is to the right of its walls, so it opens by more than half a turn if they turn left.
	in, out := w.direction[0], w.direction[1]
	if in.Cross(out) < 1e-9 {
		size = min(size, d.tip/((1-min(in.Dot(out), 1))/2))
	}
	return max(size, sigmas*w.sigma)
}

// moveOntoCurves moves the points that refinement put on chords onto the curves themselves,
// unless that would squash a triangle. They are those from the given one on.
func (n *network) moveOntoCurves(space *subdivision, given int) {
	mesh, arcs := space.Mesh, space.arcs
	before := slices.Clone(mesh.Points)
	for i, wall := range space.Walls {
		if int(wall.From) >= given && n.inside(before[wall.From]) {
			mesh.Points[wall.From] = n.doc.Curves[arcs[i].Curve].Points.At(arcs[i].From)
		}
	}
	area := func(p []geom.Point, v [3]int32) float64 { return p[v[1]].Sub(p[v[0]]).Cross(p[v[2]].Sub(p[v[0]])) }
	const mostRounds = 8
	for range mostRounds {
		squashed := false
		for _, corners := range mesh.Triangles {
			if area(mesh.Points, corners) < area(before, corners)/4 {
				for _, v := range corners {
					mesh.Points[v] = before[v]
				}
				squashed = true
			}
		}
		if !squashed {
			return
		}
	}
	copy(mesh.Points, before)
}
