package svgfile

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// elements returns the picture of a document as its paths and groups, each gradient by its kind.
func elements(t *testing.T, doc *curvedoc.Document) (list []string) {
	t.Helper()
	svg, _ := drawn(t, doc)
	kinds := map[string]string{}
	for _, m := range regexp.MustCompile(`<(\w+)Gradient [^>]*id="([^"]+)"`).FindAllStringSubmatch(string(svg), -1) {
		kinds["url(#"+m[2]+")"] = m[1]
	}
	for _, m := range regexp.MustCompile(`<g id|</g>|<path fill="([^"]+)"[^>]* d="([^"]+)"`).FindAllStringSubmatch(string(svg), -1) {
		switch {
		case m[1] == "":
			list = append(list, m[0])
		case kinds[m[1]] != "":
			list = append(list, kinds[m[1]]+" "+m[2])
		default:
			list = append(list, m[1]+" "+m[2])
		}
	}
	return list
}

// summary reduces each path to its fill and its commands, sorted since an outline may start anywhere.
// The line that closes a loop is written as Z.
func summary(list []string) string {
	for i, element := range list {
		if fill, data, _ := strings.Cut(element, " "); fill[0] != '<' {
			commands := regexp.MustCompile(`[MC]|[LHV]`).FindAllString(strings.NewReplacer("H", "L", "V", "L").Replace(data), -1)
			slices.Sort(commands)
			list[i] = fill + " " + strings.Join(commands, "")
		}
	}
	return strings.Join(list, ", ")
}

func requireSummary(t *testing.T, doc *curvedoc.Document, want string) {
	t.Helper()
	if got := summary(elements(t, doc)); !regexp.MustCompile("^" + want + "$").MatchString(got) {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestAFlatShapeIsTheDocumentsOwnOutline(t *testing.T) {
	leaf := curvedoc.Curve{Kind: curvedoc.Boundary, Left: nothing, Right: red, Points: geom.Spline{
		{X: 10.25, Y: 50}, {X: 30, Y: 10.13}, {X: 70, Y: 10}, {X: 90, Y: 50}, {X: 70.07, Y: 80}, {X: 30, Y: 90}, {X: 10.25, Y: 50},
	}}
	got := elements(t, document(200, 100, leaf))
	if want := "#ff0000 M10.25,50C30,10.13 70,10 90,50C70.07,80 30,90 10.25,50Z"; !slices.Equal(got, []string{want}) {
		t.Errorf("got %q", got)
	}
}

func TestABackgroundLiesUnderLettersWithHoles(t *testing.T) {
	requireSummary(t, document(200, 100,
		rectangle(white, blue, 95, 0, 105, 100), // parts the background in two
		circle(50, 50, 30, white, black), circle(50, 50, 20, black, white),
		rectangle(white, red, 130, 20, 160, 80), rectangle(red, white, 140, 30, 150, 45), rectangle(red, white, 140, 55, 150, 70),
	), "#ffffff LLLM, #000000 C{16}MM, #ff0000 L{9}MMM, #0000ff LLLM")
}

func TestLetteringOnALabelIsNotCutOutOfIt(t *testing.T) {
	doc := document(200, 100, rectangle(nothing, white, 0, 0, 200, 100), rectangle(white, blue, 20, 20, 180, 80))
	for x := 40.0; x < 160; x += 20 {
		doc.Curves = append(doc.Curves, rectangle(blue, white, x, 40, x+5, 60))
	}
	requireSummary(t, doc, "#ffffff LLLM, #0000ff LLLM(, #ffffff LLLM){6}")
}

func TestWhatBulgesLiesOnTop(t *testing.T) {
	// A disc hides part of a smaller strip, which starts at two of its knots.
	disc := circle(50, 50, 40, nil, red)
	disc.Left = stops{blue[0], {T: 1, B: 255, A: 255}, {T: 1}, {T: 7}, {T: 7, B: 255, A: 255}}
	upper, lower := disc.Points[21], disc.Points[3]
	strip := polygon(nothing, blue, upper, geom.Pt(130, upper.Y), geom.Pt(130, lower.Y), lower)
	strip.Points = strip.Points[:10]
	requireSummary(t, document(140, 100, disc, strip), "#0000ff L+M, #ff0000 C{8}M")
}

func TestAGradientIsOnePath(t *testing.T) {
	sky := func(p geom.Point) curvedoc.Stop {
		return curvedoc.Stop{R: 20 + p.Y, G: 60 + p.Y/2, B: 240 - p.Y/2, A: 255}
	}
	glow := func(p geom.Point) curvedoc.Stop {
		return curvedoc.Stop{R: 250, G: 240 - 1.5*p.Dist(geom.Pt(80, 85)), B: 30, A: 255}
	}
	frame, ball := rectangle(nothing, nil, 0, 0, 256, 200), circle(100, 100, 70, nil, nil)
	letter, counter := rectangle(nil, black, 200, 40, 240, 160), rectangle(black, nil, 210, 50, 230, 150)
	frame.Right, ball.Left, ball.Right = sampled(frame, sky), sampled(ball, sky), sampled(ball, glow)
	letter.Left, counter.Right = sampled(letter, sky), sampled(counter, sky)
	doc := document(256, 200, frame, ball, letter, counter)
	for _, radius := range []float64{2, 6, 14, 26, 42} {
		ring := circle(80, 85, radius, nil, nil)
		ring.Kind, ring.Left = curvedoc.Interior, sampled(ring, glow)[:1]
		doc.Curves = append(doc.Curves, ring)
	}
	requireSummary(t, doc, "linear LLLM, radial C{8}M, #000000 L{6}MM")
	requireFaithful(t, "librsvg", doc, 256, 200, 0.004)
}

func TestShadingIsOneGroupAndAFaintEdgeIsKept(t *testing.T) {
	faint := flatColor(254, 254, 254, 255)
	requireSummary(t, document(200, 100, rectangle(nothing, white, 0, 0, 200, 100), circle(50, 50, 40, white, rainbow(255)), circle(150, 50, 20, white, faint)),
		`#ffffff LLLM, <g id(, [^<,]+){10,}, </g>, #fefefe C{8}M`)
}
