package pdffile

import (
	"bytes"
	"compress/zlib"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

func TestViewersDrawWhatThePNGShows(t *testing.T) {
	for name, doc := range map[string]*curvedoc.Document{
		"flat shapes": lettering(), "a mosaic": mosaic(1, 5, 255), "shading": ball(255), "translucent shading": ball(140),
		"a sticker": sticker(), "soft edges": softEdges(), "open curves": scribble(1, false),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			file, s := written(t, doc)
			if list := run(t, "pdfimages", "-list", file); bytes.Count(list, []byte("\n")) > 2 {
				t.Errorf("it holds bitmaps:\n%s", list)
			}
			want := onWhite(t, s, 1024)
			for _, viewer := range viewers {
				rmse := field.RMSE(view(t, viewer, file, want.W, want.H), want)
				if t.Logf("%s: RMSE %.4f", viewer, rmse); rmse > 0.01 {
					t.Errorf("%s is too far off", viewer)
				}
			}
		})
	}
}

// On dark pictures, paper that shows between two shapes is a light line.
func TestNoPaperShowsBetweenShapes(t *testing.T) {
	shaded := mosaic(2, 7, 60)
	for i := range shaded.Curves {
		shaded.Curves[i].Left = append(shaded.Curves[i].Left, curvedoc.Stop{T: 1, R: 40, A: 255})
	}
	for name, doc := range map[string]*curvedoc.Document{"flat": mosaic(2, 7, 60), "shaded": shaded} {
		// With these clear spots, the squares have no background shape under them to hide a seam.
		doc.Curves = append(doc.Curves, boundary(circle(16, 16, 3), doc.Curves[0].Right, rgba(0, 0, 0, 0)),
			boundary(circle(48, 16, 3), doc.Curves[0].Left[:1], rgba(0, 0, 0, 0)), boundary(circle(112, 16, 3), doc.Curves[2].Left[:1], rgba(0, 0, 0, 0)))
		file, s := written(t, doc)
		want := onWhite(t, s, 710)
		for _, viewer := range viewers {
			lighter := 0
			for i, p := range view(t, viewer, file, want.W, want.H).Pix {
				if p[1] > 0.27 && want.Pix[i][1] < 0.24 && i/want.W > 80 {
					lighter++
				}
			}
			if lighter > 20 {
				t.Errorf("%s, %s: %d pixels are too light", name, viewer, lighter)
			}
		}
	}
}

// RMSE would not notice one wrong triangle or a lost sliver, so this counts pixels. A few are
// always off: in a wedge thinner than a pixel, a viewer takes one sample where the PNG has the mean.
func TestRandomDocumentsHaveNoStains(t *testing.T) {
	for seed := range uint64(8) {
		doc := scribble(seed, seed%3 == 0)
		file, s := written(t, doc)
		want := onWhite(t, s, 512)
		got := view(t, "mupdf", file, want.W, want.H)
		if n := stains(got, want); n > 25 {
			t.Errorf("seed %d: %d pixels have a colour that is nowhere near them in the PNG", seed, n)
		}
	}
}

// stains counts the pixels that are well outside the range of the true ones around them.
func stains(got, want *field.Raster) (n int) {
	for i, p := range got.Pix {
		for k, v := range p[:3] {
			low, high := float32(1), float32(0)
			for y := max(i/want.W-2, 0); y < min(i/want.W+3, want.H); y++ {
				for x := max(i%want.W-2, 0); x < min(i%want.W+3, want.W); x++ {
					low, high = min(low, want.Pix[y*want.W+x][k]), max(high, want.Pix[y*want.W+x][k])
				}
			}
			if v < low-0.06 || v > high+0.06 {
				n++
				break
			}
		}
	}
	return n
}

func TestFlatArtworkIsPlainPaths(t *testing.T) {
	file, _ := written(t, lettering())
	data := testenv.Read(t, file)
	streams := regexp.MustCompile(`(?s)>>\nstream\n(.*?)\nendstream`).FindAllSubmatch(data, -1)
	if len(streams) != 1 {
		t.Fatalf("%d streams, where the page's content is all that is needed", len(streams))
	}
	inflated, err := zlib.NewReader(bytes.NewReader(streams[0][1]))
	if err != nil {
		t.Fatal(err)
	}
	content, err := io.ReadAll(inflated)
	if err != nil {
		t.Fatal(err)
	}
	count := map[string]int{}
	for word := range strings.FieldsSeq(string(content)) {
		count[word]++
	}
	// The background is a rectangle, the letter two circles of eight cubics, and the triangle three lines.
	if got := [...]int{count["f"], count["m"], count["c"], count["l"], count["S"]}; got != [...]int{3, 4, 16, 7, 0} {
		t.Errorf("fills, contours, curves, lines and strokes are %v in\n%s", got, content)
	}
}

func TestPageHasTheCanvasSizeWithinTheLimitsOfPDF(t *testing.T) {
	for _, c := range []struct{ w, h, pageW, pageH float64 }{{400, 300, 300, 225}, {2, 2, 3, 3}, {1e6, 5e5, 14400, 7200}, {0.01, 0.02, 3, 6}} {
		file, s := written(t, document(c.w, c.h, boundary(polygon(0, 0, c.w, c.h), rgba(255, 0, 0, 255), append(rgba(0, 0, 0, 255), curvedoc.Stop{T: 1, B: 255, A: 255}))))
		if info, want := run(t, "pdfinfo", file), fmt.Sprintf("%g x %g pts", c.pageW, c.pageH); !bytes.Contains(info, []byte(want)) {
			t.Errorf("want %s in\n%s", want, info)
		}
		want := onWhite(t, s, 400)
		if rmse := field.RMSE(view(t, "mupdf", file, want.W, want.H), want); rmse > 0.01 {
			t.Errorf("%g by %g: RMSE %.4f", c.w, c.h, rmse)
		}
	}
}

func TestEmptyDocumentIsABlankPage(t *testing.T) {
	file, s := written(t, document(40, 40))
	if rmse := field.RMSE(view(t, "poppler", file, 40, 40), onWhite(t, s, 40)); rmse != 0 {
		t.Errorf("RMSE %g", rmse)
	}
}

func TestBytesDoNotDependOnTheCores(t *testing.T) {
	defer par.Simulate(1)()
	one, _ := written(t, scribble(4, true))
	par.Simulate(5)
	if five, _ := written(t, scribble(4, true)); !bytes.Equal(testenv.Read(t, one), testenv.Read(t, five)) {
		t.Error("five cores wrote another file than one")
	}
}

func TestCancelGivesItsError(t *testing.T) {
	doc := ball(255)
	_, s := written(t, doc)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := PDF(ctx, doc, s); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func rgba(r, g, b, a float64) []curvedoc.Stop { return []curvedoc.Stop{{R: r, G: g, B: b, A: a}} }

func boundary(points geom.Spline, left, right []curvedoc.Stop) curvedoc.Curve {
	return curvedoc.Curve{Kind: curvedoc.Boundary, Points: points, Left: left, Right: right}
}

func document(w, h float64, curves ...curvedoc.Curve) *curvedoc.Document {
	return &curvedoc.Document{Width: w, Height: h, Curves: curves}
}

func lettering() *curvedoc.Document {
	paper, ink := rgba(250, 240, 200, 255), rgba(20, 30, 90, 255)
	return document(256, 192, boundary(circle(80, 90, 60), paper, ink), boundary(circle(80, 90, 35), ink, paper),
		boundary(polygon(200, 30, 240, 150, 160, 160, 200, 30), paper, rgba(200, 0, 0, 255)))
}

// mosaic is n by n squares in random colours up to the given level, with a curve for each side.
func mosaic(seed uint64, n int, level int) *curvedoc.Document {
	r, doc := rand.New(rand.NewPCG(seed, 0)), document(float64(n)*32, float64(n)*32)
	colors := make([][]curvedoc.Stop, n*n)
	for i := range colors {
		colors[i] = rgba(float64(r.IntN(level)), float64(r.IntN(level)), float64(r.IntN(level)), 255)
		x, y := float64(i%n*32), float64(i/n*32)
		if i%n > 0 {
			doc.Curves = append(doc.Curves, boundary(polygon(x, y, x, y+32), colors[i], colors[i-1]))
		}
		if i >= n {
			doc.Curves = append(doc.Curves, boundary(polygon(x, y, x+32, y), colors[i-n], colors[i]))
		}
	}
	return doc
}

// ball is a shaded disc with a highlight, on nothing.
func ball(alpha float64) *curvedoc.Document {
	rim := []curvedoc.Stop{{R: 230, G: 40, A: alpha}, {T: 3, G: 200, B: 30, A: 255}, {T: 5, B: 240, A: alpha}, {T: 8, R: 230, G: 40, A: alpha}}
	return document(256, 256, boundary(circle(128, 128, 100), rgba(0, 0, 0, 0), rim),
		curvedoc.Curve{Kind: curvedoc.Interior, Points: circle(100, 100, 12), Left: rgba(255, 255, 255, alpha)})
}

// sticker is an opaque disc whose shadow fades out.
func sticker() *curvedoc.Document {
	return document(256, 256, boundary(circle(120, 120, 70), rgba(0, 0, 0, 130), rgba(255, 60, 120, 255)),
		curvedoc.Curve{Kind: curvedoc.Interior, Points: circle(130, 130, 105), Left: rgba(0, 0, 0, 0)})
}

// softEdges has an edge that goes from crisp to soft, and one that is soft all round.
func softEdges() *curvedoc.Document {
	doc := lettering()
	doc.Curves[0].Blur = []curvedoc.BlurStop{{T: 2}, {T: 4, Sigma: 4}, {T: 6}}
	doc.Curves[2].Blur = []curvedoc.BlurStop{{Sigma: 1.5}}
	return doc
}

// scribble has curves that cross, stop short and leave the canvas.
func scribble(seed uint64, translucent bool) *curvedoc.Document {
	r, doc := rand.New(rand.NewPCG(seed, 1)), document(256, 200)
	colors := func() (stops []curvedoc.Stop) {
		for t := range 1 + r.IntN(3) {
			s := curvedoc.Stop{T: float64(t), R: float64(r.IntN(256)), G: float64(r.IntN(256)), B: float64(r.IntN(256)), A: 255}
			if translucent && r.IntN(3) == 0 {
				s.A = float64(120 * r.IntN(2))
			}
			stops = append(stops, s)
		}
		return stops
	}
	for range 8 {
		spline, heading := geom.Spline{geom.Pt(256*r.Float64(), 200*r.Float64())}, 7*r.Float64()
		for range 6 {
			heading += 0.6 * r.NormFloat64()
			spline = append(spline, spline[len(spline)-1].Add(geom.Pt(math.Cos(heading), math.Sin(heading)).Mul(20)))
		}
		doc.Curves = append(doc.Curves, boundary(spline, colors(), colors()))
	}
	return doc
}

// polygon returns straight segments through the points x0, y0, x1, y1 and so on.
func polygon(xy ...float64) (spline geom.Spline) {
	for i := 2; i < len(xy); i += 2 {
		line := geom.Line(geom.Pt(xy[i-2], xy[i-1]), geom.Pt(xy[i], xy[i+1]))
		spline = append(spline, line[min(len(spline), 1):]...)
	}
	return spline
}

// circle is eight cubics, with its inside on its right.
func circle(x, y, radius float64) (spline geom.Spline) {
	for i := range 9 {
		sin, cos := math.Sincos(math.Pi / 4 * float64(i%8))
		p, handle := geom.Pt(x+radius*cos, y+radius*sin), geom.Pt(-sin, cos).Mul(radius*4/3*math.Tan(math.Pi/16))
		spline = append(spline, p.Sub(handle), p, p.Add(handle))
	}
	return spline[1 : len(spline)-1]
}
