package svg

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

func TestOutlinesAreTheVisibleJumps(t *testing.T) {
	const (
		square = `<path d="M20 20h40v40H20z" fill="red"/>`
		ground = `<rect width="100" height="100" fill="#808080"/>`
		steps  = `><stop offset=".5" stop-color="red"/><stop offset=".5" stop-color="blue"/>`
		canvas = `<rect width="100" height="100" fill="url(#g)"/>`
	)
	for name, c := range map[string]struct {
		body   string
		lines  int
		length float64
	}{
		"square":             {square, 1, 160},
		"drawn twice":        {square + strings.Replace(square, "red", "blue", 1), 1, 160},
		"nearly coincident":  {`<circle cx="50" cy="50" r="30"/><circle cx="50.03" cy="50" r="30" fill="red"/>`, 1, 60 * math.Pi},
		"hidden":             {`<circle cx="40" cy="40" r="9"/>` + square, 1, 160},
		"seen through":       {`<circle cx="40" cy="40" r="9"/><g opacity=".5">` + square + `</g>`, 2, 160 + 18*math.Pi},
		"partly hidden":      {`<path d="M40 30h40v10H40z"/>` + square, 2, 160 + 50},
		"union of one color": {square + `<path d="M40 30h40v10H40z" fill="red"/>`, 1, 200},
		"abutting":           {square + `<path d="M60 30h20v10H60z"/>`, 2, 210},
		"seam in one color":  {square + `<path d="M60.02 20H80v40H60.02z" fill="red"/>`, 1, 200},
		"background":         {ground, 0, 0},
		"almost background":  {`<rect x=".03" y=".03" width="99.94" height="99.94"/>`, 0, 0},
		"off the canvas":     {`<circle cx="0" cy="50" r="30"/><circle cx="200" r="30"/>`, 1, 30 * math.Pi},
		"one level":          {ground + strings.Replace(square, "red", "#818181", 1), 0, 0},
		"three levels":       {ground + strings.Replace(square, "red", "#808083", 1), 1, 160},
		"stroke":             {`<path d="M20 20h40v40H20z" fill="red" stroke="blue" stroke-width="4"/>`, 2, 320},
		"crossing stroke":    {`<path d="M10 50h80M50 10v80" stroke="blue" stroke-width="4"/>`, 1, 320},
		"hairline":           {`<path d="M10 50h80" stroke="blue" stroke-width=".3"/>`, 1, 160.6},
		"clipped":            {`<clipPath id="c"><path d="M0 0h40v99H0z"/></clipPath><g clip-path="url(#c)">` + square + `</g>`, 1, 120},
		"masked":             {`<mask id="c"><path d="M0 0h40v99H0z" fill="gray"/></mask><g mask="url(#c)">` + square + `</g>`, 1, 120},
		"hard linear stop":   {`<linearGradient id="g" y2="1"` + steps + `</linearGradient>` + canvas, 1, 100 * math.Sqrt2},
		"nearly hard stop":   {`<linearGradient id="g"` + strings.Replace(steps, ".5", ".499", 1) + `</linearGradient>` + canvas, 1, 100},
		"hard radial stop":   {`<radialGradient id="g" fx=".4"` + steps + `</radialGradient>` + canvas, 1, 50 * math.Pi},
		"repeats":            {`<linearGradient id="g" x2=".3" spreadMethod="repeat"><stop/><stop offset="1" stop-color="red"/></linearGradient>` + canvas, 3, 300},
		"reflections":        {`<linearGradient id="g" x2=".3" spreadMethod="reflect"` + steps + `</linearGradient>` + canvas, 3, 300},
		"cone":               {`<radialGradient id="g" fx="0" fr=".1" r=".1"` + steps + `</radialGradient>` + canvas, 3, 200 + 10*math.Pi - 1.8}, // less the tips within a hair of the sides
		"blurred":            {`<g filter="blur(3)">` + square + `</g>`, 0, 0},
		"barely blurred":     {`<g filter="blur(.1)">` + square + `</g>`, 1, 160},
		"jump changes sign": {`<linearGradient id="g"><stop stop-color="#707070"/><stop offset="1" stop-color="#909090"/></linearGradient>` +
			ground + strings.Replace(square, "red", "url(#g)", 1), 1, 160},
	} {
		a := draw(t, c.body)
		if length := totalLength(a.Outlines); len(a.Outlines) != c.lines || math.Abs(length-c.length) > 0.25 || a.Sampled {
			t.Errorf("%s: %d outlines of length %.2f, want %d of %.2f; sampled %v", name, len(a.Outlines), length, c.lines, c.length, a.Sampled)
		}
	}
}

func TestOutlinesAreExact(t *testing.T) {
	// A 4-unit icon: the circle goes behind the square.
	a := read(t, []byte(`<svg viewBox="0 0 4 4"><circle cx="2" cy="2" r="1.5"/><path d="M2 .25h1.75v3.5H2z" fill="red"/></svg>`), 512)
	if len(a.Outlines) != 2 || a.Width != 4 {
		t.Fatalf("%d outlines, width %g", len(a.Outlines), a.Width)
	}
	var vertices []geom.Point
	for _, line := range a.Outlines {
		vertices = append(vertices, line...)
		for i, p := range line[1:] {
			if middle := p.Lerp(line[i], 0.5); middle.X < 256 && math.Abs(middle.Dist(geom.Pt(256, 256))-192) > 0.03 {
				t.Fatalf("%v is off the circle", middle)
			}
		}
	}
	for _, p := range []geom.Point{{X: 256, Y: 32}, {X: 480, Y: 32}, {X: 480, Y: 480}, {X: 256, Y: 480}} {
		if !slices.Contains(vertices, p) {
			t.Errorf("the corner %v is no vertex", p)
		}
	}
	square, arc := a.Outlines[0], a.Outlines[1]
	if !square.Closed() || len(square) != 7 || !slices.Contains(square, arc[0]) || !slices.Contains(square, arc[len(arc)-1]) {
		t.Errorf("the arc from %v to %v does not end on %v", arc[0], arc[len(arc)-1], square)
	}
}

func randomScene(seed uint64) string {
	random := rand.New(rand.NewPCG(seed, 7))
	// Half of the scenes lie on a coarse grid, so that edges and corners coincide.
	number := func() float64 {
		if seed%2 == 0 {
			return float64(10 * random.IntN(11))
		}
		return 110*random.Float64() - 5
	}
	point := func() string { return fmt.Sprintf("%g,%g ", number(), number()) }
	color := func() string { return fmt.Sprintf("#%03x", random.IntN(1<<12)) }
	curve := func() string { return "C" + point() + point() + point() }
	body := ""
	if seed%3 == 0 {
		body = meshOnCanvas(`x="20" y="30"`, patch(curve(), color(), curve(), color(), curve(), color(), curve(), color())+
			patch(curve(), color(), curve(), color(), curve(), color()))
	}
	for range 4 {
		body += fmt.Sprintf(`<path d="M%sL%s%s%sz" fill="%s" stroke="%s" stroke-width="%d" opacity="%g" fill-rule="%s"/>`,
			point(), point(), point(), curve(), color(), color(), 3*random.IntN(3), 1-0.4*float64(random.IntN(2)), []string{"nonzero", "evenodd"}[random.IntN(2)])
	}
	return body
}

// jumpBetween bisects toward the steepest change between two points, and returns where and how
// large it is a little to either side.
func jumpBetween(f field.Field, p, q geom.Point) (at geom.Point, size float64) {
	step := q.Sub(p).Unit().Mul(0.3)
	for range 20 {
		if middle := p.Lerp(q, 0.5); distance(f.At(p), f.At(middle)) > distance(f.At(middle), f.At(q)) {
			q = middle
		} else {
			p = middle
		}
	}
	return p, min(distance(f.At(p), f.At(q)), distance(f.At(p.Sub(step)), f.At(q.Add(step))))
}

func TestRandomScenesHaveAnOutlineOnEveryJump(t *testing.T) {
	for seed := range uint64(36) {
		a := draw(t, randomScene(seed))
		jumps, missed := 0, 0
		for i := range 98 * 98 {
			p := geom.Pt(float64(i%98)+0.6173, float64(i/98)+0.7391)
			q := p.Add(geom.Pt(1, 0.9))
			if distance(a.Field.At(p), a.Field.At(q)) < 0.05 {
				continue
			}
			if at, size := jumpBetween(a.Field, p, q); size > 0.05 {
				if jumps++; distanceToLines(at, a.Outlines) > 0.3 {
					missed++
				}
			}
		}
		// A speck or a sliver may go without.
		if jumps == 0 || missed > jumps/200 {
			t.Errorf("seed %d: %d of %d jumps have no outline", seed, missed, jumps)
		}
		needless := 0.0
		for _, line := range a.Outlines {
			for i, p := range line[1:] {
				middle, aside := p.Lerp(line[i], 0.5), p.Sub(line[i]).Unit().Left().Mul(0.06)
				if distance(a.Field.At(middle.Add(aside)), a.Field.At(middle.Sub(aside))) < 1e-4 {
					needless += p.Dist(line[i])
				}
			}
		}
		if needless > 0.01*totalLength(a.Outlines) {
			t.Errorf("seed %d: %.1f of %.1f pixels of outline lie on no jump", seed, needless, totalLength(a.Outlines))
		}
	}
}

func TestPixelsAreMeansOfTheField(t *testing.T) {
	const n = 12
	for seed := range uint64(6) {
		a := read(t, wrap(randomScene(seed)), 64)
		means := field.NewRaster(64, 64)
		for i := range means.Pix {
			for k := range n * n {
				p := geom.Pt(float64(i%64)+(float64(k)+0.5)/(n*n), float64(i/64)+(float64(k*89%(n*n))+0.5)/(n*n))
				for channel, v := range a.Field.At(p).Array() {
					means.Pix[i][channel] += float32(v / (n * n))
				}
			}
		}
		if rmse := field.RMSE(a.Field.Pixels(), means); rmse > 0.003 {
			t.Errorf("seed %d: RMSE %.4f", seed, rmse)
		}
	}
}

func TestResultDoesNotDependOnCores(t *testing.T) {
	defer par.Simulate(1)()
	for _, data := range [][]byte{wrap(randomScene(3)), testenv.Read(t, "testdata/blurs.svg")} {
		par.Simulate(1)
		one := read(t, data, 256)
		par.Simulate(4)
		if four := read(t, data, 256); !reflect.DeepEqual(one.Outlines, four.Outlines) || !reflect.DeepEqual(one.Field.Pixels(), four.Field.Pixels()) {
			t.Error("one core and four differ")
		}
	}
}

func TestSampleIsReadWhole(t *testing.T) {
	a := read(t, testenv.Read(t, "../../../../samples/mesh.svg"), 512)
	if complexity := totalLength(a.Outlines) / 512; a.Warnings != nil || !a.Field.Pixels().Opaque() || len(a.Outlines) > 4 || math.Abs(complexity-2.9) > 0.1 {
		t.Errorf("%d outlines of complexity %.2f, warnings %q", len(a.Outlines), complexity, a.Warnings)
	}
}

func TestContoursAreCentreLines(t *testing.T) {
	lines, err := Contours(wrap(`<g transform="translate(10)" fill="none"><path d="M0 10h50v20" stroke="red" stroke-width="9"/>
		<rect y="50" width="20" height="10"/><rect x="80" y="70" width="30" height="10"/><circle r="9" display="none"/></g>`), 200, 100)
	want := []geom.Polyline{
		{{X: 20, Y: 10}, {X: 120, Y: 10}, {X: 120, Y: 30}},
		{{X: 20, Y: 50}, {X: 60, Y: 50}, {X: 60, Y: 60}, {X: 20, Y: 60}, {X: 20, Y: 50}},
		{{X: 200, Y: 80}, {X: 180, Y: 80}, {X: 180, Y: 70}, {X: 200, Y: 70}},
	}
	if err != nil || !reflect.DeepEqual(lines, want) {
		t.Errorf("Contours = %v, %v", lines, err)
	}
	if _, err := Contours(wrap(`<text>box</text>`), 10, 10); err == nil {
		t.Error("a file with no path was accepted")
	}
}
