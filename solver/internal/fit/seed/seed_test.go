package seed

import (
	"math"
	"slices"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/budget"
	"github.com/diffcurve/diffcurve/solver/internal/fit/misfit"
	"github.com/diffcurve/diffcurve/solver/internal/fit/network"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

var centre = geom.Pt(64, 64)

// gainsOf maps the gains of a black frame against a picture of the given brightness.
func gainsOf(t *testing.T, brightness func(geom.Point) float64) (*GainMap, *network.Network) {
	t.Helper()
	image, net := field.NewRaster(128, 128), network.New(128, 128)
	for i := range image.Pix {
		v := float32(brightness(geom.Pt(float64(i%128)+0.5, float64(i/128)+0.5)))
		image.Pix[i] = [4]float32{v, v, v, 1}
	}
	net.Resample(func(*network.Curve) network.Spacing { return network.Spacing{Longest: 6} })
	for _, c := range net.Curves {
		c.Paint(image)
	}
	m, err := misfit.NewModel(misfit.NewTarget(image), net, misfit.Meshing{MinAngle: 20, Clearance: 2})
	if err != nil {
		t.Fatal(err)
	}
	m.Evaluate()
	m.Gradient(nil, make([]field.Color, len(m.Colors)))
	return NewGainMap(m, m.Profile()), net
}

func TestIsoContoursOfABumpAreCircles(t *testing.T) {
	gains, _ := gainsOf(t, func(p geom.Point) float64 { return math.Exp(-math.Pow(p.Dist(centre)/20, 2)) })
	radius := func(line geom.Polyline) float64 { return math.Sqrt(line.Area() / math.Pi) }
	// The squared residual is exp(−2r²/400), which is 0.9 at r = 4.59.
	global := gains.isolines()
	if len(global) != 2 || !global[0].Closed() || !global[1].Closed() || math.Abs(radius(global[0])-radius(global[1])) < 5 {
		t.Errorf("the global scheme gave %v", global)
	}
}

func TestLevelsAreTheKnotsOfTheSortedResiduals(t *testing.T) {
	var samples []float32
	for i := range 101 {
		samples = append(samples, 0.01*float32(i)+0.2*float32(max(i-60, 0))+2*float32(max(i-90, 0)))
	}
	want := []float32{samples[90], samples[60]}
	slices.Reverse(samples)
	if got := levels(samples); !slices.Equal(got, want) {
		t.Errorf("levels %v, want %v", got, want)
	}
}

func TestTheFirstCurveIsSeededAlongARidge(t *testing.T) {
	a, b := geom.Pt(35, 40), geom.Pt(93, 88)
	gains, net := gainsOf(t, func(p geom.Point) float64 { return math.Exp(-math.Pow(p.SegmentDist(a, b)/5, 2)) })
	seeder := Seeder{Spacing: 3, Band: 2, Detail: 1, Ends: budget.Ends{Interior: 10}}
	length := seeder.Add(net, seeder.Propose(net, gains, Request{Length: 70}))
	if length < 45 || length > 70 {
		t.Fatalf("added a length of %g", length)
	}
	for _, node := range net.Curves[4].Nodes {
		if node.SegmentDist(a, b) > 5 {
			t.Fatalf("%v is off the ridge", node.Point)
		}
	}
}
