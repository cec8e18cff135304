package descent

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/misfit"
	"github.com/diffcurve/diffcurve/solver/internal/fit/network"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

const side = 128

var meshing = misfit.Meshing{MinAngle: 22, Clearance: 1.5}

func spacing(*network.Curve) network.Spacing {
	return network.Spacing{Longest: 5, Shortest: 1.5, Sag: 0.1}
}

// arc returns points on an ellipse between two angles, a whole turn being closed.
func arc(centre geom.Point, rx, ry, from, to float64) geom.Polyline {
	n := int((to-from)*max(rx, ry)/4) + 1
	var line geom.Polyline
	for i := range n + 1 {
		sin, cos := math.Sincos(from + (to-from)*float64(i)/float64(n))
		line = append(line, centre.Add(geom.Pt(rx*cos, ry*sin)))
	}
	if to-from == 2*math.Pi {
		line[n] = line[0]
	}
	return line
}

func paint(net *network.Network, f field.Field) {
	net.Resample(spacing)
	for _, c := range net.Curves {
		c.Paint(f)
	}
}

func newModel(t testing.TB, target *misfit.Target, net *network.Network) *misfit.Model {
	t.Helper()
	m, err := misfit.NewModel(target, net, meshing)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// scene is a shaded, translucent disc on a shaded ground, and curves of every kind that fit it badly.
func scene() (*misfit.Target, *network.Network) {
	image := field.NewRaster(side, side)
	for i := range image.Pix {
		p := geom.Pt(float64(i%side)+0.5, float64(i/side)+0.5)
		inside := min(max(30.5-p.Dist(geom.Pt(45, 50)), 0), 1)
		wave := 0.5 + 0.2*math.Sin(p.X/17)*math.Cos(p.Y/13)
		image.Pix[i] = [4]float32{float32(wave * (0.9 - 0.5*inside)), float32(0.2 + 0.2*inside + p.X/600), float32(wave * wave), float32(0.9 - 0.15*inside)}
	}
	net := network.New(side, side)
	net.Curves = append(net.Curves,
		network.NewCurve(network.Traits{Kind: curvedoc.Boundary}, arc(geom.Pt(45.3, 50.2), 30.4, 29.5, 0, 2*math.Pi)),
		network.NewCurve(network.Traits{Kind: curvedoc.Interior}, arc(geom.Pt(45, 50), 12, 15, 0, 2*math.Pi)),
		network.NewCurve(network.Traits{Kind: curvedoc.Interior}, arc(geom.Pt(60, 60), 45, 48, -0.5, 1.8)))
	paint(net, image)
	return misfit.NewTarget(image), net
}

func TestGradientMatchesFiniteDifferences(t *testing.T) {
	for name, s := range map[string]Settings{
		"error alone, sampled colours": {Spacing: 1e-3, Sampled: true},
		"error alone, fitted colours":  {Spacing: 1e-3},
		"whole cost":                   {Spacing: 4, Price: 0.01},
	} {
		t.Run(name, func(t *testing.T) {
			target, net := scene()
			m := newModel(t, target, net)
			o := newPolyline(m, s)
			x := o.vector()
			cost := func(d []float64, step float64) float64 {
				err := o.moveTo(floats.AddScaledTo(make([]float64, len(x)), x, step, d), x)
				if err != nil {
					t.Fatal(err)
				}
				return o.cost()
			}
			g := make([]float64, len(x))
			cost(g, 0)
			o.gradient(g)
			check := func(what string, d []float64, step float64) {
				want, got := (cost(d, step)-cost(d, -step))/(2*step), floats.Dot(g, d)
				t.Logf("%s: derivative %.5g, finite difference %.5g", what, got, want)
				if math.Abs(got-want) > 0.02*math.Abs(want) || want == 0 {
					t.Errorf("%s: off by more than 2%%", what)
				}
			}
			random := rand.New(rand.NewPCG(1, 2))
			for _, chain := range m.Chains[4:] {
				outward, downhill := make([]float64, len(x)), make([]float64, len(x))
				_, forces := o.parts(g)
				for i, point := range chain.Points {
					_, points := o.parts(outward)
					setPoint(points, point, chain.Curve.Normal(i))
					_, points = o.parts(downhill)
					setPoint(points, point, pointAt(forces, point).Unit().Mul(random.Float64()))
				}
				check(string(chain.Curve.Kind)+" moved along its normals", outward, 0.02)
				check(string(chain.Curve.Kind)+" moved node by node", downhill, 0.02)
			}
			open, lengthened := m.Chains[6], make([]float64, len(x))
			_, points := o.parts(lengthened)
			setPoint(points, open.Points[0], open.Curve.Normal(0).Left())
			check("free end moved along the curve", lengthened, 0.05)
			if !s.Sampled {
				recolored := slices.Clone(g)
				colors, points := o.parts(recolored)
				clear(points)
				for i := range colors {
					colors[i] = math.Copysign(random.Float64(), colors[i])
				}
				check("colours", recolored, 1e-3)
			}
		})
	}
}
