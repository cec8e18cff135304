package cdt

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// A scatter draws points of the unit square that are degenerate in one way.
type scatter func(r *rand.Rand, earlier []geom.Point) geom.Point

func anywhere(r *rand.Rand, _ []geom.Point) geom.Point { return geom.Pt(r.Float64(), r.Float64()) }

// jitter is from far below rounding to well above the distance at which features touch.
func jitter(r *rand.Rand) geom.Point {
	return geom.Pt(r.NormFloat64(), r.NormFloat64()).Mul(math.Pow(10, -4-13*r.Float64()*r.Float64()))
}

var scatters = []struct {
	name string
	draw scatter
}{
	{"crossing", anywhere},
	{"lattice", func(r *rand.Rand, _ []geom.Point) geom.Point {
		return geom.Pt(float64(r.IntN(7))/6, float64(r.IntN(7))/6)
	}},
	{"shaken lattice", func(r *rand.Rand, _ []geom.Point) geom.Point {
		return geom.Pt(float64(r.IntN(4))/3, float64(r.IntN(4))/3).Add(jitter(r))
	}},
	{"collinear", func(r *rand.Rand, _ []geom.Point) geom.Point {
		return geom.Pt(0.1, 0.2).Lerp(geom.Pt(0.9, 0.7), r.Float64())
	}},
	{"tiny angles", func(r *rand.Rand, _ []geom.Point) geom.Point {
		return geom.Pt(0.1, 0.2).Lerp(geom.Pt(0.9, 0.7), r.Float64()).Add(jitter(r))
	}},
	{"concurrent and cocircular", func(r *rand.Rand, earlier []geom.Point) geom.Point {
		if len(earlier)%2 == 1 {
			return geom.Pt(1, 1).Sub(earlier[len(earlier)-1])
		}
		sin, cos := math.Sincos(r.Float64() * 2 * math.Pi)
		return geom.Pt(0.5+cos/2, 0.5+sin/2)
	}},
	{"duplicate", func(r *rand.Rand, earlier []geom.Point) geom.Point {
		if len(earlier) < 5 {
			return anywhere(r, nil)
		}
		return earlier[r.IntN(len(earlier))].Add(jitter(r).Mul(float64(r.IntN(2))))
	}},
	{"touching", func(r *rand.Rand, earlier []geom.Point) geom.Point {
		if len(earlier) < 4 {
			return anywhere(r, nil)
		}
		i := r.IntN(len(earlier) - 1)
		return earlier[i].Lerp(earlier[i+1], r.Float64())
	}},
	{"canvas edge", func(r *rand.Rand, _ []geom.Point) geom.Point {
		return geom.Pt(3*r.Float64()-1, 3*r.Float64()-1)
	}},
	{"knot", func(r *rand.Rand, _ []geom.Point) geom.Point {
		return geom.Pt(0.3, 0.6).Add(anywhere(r, nil).Mul(20 * touchRatio))
	}},
}

// degenerateInput returns a chain of segments through scattered points, in one of the modes of refinement.
func degenerateInput(draw scatter, seed uint64) Input {
	r := rand.New(rand.NewPCG(seed, 0))
	size := [][2]float64{{512, 384}, {1, 1}, {2000, 1}, {6, 6}, {0.3, 7e3}}[r.IntN(5)]
	in := Input{Width: size[0], Height: size[1]}
	var unit, line []geom.Point
	for range 2 + r.IntN(40) {
		p := draw(r, unit)
		p = geom.Pt(min(max(p.X, 0), 1), min(max(p.Y, 0), 1))
		unit, line = append(unit, p), append(line, geom.Pt(p.X*in.Width, p.Y*in.Height))
	}
	in.addLine(line...)
	if long := max(in.Width, in.Height); r.IntN(4) > 0 {
		in.MinAngle, in.MinEdge, in.KeepSegments = 33*r.Float64(), long/100, r.IntN(2) == 0
		if r.IntN(2) == 0 {
			in.Size = func(p geom.Point) float64 { return long/20 + p.X/4 }
		}
	}
	return in
}

func TestDegenerateInputKeepsTheInvariants(t *testing.T) {
	for _, s := range scatters {
		for seed := range uint64(150) {
			t.Run(fmt.Sprint(s.name, "/", seed), func(t *testing.T) {
				in := degenerateInput(s.draw, seed)
				m := checked(t, in)
				if again, _ := Triangulate(in); !reflect.DeepEqual(m, again) {
					t.Fatal("a second run gave another mesh")
				}
			})
		}
	}
}

func FuzzDegenerateInput(f *testing.F) {
	f.Add(uint8(0), uint64(0))
	f.Fuzz(func(t *testing.T, kind uint8, seed uint64) {
		checked(t, degenerateInput(scatters[int(kind)%len(scatters)].draw, seed))
	})
}
