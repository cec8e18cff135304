package strokes

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/fault"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/output/render"
)

const frame, blob, wave, bar = 0, 1, 2, 3

// sample holds a shaded blob with a wave inside it, and a straight edge beside it.
func sample(t *testing.T) *curvedoc.Document {
	doc, err := curvedoc.Read([]byte(`{"format": "diffusion-curves", "version": 1, "width": 128, "height": 96, "curves": [
	{"kind": "frame", "points": [[0,0],[40,0],[80,0],[128,0],[128,32],[128,64],[128,96],[80,96],[40,96],[0,96],[0,64],[0,32],[0,0]], "left": [[0,255,255,255]]},
	{"id": "it's \"><script>&\u00a0", "points": [[20,40],[20,22],[35,14.25],[50,15],[66,16],[82,25],[80,45],[78,62],[62,74],[48,72],[30,70],[20,55],[20,40]],
	 "left": [[0,255,255,255]], "right": [[0,200,0,0],[0.6,250,120,0],[1.5,250,220,0],[2.5,0,90,200,128],[2.5,0,160,60],[4,200,0,0]]},
	{"kind": "interior", "points": [[32,40],[38,30],[45,33],[50,42],[54,50],[60,55],[68,44]], "left": [[0.2,255,255,255],[1.3,40,0,80],[2,0,0,0]], "blur": [[0,0],[2,1]]},
	{"points": [[100,20],[100,35],[100,50],[100,65]], "left": [[0,0,0,255],[1,0,255,255]], "right": [[0,255,255,0]]}]}`))
	if err != nil {
		t.Fatal(err)
	}
	return doc
}

func read(t *testing.T, svg []byte) *curvedoc.Document {
	t.Helper()
	doc, err := Read(svg)
	if err != nil {
		t.Fatal(err)
	}
	return doc
}

// redrawn returns the strokes with other splines in one curve's path.
func redrawn(doc *curvedoc.Document, index int, splines ...geom.Spline) []byte {
	var data []byte
	for _, s := range splines {
		_, d, _ := bytes.Cut(appendPath(nil, &curvedoc.Curve{Points: s}, 0, ""), []byte(` d="`))
		data = append(data, bytes.TrimRight(d, "\"/>\n")...)
	}
	return regexp.MustCompile(fmt.Sprintf(`(id="curve-%d".* d=")[^"]*`, index)).ReplaceAll(SVG(doc), append([]byte("${1}"), data...))
}

func withNode(s geom.Spline, t float64) geom.Spline {
	i := int(t)
	a, b := s.Segment(i).Split(t - float64(i))
	return slices.Concat(s[:3*i], a[:3], b[:3], s[3*i+3:])
}

func withNodeMoved(s geom.Spline, node int, by geom.Point) geom.Spline {
	s = slices.Clone(s)
	for i := max(3*node-1, 0); i < min(3*node+2, len(s)); i++ {
		s[i] = s[i].Add(by)
	}
	return s
}

// difference returns the RMS difference of two documents' pictures.
func difference(t *testing.T, a, b *curvedoc.Document) float64 {
	t.Helper()
	var pictures [2][]float32
	for i, doc := range []*curvedoc.Document{a, b} {
		solution, err := render.Solve(t.Context(), doc)
		if err != nil {
			t.Fatal(err)
		}
		raster, err := solution.Raster(t.Context(), int(doc.Width), int(doc.Height))
		if err != nil {
			t.Fatal(err)
		}
		for _, pixel := range raster.Pix {
			pictures[i] = append(pictures[i], pixel[:]...)
		}
	}
	sum := 0.0
	for i, v := range pictures[0] {
		sum += math.Pow(float64(v-pictures[1][i]), 2)
	}
	return math.Sqrt(sum / float64(len(pictures[0])))
}

// moved returns the truth for curves that have been through an affine map.
func moved(doc *curvedoc.Document, m plane.Matrix, indices ...int) *curvedoc.Document {
	truth := *doc
	truth.Curves = slices.Clone(doc.Curves)
	for _, i := range indices {
		c := &truth.Curves[i]
		c.Points = placed(c.Points, m)
		if determinant(m) < 0 && c.Right != nil {
			c.Left, c.Right = c.Right, c.Left
		}
	}
	return &truth
}

func TestStrokesAreNamedGroupedAndColoured(t *testing.T) {
	doc := sample(t)
	var svg struct {
		Layers []struct {
			ID    string `xml:"id,attr"`
			Paths []struct {
				Label  string `xml:"http://www.inkscape.org/namespaces/inkscape label,attr"`
				Stroke string `xml:"stroke,attr"`
			} `xml:"path"`
		} `xml:"g"`
	}
	if err := xml.Unmarshal(SVG(doc), &svg); err != nil {
		t.Fatal(err)
	}
	want := "[{frame [{frame 0 #ffffff}]} {boundary [{" + doc.Curves[blob].ID + " #a4631d} {boundary 3 #0080ff}]} {interior [{interior 2 #625570}]}]"
	if got := fmt.Sprint(svg.Layers); got != want {
		t.Errorf("got %s", got)
	}
}

func TestUntouchedStrokesAreTheDocument(t *testing.T) {
	doc := sample(t)
	doc.Domain = curvedoc.GradientDomain
	doc.Curves[wave].LeftGradient = []curvedoc.GradientStop{{T: 1, DX: fem.Value{R: 1, G: 2, B: 3}}}
	if got := read(t, SVG(doc)); !reflect.DeepEqual(got, doc) {
		t.Errorf("got %s", got.JSON())
	}
	// A quarter turn takes a derivative along x to one along y.
	turned := read(t, redrawn(doc, wave, placed(doc.Curves[wave].Points, plane.Rotate(math.Pi/2))))
	if got := turned.Curves[wave].LeftGradient; len(got) != 1 || got[0].DX != (fem.Value{}) || got[0].DY != (fem.Value{R: 1, G: 2, B: 3}) {
		t.Errorf("got %v", got)
	}
}

func TestEditsThatKeepTheShapeKeepThePicture(t *testing.T) {
	doc := sample(t)
	loop, line := doc.Curves[blob].Points, doc.Curves[bar].Points
	for name, svg := range map[string][]byte{
		"nodes added":          redrawn(doc, blob, withNode(withNode(withNode(loop, 2.5), 0.3), 0.5)),
		"reversed":             redrawn(doc, blob, reversed(loop)),
		"a line reversed":      redrawn(doc, bar, reversed(line)),
		"reversed with a node": redrawn(doc, blob, reversed(withNode(loop, 1.2))),
		"another start":        redrawn(doc, blob, slices.Concat(loop[6:], loop[1:7])),
		"broken in two":        redrawn(doc, blob, slices.Concat(loop[9:], loop[1:4]), loop[3:10]),
		"a line broken":        redrawn(doc, bar, withNode(line, 0.3)[:4], withNode(line, 0.3)[3:]),
		"written as a line":    bytes.Replace(SVG(doc), []byte("M100,20C100,35 100,50 100,65"), []byte("m100 20v45"), 1),
		"other units":          bytes.Replace(SVG(doc), []byte(`width="128" height="96"`), []byte(`width="33.866666mm" height="25.4mm"`), 1),
	} {
		if d := difference(t, read(t, svg), doc); d > 0.002 {
			t.Errorf("%s: the picture differs by %.4f", name, d)
		}
	}
}

func TestColoursGoWithAMovedPathWhateverElseIsDone(t *testing.T) {
	doc := sample(t)
	random := rand.New(rand.NewPCG(1, 2))
	for round := range 40 {
		index := []int{blob, wave}[round%2]
		m := plane.Translate(20*random.Float64()-10, 20*random.Float64()-10)
		dragged := round%8 < 4
		if !dragged {
			m = m.Mul(plane.Translate(50, 44)).Mul(plane.Rotate(7 * random.Float64())).Mul(plane.Scale(float64(1-round&2), 1)).Mul(plane.Translate(-50, -44))
		}
		truth := moved(doc, m, index)
		c := &truth.Curves[index]
		if dragged {
			c.Points = withNodeMoved(c.Points, 1+random.IntN(c.Points.Segments()-1)*(1-round%2), geom.Pt(3, -2))
		}
		edited := c.Points
		if round%3 > 0 {
			edited = withNode(edited, float64(edited.Segments())*(0.02+0.96*random.Float64()))
		}
		limit := 0.002
		if dragged && round%3 > 0 {
			limit = 0.01 // on a reshaped segment, the added node's place is known only by length
		}
		if d := difference(t, read(t, redrawn(doc, index, edited)), truth); d > limit {
			t.Errorf("round %d: the picture differs by %.4f", round, d)
		}
	}
}

func TestStopsStayAtTheNodesThatStay(t *testing.T) {
	doc := sample(t)
	loop := doc.Curves[blob].Points
	for name, edited := range map[string]geom.Spline{
		"a node added and dragged": withNodeMoved(withNode(loop, 0.5), 1, geom.Pt(-8, -8)),
		"a node removed":           slices.Concat(loop[:2], loop[5:]),
	} {
		c := read(t, redrawn(doc, blob, edited)).Curves[blob]
		jump := slices.IndexFunc(c.Right, func(s curvedoc.Stop) bool { return s.A == 128 })
		if jump < 0 || c.Points.At(c.Right[jump].T).Dist(loop.At(2.5)) > 1e-3 || c.Right[jump+1].T != c.Right[jump].T || len(c.Points) != len(edited) {
			t.Errorf("%s: got %v", name, c.Right)
		}
	}
}

func TestAnArchDraggedThroughItsChordKeepsItsSides(t *testing.T) {
	doc := sample(t)
	doc.Curves[bar].Points = geom.Spline{{X: 100, Y: 20}, {X: 104, Y: 35}, {X: 104, Y: 50}, {X: 100, Y: 65}}
	got := read(t, redrawn(doc, bar, geom.Spline{{X: 100, Y: 20}, {X: 90, Y: 35}, {X: 90, Y: 50}, {X: 100, Y: 65}}))
	if !reflect.DeepEqual(got.Curves[bar].Left, doc.Curves[bar].Left) {
		t.Errorf("got %v", got.Curves[bar])
	}
}

func TestANewPathTakesItsStrokesColour(t *testing.T) {
	doc := sample(t)
	added := `<style>.a{stroke:lime}</style><linearGradient id="g" gradientUnits="userSpaceOnUse" x2="90"><stop stop-color="red"/><stop offset="1" stop-color="blue"/></linearGradient>
		<path d="M0 5H90" stroke="#102030" stroke-opacity="0.2"/>
		<g transform="translate(0 80)"><circle class="a" r="4" cx="9"/></g>
		<rect width="5" height="5" fill="blue"/>
		<path d="M0 7H90" stroke="url(#g)"/>
		<path id="curve-1" data-curve="00000000-1" d="M0 9H90" stroke="red"/>
		<path d="M0 9H90" fill="none"/><path d="M0 9H90" stroke="red" display="none"/><text>note</text></svg>`
	got := read(t, bytes.Replace(SVG(doc), []byte("</svg>"), []byte(added), 1)).Curves[len(doc.Curves):]
	want := []curvedoc.Stop{{R: 16, G: 32, B: 48, A: 51}, {G: 255, A: 255}, {B: 255, A: 255}, {R: 255, A: 255}, {R: 255, A: 255}}
	if len(got) != len(want) {
		t.Fatalf("got %v", got)
	}
	for i, c := range got {
		if c.Left[0] != want[i] || c.Right != nil || len(c.Left) > 1 != (i == 3) {
			t.Errorf("path %d has %v", i, c.Left)
		}
	}
	if middle := got[3].Left[stopsPerSegment/2]; math.Abs(middle.B-127.5) > 1 || got[1].Points[0] != geom.Pt(13, 80) {
		t.Errorf("got %v and %v", middle, got[1].Points)
	}
}

func TestAnotherStrokeRepaintsTheSideThatItShowed(t *testing.T) {
	doc := sample(t)
	c := read(t, bytes.Replace(SVG(doc), []byte(`id="curve-1"`), []byte(`id="curve-1" style="stroke:#0f0"`), 1)).Curves[blob]
	if !reflect.DeepEqual(c.Right, []curvedoc.Stop{{G: 255, A: 255}}) || !reflect.DeepEqual(c.Left, doc.Curves[blob].Left) {
		t.Errorf("got %v", c)
	}
}

func TestOtherFilesAreArtworkOrNameTheirFault(t *testing.T) {
	svg := string(SVG(sample(t)))
	for _, artwork := range []string{`<svg><path data-curve="1" d="M0 0H5"/></svg>`, "<svg>" + svg + "</svg>"} {
		if _, err := Read([]byte(artwork)); !errors.Is(err, curvedoc.ErrArtwork) {
			t.Errorf("got %v", err)
		}
	}
	for words, damaged := range map[string]string{
		"data-diffcurve attribute": strings.Replace(svg, `"width":128`, `"width":`, 1),
		"cut short":                svg[:len(svg)-200],
		"must lie within":          strings.Replace(svg, "M100,20C", "M1e30,20C", 1),
	} {
		_, err := Read([]byte(damaged))
		if _, ours := errors.AsType[*fault.Error](err); !ours || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want %q", err, words)
		}
	}
}

func TestAnyPathGivesAValidDocument(t *testing.T) {
	doc := sample(t)
	random := rand.New(rand.NewPCG(3, 4))
	for range 2000 {
		// Points from the original, in any order and repeated, are what confuses the matching most.
		index := random.IntN(len(doc.Curves))
		from := doc.Curves[index].Points
		splines := make([]geom.Spline, 1+random.IntN(2))
		for i := range splines {
			for range 4 + 3*random.IntN(5) {
				splines[i] = append(splines[i], from.At(float64(random.IntN(2*from.Segments()+1))/2))
			}
		}
		if _, err := Read(redrawn(doc, index, splines...)); err != nil {
			t.Fatalf("%v: %v", splines, err)
		}
	}
}
