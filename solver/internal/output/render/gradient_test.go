package render

import (
	"math"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// dome is a smooth grey field on a 128 px canvas that is far from harmonic, as is its gradient.
func dome(p geom.Point) float64 { return 40 + 190*math.Sin(p.X*math.Pi/128)*math.Sin(p.Y*math.Pi/128) }

// traced returns a curve with the colours and the gradient of a grey field.
func traced(kind curvedoc.Kind, spline geom.Spline, level func(geom.Point) float64) curvedoc.Curve {
	c := curvedoc.Curve{Kind: kind, Points: spline, Left: stopsFrom(spline, 16, level)}
	for _, s := range c.Left {
		p := spline.At(s.T)
		slope := func(step geom.Point) fem.Value {
			d := (level(p.Add(step)) - level(p.Sub(step))) / (2 * step.Len())
			return fem.Value{R: d, G: d, B: d, A: 0}
		}
		c.LeftGradient = append(c.LeftGradient, curvedoc.GradientStop{T: s.T, DX: slope(geom.Pt(1e-4, 0)), DY: slope(geom.Pt(0, 1e-4))})
	}
	return c
}

func gradientDocument(curves ...curvedoc.Curve) *curvedoc.Document {
	doc := document(128, 128, curves...)
	doc.Domain = curvedoc.GradientDomain
	return doc
}

// worstCrease returns the largest second difference along the middle row, in levels.
func worstCrease(r *field.Raster) (worst float64) {
	row := r.Pix[r.H/2*r.W:][:r.W]
	for x := 1; x+1 < r.W; x++ {
		worst = max(worst, 255*math.Abs(float64(row[x-1][0]-2*row[x][0]+row[x+1][0])))
	}
	return worst
}

func TestSmoothFieldComesBackWithoutCreases(t *testing.T) {
	doc := gradientDocument(traced(curvedoc.Frame, frameOf(128, 128), dome))
	for _, radius := range []float64{12, 28, 44, 60} {
		doc.Curves = append(doc.Curves, traced(curvedoc.Interior, circle(geom.Pt(64, 64), radius), dome))
	}
	got := draw(t, doc, 128, 128)
	expectGrey(t, got, doc, dome, 0.01)

	doc.Domain = curvedoc.ColorDomain
	for i := range doc.Curves {
		doc.Curves[i].LeftGradient = nil
	}
	curvature := 190 * (math.Pi / 128) * (math.Pi / 128)
	if smooth, creased := worstCrease(got), worstCrease(draw(t, doc, 128, 128)); smooth > 1.3*curvature || creased < 10*curvature {
		t.Errorf("second differences reach %.3f, and %.3f in the colour domain; the field's own reach %.3f", smooth, creased, curvature)
	}
}

// The gradient of a quadratic is harmonic, so any curves that surround the canvas give it back.
func TestQuadraticIsExactInTheGradientDomain(t *testing.T) {
	bowl := func(p geom.Point) float64 { return 30 + (p.X*p.X+p.X*p.Y/2+2*(p.Y-50)*(p.Y-50))/200 }
	for _, kind := range []curvedoc.Kind{curvedoc.Frame, curvedoc.Interior} {
		open := traced(curvedoc.Interior, polygon(20, 30, 90, 70), bowl)
		open.Blur = []curvedoc.BlurStop{{Sigma: 0.5}}
		doc := gradientDocument(traced(kind, frameOf(128, 128), bowl), open)
		expectGrey(t, draw(t, doc, 128, 128), doc, bowl, 0.0005)
	}
}

func TestBoundaryKeepsItsJumpInTheGradientDomain(t *testing.T) {
	edge := boundary(polygon(64, 0, 64, 128), grey(200), grey(50))
	edge.RightGradient = []curvedoc.GradientStop{{DX: fem.Value{R: -1, G: -1, B: -1, A: 0}}}
	doc := gradientDocument(edge)
	expectGrey(t, draw(t, doc, 64, 64), doc, func(p geom.Point) float64 {
		if p.X > 64 {
			return 200
		}
		return 50 + 64 - p.X
	}, 1e-5)
}
