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
	"runtime"
	"slices"
	"testing"

	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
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
		"svg", "metadata", "curves", "defs", "g", "use", "path", "rect", "linearGradient", "stop",
		"mask", "filter", "feGaussianBlur", "feColorMatrix",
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
	for _, reference := range regexp.MustCompile(`(?:url\(|href=")#(\w+)`).FindAllSubmatch(svg, -1) {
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

func TestFlatShapesAreOnePathEach(t *testing.T) {
	svg, _ := drawn(t, document(200, 100,
		circle(50, 50, 30, nothing, flatColor(255, 0, 0, 255)),
		polygon(nothing, flatColor(0, 0, 255, 255), geom.Pt(120, 20), geom.Pt(180, 50), geom.Pt(120, 80))))
	fills := regexp.MustCompile(`<(\w+) (?:fill|filter|mask)="([^"]*)"`).FindAll(svg, -1)
	if got := string(bytes.Join(fills, nil)); got != `<path fill="#ff0000"<path fill="#0000ff"` && got != `<path fill="#0000ff"<path fill="#ff0000"` {
		t.Errorf("got %s", got)
	}
}

func TestSameBytesOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	doc := scribble(2, 300, 300, 12, true)
	doc.Curves[1].Blur = []curvedoc.BlurStop{{Sigma: 3}}
	want, _ := drawn(t, doc)
	runtime.GOMAXPROCS(4)
	if got, _ := drawn(t, doc); !bytes.Equal(got, want) {
		t.Error("four cores give other bytes than one")
	}
}

func TestStopsWhenCanceled(t *testing.T) {
	doc := scribble(3, 100, 100, 3, false)
	_, solution := drawn(t, doc)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := SVG(ctx, doc, solution); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestCellsTileTheCanvasAndHoldNoJump(t *testing.T) {
	for seed := range uint64(6) {
		doc := scribble(seed, 256, 160, 2+5*int(seed), seed%3 == 0)
		_, solution := drawn(t, doc)
		m := refine(newSource(doc, solution))
		cells, price := mergeCells(t.Context(), m, 500)
		for i, own := range m.triangles {
			for k, wall := range own.wall {
				if m.isJump(wall) && own.across[k] != none && cells.label[i] == cells.label[own.across[k]] {
					t.Fatalf("seed %d: a cell holds a jump", seed)
				}
			}
		}
		d := newDrawing(m, cells, price)
		d.straighten()
		total := 0.0
		for _, c := range d.cells {
			for _, loop := range c.loops {
				line := d.polygon(loop)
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

func TestRampFindsItsStops(t *testing.T) {
	want := ramp{count: 4, knot: [divisions + 1]int{0, 6, 13, divisions}, colors: [divisions + 1]rgb{{0, 1, 0.5}, {0.8, 0.9, 0.5}, {0.2, 0.1, 0.5}, {0.3, 0, 1}}}
	a := newAxis(geom.Pt(10, 0), geom.Pt(50, 30))
	var samples []sample
	for i := range 400 {
		offset := (float64(i) + 0.5) / 400
		value, _ := want.at(offset)
		samples = append(samples, sample{at: a.from.Lerp(a.to, offset), value: value, weight: 1})
	}
	var h histogram
	var got ramp
	h.fill(samples, a)
	h.best(0.01, math.Inf(1), &got)
	if !slices.Equal(got.knot[:got.count], want.knot[:want.count]) {
		t.Fatalf("the knots are %v", got.knot[:got.count])
	}
	for i := range got.count {
		for k, v := range got.colors[i] {
			if math.Abs(v-want.colors[i][k]) > 1.0/255 {
				t.Errorf("stop %d is %v", i, got.colors[i])
			}
		}
	}
}

func TestPathData(t *testing.T) {
	at := func(x, y float64) geom.Point { return geom.Pt(x, y).Mul(1 / unitsPerPixel) }
	var w pathWriter
	w.moveTo(at(10, 0.5))
	w.linesTo(geom.Polyline{at(10.5, 1), at(10.5, 1), at(8, 1), at(10, 0.5)})
	w.moveTo(at(20, 20))
	w.curveTo(geom.Cubic{at(20, 20), at(24, 24), at(28, 24), at(32, 20)}, 99)
	w.curveTo(geom.Cubic{at(32, 20), at(28, 10), at(24, 30), at(20, 20)}, 99)
	if got, want := string(w.finish()), "m10 .5.5.5-2.5 0zm10 19.5q6 6 12 0c-4-10-8 10-12 0"; got != want {
		t.Errorf("got %s, want %s", got, want)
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
				if _, err := SVG(b.Context(), doc, solution); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
