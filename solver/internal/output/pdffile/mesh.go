package pdffile

import (
	"context"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/output/region"
)

const (
	// tolerance is how far the colour along a triangle's edge may be from the picture's.
	tolerance = 1.5 / 255
	// halfLevel is the difference that eight bits do not show.
	halfLevel = 0.5 / 255
	// shift, in cells, is how far steep shading may be displaced on top of that.
	shift = 0.25
	// mostGenerations bounds how often a triangle of the solution is split.
	mostGenerations = 10
	// marginShare, times the canvas's longest side, is how far a mesh reaches beyond its region: half
	// a pixel when the page is 128 pixels across.
	marginShare = 1.0 / 256
)

// mesh is triangles in which the colour is linear.
type mesh struct {
	vertices  []vertex
	triangles [][3]int32
}

type vertex struct {
	at         geom.Point
	color      fem.Value // premultiplied
	generation int
	slack      float64 // the change in colour that a shift makes here
	inMargin   bool
	onBorder   bool // between the region and its margin, so it has to stay
}

// mesher makes the mesh of one region.
type mesher struct {
	mesh
	*picture
	ofNode map[int32]int32    // the vertex for each node of crisp
	splits map[[2]int32]split // by the edge's vertices, in ascending order
}

// split is the decision on an edge. Both of its triangles follow it, so the mesh has no cracks.
type split struct {
	vertex int32   // to be put on the edge
	excess float64 // of the error over what is allowed; zero if the edge stays whole
}

// paint returns a region's paint, and unless that is flat, its shading.
func (p *picture) paint(ctx context.Context, regions *region.Map, r int32) (region.Paint, shading) {
	triangles := regions.Regions[r].Triangles
	first := p.Color[p.Space.Elements[triangles[0]][0]]
	varies := func(t int32) bool {
		return p.soft(t) || slices.ContainsFunc(p.Space.Elements[t][:], func(node int32) bool { return p.Color[node] != first })
	}
	if !slices.ContainsFunc(triangles, varies) {
		return flatPaint(first), shading{}
	}
	m := &mesher{picture: p, ofNode: map[int32]int32{}, splits: map[[2]int32]split{}}
	for _, t := range triangles {
		if ctx.Err() != nil {
			return region.Paint{}, shading{}
		}
		m.addTriangle(t)
	}
	if !slices.ContainsFunc(m.vertices, func(v vertex) bool { return difference(v.color, first) > halfLevel }) {
		return flatPaint(first), shading{}
	}
	paint := region.Paint{Opaque: !slices.ContainsFunc(m.vertices, func(v vertex) bool { return v.color.A < opaque })}
	m.addMargin(regions, r)
	m.bleed()
	m.simplify(ctx)
	return paint, m.encode(paint.Opaque)
}

func flatPaint(color fem.Value) region.Paint {
	if color.A < halfLevel {
		color = fem.Value{}
	}
	return region.Paint{Opaque: color.A > 1-halfLevel, Flat: true, Color: color}
}

func (m *mesh) add(v vertex) int32 {
	m.vertices = append(m.vertices, v)
	return int32(len(m.vertices) - 1)
}

func ordered(a, b int32) [2]int32 { return [2]int32{min(a, b), max(a, b)} }

// addTriangle adds a triangle of the solution, split as finely as its colours need.
func (m *mesher) addTriangle(t int32) {
	var corners [3]int32
	for k, node := range m.crisp.Elements[t][:3] {
		v, ok := m.ofNode[node]
		if !ok {
			v = m.add(vertex{at: m.Space.Mesh.Points[m.Space.Mesh.Triangles[t][k]], color: m.corners[node]})
			m.ofNode[node] = v
		}
		corners[k] = v
	}
	for k := range corners {
		if m.edgeAt(t, k) { // the colour is linear along it, and its other side cannot follow a split
			m.splits[ordered(corners[(k+1)%3], corners[(k+2)%3])] = split{}
		}
	}
	// A quadratic is farthest from a line in the middle, but a blurred edge may cross anywhere.
	const sharpSteps, softSteps = 2, 8
	chart, steps := m.Space.Chart(t), sharpSteps
	if m.soft(t) {
		steps = softSteps
	}
	m.bisect(corners, func(a, b int32) split {
		s, ok := m.splits[ordered(a, b)]
		if !ok {
			s = m.decide(m.vertices[a], m.vertices[b], steps, func(p geom.Point) fem.Value { return m.at(t, &chart, p) })
			m.splits[ordered(a, b)] = s
		}
		return s
	})
}

// decide splits an edge where it is most wrong, if that is too much. An edge that runs along a soft
// edge of the picture stays long, so the triangles there come out long and thin, and few.
func (m *mesher) decide(a, b vertex, steps int, colorAt func(geom.Point) fem.Value) (s split) {
	length, worst := a.at.Dist(b.at), vertex{generation: max(a.generation, b.generation) + 1}
	if length < m.cell || worst.generation > mostGenerations {
		return s
	}
	slack := difference(a.color, b.color) / length * shift * m.cell
	allowed := (tolerance + slack) / 2 // simplifying comes on top
	worst.slack = slack
	for k := 1; k < steps; k++ {
		share := float64(k) / float64(steps)
		at := a.at.Lerp(b.at, share)
		color := colorAt(at)
		if excess := difference(color, fem.Mix(a.color, b.color, share)) - allowed; excess > s.excess {
			s.excess, worst.at, worst.color = excess, at, color
		}
	}
	if s.excess > 0 {
		s.vertex = m.add(worst)
	}
	return s
}

// bisect adds a triangle, cut at its worst edge for as long as any is to be split.
func (m *mesher) bisect(v [3]int32, splitOf func(a, b int32) split) {
	var worst split
	apex := 0
	for k := range v {
		if s := splitOf(v[(k+1)%3], v[(k+2)%3]); s.excess > worst.excess {
			worst, apex = s, k
		}
	}
	if worst.excess == 0 {
		m.triangles = append(m.triangles, v)
		return
	}
	m.bisect([3]int32{v[apex], v[(apex+1)%3], worst.vertex}, splitOf)
	m.bisect([3]int32{v[apex], worst.vertex, v[(apex+2)%3]}, splitOf)
}

// addMargin carries the region's colours on into the triangles around it. A viewer shades only the
// pixels whose centres are in a triangle, and the outline bulges beyond its chords, so without a
// margin the edge would be ragged.
func (m *mesher) addMargin(regions *region.Map, r int32) {
	solution := m.Space.Mesh
	reach := marginShare * max(m.Width, m.Height)
	// source is the vertex that stands for a mesh point, and how far its colour has come.
	type source struct {
		vertex   int32
		distance float64
	}
	type step struct {
		from   int32 // a triangle
		across int   // the corner opposite the edge to cross
		ends   [2]source
	}
	var queue []step
	known, taken := map[int32]source{}, map[int32]bool{}
	for _, e := range regions.Regions[r].Border {
		k := slices.Index(solution.Triangles[e.Triangle][:], e.From)
		nodes := &m.crisp.Elements[e.Triangle]
		ends := [2]source{{vertex: m.ofNode[nodes[k]]}, {vertex: m.ofNode[nodes[(k+1)%3]]}}
		known[e.From], known[e.To] = ends[0], ends[1]
		queue = append(queue, step{e.Triangle, (k + 2) % 3, ends})
	}
	inRegion := len(m.triangles)
	for ; len(queue) > 0; queue = queue[1:] {
		s := queue[0]
		t := solution.Neighbors[s.from][s.across]
		if t < 0 || regions.Of[t] == r || taken[t] || min(s.ends[0].distance, s.ends[1].distance) > reach {
			continue
		}
		taken[t] = true
		k := slices.Index(solution.Neighbors[t][:], s.from)
		point := solution.Triangles[t][k]
		apex, ok := known[point]
		if !ok {
			a, b, at := m.vertices[s.ends[0].vertex], m.vertices[s.ends[1].vertex], solution.Points[point]
			share := at.Project(a.at, b.at)
			apex.vertex = m.add(vertex{at: at, color: fem.Mix(a.color, b.color, share), inMargin: true})
			apex.distance = min(s.ends[0].distance, s.ends[1].distance) + at.Dist(a.at.Lerp(b.at, share))
			known[point] = apex
		}
		m.bisect([3]int32{apex.vertex, s.ends[1].vertex, s.ends[0].vertex}, func(a, b int32) split { return m.splits[ordered(a, b)] })
		queue = append(queue, step{t, (k + 1) % 3, [2]source{s.ends[0], apex}}, step{t, (k + 2) % 3, [2]source{apex, s.ends[1]}})
	}
	for _, corners := range m.triangles[inRegion:] {
		for _, v := range corners {
			m.vertices[v].onBorder = !m.vertices[v].inMargin
		}
	}
}

// bleed moves the vertices on the canvas edge a little beyond it. Rounded inwards, they would cost
// the page its last row of pixels.
func (m *mesher) bleed() {
	by := shift * m.cell
	out := func(x, side float64) float64 {
		switch x {
		case 0:
			return -by
		case side:
			return side + by
		}
		return x
	}
	for i, v := range m.vertices {
		m.vertices[i].at = geom.Pt(out(v.at.X, m.Width), out(v.at.Y, m.Height))
	}
}
