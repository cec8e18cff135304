package curvedoc

import (
	"strings"
	"testing"

	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver/internal/fault"
)

const quirky = `<!DOCTYPE CurveSetXML>
<curve_set image_width="40" image_height="30" nb_curves="1">
 <curve>
  <control_points_set>
   <control_point x="1" y="2"/><control_point x="3" y="4"/><control_point x="5" y="6"/><control_point x="-7" y="80"/>
  </control_points_set>
  <left_colors_set>
   <left_color G="0" R="0" globalID="15" B="200"/>
   <left_color G="2" R="1" globalID="5" B="3"/>
   <left_color G="20" R="10" globalID="5" B="100"/>
   <left_color G="9" R="9" globalID="99" B="9"/>
  </left_colors_set>
  <right_colors_set><right_color G="5" R="4" globalID="12" B="6"/></right_colors_set>
  <blur_points_set><best_scale value="4" globalID="10"/><best_scale value="0" globalID="-10"/></blur_points_set>
 </curve>
</curve_set>`

func TestOrzanQuirksAreUndone(t *testing.T) {
	readsAs(t, []byte(quirky), &Document{Width: 40, Height: 30, Curves: []Curve{{
		Kind: Boundary, Points: spline(2, 1, 4, 3, 6, 5, 80, -7),
		Left:  []Stop{{0.5, 3, 2, 1, 255}, {0.5, 100, 20, 10, 255}, {1, 150, 10, 5, 255}},
		Right: []Stop{{1, 6, 5, 4, 255}},
		Blur:  []BlurStop{{0, 2}, {1, 4}},
	}}})
}

func TestOrzanMistakesGiveTheirLine(t *testing.T) {
	wantFault(t, strings.Replace(quirky, `y="4"`, `y="4,5"`, 1), fault.Invalid, `line 5: <control_point> has y="4,5"`)
	wantFault(t, strings.Replace(quirky, `G="2" `, ``, 1), fault.Invalid, "line 9: <left_color> has no attribute G")
	wantFault(t, strings.Replace(quirky, `<control_point x="1" y="2"/>`, ``, 1), fault.Invalid, "line 15: the <curve> that ends here has 3 control points")
	wantFault(t, strings.TrimSuffix(quirky, "</curve_set>"), fault.Invalid, "truncated")
}

func TestOrzanLosesOnlyWhatItCannotHold(t *testing.T) {
	want := version1()
	want.Height = 65
	frame, leaf, vein := &want.Curves[0], &want.Curves[1], &want.Curves[2]
	frame.Left = []Stop{{0, 10, 20, 250, 255}, {1, 10, 20, 250, 255}}
	leaf.ID, leaf.Left = "", []Stop{{0, 255, 255, 255, 255}, {2, 255, 255, 255, 255}}
	leaf.Right = []Stop{{0, 200, 40, 30, 255}, {1.5, 237, 172, 142, 255}, {2, 237, 172, 142, 255}}
	vein.Left = []Stop{{0, 255, 240, 200, 255}, {0.3, 255, 240, 200, 255}, {1, 255, 240, 200, 255}}
	readsAs(t, version1().OrzanXML(), want)
	readsAs(t, want.OrzanXML(), want)
}

func TestOrzanSamplesKeepTheirCurves(t *testing.T) {
	for _, path := range testenv.Glob(t, "orzan/*.xml") {
		data := testenv.Read(t, path)
		d, err := Read(data)
		if err != nil {
			t.Fatal(err)
		}
		if want := strings.Count(string(data), "</curve>"); len(d.Curves) != want {
			t.Errorf("%s: %d curves, want %d", path, len(d.Curves), want)
		}
		if err := fitsSchema(t, d.JSON()); err != nil {
			t.Errorf("%s: %v", path, err)
		}
		if again, err := Read(d.OrzanXML()); err != nil || again.Complexity() != d.Complexity() {
			t.Errorf("%s changed when written again: %v", path, err)
		}
	}
}
