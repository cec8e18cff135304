package solver_test

import (
	"bytes"
	"image/png"
	"testing"

	"github.com/diffcurve/diffcurve/internal/enlarged"
	"github.com/diffcurve/diffcurve/internal/testenv"
)

// Each drawing says in a comment what is hard about it.
func TestGradientLogosComeBackAsTheyWereDrawn(t *testing.T) {
	picture := func(svg []byte) enlarged.Picture {
		drawn, err := png.Decode(bytes.NewReader(testenv.Read(t, viewed(t, svg, "4"))))
		if err != nil {
			t.Fatal(err)
		}
		return enlarged.FromImage(drawn)
	}
	for name, most := range map[string]int{
		"abutting": 3, "crossing": 3, "long-shadow": 4, "many-stops": 2, "peeking": 3, "steep-stops": 2, "stripes": 8, "thin-strokes": 4,
	} {
		drawing := testenv.Read(t, "testdata/logos/"+name+".svg")
		result := byDefault(t, testenv.Read(t, viewed(t, drawing, "1"))).SVG
		if got := shapes(result); got > most {
			t.Errorf("%s has %d shapes, not %d", name, got, most)
		}
		if score := enlarged.Compare(picture(result), picture(drawing)); max(score.Lost, score.False, score.Stains) > 0.001 {
			t.Errorf("%s: %+v", name, score)
		}
	}
}

// Its edges are not scored: where the ground is under a tenth of a pixel wide, it is lost.
func TestALogoThatWasCroppedCloseIsOneShapeOnItsBackground(t *testing.T) {
	result := byDefault(t, testenv.Read(t, viewed(t, testenv.Read(t, "testdata/logos/cropped.svg"), "1"))).SVG
	ground, logo := bytes.Index(result, []byte(`<path fill="#ffffff"`)), bytes.Index(result, []byte(`<path fill="#d8232a"`))
	if shapes(result) != 2 || ground < 0 || logo < ground {
		t.Errorf("got %s", result[bytes.Index(result, []byte("</metadata>")):])
	}
}
