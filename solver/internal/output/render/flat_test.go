package render

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// mosaic returns pixel art with one curve for each side between two unlike pixels, and its greys.
func mosaic(w, h int) (*curvedoc.Document, func(x, y int) float64) {
	r, levels := rand.New(rand.NewPCG(1, 2)), make([]float64, w*h)
	for i := range levels {
		levels[i] = []float64{0, 77, 255}[r.IntN(3)]
	}
	at := func(x, y int) float64 { return levels[y*w+x] }
	doc := document(float64(w), float64(h))
	for i := range levels {
		x, y := i%w, i/w
		left, top := float64(x), float64(y)
		if x > 0 && at(x-1, y) != at(x, y) {
			doc.Curves = append(doc.Curves, boundary(polygon(left, top, left, top+1), grey(at(x, y)), grey(at(x-1, y))))
		}
		if y > 0 && at(x, y-1) != at(x, y) {
			doc.Curves = append(doc.Curves, boundary(polygon(left, top, left+1, top), grey(at(x, y-1)), grey(at(x, y))))
		}
	}
	return doc, at
}

// dots returns n black dots of the given radius on white, three pixels apart.
func dots(w, h float64, n int, radius float64) *curvedoc.Document {
	doc, columns := document(w, h), int(w/3)-1
	for i := range n {
		centre := geom.Pt(2.3+3*float64(i%columns), 2.1+3*float64(i/columns))
		doc.Curves = append(doc.Curves, boundary(circle(centre, radius), grey(255), grey(0)))
	}
	return doc
}

func solved(t testing.TB, doc *curvedoc.Document) *Solution {
	t.Helper()
	s, err := Solve(t.Context(), doc)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// ink returns the area, in the document's pixels, that is black when doc is drawn w by h.
func ink(t *testing.T, doc *curvedoc.Document, w, h int) (area float64) {
	for _, p := range draw(t, doc, w, h).Pix {
		area += 1 - float64(p[0])
	}
	return area * doc.Width * doc.Height / float64(w*h)
}

func TestPixelArtIsExactAtAnySize(t *testing.T) {
	for _, size := range [][2]int{{2, 2}, {120, 100}, {3000, 4}} {
		w, h := size[0], size[1]
		doc, at := mosaic(w, h)
		for _, scale := range []int{1, 3} {
			for i, p := range draw(t, doc, scale*w, scale*h).Pix {
				if v := float32(at(i%(scale*w)/scale, i/(scale*w)/scale) / 255); p != (pixel{v, v, v, 1}) {
					t.Fatalf("%v at %d×: pixel %d is %v, not %g", size, scale, i, p, v)
				}
			}
		}
		// At an odd size, a pixel weighs each square by the area that they share.
		got := draw(t, doc, w*3/7+1, h*5/7+1)
		shared := func(pixel, pixels, square, squares int) float64 {
			return float64(max(0, min((pixel+1)*squares, (square+1)*pixels)-max(pixel*squares, square*pixels))) / float64(squares)
		}
		for i, p := range got.Pix {
			x, y, want := i%got.W, i/got.W, 0.0
			for v := y * h / got.H; v*got.H < (y+1)*h; v++ {
				for u := x * w / got.W; u*got.W < (x+1)*w; u++ {
					want += at(u, v) / 255 * shared(x, got.W, u, w) * shared(y, got.H, v, h)
				}
			}
			if math.Abs(float64(p[0])-want) > 1e-5 {
				t.Fatalf("%v reduced: pixel %d is %g, not %g", size, i, p[0], want)
			}
		}
		if points := len(solved(t, doc).Space.Mesh.Triangles); points > 2*w*h+2*(w+h) {
			t.Errorf("%v: flat faces were refined, to %d triangles", size, points)
		}
	}
}

func TestDotsKeepTheirAreaOnAnyCanvas(t *testing.T) {
	for _, c := range []struct {
		w, h, radius float64
		n            int
	}{{3000, 60, 0.5, 5000}, {4096, 400, 0.5, 3}, {4096, 400, 0.15, 3}, {6, 6, 1, 1}} {
		doc := dots(c.w, c.h, c.n, c.radius)
		doc.Curves = append(doc.Curves, curvedoc.Curve{Kind: curvedoc.Frame, Points: frameOf(c.w, c.h), Left: grey(255)})
		// The outline is a polygon within bendAccuracy of the circle.
		want, slack := float64(c.n)*math.Pi*c.radius*c.radius, 4*bendAccuracy/3/c.radius
		if got := ink(t, doc, int(c.w), int(c.h)); math.Abs(got/want-1) > slack {
			t.Errorf("%v: the dots cover %g, not %g", c, got, want)
		}
		if got := solved(t, doc).Components(); got != c.n+1 {
			t.Errorf("%v: %d components", c, got)
		}
	}
}

func TestCurvedHairlineIsEvenOnALargeCanvas(t *testing.T) {
	centre := geom.Pt(2000, -1500)
	for _, width := range []float64{1, 0.3} {
		doc := document(4000, 400, boundary(circle(centre, 1800), grey(0), grey(255)), boundary(circle(centre, 1800+width), grey(255), grey(0)))
		got := draw(t, doc, 4000, 400)
		for x := 1200; x < 2800; x++ {
			sum, dx := 0.0, float64(x)+0.5-centre.X
			for y := range got.H {
				sum += 1 - float64(got.Pix[y*got.W+x][0])
			}
			if want := math.Sqrt((1800+width)*(1800+width)-dx*dx) - math.Sqrt(1800*1800-dx*dx); math.Abs(sum-want) > 0.01 {
				t.Fatalf("width %g: column %d holds %g of ink, not %g", width, x, sum, want)
			}
		}
	}
}

// The two sides of a crescent leave its tips in one direction, so their chords may cross there.
func TestCrescentLeaksNoColor(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for i := range 100 {
		a, b, lift := geom.Pt(10, 50), geom.Pt(90, 50), geom.Pt(10+10*r.Float64(), -20-20*r.Float64())
		side := func(reach float64) geom.Cubic {
			return geom.Cubic{a, a.Add(lift.Mul(reach)), b.Add(geom.Pt(-lift.X, lift.Y).Mul(reach)), b}
		}
		outer, inner := side(1), side(0.7+0.25*r.Float64())
		first, second := inner.Split(0.1 + 0.8*r.Float64())
		doc := document(100, 60, boundary(outer[:], grey(255), grey(0)), boundary(slices.Concat(first[:], second[1:]), grey(0), grey(255)))
		want := 0.0
		for k := 0.5; k < 1000; k++ {
			want += (inner.At(k/1000).Y*inner.Velocity(k/1000).X - outer.At(k/1000).Y*outer.Velocity(k/1000).X) / 1000
		}
		if got := ink(t, doc, 200, 120); math.Abs(got-want) > 0.3 {
			t.Errorf("crescent %d covers %g, not %g", i, got, want)
		}
		if got := solved(t, doc).Components(); got != 2 {
			t.Errorf("crescent %d: %d components", i, got)
		}
	}
}

func TestFlatFaceBesideShadingIsExactAndUnrefined(t *testing.T) {
	slope := func(p geom.Point) float64 { return 20 + p.X + p.Y/2 }
	ring := circle(geom.Pt(64, 64), 40)
	doc := framedBy(slope, boundary(ring, stopsFrom(ring, 8, slope), grey(77)))
	expectGrey(t, draw(t, doc, 128, 128), doc, func(p geom.Point) float64 {
		if p.Dist(geom.Pt(64, 64)) < 40 {
			return 77
		}
		return slope(p)
	}, 1e-4)
	s := solved(t, doc)
	for i, nodes := range s.Space.Elements {
		if flat := grey(77)[0].Premultiplied(); s.Color[nodes[3]] == flat && s.Color[nodes[4]] == flat && s.Color[nodes[5]] == flat && int(min(nodes[0], nodes[1], nodes[2])) < s.Space.Free {
			t.Fatalf("triangle %d has a corner inside the flat face", i)
		}
	}
}

func TestOnlyBoundariesCutComponents(t *testing.T) {
	ring, across := circle(geom.Pt(32, 32), 20), polygon(0, 30, 64, 30)
	interior := func(s geom.Spline) curvedoc.Curve {
		return curvedoc.Curve{Kind: curvedoc.Interior, Points: s, Left: grey(9)}
	}
	edge := func(s geom.Spline) curvedoc.Curve { return boundary(s, grey(0), grey(200)) }
	for name, c := range map[string]struct {
		curves []curvedoc.Curve
		want   int
	}{
		"nothing":                {nil, 1},
		"an open boundary":       {[]curvedoc.Curve{edge(polygon(9, 9, 40, 40))}, 1},
		"interior curves":        {[]curvedoc.Curve{interior(ring), interior(across)}, 1},
		"a ring and an interior": {[]curvedoc.Curve{edge(ring), interior(across)}, 2},
		"a ring cut across":      {[]curvedoc.Curve{edge(ring), edge(across)}, 4},
		"corner to corner":       {[]curvedoc.Curve{edge(polygon(1, 1, 2, 1, 2, 2, 1, 2, 1, 1)), edge(polygon(3, 3, 2, 3, 2, 2, 3, 2, 3, 3))}, 3},
	} {
		for _, domain := range []curvedoc.Domain{curvedoc.ColorDomain, curvedoc.GradientDomain} {
			doc := document(64, 64, c.curves...)
			doc.Domain = domain
			if got := solved(t, doc).Components(); got != c.want {
				t.Errorf("%s: %d components, not %d", name, got, c.want)
			}
		}
	}
}

func TestCurveRunsOnThroughAJunction(t *testing.T) {
	upper, lower := grey(40), grey(200)
	inside := slices.Concat(lower, upper)
	inside[0].T, inside[1].T = 4, 4
	doc := document(64, 64, boundary(circle(geom.Pt(32, 32), 20), grey(255), inside), boundary(polygon(12, 32, 52, 32), upper, lower))
	s := solved(t, doc)
	for _, color := range s.Color {
		if level := color.R * 255; level != 255 && color != upper[0].Premultiplied() && color != lower[0].Premultiplied() {
			t.Fatalf("a node has the level %g", level)
		}
	}
	if s.Components() != 3 {
		t.Errorf("%d components", s.Components())
	}
}
