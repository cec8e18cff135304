package cdt

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// optimizerInput is a framed 512 px canvas with about 3000 points on wavy curves, every fifth of
// which has another less than a pixel from it.
func optimizerInput() Input {
	r := rand.New(rand.NewPCG(1, 2))
	in := Input{Width: 512, Height: 512, MinAngle: 20, MinEdge: 1.5, KeepSegments: true, Size: func(geom.Point) float64 { return 24 }}
	var frame []geom.Point
	corners := []geom.Point{{}, {X: 512}, {X: 512, Y: 512}, {Y: 512}, {}}
	for i := range 4 {
		for k := range 64 {
			frame = append(frame, corners[i].Lerp(corners[i+1], float64(k)/64))
		}
	}
	in.addLine(append(frame, frame[0])...)
	for row := range 32 {
		for x := 5.0; x < 480; x += 15 {
			var line, twin []geom.Point
			phase := 7 * r.Float64()
			for end := min(x+30+150*r.Float64(), 505); x < end; x += 3 + 4*r.Float64() {
				p := geom.Pt(x, 16*float64(row)+8+6*math.Sin(x/17+phase))
				line, twin = append(line, p), append(twin, p.Add(geom.Pt(0.4, 0.7)))
			}
			if in.addLine(line...); r.IntN(5) == 0 {
				in.addLine(twin...)
			}
		}
	}
	return in
}

// measure returns a triangle's least angle in degrees, its longest edge and its centroid.
func measure(m *Mesh, t int) (angle, longest float64, centroid geom.Point) {
	angle = 180
	for k, v := range m.Triangles[t] {
		from, to := m.edge(t, k)
		a, b := m.Points[from].Sub(m.Points[v]), m.Points[to].Sub(m.Points[v])
		angle, longest = min(angle, math.Atan2(a.Cross(b), a.Dot(b))*180/math.Pi), max(longest, a.Dist(b))
		centroid = centroid.Add(m.Points[v].Mul(1.0 / 3))
	}
	return angle, longest, centroid
}

func TestRefinementReachesTheAngleAndTheSize(t *testing.T) {
	for _, minAngle := range []float64{10, 20, 30} {
		in := Input{Width: 200, Height: 100, MinAngle: minAngle, MinEdge: 0.001}
		in.Size = func(p geom.Point) float64 { return 0.5 + 0.4*p.Dist(geom.Pt(150, 30)) }
		in.addLine(geom.Pt(20, 20), geom.Pt(90, 23), geom.Pt(85, 80))
		in.addLine(geom.Pt(50, 5), geom.Pt(48, 60))
		in.addLine(geom.Pt(90.1, 23), geom.Pt(200, 50))
		m := checked(t, in)
		for i := range m.Triangles {
			if angle, longest, at := measure(m, i); angle < minAngle-1e-6 || longest > in.Size(at)+1e-6 {
				t.Fatalf("MinAngle %g: the triangle at %v has an angle of %g and an edge of %g", minAngle, at, angle, longest)
			}
		}
		if len(m.Points) > 800 {
			t.Errorf("MinAngle %g took %d points", minAngle, len(m.Points))
		}
	}
}

func TestThinDomainGetsFatTriangles(t *testing.T) {
	m := checked(t, Input{Width: 2000, Height: 1, MinAngle: 20})
	for i := range m.Triangles {
		if angle, _, at := measure(m, i); angle < 20 {
			t.Fatalf("the triangle at %v has an angle of %g", at, angle)
		}
	}
}

func TestKeptSegmentsStayWholeAndClear(t *testing.T) {
	in := optimizerInput()
	m := checked(t, in)
	added := m.Points[len(in.Points):]
	if len(added) == 0 || len(added) > len(in.Points)/2 {
		t.Errorf("%d points were added to %d", len(added), len(in.Points))
	}
	for _, s := range in.Segments {
		a, b := in.Points[s[0]], in.Points[s[1]]
		for _, p := range added {
			if d := p.SegmentDist(a, b); d > 1e-9 && d < in.MinEdge {
				t.Fatalf("%v is %g from the segment %v %v", p, d, a, b)
			}
		}
	}
	plain := in
	plain.Size, plain.MinAngle = nil, 0
	if got, want := labelledEdges(m), labelledEdges(checked(t, plain)); got != want {
		t.Errorf("refinement turned %d sides of segments into %d", want, got)
	}
}

func labelledEdges(m *Mesh) (n int) {
	for _, row := range m.Segment {
		for _, segment := range row {
			if segment != none {
				n++
			}
		}
	}
	return n
}

func TestCrossingGetsAVertex(t *testing.T) {
	in := Input{Width: 10, Height: 10}
	in.addLine(geom.Pt(1, 1), geom.Pt(9, 5))
	in.addLine(geom.Pt(5, 1), geom.Pt(5, 9))
	if m := checked(t, in); len(m.Points) != 9 || m.Points[8] != geom.Pt(5, 3) {
		t.Errorf("got the points %v", m.Points)
	}
}

func TestLimitsAndBadInputGiveErrors(t *testing.T) {
	fine := func(geom.Point) float64 { return 0.01 }
	if _, err := Triangulate(Input{Width: 100, Height: 100, Size: fine, MaxPoints: 1000}); !errors.Is(err, ErrTooLarge) {
		t.Errorf("past MaxPoints: got %v", err)
	}
	stop := errors.New("stop")
	if _, err := Triangulate(Input{Width: 100, Height: 100, Size: fine, Interrupt: func() error { return stop }}); !errors.Is(err, stop) {
		t.Errorf("interrupted: got %v", err)
	}
	for name, in := range map[string]Input{
		"no width":      {Height: 1},
		"NaN":           {Width: 1, Height: 1, Points: []geom.Point{{X: math.NaN()}}},
		"missing point": {Width: 1, Height: 1, Segments: [][2]int32{{0, 1}}},
	} {
		if _, err := Triangulate(in); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}

func BenchmarkOptimizerMesh(b *testing.B) {
	in := optimizerInput()
	b.ReportAllocs()
	var m *Mesh
	for b.Loop() {
		m, _ = Triangulate(in)
	}
	b.ReportMetric(float64(len(in.Points)), "inputs")
	b.ReportMetric(float64(len(m.Points)), "points")
}
