package svg

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// The wavy patch has red = u and green = v.
var (
	wavy = patch("C 40,5 60,35 80,20", "#000", "C 95,40 70,60 85,80", "#f00", "C 60,95 40,70 15,85", "#ff0", "C 5,60 35,40", "#0f0")

	wavyTop, wavyBottom = cubic(20, 20, 40, 5, 60, 35, 80, 20), cubic(15, 85, 40, 70, 60, 95, 85, 80)
	wavyLeft, wavyRight = cubic(20, 20, 35, 40, 5, 60, 15, 85), cubic(80, 20, 95, 40, 70, 60, 85, 80)
)

func cubic(v ...float64) geom.Cubic {
	return geom.Cubic{geom.Pt(v[0], v[1]), geom.Pt(v[2], v[3]), geom.Pt(v[4], v[5]), geom.Pt(v[6], v[7])}
}

// wavyAt is the specification's S = Sc + Sd − Sb.
func wavyAt(u, v float64) geom.Point {
	corners := wavyTop[0].Lerp(wavyTop[3], u).Lerp(wavyBottom[0].Lerp(wavyBottom[3], u), v)
	return wavyTop.At(u).Lerp(wavyBottom.At(u), v).Add(wavyLeft.At(v).Lerp(wavyRight.At(v), u)).Sub(corners)
}

func TestPatchIsInvertedExactly(t *testing.T) {
	a := draw(t, meshOnCanvas(`x="20" y="20"`, wavy))
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		const h = 1e-6
		u, v := 0.002+0.996*random.Float64(), 0.002+0.996*random.Float64()
		p := wavyAt(u, v)
		expectColor(t, a, p, field.Color{R: u, G: v, B: 0, A: 1}, 1e-6)

		// The gradients of u and v are the rows of the inverse Jacobian.
		du, dv := wavyAt(u+h, v).Sub(p).Mul(1/h), wavyAt(u, v+h).Sub(p).Mul(1/h)
		det := du.Cross(dv)
		dx, dy := a.Field.Gradient(p)
		if miss := max(distance(dx, field.Color{R: dv.Y / det, G: -du.Y / det}), distance(dy, field.Color{R: -dv.X / det, G: du.X / det})); miss > 1e-4 {
			t.Fatalf("gradient at u=%g v=%g is off by %g", u, v, miss)
		}
	}
}

func TestMeshBorderIsOneOutlineOnItsSides(t *testing.T) {
	a := draw(t, meshOnCanvas(`x="20" y="20"`, wavy))
	if len(a.Outlines) != 1 || !a.Outlines[0].Closed() {
		t.Fatalf("%d outlines, want one closed", len(a.Outlines))
	}
	for s := 0.1; s < 0.9; s += 0.01 {
		for _, side := range []geom.Cubic{wavyTop, wavyRight, wavyBottom, wavyLeft} {
			if d := distanceToLines(side.At(s), a.Outlines); d > 0.03 {
				t.Fatalf("the outline is %g from the side at %v", d, side.At(s))
			}
		}
	}
}

func TestMeshSpellingsAgree(t *testing.T) {
	square := func(sides ...string) string {
		return "<meshrow>" + patch(sides[0], "red", sides[1], "lime", sides[2], "blue", sides[3], "#ff08") + "</meshrow>"
	}
	const user, shape = `id="m" gradientUnits="userSpaceOnUse"`, `<rect x="10" y="20" width="80" height="40" fill="url(#m)"/>`
	rows := square("l 80,0", "l 0,40", "l -80,0", "l 0,-40")
	plain := `<meshgradient ` + user + ` x="10" y="20">` + rows + `</meshgradient>`
	want := draw(t, plain+shape)
	expectColor(t, want, geom.Pt(50, 20.0001), field.Color{R: 0.5, G: 0.5, B: 0, A: 1}, 1e-4)
	for name, mesh := range map[string]string{
		"camel case":   strings.NewReplacer("meshgradient", "meshGradient", "meshrow", "meshRow", "meshpatch", "meshPatch").Replace(plain),
		"mesh":         strings.ReplaceAll(plain, "meshgradient", "mesh"),
		"percentages":  strings.Replace(plain, `x="10" y="20"`, `x="10%" y="20%"`, 1),
		"absolute":     strings.Replace(plain, rows, square("L90 20", "C90,33.333333333 90,46.666666667 90,60", "L10 60", "L"), 1),
		"open curve":   strings.Replace(plain, "l 0,-40", "c 0,-13.333333333 0,-26.666666667", 1),
		"sloppy close": strings.Replace(plain, "l 0,-40", "l 3,-41", 1),
		"box units":    `<meshgradient id="m">` + square("l 1,0", "l 0,1", "l -1,0", "") + `</meshgradient>`,
		"href":         `<meshgradient id="m" href="#t" x="10"/>` + strings.NewReplacer(`id="m"`, `id="t"`, `x="10"`, `x="70"`).Replace(plain),
		"transformed":  `<meshgradient ` + user + ` gradientTransform="translate(10 20) scale(2 4)">` + square("l40 0", "l0 10", "l-40 0", "l0-10") + `</meshgradient>`,
		"transform":    `<meshgradient ` + user + ` transform="translate(10 20)">` + rows + `</meshgradient>`,
		"stop-opacity": strings.Replace(plain, `stop-color="#ff08"`, `style="stop-color:yellow;stop-opacity:0.53333333"`, 1),
	} {
		if rmse := field.RMSE(draw(t, mesh+shape).Field.Pixels(), want.Field.Pixels()); rmse > 1e-6 {
			t.Errorf("%s: RMSE %g", name, rmse)
		}
	}
	stroked := draw(t, plain+`<path d="M10 40h80" stroke="url(#m)" stroke-width="40"/>`)
	if !slices.Equal(stroked.Field.Pixels().Pix, want.Field.Pixels().Pix) {
		t.Error("a stroke is not painted as a fill is")
	}
}

// strip writes a row of patches 100 high, with red given at each x.
func strip(firstColor string, widthsAndColors ...string) string {
	row := ""
	for i := 0; i < len(widthsAndColors); i += 2 {
		w, c := widthsAndColors[i], widthsAndColors[i+1]
		row += patch("l "+w+",0", firstColor, "l 0,100", c, "l -"+w+",0", c, "l", firstColor)
	}
	return row
}

func TestBicubicFollowsTheSpecification(t *testing.T) {
	// Secants 0.2/40 and 0.8/60: the slope between is their mean, and each end patch is a parabola.
	a := draw(t, meshOnCanvas(`type="bicubic"`, strip("#000", "40", "#300", "60", "#f00")))
	slope := (0.2/40 + 0.8/60) / 2
	for x := 0.5; x < 100; x++ {
		d, bend := x-40, (0.8-60*slope)/3600
		if d < 0 {
			bend = (40*slope - 0.2) / 1600
		}
		expectColor(t, a, geom.Pt(x, 30), field.Color{R: 0.2 + slope*d + bend*d*d, G: 0, B: 0, A: 1}, 1e-9)
	}
	peak := draw(t, meshOnCanvas(`type="bicubic"`, strip("#000", "50", "#c00", "50", "#600")))
	if dx, _ := peak.Field.Gradient(geom.Pt(50, 30)); math.Abs(dx.R) > 1e-5 || len(peak.Outlines) > 0 {
		t.Errorf("slope %g at a maximum, %d outlines", dx.R, len(peak.Outlines))
	}
}

func TestCollapsedPatchIsAJump(t *testing.T) {
	for _, width := range []string{"0", "0.04"} {
		a := draw(t, meshOnCanvas("", strip("red", "40", "red", width, "blue", "60", "blue")))
		expectColor(t, a, geom.Pt(39.9, 50), red, 0)
		expectColor(t, a, geom.Pt(40.1, 50), blue, 0)
		if len(a.Outlines) != 1 || math.Abs(totalLength(a.Outlines)-100) > 0.01 || math.Abs(a.Outlines[0][0].X-40) > 0.05 {
			t.Errorf("width %s: outlines %v", width, a.Outlines)
		}
	}
}

func TestFoldShowsItsLaterSheetAndItsCrease(t *testing.T) {
	// x = 20 + 120u(1 − u) + 20u³ turns back at u = 2 − √2, and ends at 40.
	a := draw(t, meshOnCanvas(`x="20"`, patch("c 40,0 40,0 20,0", "#000", "l 0,100", "#f00", "c 20,0 20,0 -20,0", "#f00", "l", "#000")))
	x := func(u float64) float64 { return 20 + 120*u*(1-u) + 20*u*u*u }
	for _, u := range []float64{0.1, 0.7, 0.95} {
		expectColor(t, a, geom.Pt(x(u), 50), field.Color{R: u, G: 0, B: 0, A: 1}, 1e-6)
	}
	if len(a.Outlines) != 3 || math.Abs(totalLength(a.Outlines)-300) > 0.1 {
		t.Fatalf("%d outlines of length %g, want 3 of 100", len(a.Outlines), totalLength(a.Outlines))
	}
	for at, within := range map[float64]float64{20: 1e-6, 40: 1e-6, x(2 - math.Sqrt2): 0.03} {
		if d := distanceToLines(geom.Pt(at, 50), a.Outlines); d > within {
			t.Errorf("no outline at x = %g: the nearest is %g away", at, d)
		}
	}
}

func TestOnlyHairlinesBetweenMeshesAreClosed(t *testing.T) {
	pair := func(x string) *Artwork {
		second := strings.NewReplacer(`"m"`, `"n"`, "#m", "#n").Replace(meshOnCanvas(`x="`+x+`"`, strip("blue", "70", "blue")))
		return draw(t, meshOnCanvas("", strip("red", "40", "red"))+second)
	}
	if a := pair("40.2"); !a.Field.Pixels().Opaque() || len(a.Outlines) != 1 || a.Outlines[0][0].X != 40 {
		t.Errorf("a hairline: opaque %t, outlines %v", a.Field.Pixels().Opaque(), a.Outlines)
	}
	if a := pair("40.4"); math.Abs(paintedArea(a)-9960) > 0.01 || len(a.Outlines) != 2 {
		t.Errorf("a gap: area %g, outlines %v", paintedArea(a), a.Outlines)
	}
	expectColor(t, pair("39.9"), geom.Pt(39.89, 50), red, 0)
}

func TestConeHasNoSeam(t *testing.T) {
	quarter := func(edge, spoke, color string) string {
		return patch(edge, "red", spoke, color, "l 0,0", color, "l", "red")
	}
	a := draw(t, meshOnCanvas(`x="0" y="0"`, quarter("L 100,0", "L 50,50", "blue")+quarter("L 100,100", "L 50,50", "lime")+
		quarter("L 0,100", "L 50,50", "blue")+quarter("L 0,0.02", "L 50,50", "red")))
	if !a.Field.Pixels().Opaque() || totalLength(a.Outlines) > 0 {
		t.Errorf("opaque %v, outlines %v", a.Field.Pixels().Opaque(), a.Outlines)
	}
}
