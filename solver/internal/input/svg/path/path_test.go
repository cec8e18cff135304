package path

import (
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

func TestShorthandsEqualTheirLongForms(t *testing.T) {
	for short, long := range map[string]string{
		"m1 1 2 0v2h-2zl5 5":             "M1 1L3 1L3 3L1 3ZM1 1L6 6",
		"M0 0c1 0 2 1 2 2s1 2 2 2":       "M0 0C1 0 2 1 2 2C2 3 3 4 4 4",
		"M0 0q3 0 3 3t3 3":               "M0 0C2 0 3 1 3 3C3 5 4 6 6 6",
		"M0 0h1s1 1 2 0":                 "M0 0L1 0C1 0 2 1 3 0",
		"M0 0a5 5 0 016 0a0 1 0 1 1 1 1": "M0 0A5 5 0 0 1 6 0L7 1",
	} {
		a, errA := Parse(short)
		b, errB := Parse(long)
		if errA != nil || errB != nil || !reflect.DeepEqual(a, b) {
			t.Errorf("%s = %v, %v; want %v, %v", short, a, errA, b, errB)
		}
	}
	if p, err := Parse("M0 0L1 1L2"); !errors.Is(err, ErrSyntax) || len(p[0].Curves) != 1 {
		t.Errorf("a path with an error = %v, %v", p, err)
	}
}

func TestBoundsAreTight(t *testing.T) {
	p, _ := Parse("M0 0C0 40 10 40 10 0Q30 -10 10 -20")
	if b := p.Bounds(); b.Min.Dist(geom.Pt(0, -20))+b.Max.Dist(geom.Pt(20, 30)) > 1e-9 {
		t.Errorf("Bounds = %v", b)
	}
}

// With round caps and joins, a stroke is all points within half its width of the path.
func TestRoundStrokeIsADistance(t *testing.T) {
	const accuracy = 0.02
	random := rand.New(rand.NewPCG(3, 4))
	point := func() geom.Point { return geom.Pt(60*random.Float64(), 60*random.Float64()) }
	for i := range 60 {
		var p pen
		p.move(point())
		p.add(geom.Cubic{p.at, point(), point(), point()})
		p.line(p.at.Lerp(point(), 0.05))
		p.add(geom.Cubic{p.at, p.at, point(), point()})
		if i%2 == 0 {
			p.close()
		}
		s := Stroke{Width: 1 + 25*random.Float64(), Cap: "round", Join: "round"}
		loops, _ := s.Outline(p.path, accuracy, math.MaxInt)
		region, line := plane.NewRegion(loops, false), p.path.Flatten(accuracy / 10)[0]
		for range 1500 {
			q, least := point(), math.Inf(1)
			for k, end := range line[1:] {
				least = min(least, q.SegmentDist(line[k], end))
			}
			if beyond := least - s.Width/2; math.Abs(beyond) > 1.5*accuracy && region.Contains(q) != (beyond < 0) {
				t.Fatalf("path %d: %v is %g beyond the stroke, but Contains = %v", i, q, beyond, region.Contains(q))
			}
		}
	}
}

func FuzzPath(f *testing.F) {
	f.Add("M1 2h3v4l5-6c1 2 3 4 5 6s1 2 3 4q1 2 3 4t1 2a5 4 30 109 9zm1e2.5 1 1")
	f.Add("translate(1px 2%) rotate(3,4,5),skewX(1turn)matrix(1 0 0 1 0 0)")
	f.Fuzz(func(t *testing.T, text string) {
		ParseTransform(text, geom.Pt(1, 1))
		p, _ := Parse(text)
		p.Bounds()
		p.Vertices()
		for i, line := range p.Flatten(0.1) {
			if plane.BoxOf(line...).Sane() && p[i].Closed && line[0] != line[len(line)-1] {
				t.Errorf("closed subpath %d ends elsewhere", i)
			}
		}
		Stroke{Width: 2, MiterLimit: 4, Dashes: []float64{3, 0, 1}}.Outline(p, 0.1, 10_000)
	})
}
