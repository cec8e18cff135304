package fit

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

var cases = flag.Int("cases", 24, "how many random problems to fit")

// doodle draws random shaded, thin and translucent shapes, and returns their outlines too.
func doodle(random *rand.Rand, w, h int) (*field.Raster, []geom.Polyline) {
	image, size := field.NewRaster(w, h), float64(max(w, h))
	var outlines []geom.Polyline
	for layer := range 1 + random.IntN(12) {
		a := geom.Pt(random.Float64()*float64(w), random.Float64()*float64(h))
		b := a.Add(geom.Pt(random.NormFloat64(), random.NormFloat64()).Mul(size / 4))
		radius, softness, alpha := size/3*math.Pow(random.Float64(), 3)+0.3, 1+20*math.Pow(random.Float64(), 6), min(2*random.Float64(), 1)
		if layer == 0 && random.IntN(3) > 0 {
			radius, alpha = 9*size, 1
		}
		tint, noise := [3]float64{random.Float64(), random.Float64(), random.Float64()}, math.Pow(random.Float64(), 8)
		for i := range image.Pix {
			p := geom.Pt(float64(i%w)+0.5, float64(i/w)+0.5)
			cover := alpha * min(max(0.5+(radius-p.SegmentDist(a, b))/softness, 0), 1)
			shade := (0.75 + 0.25*math.Sin(p.Dist(a)*9/size)) * (1 - noise*random.Float64())
			for k, v := range [4]float64{tint[0] * shade, tint[1] * shade, tint[2], 1} {
				image.Pix[i][k] += float32(cover) * (float32(v) - image.Pix[i][k])
			}
		}
		out := b.Sub(a).Unit().Left().Mul(radius)
		outlines = append(outlines, geom.Polyline{a.Add(out), b.Add(out), b.Sub(out), a.Sub(out), a.Add(out)})
	}
	return image, outlines
}

func TestRandomProblemsGiveValidDocumentsWithinBudget(t *testing.T) {
	for seed := range uint64(*cases) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(seed, 11))
			w, h := 1+random.IntN(110), 1+random.IntN(110)
			image, outlines := doodle(random, w, h)
			zoom := math.Pow(10, 2*random.Float64()-0.5)
			p := Problem{Field: image, Width: math.Ceil(zoom * float64(w)), Height: math.Ceil(zoom * float64(h)), DetectEdges: true}
			if random.IntN(3) == 0 {
				p.Outlines, p.ExactOutlines = outlines, random.IntN(2) == 0
			}
			s := Settings{
				Tolerance: 0.02 * float64(random.IntN(2)), MaxComplexity: 25 * math.Pow(random.Float64(), 2), Regularization: 1e-7 * float64(random.IntN(2)),
				Optimize: random.IntN(6) > 0, SampledColors: random.IntN(5) == 0, Gradient: random.IntN(6) == 0, Blur: []string{"off", "auto", "on"}[random.IntN(3)],
			}
			var earlier *curvedoc.Document
			for frame := range 1 + random.IntN(2) {
				if p.Initial, p.Frame = earlier, frame; frame > 0 {
					p.Field = image.Blurred(0.3 + random.Float64())
				}
				outcome, err := Run(t.Context(), p, s)
				if err != nil {
					t.Fatal(err)
				}
				earlier, p.Previous = outcome.Document, outcome.Memory
				if err := earlier.Validate(); err != nil || len(outcome.Warnings) > 0 || earlier.Complexity() > s.MaxComplexity || !(outcome.RMSE < 0.5) {
					t.Fatalf("%v, warnings %q, complexity %g, RMSE %g with %+v", err, outcome.Warnings, earlier.Complexity(), outcome.RMSE, s)
				}
			}
		})
	}
}
