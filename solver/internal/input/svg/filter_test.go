package svg

import (
	"math"
	"strings"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// filtered draws a shape under primitives whose region is the canvas.
func filtered(primitives, shape string) string {
	return `<filter id="f" filterUnits="userSpaceOnUse" x="0" y="0" width="100" height="100">` + primitives + `</filter><g filter="url(#f)">` + shape + `</g>`
}

const disc = `<circle cx="50" cy="50" r="20" fill="red"/>`

func TestSharpOutlinesStayExactUnderFilters(t *testing.T) {
	const circle, area = 2 * math.Pi * 20, math.Pi * 20 * 20
	for name, c := range map[string]struct {
		body         string
		length, area float64
	}{
		"offset":       {filtered(`<feOffset dx="7.3" dy="-9"/>`, disc), circle, area},
		"hard shadow":  {`<path d="M10 10h20v20H10z" fill="red" style="filter:drop-shadow(blue 5px 5px)"/>`, 80 + 50, 400 + 175},
		"soft shadow":  {filtered(`<feDropShadow flood-opacity=".5" stdDeviation="3" dx="0" dy="0"/><feComposite in2="SourceAlpha" operator="in"/>`, disc), circle, area},
		"inner shadow": {filtered(`<feGaussianBlur in="SourceAlpha" stdDeviation="3"/><feComposite in="SourceAlpha" operator="out"/><feBlend in2="SourceGraphic"/>`, disc), circle, area},
		// A convex shape's sum with a box has both their perimeters.
		"dilated":         {filtered(`<feMorphology operator="dilate" radius="6 2"/>`, disc), circle + 32, area + 40*16 + 48},
		"dilated speck":   {filtered(`<feMorphology operator="dilate" radius="5"/>`, `<path d="M50.1 50.1h.2v.2h-.2z"/>`), 40.8, 10.2 * 10.2},
		"dilated, turned": {`<g transform="rotate(30 50 50)">` + filtered(`<feMorphology operator="dilate" radius="6 2"/>`, disc) + `</g>`, circle + 32, area + 40*16 + 48},
		"eroded":          {filtered(`<feMorphology radius="2.5"/>`, `<path d="M10 10h60v20H30v40H10z"/>`), 220, 55*15 + 15*40},
		"flood alone":     {filtered(`<feFlood x="10" y="20" width="30" height="15"/>`, ""), 90, 450},
		"box units":       {`<filter id="f" primitiveUnits="objectBoundingBox"><feOffset dx=".5"/></filter><path d="M20 20h40v10H20z" filter="url(#f)"/>`, 68, 240},
		"inherited":       {`<filter id="e" width=".6"><feOffset/></filter><filter id="f" href="#e"/><path d="M20 20h40v10H20z" filter="url(#f)"/>`, 60, 200},
		"element":         {`<defs><path id="p" d="M5 5h10v10H5z"/></defs>` + filtered(`<feImage href="#p"/>`, disc), 40, 100},
		"no primitives":   {filtered("", disc), 0, 0},
	} {
		a := draw(t, c.body)
		if length, area := totalLength(a.Outlines), paintedArea(a); math.Abs(length-c.length) > 0.2 || math.Abs(area-c.area) > 2e-3*c.area || a.Sampled {
			t.Errorf("%s: outlines of %.2f around %.2f, want %.2f around %.2f; Sampled = %t", name, length, area, c.length, c.area, a.Sampled)
		}
	}
}

func TestFiltersWorkInLinearLightUnlessToldOtherwise(t *testing.T) {
	const half = `<feComposite in2="SourceAlpha" operator="arithmetic" k2=".5" k3=".5" `
	expectColor(t, draw(t, filtered(half+`/>`, disc)), geom.Pt(50, 50), field.Color{R: 0.735357, G: 0, B: 0, A: 1}, 1e-6)
	expectColor(t, draw(t, filtered(half+`color-interpolation-filters="sRGB"/>`, disc)), geom.Pt(50, 50), field.Color{R: 0.5, G: 0, B: 0, A: 1}, 1e-9)
}

func TestAShadowIsCastFromBeyondTheCanvas(t *testing.T) {
	a := draw(t, `<path d="M-300-900h200v1800h-200z" style="filter:drop-shadow(150px 0 4px)"/>`)
	for x := 30.5; x < 70; x++ {
		expectColor(t, a, geom.Pt(x, 9), field.Color{A: 0.5 - 0.5*math.Erf((x-50)/4/math.Sqrt2)}, 0.01)
	}
}

func TestDilationFindsThePeakOfABlur(t *testing.T) {
	const blur = `<feGaussianBlur stdDeviation="10"/>`
	peak := draw(t, filtered(blur, disc)).Field.At(geom.Pt(50, 50))
	expectColor(t, draw(t, filtered(blur+`<feMorphology operator="dilate" radius="15"/>`, disc)), geom.Pt(58, 44), peak, 0.01)
}

func TestABlurThatIsMadeSharpAgainGetsEdgeDetection(t *testing.T) {
	if a := draw(t, filtered(`<feGaussianBlur stdDeviation="5"/><feComponentTransfer><feFuncA type="discrete" tableValues="0 1"/></feComponentTransfer>`, disc)); !a.Sampled {
		t.Error("Sampled is false")
	}
}

func TestGrainAndReliefGiveTheirAverage(t *testing.T) {
	const sRGB = ` color-interpolation-filters="sRGB"`
	for primitives, want := range map[string]field.Color{
		`<feTurbulence/><feDisplacementMap in="SourceGraphic" scale="3"/>`:                                     red,
		`<feConvolveMatrix kernelMatrix="0 -1 0 -1 5 -1 0 -1 0"/>`:                                             red,
		`<feTurbulence type="fractalNoise"` + sRGB + `/>`:                                                      {R: 0.25, G: 0.25, B: 0.25, A: 0.5},
		`<feDiffuseLighting` + sRGB + `><feDistantLight elevation="30"/></feDiffuseLighting>`:                  {R: 0.5, G: 0.5, B: 0.5, A: 1},
		`<feSpecularLighting specularExponent="2" lighting-color="red"><feDistantLight/></feSpecularLighting>`: {R: 0.5, G: 0, B: 0, A: 0.5},
		`<feTurbulence type="fractalNoise"/><feColorMatrix type="luminanceToAlpha"/>
		<feComponentTransfer><feFuncA type="discrete" tableValues="1 0 0 0"/></feComponentTransfer>`: {A: 0.25},
	} {
		a := read(t, wrap(filtered(primitives, disc)), 100)
		expectColor(t, a, geom.Pt(50, 50), want, 1e-6)
		if name := primitives[1:strings.IndexAny(primitives, " /")]; len(a.Warnings) != 1 || !strings.Contains(a.Warnings[0], name) {
			t.Errorf("%s: warnings %q", name, a.Warnings)
		}
	}
}

func TestPatternsKeepTheirOutlinesUnlessTooFine(t *testing.T) {
	stripes := func(scale string) *Artwork {
		return draw(t, `<pattern id="p" patternUnits="userSpaceOnUse" width="20" height="20" patternTransform="scale(`+scale+`)">
			<path d="M5-9h5v99H5z"/></pattern><rect width="100" height="100" fill="url(#p)"/>`)
	}
	if a := stripes("1"); len(a.Outlines) != 10 || math.Abs(totalLength(a.Outlines)-1000) > 1e-6 || math.Abs(paintedArea(a)-2500) > 0.01 {
		t.Errorf("%d outlines of length %g around %g", len(a.Outlines), totalLength(a.Outlines), paintedArea(a))
	}
	fine := stripes(".001")
	if expectColor(t, fine, geom.Pt(31.4, 15.9), field.Color{A: 0.25}, 1e-6); len(fine.Outlines) > 0 || fine.Sampled {
		t.Errorf("%d outlines; Sampled = %t", len(fine.Outlines), fine.Sampled)
	}
}
