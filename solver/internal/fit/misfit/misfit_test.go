package misfit

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/quick"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/network"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

func TestWeighedLengthIsTheSquaredError(t *testing.T) {
	property := func(levels [4]uint8) bool {
		var pixel [4]float32
		var color field.Color
		for k, level := range levels {
			pixel[k], color.Channels()[k] = float32(level)/256, float64(level)/256
		}
		v := field.Weigh(color)
		return math.Abs(fem.Dot(v, v)-field.SquaredError(pixel, [4]float32{})) < 1e-6 &&
			fem.Norm(fem.Sub(field.Unweigh(v), color)) < 1e-12 && math.Abs(fem.Dot(field.PullBack(v), color)-fem.Dot(v, v)) < 1e-12
	}
	if err := quick.Check(property, nil); err != nil {
		t.Error(err)
	}
}

func TestTheKernelsOfATriangleMatchTheirPortableTwins(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	near := func(name string, got, want []float32, scale float64) {
		for i := range got {
			if math.Abs(float64(got[i]-want[i])) > 1e-5*scale {
				t.Fatalf("%s: %v, want %v", name, got, want)
			}
		}
	}
	for range 100 {
		u, nodes := make([]fem.Value, 9), [6]int32{}
		for i := range u {
			u[i] = fem.Value{R: random.Float64(), G: random.Float64(), B: random.Float64(), A: random.Float64()}
		}
		for i, node := range random.Perm(len(u))[:6] {
			nodes[i] = int32(node)
		}
		var got, want patch
		setNodes(&got, u, &nodes)
		setNodesPortable(&want, u, &nodes)
		for i := range want.coefficients {
			near("coefficients", got.coefficients[i][:], want.coefficients[i][:], unit)
			want.moments[i] = field.Narrow(fem.Scale(unit, u[i]))
		}
		got = want
		cuts := [2]cutPixel{{s: 0.3, t: 0.2, correction: field.Narrow(fem.Scale(unit, u[8]))}}
		cuts[1] = cuts[0]
		pixel := [4]int16{-900, 7000, 30, unit / 2}
		near("squares", []float32{correct(&got, &cuts[0], &pixel)}, []float32{correctPortable(&want, &cuts[1], &pixel)}, unit*unit)
		near("residual", cuts[0].residual[:], cuts[1].residual[:], unit)
		var sums [2][6]float32
		drift(&got, &sums[0])
		driftPortable(&want, &sums[1])
		near("drift", sums[0][:], sums[1][:], 10*unit*unit)
		loads := slices.Clone(u)
		addLoads(&got, loads, &nodes)
		addLoadsPortable(&want, u, &nodes)
		for i := range u {
			if fem.Norm(fem.Sub(loads[i], u[i])) > 1e-5 {
				t.Fatalf("load %d is %v, want %v", i, loads[i], u[i])
			}
		}
	}
}

func TestScanningMatchesItsPortableTwin(t *testing.T) {
	const stride = 24
	random := rand.New(rand.NewPCG(5, 6))
	pixels := make([][4]int16, stride*stride+1)
	for i := range pixels {
		for k := range 4 {
			pixels[i][k] = int16(random.IntN(2*unit) - unit)
		}
	}
	for range 200 {
		want := patch{start: [2]float32{random.Float32(), 0.1}, across: [2]float32{0.03, -0.01}, down: [2]float32{-0.02, 0.04}}
		for i := range 24 {
			want.coefficients[i/4][i%4] = unit * (random.Float32() - 0.5)
		}
		spans := make([]fem.Span, random.IntN(stride+1))
		for i := range spans {
			a, b := random.Int32N(stride+1), random.Int32N(stride+1)
			spans[i] = fem.Span{From: min(a, b), To: max(a, b)}
		}
		got := want
		scanPortable(&want, pixels, stride, spans)
		scan(&got, pixels, stride, spans)
		for i := range 24 {
			if a, b := got.moments[i/4][i%4], want.moments[i/4][i%4]; math.Abs(float64(a-b)) > 1e-3*unit {
				t.Fatalf("moment %d is %g, want %g", i, a, b)
			}
			if a, b := got.squares[i%4], want.squares[i%4]; math.Abs(float64(a-b)) > 1e-4*float64(b) {
				t.Fatalf("squares %g, want %g", a, b)
			}
		}
	}
}

// bar returns a white rectangle on black with exact coverage, and its outline moved by shift.
func bar(x0, y0, x1, y1, shift float64) (*Target, *network.Network) {
	image := field.NewRaster(40, 40)
	overlap := func(pixel int, lo, hi float64) float64 {
		return max(min(float64(pixel+1), hi)-max(float64(pixel), lo), 0)
	}
	for i := range image.Pix {
		v := float32(overlap(i%40, x0, x1) * overlap(i/40, y0, y1))
		image.Pix[i] = [4]float32{v, v, v, 1}
	}
	net := network.New(40, 40)
	x0, x1 = x0+shift, x1+shift
	net.Curves = append(net.Curves, network.NewCurve(network.Traits{Kind: curvedoc.Boundary},
		geom.Polyline{{X: x0, Y: y0}, {X: x1, Y: y0}, {X: x1, Y: y1}, {X: x0, Y: y1}, {X: x0, Y: y0}}))
	for _, c := range net.Curves {
		for i := range c.Nodes {
			c.Nodes[i].Left, c.Nodes[i].Right = field.Color{A: 1}, field.Color{A: 1}
			if c.Kind == curvedoc.Boundary {
				c.Nodes[i].Right = field.Color{R: 1, G: 1, B: 1, A: 1}
			}
		}
	}
	return NewTarget(image), net
}

func evaluate(t *testing.T, target *Target, net *network.Network) float64 {
	t.Helper()
	m, err := NewModel(target, net, Meshing{MinAngle: 20, Clearance: 1})
	if err != nil {
		t.Fatal(err)
	}
	return m.Evaluate()
}

func TestAReleasedModelComesBackAsItWas(t *testing.T) {
	target, net := bar(5.3, 7.8, 30.6, 21.2, 1.5)
	m, err := NewModel(target, net, Meshing{MinAngle: 20, Clearance: 1})
	if err != nil {
		t.Fatal(err)
	}
	m.Evaluate()
	u, worst := slices.Clone(m.U), m.Worst(0.005)
	m.Release()
	if got := m.Worst(0.005); got != worst || !slices.Equal(m.U, u) {
		t.Errorf("the worst error is %g and was %g, or the solution has changed", got, worst)
	}
	m.Release()
	if profile := m.Profile(); len(profile.Sides) != len(m.Segments) || !slices.Equal(m.U, u) {
		t.Error("a profile was taken without the solution")
	}
}

func TestPixelsAreExactMeans(t *testing.T) {
	for _, r := range [][4]float64{{5.3, 7.8, 30.6, 21.2}, {10.5, 10.5, 20.5, 20.5}, {8, 9, 15, 30}, {12.1, 4.4, 12.45, 33.7}} {
		if target, net := bar(r[0], r[1], r[2], r[3], 0); evaluate(t, target, net) > 1e-4 {
			t.Errorf("the outline of %v has error %g against its own picture", r, evaluate(t, target, net))
		}
	}
	// Two sides of 20 pixels are each a quarter wrong.
	if target, net := bar(10, 10, 30, 30, 0.25); math.Abs(evaluate(t, target, net)-40.0/16/2) > 1e-3 {
		t.Errorf("a shifted outline has error %g, want 1.25", evaluate(t, target, net))
	}
}

func TestCrossingCurvesAreRefused(t *testing.T) {
	target, net := bar(10, 10, 30, 30, 0)
	net.Curves = append(net.Curves, network.NewCurve(network.Traits{Kind: curvedoc.Interior}, geom.Polyline{{X: 5, Y: 20}, {X: 20, Y: 21}}))
	if _, err := NewModel(target, net, Meshing{}); !errors.Is(err, ErrCrossing) {
		t.Errorf("got %v", err)
	}
}
