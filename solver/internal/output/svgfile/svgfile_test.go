package svgfile

import (
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"testing"

	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

func TestCarriesItsDocumentExactly(t *testing.T) {
	doc := scribble(1, 300.5, 200, 8, true)
	doc.Curves[0].ID = `</metadata><script>alert("&")</script>]]>`
	svg, _ := drawn(t, doc)
	back, err := curvedoc.Read(svg)
	if err != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(back.JSON(), doc.JSON()) {
		t.Error("the document changed")
	}
}

// elementIDs checks that an SVG is well formed, plain and whole, and returns its ids.
func elementIDs(t *testing.T, svg []byte) map[string]bool {
	t.Helper()
	plain := []string{
		"svg", "metadata", "curves", "defs", "g", "path", "linearGradient", "radialGradient", "stop", "clipPath",
	}
	ids := map[string]bool{}
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		element, ok := token.(xml.StartElement)
		if ok && !slices.Contains(plain, element.Name.Local) {
			t.Fatalf("found <%s>", element.Name.Local)
		}
		for _, a := range element.Attr {
			if a.Name.Local == "id" {
				if ids[a.Value] {
					t.Fatalf("the id %s is given twice", a.Value)
				}
				ids[a.Value] = true
			}
		}
	}
	for _, reference := range regexp.MustCompile(`url\(#([^)]+)`).FindAllSubmatch(svg, -1) {
		if !ids[string(reference[1])] {
			t.Fatalf("nothing has the id %s", reference[1])
		}
	}
	return ids
}

func TestIsPlainAndCanShareAPage(t *testing.T) {
	seen := map[string]bool{}
	for seed := range uint64(3) {
		doc := scribble(seed, 200, 200, 6, seed > 0)
		doc.Curves[0].Blur = []curvedoc.BlurStop{{Sigma: float64(seed)}}
		svg, _ := drawn(t, doc)
		for id := range elementIDs(t, svg) {
			if seen[id] {
				t.Fatalf("two pictures have the id %s", id)
			}
			seen[id] = true
		}
	}
}

func TestSameBytesOnAnyNumberOfCores(t *testing.T) {
	defer par.Simulate(1)()
	doc := scribble(2, 300, 300, 12, true)
	doc.Curves[1].Blur = []curvedoc.BlurStop{{Sigma: 3}}
	want, _ := drawn(t, doc)
	par.Simulate(4)
	if got, _ := drawn(t, doc); !bytes.Equal(got, want) {
		t.Error("four cores give other bytes than one")
	}
}

func TestStopsWhenCanceled(t *testing.T) {
	doc := scribble(3, 100, 100, 3, false)
	_, solution := drawn(t, doc)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := SVG(ctx, doc, solution, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestCellsTileTheCanvas(t *testing.T) {
	for seed := range uint64(6) {
		doc := scribble(seed, 256, 160, 2+5*int(seed), seed%3 == 0)
		_, solution := drawn(t, doc)
		d, err := draw(t.Context(), doc, solution, nil)
		if err != nil {
			t.Fatal(err)
		}
		total, one := 0.0, d.newCellSet()
		for i := range int32(len(d.cells)) {
			one.reset(i)
			for _, loop := range one.loops() {
				line := d.polyline(loop...)
				if total += line.Area(); line[0] != line[len(line)-1] {
					t.Fatalf("seed %d: an outline is open", seed)
				}
			}
		}
		if want := d.size.X * d.size.Y; math.Abs(total-want) > 1e-6 {
			t.Errorf("seed %d: the cells cover %v of %v", seed, total, want)
		}
	}
}

func TestFitterFindsAnEllipticalGradient(t *testing.T) {
	want := paint{shearedForm(geom.Pt(30, 25), 90, 0.5, 0.7), []stop{{0, tone{0.2, 0.1, 0, 0.5}}, {0.4, tone{-0.1, 0.1, 0.1, 0.5}}, {1.5, tone{0, -0.2, 0.2, 0.5}}}}
	var samples []sample
	for i := range 1600 {
		p := geom.Pt(float64(2*(i%40)), float64(2*(i/40)))
		samples = append(samples, sample{p, 4, want.at(p)})
	}
	f := &fitter{}
	f.load(samples)
	f.polish(shearedForm(geom.Pt(40, 40), 1, 0, 1), 12, 20)
	got := f.cheapest(notation{fine: 0.01, coarse: 0.1, bins: 100}, 0.01, f.form)
	if len(got.stops) > 4 || got.form.origin.Dist(want.form.origin) > 0.5 {
		t.Errorf("got %d stops about %v", len(got.stops), got.form.origin)
	}
	for _, s := range samples {
		if e := got.at(s.at).contrast(s.tone); !(e < level) {
			t.Fatalf("%.1f levels off at %v, with %+v", e/level, s.at, got)
		}
	}
}

func TestAnUnderlapStopsAtASliverOfNoWidth(t *testing.T) {
	const own, sliver, shown = 0, 1, 2
	for _, farSide := range []float64{20, 20.3} { // on the near side, or rounded to behind it
		near := geom.Polyline{geom.Pt(10, 20), geom.Pt(30, 20)}
		d := &drawing{mesh: &mesh{source: &source{size: geom.Pt(40, 40)}}, cells: make([]cell, 3), borders: []border{
			{right: own, left: sliver, line: near},
			{right: sliver, left: shown, line: geom.Polyline{geom.Pt(10, farSide), geom.Pt(30, farSide)}},
		}}
		u := underlap{
			notation: d.cellNotation(), reach: reach{3, 7}, workspace: &workspace{own: d.newCellSet(), edges: d.newEdgeGrid(), canvas: d.size},
			bars: func(b *border) bool { return b.left == shown },
		}
		u.own.add(own)
		if line := u.along(near, false); boxOf(line...).low.Y < 20 {
			t.Errorf("%v runs into the cell that shows", line)
		}
	}
}

func TestStraighteningKeepsAHighlightInItsCell(t *testing.T) {
	dark, light := tone{luma: -0.4, halfAlpha: 0.5}, tone{halfAlpha: 0.5}
	highlight := paint{shearedForm(geom.Pt(20, 15), 4, 0, 1), []stop{{0, light}, {0.9, dark}, {1, dark}}}
	around := geom.Polyline{geom.Pt(14, 20), geom.Pt(20, 10), geom.Pt(26, 20)}
	d := &drawing{cells: []cell{{paint: highlight}, {paint: paint{stops: []stop{{tone: dark}}}}}}
	if cost := d.straighteningCost(&border{right: 0, left: 1}, around); cost < 100*leastPrice {
		t.Errorf("losing the highlight costs only %g", cost)
	}
}

func TestPathData(t *testing.T) {
	at := func(x, y float64) geom.Point { return geom.Pt(x, y) }
	lines := func(points ...geom.Point) (cubics []geom.Cubic) {
		for i, p := range points {
			cubics = append(cubics, geom.Line(p, points[(i+1)%len(points)]))
		}
		return cubics
	}
	for terse, want := range map[bool]string{
		true:  "m10 .5.5.5-2.5 0zm10 19.5q6 6 12 0c-4-10-8 10-12 0",
		false: "M10,.5L10.5,1H8ZM20,20C24,24 28,24 32,20C28,10 24,30 20,20Z",
	} {
		w := pathWriter{notation: notation{fine: 0.1, decimals: 1, terse: terse}}
		w.loop(lines(at(10, 0.5), at(10.5, 1), at(10.5, 1), at(9, 1), at(8, 1)))
		w.loop([]geom.Cubic{{at(20, 20), at(24, 24), at(28, 24), at(32, 20)}, {at(32, 20), at(28, 10), at(24, 30), at(20, 20)}})
		if string(w.data) != want {
			t.Errorf("got %s, want %s", w.data, want)
		}
	}
}

func BenchmarkSVG(b *testing.B) {
	for _, path := range testenv.Glob(b, "orzan/*.xml") {
		b.Run(filepath.Base(path), func(b *testing.B) {
			doc, err := curvedoc.Read(testenv.Read(b, path))
			if err != nil {
				b.Fatal(err)
			}
			_, solution := drawn(b, doc)
			b.ReportAllocs()
			for b.Loop() {
				if _, err := SVG(b.Context(), doc, solution, nil); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

// BenchmarkComponents shows that ten times the components take ten times as long.
func BenchmarkComponents(b *testing.B) {
	for _, side := range []int{32, 101} {
		doc, _ := pixelArt(5, side, side, 4, false)
		_, solution := drawn(b, doc)
		b.Run(strconv.Itoa(solution.Components()), func(b *testing.B) {
			for b.Loop() {
				if _, err := SVG(b.Context(), doc, solution, nil); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
