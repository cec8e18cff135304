package curvedoc

import (
	"reflect"
	"strings"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
)

const gradientJSON = `{"format":"diffusion-curves","version":1,"domain":"gradient","width":8,"height":4,"curves":[
{"kind":"interior","points":[[0,0],[1,1],[2,2],[3,3]],"left":[[0,1,2,3]],"left_gradient":[[0,1,2,3,-4,5,6]],"right_gradient":[[0.5,1,2,3,4,5,6,7,8]]}]}
`

func TestGradientDocumentIsReadAndWritten(t *testing.T) {
	doc, err := Read([]byte(gradientJSON))
	if err != nil {
		t.Fatal(err)
	}
	if got := string(doc.JSON()); got != gradientJSON {
		t.Errorf("written as %s", got)
	}
	want := []GradientStop{{0.5, fem.Value{R: 1, G: 2, B: 3, A: 7}, fem.Value{R: 4, G: 5, B: 6, A: 8}}}
	if got := doc.Curves[0].RightGradient; !reflect.DeepEqual(got, want) {
		t.Errorf("read as %v, want %v", got, want)
	}
}

func TestBadGradientStopIsNamed(t *testing.T) {
	for _, c := range []struct{ old, new, place string }{
		{`"domain":"gradient"`, `"domain":"color"`, "curves[0].left_gradient is set"},
		{`"domain":"gradient"`, `"domain":"curl"`, "domain is"},
		{`6,7,8]`, `6,7]`, "curves[0].right_gradient[0] is"},
		{`[0.5,`, `[1.5,`, "curves[0].right_gradient[0] has t"},
		{`-4`, `-4e99`, "curves[0].left_gradient[0] has the derivative"},
	} {
		_, err := Read([]byte(strings.Replace(gradientJSON, c.old, c.new, 1)))
		if err == nil || !strings.Contains(err.Error(), c.place) {
			t.Errorf("%s: got %v, want %q", c.new, err, c.place)
		}
	}
}
