package svg

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
)

func TestTextSpellingsAgree(t *testing.T) {
	want := read(t, wrap(`<text x="5" y="50" font-family="Arial" font-size="24" font-weight="bold">H é H</text>`), 100)
	if len(want.Outlines) != 5 || len(want.Warnings) != 1 || !strings.Contains(want.Warnings[0], `"Arial"`) {
		t.Fatalf("%d outlines, warnings %q", len(want.Outlines), want.Warnings)
	}
	for name, body := range map[string]string{
		"Figma":       `<text xml:space="preserve" style="white-space: pre" font-family="Inter" font-size="24" font-weight="600"><tspan x="5" y="50">H &#xe9; H&#10;</tspan></text>`,
		"Illustrator": `<style>.a{font-family:'Arial-BoldMT';font-size:24px}</style><text transform="matrix(1 0 0 1 5 50)" class="a">H é H</text>`,
		"shorthand":   `<text x="5" y="50" style="font: bold x-large/1.2 Helvetica, serif">H é H</text>`,
		"indented":    "<text x='5' y='50' font-size='18pt' font-weight='bold'>\r\n  <title>no</title><tspan>H</tspan>\r\n  <a>e\u0301</a> <tspan display='none'>no</tspan> H\r\n</text>",
	} {
		if got := read(t, wrap(body), 100); !reflect.DeepEqual(got.Field.Pixels(), want.Field.Pixels()) {
			t.Errorf("%s reads differently", name)
		}
	}
}

// Liberation Mono advances by 1229 of 2048 units.
func TestTextIsAnchoredAndUnderlinedByItsAdvance(t *testing.T) {
	a := read(t, wrap(`<text x="90" y="50" font-family="Courier New" font-size="20" text-anchor="end" text-decoration="underline">H HH</text>`), 100)
	box := plane.BoxOf()
	for _, line := range a.Outlines {
		box = box.Union(plane.BoxOf(line...))
	}
	if want := 90 - 4*20*1229.0/2048; math.Abs(box.Min.X-want) > 1e-6 || math.Abs(box.Max.X-90) > 1e-6 {
		t.Errorf("it spans %g to %g, want %g to 90", box.Min.X, box.Max.X, want)
	}
}

func TestAMiddleBaselineCentresAnX(t *testing.T) {
	a := read(t, wrap(`<text y="50" font-size="80" dominant-baseline="middle">x</text>`), 100)
	if box := plane.BoxOf(a.Outlines[0]...); math.Abs(box.Min.Y+box.Max.Y-100) > 1e-6 {
		t.Errorf("it spans %g to %g", box.Min.Y, box.Max.Y)
	}
}
