package cdt

import (
	"math"
	"slices"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// checked triangulates in and fails the test unless the mesh keeps every invariant.
func checked(t testing.TB, in Input) *Mesh {
	t.Helper()
	m, err := Triangulate(in)
	if err != nil {
		t.Fatal(err)
	}
	slack := 50 * touchRatio * max(in.Width, in.Height)
	checkTriangles(t, in, m)
	checkPoints(t, in, m, slack)
	checkSegments(t, in, m, slack)
	return m
}

func (m *Mesh) edge(t, k int) (a, b int32) { return m.Triangles[t][(k+1)%3], m.Triangles[t][(k+2)%3] }

// checkTriangles checks that the triangles tile the canvas, know their neighbours and are Delaunay.
func checkTriangles(t testing.TB, in Input, m *Mesh) {
	t.Helper()
	total := 0.0
	for i, v := range m.Triangles {
		a, b, c := m.Points[v[0]], m.Points[v[1]], m.Points[v[2]]
		area := b.Sub(a).Cross(c.Sub(a))
		if area <= 0 || orient(a, b, c) <= 0 {
			t.Fatalf("triangle %v %v %v has area %g", a, b, c, area)
		}
		total += area / 2
		for k, j := range m.Neighbors[i] {
			from, to := m.edge(i, k)
			if j == none {
				p, q := m.Points[from], m.Points[to]
				upright, level := p.X == q.X && (p.X == 0 || p.X == in.Width), p.Y == q.Y && (p.Y == 0 || p.Y == in.Height)
				if !upright && !level {
					t.Fatalf("edge %v %v has no neighbour", p, q)
				}
				continue
			}
			back := slices.Index(m.Neighbors[j][:], int32(i))
			if back < 0 {
				t.Fatalf("triangle %d does not know its neighbour %d", j, i)
			}
			if u, w := m.edge(int(j), back); u != to || w != from || m.Segment[j][back] != m.Segment[i][k] {
				t.Fatalf("triangles %d and %d disagree about their edge", i, j)
			}
			if m.Segment[i][k] == none && inCircle(a, b, c, m.Points[m.Triangles[j][back]]) {
				t.Fatalf("the edge between triangles %d and %d is not Delaunay", i, j)
			}
		}
	}
	if want := in.Width * in.Height; math.Abs(total-want) > 1e-9*want {
		t.Fatalf("the triangles cover %g of %g", total, want)
	}
}

// checkPoints checks that each input point is a vertex, or is stood for by one at its place.
func checkPoints(t testing.TB, in Input, m *Mesh, slack float64) {
	t.Helper()
	used := make([]bool, len(m.Points))
	for _, v := range m.Triangles {
		used[v[0]], used[v[1]], used[v[2]] = true, true, true
	}
	for i, p := range in.Points {
		v := m.Vertex[i]
		if !used[v] || used[i] != (int(v) == i) || m.Points[v].Dist(p) > slack {
			t.Fatalf("point %d at %v became %d at %v", i, p, v, m.Points[v])
		}
		if int(v) > i && in.Points[v] == p {
			t.Fatalf("point %d gave way to its later duplicate %d", i, v)
		}
	}
	if i := slices.Index(used[len(in.Points):], false); i >= 0 {
		t.Fatalf("added point %d is unused", i)
	}
}

// checkSegments checks that each labelled edge lies on its segment, and that a chain of edges,
// labelled with it or an earlier one, runs along each segment from end to end.
func checkSegments(t testing.TB, in Input, m *Mesh, slack float64) {
	t.Helper()
	on := func(v, segment int32) bool {
		s := in.Segments[segment]
		return m.Points[v].SegmentDist(in.Points[s[0]], in.Points[s[1]]) <= slack
	}
	links := make([][][2]int32, len(m.Points))
	for i := range m.Triangles {
		for k, segment := range m.Segment[i] {
			if segment == none {
				continue
			}
			a, b := m.edge(i, k)
			if !on(a, segment) || !on(b, segment) {
				t.Fatalf("edge %v %v is off segment %d", m.Points[a], m.Points[b], segment)
			}
			links[a], links[b] = append(links[a], [2]int32{b, segment}), append(links[b], [2]int32{a, segment})
		}
	}
	for i, s := range in.Segments {
		reached := map[int32]bool{m.Vertex[s[0]]: true}
		for todo := []int32{m.Vertex[s[0]]}; len(todo) > 0; todo = todo[1:] {
			for _, link := range links[todo[0]] {
				if v := link[0]; !reached[v] && int(link[1]) <= i && on(v, int32(i)) {
					reached[v], todo = true, append(todo, v)
				}
			}
		}
		if !reached[m.Vertex[s[1]]] {
			t.Fatalf("segment %d from %v to %v is broken", i, in.Points[s[0]], in.Points[s[1]])
		}
	}
}

// addLine adds a chain of segments through the points.
func (in *Input) addLine(points ...geom.Point) {
	for i, p := range points {
		in.Points = append(in.Points, p)
		if n := int32(len(in.Points)); i > 0 {
			in.Segments = append(in.Segments, [2]int32{n - 2, n - 1})
		}
	}
}
