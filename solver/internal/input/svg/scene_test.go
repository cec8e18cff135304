package svg

import (
	"math"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

func paintedArea(a *Artwork) (sum float64) {
	for _, c := range a.Field.Pixels().Pix {
		sum += float64(c[3])
	}
	return sum
}

// These are features on which librsvg is no guide, or which have an exact answer.
func TestPaintedAreas(t *testing.T) {
	for name, c := range map[string]struct {
		body string
		area float64
	}{
		"triangle":             {`<path d="M10.3 10.1l50 7.7-20 40z"/>`, 1077},
		"sliver":               {`<path d="M10.3 10.1l70 30v.02z"/>`, 0.7},
		"specks far apart":     {`<path d="M1 1h1v1e-9zM9 90h1v1e-9zM-1e8-1e8h1v1e-6z"/>`, 0},
		"abutting":             {`<path d="M10 10h50v30z"/><path d="M10 10v30h50z"/>`, 1500},
		"pen wider than curve": {`<circle cx="50" cy="50" r="4" fill="none" stroke="red" stroke-width="30"/>`, math.Pi * 19 * 19},
		"butt caps on an arc":  {`<path d="M20 50a30 30 0 0 1 60 0" fill="none" stroke="red" stroke-width="20"/>`, math.Pi * 600},
		"square dot":           {`<path d="M50 50z" stroke="red" stroke-width="10" stroke-linecap="square"/>`, 100},
		"pathLength":           {`<path d="M10 50h80" pathLength="4" stroke="red" stroke-width="2" stroke-dasharray="1 9"/>`, 40},
		"non-scaling stroke":   {`<path d="M1 5h8" transform="scale(10)" stroke="red" vector-effect="non-scaling-stroke"/>`, 80},
		"clip is a union":      {`<clipPath id="c"><path d="M0 0h20v20H0z"/><path d="M10 0v20h20V0z"/></clipPath><circle r="99" clip-path="url(#c)"/>`, 600},
		"clipped clip":         {`<clipPath id="d"><path d="M0 0h5v99H0z"/></clipPath><clipPath id="c" clip-path="url(#d)"><path d="M0 0h20v20H0z"/></clipPath><circle r="99" clip-path="url(#c)"/>`, 100},
		"empty clip":           {`<clipPath id="c"/><circle r="99" clip-path="url(#c)"/>`, 0},
		"alpha mask":           {`<mask id="m" mask-type="alpha"><path d="M0 0h20v20H0z" opacity=".5"/></mask><circle r="99" mask="url(#m)"/>`, 200},
		"symbol clips":         {`<symbol id="s"><circle r="99"/></symbol><use href="#s" x="5" width="10" height="20"/>`, 200},
		"transform-origin":     {`<rect width="100" height="100" style="transform:translate(50%, 0) scale(.5);transform-origin:center"/>`, 1250},
		"fill-box":             {`<rect x="90" width="10" height="10" style="transform:rotate(.25turn);transform-box:fill-box;transform-origin:bottom left"/>`, 100},
		"context paint":        {`<defs><path id="p" d="M0 0h10v10H0z" fill="context-stroke"/></defs><use href="#p" stroke="#0008" stroke-width="0"/>`, 800.0 / 15},
		"background":           {`<style>svg{background:#0008}</style>`, 80000.0 / 15},
		"variables":            {`<style>:root{--half:50%;--a:var(--half)}</style><rect width="10" height="10" style="OPACITY:var(--a);fill:var(--no, red)"/>`, 50},
	} {
		if got := paintedArea(draw(t, c.body)); math.Abs(got-c.area) > 1e-3*c.area+1e-4 {
			t.Errorf("%s: area %.4f, want %.4f", name, got, c.area)
		}
	}
}

func TestBlurIsGaussian(t *testing.T) {
	for _, c := range []struct {
		deviation, transform string
		sigma, angle         float64
	}{
		{"1", "scale(1)", 1, 0},
		{"4", "scale(3)", 12, 0},
		{"5 1", "rotate(30)", 5, math.Pi / 6},
	} {
		// A half plane, far larger than the canvas.
		a := draw(t, `<filter id="f"><feGaussianBlur stdDeviation="`+c.deviation+`"/></filter>
			<path d="M0-900h900v1800H0z" filter="url(#f)" transform="translate(50 50) `+c.transform+`"/>`)
		for i := range 100 {
			p := geom.Pt(float64(i)+0.5, float64(i*7%100)+0.5)
			across := p.Sub(geom.Pt(50, 50)).Dot(geom.Pt(math.Cos(c.angle), math.Sin(c.angle)))
			expectColor(t, a, p, field.Color{A: 0.5 + 0.5*math.Erf(across/c.sigma/math.Sqrt2)}, 0.01)
		}
		if a.Sampled != (c.sigma < 1.5 || c.angle != 0) {
			t.Errorf("%s: Sampled = %v", c.deviation, a.Sampled)
		}
	}
}

func TestBlendWrittenAsFilter(t *testing.T) {
	a := draw(t, `<filter id="f"><feBlend in2="BackgroundImage" mode="multiply"/></filter>
		<circle r="99" fill="#f0f"/><circle r="50" fill="#ff0" filter="url(#f)"/>`)
	expectColor(t, a, geom.Pt(9, 9), red, 1e-12)
}

func TestFocusOnTheCircleLeavesNoHole(t *testing.T) {
	a := draw(t, `<radialGradient id="g" r=".2" fx=".2999999"><stop stop-color="red"/><stop offset="1"/></radialGradient>
		<rect width="100" height="100" fill="url(#g)"/>`)
	expectColor(t, a, geom.Pt(5, 50), black, 0)
	expectColor(t, a, geom.Pt(50, 50), field.Color{R: 0.5, G: 0, B: 0, A: 1}, 1e-3)
}

func TestFieldIsOneSidedAtOutlinesAndClampedToTheCanvas(t *testing.T) {
	a := draw(t, `<linearGradient id="g"><stop/><stop offset="1" stop-color="red"/></linearGradient>
		<rect width="50" height="100" fill="url(#g)"/><rect x="75" width="25" height="100" fill="blue"/>`)
	for x, want := range map[float64]float64{-3: 0.02, 20: 0.02, 49.9999: 0.02, 50.0001: 0, 74.9999: 0, 100: 0} {
		if dx, dy := a.Field.Gradient(geom.Pt(x, 100)); distance(dx, field.Color{R: want}) > 1e-9 || dy != nothing {
			t.Errorf("gradient at x = %g: %v, %v", x, dx, dy)
		}
	}
	expectColor(t, a, geom.Pt(100, 100), blue, 0)
	expectColor(t, a, geom.Pt(60, -5), nothing, 0)
}
