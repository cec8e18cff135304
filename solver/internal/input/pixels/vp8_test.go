package pixels

import (
	"bytes"
	"math"
	"os/exec"
	"testing"

	"github.com/diffcurve/diffcurve/internal/testenv"
)

// libwebp gives the qualities 99, 75, 50 and 10 the quantizers 0, 26, 38 and 75, whose steps are in RFC 6386, section 14.1.
func TestAWebPTellsItsStep(t *testing.T) {
	for quality, want := range map[string]float64{"99": 4, "75": 30, "50": 42, "10": 90} {
		for _, segments := range []string{"1", "4"} {
			cmd := exec.CommandContext(t.Context(), testenv.Tool(t, "convert"), "png:-", "-quality", quality,
				"-define", "webp:sns-strength=1", "-define", "webp:segments="+segments, "webp:-")
			cmd.Stdin = bytes.NewReader(encoded(t, "png", noise(64, 64)))
			file, err := cmd.Output()
			if err != nil {
				t.Fatal(err)
			}
			if p := mustDecode(t, file, 64); math.Abs(2*p.Step-want) > 0.05*want || !p.Subsampled || p.WebP == nil {
				t.Errorf("quality %s in %s segments has the step %g, not %g", quality, segments, 2*p.Step, want)
			}
			if whole, half := mustDecode(t, file, 64), mustDecode(t, file, 32); half.Step != whole.Step/2 || half.Subsampled || half.WebP != nil {
				t.Errorf("at half its size it has %+v", half.Loss)
			}
		}
	}
}

func TestAShortVP8HeaderIsNoFault(t *testing.T) {
	for n := range 40 {
		if step := vp8Step(bytes.Repeat([]byte{0xff}, n)); !(step >= 2 && step < 150) {
			t.Errorf("%d bytes give the step %g", n, step)
		}
	}
}
