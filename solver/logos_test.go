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
		"abutting": 3, "cropped": 2, "crossing": 3, "long-shadow": 4, "many-stops": 2, "peeking": 3, "steep-stops": 2, "stripes": 8, "thin-strokes": 4,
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
