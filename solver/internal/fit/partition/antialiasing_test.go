package partition

import (
	"math"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/noise"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

var blue = field.Color{R: 0.1, G: 0.3, B: 0.7, A: 1}

// composited paints as a renderer does: each shape by its own coverage, over what is there.
func composited(ground field.Color, shapes ...shape) *field.Raster {
	image := drawn(ground)
	for _, s := range shapes {
		for i, coverage := range drawn(field.Color{}, s).Pix {
			field.Set(&image.Pix[i], fem.Mix(field.Widen(image.Pix[i]), s.color, float64(coverage[3])))
		}
	}
	return image
}

func TestShapesThatAbutHaveNoSeam(t *testing.T) {
	for name, c := range map[string]struct {
		ground, inner field.Color
		faces         int
	}{"on nothing": {field.Color{}, blue, 3}, "on white": {white, blue, 3}, "of one colour": {field.Color{}, red, 2}} {
		outer, inner := disc(32, 32, 28, red), disc(31.3, 32.6, 17.2, c.inner)
		ring := shape{func(p geom.Point) float64 { return max(outer.distance(p), -inner.distance(p)) }, red}
		p := fitted(t, composited(c.ground, ring, inner))
		if off := furthest(p, outer, inner); p.Count() != c.faces || off > 0.05 {
			t.Errorf("%s: %d faces, with edges up to %.3f px off", name, p.Count(), off)
		}
	}
}

func TestAFillDoesNotPeepOutFromUnderItsOutline(t *testing.T) {
	p := fitted(t, composited(field.Color{}, disc(32, 32, 25.3, red), disc(32, 32, 25.3, blue), disc(32, 32, 20, red)))
	if p.Count() != 3 {
		t.Errorf("%d faces, for a ground, an outline and a fill", p.Count())
	}
}

func TestAHighlightBesideAnOutlineIsNoHalo(t *testing.T) {
	p := fitted(t, drawn(grey(205), box(32, 20, 26, 8, 0, black), box(32, 28.5, 20, 0.5, 0, white), disc(32, 48, 8, black)))
	if !hasFace(p, white, 40, 0.15) {
		t.Errorf("the highlight is not among %d faces", p.Count())
	}
}

func TestShadingLosesTheHaloOfASharpeningFilter(t *testing.T) {
	plain := drawn(field.Color{}, disc(32, 32, 14, black))
	for i := range plain.Pix {
		y := float64(i/side) / side
		field.Set(&plain.Pix[i], fem.Mix(grey(150+60*y*y), black, float64(plain.Pix[i][3])))
	}
	sharpened := field.NewRaster(side, side)
	for i, blurred := range plain.Blurred(0.8).Pix {
		for k, v := range plain.Pix[i] {
			sharpened.Pix[i][k] = max(v+0.2*(v-blurred[k]), 0)
		}
	}
	p := FromPixels(sharpened, noise.Clean(sharpened, field.Loss{}))
	glow := func() (sum float64) {
		for i, face := range p.owner {
			if face >= 0 && p.Faces[face].Shaded {
				sum += math.Pow(distance(p.image.Weighed(i), plain.Weighed(i)), 2)
			}
		}
		return math.Sqrt(sum)
	}
	before := glow()
	if p.DropHalos(); !(glow() < before/2) {
		t.Errorf("the halo went from %.3f to %.3f", before, glow())
	}
	if noise.Clean(plain, field.Loss{}).Halos {
		t.Error("a plain picture has halos")
	}
}

func distance(a, b fem.Value) float64 { return fem.Norm(fem.Sub(a, b)) }

func TestTheFacetsOfARenderersCurveAreNotTraced(t *testing.T) {
	// The facets lie up to 0.12 px inside this circle, of which the canvas shows three quarters.
	const radius, facets = 200.0, 90
	image := field.NewRaster(420, 320)
	for i := range image.Pix {
		d := geom.Pt(float64(i%image.W)-210, float64(i/image.W)-210)
		outside := d.Len()*math.Cos(math.Remainder(math.Atan2(d.Y, d.X), 2*math.Pi/facets)) - radius
		field.Set(&image.Pix[i], fem.Mix(black, white, geom.Clamp(0.5+outside, 0, 1)))
	}
	edges := boundaries(fitted(t, image))
	if len(edges) != 1 || edges[0].Spline.Segments() > 5 {
		t.Errorf("%d edges, the first of %d Béziers", len(edges), edges[0].Spline.Segments())
	}
}

func TestALongStairIsAStraightLine(t *testing.T) {
	image := drawn(white)
	for x := 4; x < 60; x++ {
		image.Pix[(28+x/15)*side+x] = field.Narrow(black)
	}
	wide := &field.Raster{W: side, H: 2 * side, Pix: append(image.Pix, drawn(white).Pix...)} // too large for a sprite
	for _, at := range boundaries(fitted(t, wide))[0].Line {
		if off := math.Abs(math.Abs(at.Y-28-at.X/15) - 0.5); at.X > 8 && at.X < 56 && off > 0.1 {
			t.Fatalf("%v is %.2f px off the line's side", at, off)
		}
	}
}

func TestAnAliasedButtonKeepsItsStraightSides(t *testing.T) {
	image, button := field.NewRaster(90, 50), box(45, 25, 30, 10, 4, black)
	for i := range image.Pix {
		image.Pix[i] = field.Narrow(fem.Mix(black, white, geom.Clamp(1e9*button.distance(geom.Pt(float64(i%90)+0.5, float64(i/90)+0.5)), 0, 1)))
	}
	for _, at := range boundaries(fitted(t, image))[0].Line {
		if off := math.Abs(button.distance(at)); math.Abs(at.X-45) < 23 && off > 0.1 {
			t.Fatalf("%v is %.2f px off the side", at, off)
		}
	}
}

func TestAGreyLineThatEndsOnBlackIsNoFringe(t *testing.T) {
	line := stroke(geom.Pt(5, 20), geom.Pt(59, 41), 1.2, grey(150))
	if p := fitted(t, drawn(white, line, box(5, 32, 2.4, 28, 0, black), box(59, 32, 2.4, 28, 0, black))); !hasFace(p, grey(150), 1.2*52.8, 0.1) {
		t.Errorf("faces %+v", p.Faces)
	}
}
