package curvedoc

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver/internal/fault"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

func spline(xy ...float64) (s geom.Spline) {
	for p := range slices.Chunk(xy, 2) {
		s = append(s, geom.Pt(p[0], p[1]))
	}
	return s
}

// version1 is what testdata/version1.* hold. Users keep such files, so they are never rewritten.
func version1() *Document {
	return &Document{Width: 96, Height: 64.5, Curves: []Curve{
		{Kind: Frame, Points: spline(0, 0, 32, 0, 64, 0, 96, 0), Left: []Stop{{0, 10, 20, 250, 255}}},
		{
			ID: "leaf", Kind: Boundary, Points: spline(10, 20, 30, 5, 60, 5, 80, 20, 60, 50.25, 30, 50, 10, 20),
			Left: []Stop{{}}, Right: []Stop{{0, 200, 40, 30, 255}, {1.5, 220, 90, 30.5, 128}}, Blur: []BlurStop{{}, {2, 2.5}},
		},
		{Kind: Interior, Points: spline(30, 25, 40, 20, 50, 30, 60, 25), Left: []Stop{{0.25, 255, 240, 200, 255}}},
	}}
}

func readsAs(t *testing.T, data []byte, want *Document) {
	t.Helper()
	if got, err := Read(data); err != nil || !reflect.DeepEqual(got, want) {
		t.Fatalf("%s\ngave %+v, %v\nwant %+v", data, got, err, want)
	}
}

func inSVG(d *Document) []byte {
	return slices.Concat([]byte(`<svg xmlns="http://www.w3.org/2000/svg">`), d.Metadata(), []byte("</svg>"))
}

func wantFault(t *testing.T, data string, kind fault.Kind, words string) {
	t.Helper()
	_, err := Read([]byte(data))
	if f, ok := errors.AsType[*fault.Error](err); !ok || f.Kind != kind || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v, want a fault of kind %d that says %q", err, kind, words)
	}
}

func fitsSchema(t *testing.T, data []byte) error {
	t.Helper()
	source, err := jsonschema.UnmarshalJSON(strings.NewReader(Schema))
	compiler := jsonschema.NewCompiler()
	if err != nil || compiler.AddResource("schema.json", source) != nil {
		t.Fatal(err)
	}
	instance, err := jsonschema.UnmarshalJSON(bytes.NewReader(data))
	if err != nil {
		return err
	}
	return compiler.MustCompile("schema.json").Validate(instance)
}

func TestVersion1FilesStillOpen(t *testing.T) {
	readsAs(t, testenv.Read(t, "testdata/version1.json"), version1())
	readsAs(t, testenv.Read(t, "testdata/version1.svg"), version1())
}

func TestRoundTripsAreExact(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for i, id := range []string{"", `"]},\`, "</curves>&amp;]]>", "é😀\x00\r\n\uffff\u2028"} {
		d := version1()
		for k := range d.Curves {
			c := &d.Curves[k]
			c.ID, c.Left[0].G, c.Left[0].T = id, 255*rng.Float64(), 1e-9*rng.Float64()
			c.Points[1] = geom.Pt(100*rng.NormFloat64(), 100*rng.NormFloat64())
			if i%2 == 1 {
				d.Domain, c.LeftGradient = GradientDomain, []GradientStop{{DX: fem.Value{R: rng.NormFloat64(), A: float64(k)}}}
			}
		}
		readsAs(t, d.JSON(), d)
		readsAs(t, inSVG(d), d)
		if err := fitsSchema(t, d.JSON()); err != nil {
			t.Error(err)
		}
	}
}

func TestAnSVGSavedByAnEditorStillOpens(t *testing.T) {
	escaped := strings.ReplaceAll(string(version1().JSON()), `"`, "&quot;")
	readsAs(t, []byte("\ufeff<?xml version='1.0' encoding='ISO-8859-1'?>\r\n<!-- saved -->\n<s:svg xmlns:s='http://www.w3.org/2000/svg' xmlns:d='"+
		namespace+"'><s:defs/><s:metadata id='m'>\n<d:curves>"+escaped+"</d:curves>\n</s:metadata></s:svg>"), version1())
}

func TestASanitizedSVGStillOpens(t *testing.T) {
	plain := string(version1().JSON())
	for _, text := range []string{plain, strings.ReplaceAll(plain, `"`, "&#34;"), "image/svg+xml&nbsp;" + plain + "A title"} {
		readsAs(t, []byte("<svg><metadata>"+text+"</metadata><path/></svg>"), version1())
	}
	if _, err := Read([]byte("<svg><metadata>" + plain[:len(plain)/2] + "</metadata></svg>")); err == nil || errors.Is(err, ErrArtwork) {
		t.Errorf("half a document gives %v", err)
	}
}

func TestOtherSVGIsArtwork(t *testing.T) {
	for _, svg := range []string{"<svg><g>" + string(inSVG(version1())) + "</g></svg>", `<svg id="curve_set">&illustrator;</svg>`,
		"<svg><metadata>diffusion-curves</metadata>&illustrator;</svg>", "<svg><text>" + string(version1().JSON()) + "</text></svg>"} {
		if _, err := Read([]byte(svg)); !errors.Is(err, ErrArtwork) {
			t.Errorf("%.40s: got %v", svg, err)
		}
	}
}

func TestHandWrittenJSONIsRead(t *testing.T) {
	readsAs(t, []byte(`{ "curves" : [ { "note": {"a": ["]", "\\"]}, "left": [ [ 0, 1e1, 2.0, 3 ] ], "right": null, "id": 7,
		"p\u006fints": [[0,0], [0,0], [0,0], [-5e3,0]] } ], "height": 2, "width": 3, "version": 1.0, "format": "diffusion-curves" }`),
		&Document{Width: 3, Height: 2, Curves: []Curve{{ID: "7", Kind: Boundary, Points: spline(0, 0, 0, 0, 0, 0, -5000, 0), Left: []Stop{{0, 10, 2, 3, 255}}}}})
}

func TestMistakesGiveTheirPlace(t *testing.T) {
	good := string(version1().JSON())
	for _, c := range []struct {
		old, new, words string
		beyondSchema    bool
	}{
		{`"width":96`, `"width":"96"`, `width is "96"`, false},
		{`"height":64.5,`, ``, "height is missing", false},
		{`"width":96`, `"width":0`, "width and height", false},
		{`"version":1`, `"version":0`, "version is 0", false},
		{`"version":1`, `"version":1,"domain":"hue"`, `domain is "hue"`, false},
		{`"curves":[`, `"curves":[3,`, "curves[0] is 3", false},
		{`"interior"`, `"inner"`, `curves[2].kind is "inner"`, false},
		{`[60,50.25]`, `[60]`, "curves[1].points[4] is [60]", false},
		{`[60,50.25]`, `[60,1e999]`, "curves[1].points[4]", false},
		{`[60,50.25]`, `[60,1e9]`, "curves[1].points[4]", false},
		{`[60,50.25],`, ``, "curves[1].points holds 6", true},
		{`[[0,0,0,0,0]]`, `[]`, "curves[1].left is missing", false},
		{`[[0,0,0,0,0]]`, `[[0,0,0,0,0,0]]`, "curves[1].left[0]", false},
		{`30.5,128`, `256,128`, "curves[1].right[1] has the colour value 256", false},
		{`[1.5,220`, `[2.5,220`, "curves[1].right[1] has t = 2.5", true},
		{`[0,200`, `[1.75,200`, "curves[1].right[1] has t = 1.5 after", true},
		{`[2,2.5]`, `[2,-1]`, "curves[1].blur[1]", false},
		{`"leaf",`, `"leaf"`, "line 3, column 13", false},
		{`200]]}]}`, `200]]`, "truncated at line 4", false},
	} {
		bad := strings.Replace(good, c.old, c.new, 1)
		wantFault(t, bad, fault.Invalid, c.words)
		if fitsSchema(t, []byte(bad)) == nil && !c.beyondSchema {
			t.Errorf("the schema accepts %s", c.new)
		}
	}
	wantFault(t, strings.Replace(good, `"version":1`, `"version":2`, 1), fault.Unsupported, "version 2")
	wantFault(t, `{"name": "package"}`, fault.Unsupported, "format is missing")
	wantFault(t, "<html></html>", fault.Unsupported, "neither")
	wantFault(t, strings.TrimSuffix(string(inSVG(version1())), "</svg>"), fault.Invalid, "truncated")
}

func TestLimitsAreNamed(t *testing.T) {
	with := func(curves string) string {
		return `{"format":"diffusion-curves","version":1,"width":9,"height":9,"curves":[` + curves + `{}]}`
	}
	wantFault(t, with(strings.Repeat("{},", MaxCurves)), fault.TooLarge, "100000 curves")
	wantFault(t, with(`{"points":[`+strings.Repeat("[0,0],", MaxPoints)+"[0,0]]},"), fault.TooLarge, "500000 control points")
	wantFault(t, with(`{"blur":[`+strings.Repeat("[0,0],", MaxStops)+"[0,0]]},"), fault.TooLarge, "500000 stops")
	wantFault(t, "<curve_set image_width='1' image_height='1'>"+strings.Repeat("<a>", maxXMLDepth), fault.TooLarge, "nested")
	long := version1()
	long.Curves = slices.Repeat(long.Curves, MaxComplexity)
	wantFault(t, string(long.JSON()), fault.TooLarge, "complexity")
}

// FuzzRead checks that whatever is read can be written in every format, and read again.
func FuzzRead(f *testing.F) {
	f.Add(version1().JSON())
	f.Add(inSVG(version1()))
	f.Add(version1().OrzanXML())
	f.Fuzz(func(t *testing.T, data []byte) {
		d, err := Read(data)
		if err != nil {
			if _, ok := errors.AsType[*fault.Error](err); !ok {
				t.Fatalf("%v is no fault", err)
			}
			return
		}
		if again, err := Read(inSVG(d)); err != nil || !bytes.Equal(again.JSON(), d.JSON()) {
			t.Fatalf("the document changed: %v", err)
		}
		if _, err := Read(d.OrzanXML()); err != nil && min(d.Width, d.Height) > 2 && d.Complexity() < MaxComplexity/2 {
			t.Fatal(err)
		}
	})
}
