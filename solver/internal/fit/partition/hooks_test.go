package partition

import (
	"math/rand/v2"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Thin bands that end on each other make short Béziers between junctions, whose handles the pixels hardly hold.
func TestEdgesLeaveAJunctionWithoutHooks(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	place := func() geom.Point { return geom.Pt(20+24*random.Float64(), 20+24*random.Float64()) }
	for scene := range 12 {
		var shapes []shape
		for range 6 {
			color := field.Color{R: random.Float64(), G: random.Float64(), B: random.Float64(), A: 1}
			shapes = append(shapes, stroke(place(), place(), 1.5+4*random.Float64(), color))
		}
		for _, e := range boundaries(fitted(t, drawn(white, shapes...))) {
			if e.Line.Closed() {
				continue
			}
			if angle := max(hook(e.Spline, 0, e.Params[1]), hook(e.Spline, 1, e.Params[len(e.Line)-2])); angle > 1.5*mostHook {
				t.Errorf("in scene %d the edge from %v hooks by %.2f", scene, e.first(), angle)
			}
		}
	}
}
