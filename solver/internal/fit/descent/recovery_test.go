package descent

import (
	"math"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/misfit"
	"github.com/diffcurve/diffcurve/solver/internal/fit/network"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/output/render"
)

// pictureOf returns the diffusion-curve image of one coloured line in a dark frame.
func pictureOf(t *testing.T, line geom.Polyline) *misfit.Target {
	t.Helper()
	curve := func(line geom.Polyline, stops ...curvedoc.Stop) curvedoc.Curve {
		c := curvedoc.Curve{Kind: curvedoc.Interior, Points: geom.Spline{line[0]}, Left: stops}
		for i := 1; i < len(line); i++ {
			cubic := geom.Line(line[i-1], line[i])
			c.Points = append(c.Points, cubic[1:]...)
		}
		return c
	}
	n := float64(len(line) - 1)
	doc := &curvedoc.Document{Width: side, Height: side, Curves: []curvedoc.Curve{
		curve(geom.Polyline{{}, {X: side}, {X: side, Y: side}, {Y: side}, {}}, curvedoc.Stop{R: 10, G: 20, B: 60, A: 255}),
		curve(line, curvedoc.Stop{R: 250, G: 200, B: 90, A: 255}, curvedoc.Stop{T: n / 2, R: 200, G: 240, B: 160, A: 255}, curvedoc.Stop{T: n, R: 250, G: 200, B: 90, A: 255}),
	}}
	solution, err := render.Solve(t.Context(), doc)
	if err != nil {
		t.Fatal(err)
	}
	image, err := solution.Raster(t.Context(), side, side)
	if err != nil {
		t.Fatal(err)
	}
	fine, err := solution.Raster(t.Context(), zoom*side, zoom*side)
	if err != nil {
		t.Fatal(err)
	}
	return misfit.NewTarget(resolved{image, fine})
}

const zoom = 8

// resolved is a field that is known between its pixels, as a vector input is. Bilinear pixels would
// blunt the crest along the true curve, which would then not be the best one.
type resolved struct{ pixels, fine *field.Raster }

func (r resolved) Pixels() *field.Raster       { return r.pixels }
func (r resolved) At(p geom.Point) field.Color { return r.fine.At(p.Mul(zoom)) }
func (r resolved) Gradient(p geom.Point) (dx, dy field.Color) {
	dx, dy = r.fine.Gradient(p.Mul(zoom))
	return fem.Scale(zoom, dx), fem.Scale(zoom, dy)
}

// hausdorff returns the furthest that a point of either line is from the other.
func hausdorff(a, b geom.Polyline) (worst float64) {
	for _, pair := range [][2]geom.Polyline{{a, b}, {b, a}} {
		for _, p := range pair[0] {
			nearest := math.Inf(1)
			for i := 1; i < len(pair[1]); i++ {
				nearest = min(nearest, p.SegmentDist(pair[1][i-1], pair[1][i]))
			}
			worst = max(worst, nearest)
		}
	}
	return worst
}

// The paper's two synthetic cases: the picture is itself made by one curve, which the descent must
// find from a start far off.
func TestDescentRecoversTheTrueCurve(t *testing.T) {
	centre := geom.Pt(side/2, side/2)
	clover, wave := arc(centre, 70, 70, 0, 2*math.Pi), geom.Polyline{}
	for i, p := range clover {
		d := p.Sub(centre)
		clover[i] = centre.Add(d.Unit().Mul(34 + 8*math.Cos(3*math.Atan2(d.Y, d.X))))
	}
	for y := 24.0; y <= 104; y += 2 {
		wave = append(wave, geom.Pt(64+12*math.Sin((y-24)*math.Pi/40), y))
	}
	for name, c := range map[string]struct {
		truth, start geom.Polyline
		sampled      bool
	}{
		"closed":                      {clover, arc(centre, 47, 47, 0, 2*math.Pi), true},
		"open":                        {wave, geom.Polyline{{X: 60, Y: 36}, {X: 66, Y: 92}}, true},
		"closed, from further out":    {clover, arc(centre, 47.2, 47, 0, 2*math.Pi), true},
		"closed, with fitted colours": {clover, arc(centre, 47, 47, 0, 2*math.Pi), false},
	} {
		t.Run(name, func(t *testing.T) {
			target, net := pictureOf(t, c.truth), network.New(side, side)
			net.Curves = append(net.Curves, network.NewCurve(network.Traits{Kind: curvedoc.Interior}, c.start))
			paint(net, target.Field)
			// As in a whole run, the price of length falls with the error.
			e := 50.0
			for range 35 {
				net.Resample(func(*network.Curve) network.Spacing { return network.Spacing{Longest: 3, Shortest: 1, Sag: 0.1} })
				last := math.Inf(1)
				s := Settings{Spacing: 2.3, Price: max(e/net.Length(), 1e-3), Sampled: c.sampled, Limits: Limits{Steps: 8, Accepted: func(cost float64) {
					if cost > last {
						t.Fatalf("an accepted step raised the cost from %g to %g", last, cost)
					}
					last = cost
				}}}
				var err error
				if e, err = Polylines(newModel(t, target, net), s); err != nil {
					t.Fatal(err)
				}
				if len(net.Crossings()) > 0 {
					t.Fatal("the curve crosses itself")
				}
			}
			before, after := hausdorff(c.start, c.truth), hausdorff(net.Curves[4].Line(), c.truth)
			t.Logf("from %.1f%% of the image size to %.2f%%", 100*before/side, 100*after/side)
			if after > 0.01*side {
				t.Error("the curve is off by more than 1%")
			}
		})
	}
}

func TestABoundaryFindsItsEdgeWithinATenthOfAPixel(t *testing.T) {
	image, net := field.NewRaster(side, side), network.New(side, side)
	for i := range image.Pix {
		inside := min(max(30.5-geom.Pt(float64(i%side)+0.5, float64(i/side)+0.5).Dist(geom.Pt(45, 50)), 0), 1)
		image.Pix[i] = [4]float32{0.2 + 0.5*float32(inside), 0.4, 0.3, 1}
	}
	net.Curves = append(net.Curves, network.NewCurve(network.Traits{Kind: curvedoc.Boundary}, arc(geom.Pt(45.3, 50.2), 30.4, 29.5, 0, 2*math.Pi)))
	paint(net, image)
	target := misfit.NewTarget(image)
	for range 4 {
		if _, err := Polylines(newModel(t, target, net), Settings{Spacing: 4, Limits: Limits{Steps: 10}}); err != nil {
			t.Fatal(err)
		}
	}
	line := net.Curves[4].Line()
	for i := 1; i < len(line); i++ {
		if radius := line[i].Lerp(line[i-1], 0.21).Dist(geom.Pt(45, 50)); math.Abs(radius-30) > 0.1 {
			t.Errorf("segment %d is at radius %.2f, want 30", i, radius)
		}
	}
}
