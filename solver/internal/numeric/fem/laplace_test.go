package fem

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/cdt"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

var square = geom.Polyline{{}, {X: 1}, {X: 1, Y: 1}, {Y: 1}, {}}

// factored meshes the unit square with edges of about h, fixing values along the lines.
func factored(t *testing.T, h float64, lines ...geom.Polyline) *Laplace {
	t.Helper()
	in := cdt.Input{Width: 1, Height: 1, MinAngle: 25, MinEdge: h / 100, Size: func(geom.Point) float64 { return h }}
	for _, line := range lines {
		for i, p := range line {
			if in.Points = append(in.Points, p); i > 0 {
				in.Segments = append(in.Segments, [2]int32{int32(len(in.Points) - 2), int32(len(in.Points) - 1)})
			}
		}
	}
	mesh, err := cdt.Triangulate(in)
	if err != nil {
		t.Fatal(err)
	}
	l := NewLaplace(NewSpace(mesh, nil))
	if err := l.Factor(); err != nil {
		t.Fatal(err)
	}
	return l
}

// truth gives a value at p, as seen from inside the triangle whose centroid is near.
type truth func(p, near geom.Point) Value

func centroid(l *Laplace, triangle int32) geom.Point {
	a, b, c := l.Corners(triangle)
	return a.Add(b).Add(c).Mul(1.0 / 3)
}

func onWalls(l *Laplace, f truth) []Value {
	u := make([]Value, l.Nodes)
	for _, w := range l.Walls {
		for k, node := range w.Nodes {
			u[node] = f(l.Mesh.Points[w.From].Lerp(l.Mesh.Points[w.To], float64(k)/2), centroid(l, w.Triangle))
		}
	}
	return u
}

// quadrature visits the points of Dunavant's rule of degree four in every triangle.
func quadrature(l *Laplace, visit func(triangle int32, p geom.Point, s, t, weight float64)) {
	for triangle := range int32(len(l.Elements)) {
		a, b, c := l.Corners(triangle)
		for _, rule := range [][2]float64{{0.445948490915965, 0.223381589678011}, {0.091576213509771, 0.109951743655322}} {
			for _, st := range [][2]float64{{rule[0], rule[0]}, {rule[0], 1 - 2*rule[0]}, {1 - 2*rule[0], rule[0]}} {
				visit(triangle, a.Add(b.Sub(a).Mul(st[0])).Add(c.Sub(a).Mul(st[1])), st[0], st[1], rule[1]*l.Chart(triangle).Area)
			}
		}
	}
}

func l2Error(l *Laplace, u []Value, f truth) (sum float64) {
	quadrature(l, func(triangle int32, p geom.Point, s, t, weight float64) {
		miss := Sub(l.At(u, triangle, s, t), f(p, centroid(l, triangle)))
		sum += weight * Dot(miss, miss)
	})
	return math.Sqrt(sum)
}

func TestSolutionsConvergeAtThirdOrder(t *testing.T) {
	harmonic := func(p, _ geom.Point) Value {
		return Value{math.Exp(3*p.X) * math.Sin(3*p.Y), math.Log(p.Dist(geom.Pt(-0.4, 0.3))), p.X*p.X*p.X - 3*p.X*p.Y*p.Y, 1}
	}
	bump := func(p, _ geom.Point) Value { return Value{R: math.Sin(math.Pi*p.X) * math.Sin(math.Pi*p.Y)} }
	for _, c := range []struct {
		name   string
		lines  []geom.Polyline
		exact  truth
		source float64 // −Δu over u
	}{
		{"fixed all round", []geom.Polyline{square}, harmonic, 0},
		{"no flux through top and bottom", []geom.Polyline{square[1:3], square[3:5]}, func(p, _ geom.Point) Value {
			return Value{R: math.Cosh(math.Pi*p.X) * math.Cos(math.Pi*p.Y)}
		}, 0},
		{"a jump across a curve", []geom.Polyline{square, {{X: 0.3}, {X: 0.7, Y: 1}}}, func(p, near geom.Point) Value {
			if near.X > 0.3+0.4*near.Y {
				return Scale(-0.5, harmonic(p, near))
			}
			return harmonic(p, near)
		}, 0},
		{"with a source", []geom.Polyline{square}, bump, 2 * math.Pi * math.Pi},
	} {
		var errors, nodes []float64
		for _, h := range []float64{0.16, 0.02} {
			l := factored(t, h, c.lines...)
			u := onWalls(l, c.exact)
			quadrature(l, func(triangle int32, p geom.Point, s, t, weight float64) {
				for i, w := range Basis(s, t) {
					if node := l.Elements[triangle][i]; int(node) < l.Free {
						AddScaled(&u[node], w*weight*c.source, c.exact(p, p))
					}
				}
			})
			l.Poisson(u)
			errors, nodes = append(errors, l2Error(l, u, c.exact)), append(nodes, float64(len(l.Elements)))
		}
		if order := 2 * math.Log(errors[0]/errors[1]) / math.Log(nodes[1]/nodes[0]); order < 2.8 || order > 3.3 {
			t.Errorf("%s: errors %.3g converge at order %.2f, want 3", c.name, errors, order)
		}
	}
}

func TestFluxIsTheSlopeAwayFromTheWall(t *testing.T) {
	l := factored(t, 0.2, square)
	u := onWalls(l, func(p, _ geom.Point) Value { return Value{R: 3 * p.X} })
	l.Harmonic(u)
	for _, w := range l.Walls {
		along := l.Mesh.Points[w.To].Sub(l.Mesh.Points[w.From])
		// A middle node's shape function integrates to two thirds of the wall.
		fluxes := make([]Value, len(u))
		l.AddFluxes(fluxes, u)
		if got, want := fluxes[w.Nodes[1]].R, -3*along.Left().X*2/3; math.Abs(got-want) > 1e-9 {
			t.Fatalf("flux %g, want %g", got, want)
		}
	}
}

func TestOnlyClosedCurvesSplitComponents(t *testing.T) {
	loop := geom.Polyline{{X: 0.1, Y: 0.1}, {X: 0.4, Y: 0.1}, {X: 0.2, Y: 0.4}, {X: 0.1, Y: 0.1}}
	l := factored(t, 0.1, square, loop, geom.Polyline{{X: 0.5, Y: 0.2}, {X: 0.5, Y: 0.8}}, geom.Polyline{{X: 0.8}, {X: 0.8, Y: 1}})
	if _, count := l.Components(); count != 3 {
		t.Errorf("%d components, want 3", count)
	}
}

func TestSpansGiveEachPixelToTheOneTriangleThatHoldsIt(t *testing.T) {
	const w, h = 64, 64
	random := rand.New(rand.NewPCG(3, 4))
	var line geom.Polyline
	for range 30 { // on pixel centres, where ties would be
		line = append(line, geom.Pt((float64(random.IntN(w))+0.5)/w, (float64(random.IntN(h))+0.5)/h))
	}
	l := factored(t, 0.3, square, line)
	var owners [w * h]int
	for triangle := range int32(len(l.Elements)) {
		a, b, c := l.Corners(triangle)
		top, spans := Spans(nil, a.Mul(w), b.Mul(w), c.Mul(w), w, h)
		for row, span := range spans {
			for x := span.From; x < span.To; x++ {
				owners[(top+row)*w+int(x)]++
				if found, _, _ := l.Locate(geom.Pt(float64(x), float64(top+row)).Add(Centre).Mul(1.0/w), 0); found != triangle {
					t.Fatalf("pixel (%d, %d) is in triangle %d, not %d", x, top+row, found, triangle)
				}
			}
		}
	}
	for i, n := range owners {
		if n != 1 {
			t.Fatalf("pixel %d has %d triangles", i, n)
		}
	}
}
