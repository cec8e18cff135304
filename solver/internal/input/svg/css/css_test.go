package css

import (
	"math"
	"reflect"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/input/svg/xmltree"
)

func TestColorSpellings(t *testing.T) {
	for want, spellings := range map[Color][]string{
		{R: 1, G: 0, B: 0, A: 1}: {
			"red", " RED ", "#f00", "#FF0000", "#f00f", "rgb(255,0,0)", "RGB( 100% 0% 0% )", "rgb(300, -4, none)", "hsl(360deg 100% 50%)",
			"hsl(-1turn, 100%, 50%)", "hwb(0 0% 0%)", "#f00 icc-color(press, 0, 1, 1, 0)", "color(srgb 1 0 0)",
			"lab(54.29 80.81 69.89)", "lch(54.29% 106.84 40.85)", "oklab(.62796 .22486 .12585)", "oklch(62.796% .25768 29.234)",
			"color(display-p3 .91749 .20029 .13856)",
		},
		{R: 0.4, G: 0.2, B: 0.6, A: 1}:   {"rebeccapurple", "#639", "hsl(270,50%,40%)", "hwb(270 20% 40%)", "color(srgb-linear .13287 .0331 .31855)"},
		{R: 0, G: 1, B: 0.4, A: 0.2}:     {"#0f63", "#00ff6633", "rgba(0,255,102,.2)", "rgb(0 255 102/20%)", "hsla(144, 100%, 50%, 0.2)"},
		{R: 0.5, G: 0.5, B: 0.5, A: 1.0}: {"hwb(10 80% 80%)", "lab(53.39 0 0)"},
		{}:                               {"transparent"},
	} {
		for _, s := range spellings {
			got, ok := ParseColor(s)
			for k := range 4 {
				if !ok || math.Abs(got.Channels()[k]-want.Channels()[k]) > 0.003 {
					t.Errorf("%q = %.3f, %v; want %v", s, got, ok, want)
					break
				}
			}
		}
	}
	for _, s := range []string{"", "none", "#12", "#ggg", "#+f+f+f", "rgb(1,2)", "rgb(a,b,c)", "color(cmyk 1 1 1)"} {
		if c, ok := ParseColor(s); ok {
			t.Errorf("%q was read as %v", s, c)
		}
	}
}

func TestNumbersNeedNoSeparators(t *testing.T) {
	got, rest := Numbers("1.5.5-2e1+.5E-1,\n3. 4em")
	if want := []float64{1.5, 0.5, -20, 0.05, 3, 4}; !reflect.DeepEqual(got, want) || rest != "em" {
		t.Errorf("Numbers = %v, %q", got, rest)
	}
}

func TestDeclarations(t *testing.T) {
	got, err := Declarations(`A : url(data:x;y) /* b:c; */ ;; --Var:"p;q" ! Important;junk`)
	if want := []Declaration{{"a", "url(data:x;y)", false}, {"--Var", `"p;q"`, true}}; err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("Declarations = %v, %v", got, err)
	}
}

func innermost(t testing.TB) *xmltree.Node {
	doc, err := xmltree.Parse(`<svg><g class="a b"><line/><circle/><rect id="r" lang="en-GB"/></g></svg>`)
	if err != nil {
		t.Fatal(err)
	}
	return doc.Root.Children[0].Children[2]
}

func TestSelectors(t *testing.T) {
	for selector, want := range map[string]bool{
		"*": true, "rect#r": true, ":root rect": true, "svg>.b.a>*": true, "circle+rect": true, "line ~ rect:last-child": true,
		"g, [lang|=en]": true, `[lang$="GB"]`: true, "[id]": true, "svg * rect": true,
		"g": false, "svg > rect": false, "line + rect": false, ".a.c rect": false, "rect:first-child": false, "rect:hover": false,
		"[lang^=GB]": false, ".r": false, "svg * * rect": false,
	} {
		var s Sheet
		if err := s.Add("@font-face{src:url(a)}@media screen{" + selector + "{a:b}}"); err != nil {
			t.Fatal(err)
		}
		if style, err := s.Style(innermost(t)); err != nil || (len(style) > 0) != want || s.Skipped != nil {
			t.Errorf("%s: %v, %v; skipped %q", selector, style, err, s.Skipped)
		}
	}
}

func FuzzCSS(f *testing.F) {
	f.Add(`@import "a"; g.a > rect#r[lang|="en"]:last-child, * ~ * { fill: var(--a, red) !important } @media all { a {} }`)
	f.Add("oklch(60% .2 1e3grad / 50%)")
	f.Add("url('#a') var(--b, var(--a))")
	n := innermost(f)
	f.Fuzz(func(t *testing.T, text string) {
		var s Sheet
		if s.Add(text) == nil {
			_, _ = s.Style(n)
		}
		URL(text)
		Substitute(text, func(name string) (string, bool) { return "var(--a)", name == "--a" })
		c, ok := ParseColor(text)
		for _, v := range c.Array() {
			if ok && (math.IsNaN(v) || v < 0 || v > 1) {
				t.Errorf("colour %v", c)
			}
		}
	})
}
