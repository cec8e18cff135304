package region

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/output/render"
)

// faces cuts a document of flat faces along all its curves.
func faces(t *testing.T, doc *curvedoc.Document) (*Map, []Paint) {
	t.Helper()
	s, err := render.Solve(t.Context(), doc)
	if err != nil {
		t.Fatal(err)
	}
	m := New(doc, s, func(t int32, k int) bool { return s.Space.Mesh.Segment[t][k] >= 0 })
	var paints []Paint
	for _, r := range m.Regions {
		color := s.Color[s.Space.Elements[r.Triangles[0]][0]]
		paints = append(paints, Paint{Opaque: color.A == 1, Flat: true, Color: color})
	}
	return m, paints
}

// winding counts how often the splines go round p.
func winding(outlines [][]geom.Cubic, p geom.Point) int {
	angle := 0.0
	for _, c := range slices.Concat(outlines...) {
		line, _ := geom.Spline(c[:]).Flatten(0.01)
		for i := 1; i < len(line); i++ {
			a, b := line[i-1].Sub(p), line[i].Sub(p)
			angle += math.Atan2(a.Cross(b), a.Dot(b))
		}
	}
	return int(math.Round(angle / (2 * math.Pi)))
}

// Random pixel art has every kind of nesting, and shapes that touch only at corners.
func TestStackPaintsPixelArtBack(t *testing.T) {
	const side = 12
	palette := []curvedoc.Stop{{A: 255}, {R: 255, A: 255}, {G: 255, A: 255}, {}, {B: 255, A: 128}}
	for seed := range uint64(120) {
		r, pix := rand.New(rand.NewPCG(seed, 0)), make([]curvedoc.Stop, side*side)
		for i := range 9 { // rectangles, each smaller than the last
			color, x0, y0 := palette[r.IntN(2+int(seed%4))], r.IntN(i+1), r.IntN(i+1)
			for k := range pix {
				if x, y := k%side, k/side; x >= x0 && y >= y0 && x < x0+side-i*4/3 && y < y0+side-i*4/3 || r.IntN(90) == 0 {
					pix[k] = color
				}
			}
		}
		doc := &curvedoc.Document{Width: side, Height: side}
		add := func(a, b geom.Point, left, right curvedoc.Stop) {
			if line := geom.Line(a, b); left != right {
				doc.Curves = append(doc.Curves, curvedoc.Curve{Kind: curvedoc.Boundary, Points: line[:], Left: []curvedoc.Stop{left}, Right: []curvedoc.Stop{right}})
			}
		}
		for k := range pix {
			corner := geom.Pt(float64(k%side), float64(k/side))
			add(corner, corner.Add(geom.Pt(0, 1)), pix[k], pix[k-min(k%side, 1)])
			add(corner, corner.Add(geom.Pt(1, 0)), pix[k-side*min(k/side, 1)], pix[k])
		}
		if len(doc.Curves) == 0 {
			continue
		}
		m, paints := faces(t, doc)
		stack, got := m.Stack(paints), make([]fem.Value, len(pix))
		for _, region := range slices.Concat(stack.Groups...) {
			outline, color := m.Trace(stack.Shapes[region]), paints[region].Color
			for k := range got {
				turns := winding(outline, geom.Pt(float64(k%side)+0.5, float64(k/side)+0.5))
				if turns != 0 && turns != 1 {
					t.Fatalf("seed %d: an outline goes %d times round pixel %d", seed, turns, k)
				}
				for c := range 4 * turns {
					got[k].Channels()[c] = color.Channels()[c] + (1-color.A)*got[k].Channels()[c]
				}
			}
		}
		for k := range pix {
			if got[k] != pix[k].Premultiplied() {
				t.Fatalf("seed %d: pixel %d is %v, not %v", seed, k, got[k], pix[k])
			}
		}
	}
}

func TestOutlineIsTheCurveItself(t *testing.T) {
	leaf := geom.Spline{{X: 10, Y: 50}, {X: 30, Y: 0}, {X: 70, Y: 10}, {X: 90, Y: 50}, {X: 60, Y: 90}, {X: 40, Y: 40}, {X: 10, Y: 50}}
	shaded := []curvedoc.Stop{{A: 255}, {T: 0.3, R: 255, A: 255}, {T: 1.7, B: 255, A: 255}}
	m, _ := faces(t, &curvedoc.Document{Width: 100, Height: 100, Curves: []curvedoc.Curve{{Kind: curvedoc.Boundary, Points: leaf, Left: shaded[:1], Right: shaded}}})
	inner := slices.MinFunc(m.Regions, func(a, b Region) int { return int(a.Area - b.Area) })
	outline := m.Trace(inner.Border)
	if len(outline) != 1 || len(outline[0]) != leaf.Segments() {
		t.Fatalf("got %v", outline)
	}
	for _, want := range leaf {
		if !slices.ContainsFunc(outline[0], func(c geom.Cubic) bool { return min(c[0].Dist(want), c[1].Dist(want), c[2].Dist(want)) < 1e-9 }) {
			t.Errorf("%v is not in %v", want, outline[0])
		}
	}
}
