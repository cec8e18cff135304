package bezier

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

func fitted(line geom.Polyline, tolerance float64) Path {
	return Fit(Input{Line: line, Tolerance: slices.Repeat([]float64{tolerance}, len(line)-1), Corner: Corners(line, 0.55)})
}

func TestACircleNeedsFewCubics(t *testing.T) {
	var line geom.Polyline
	for i := range 121 {
		sin, cos := math.Sincos(float64(i%120) * math.Pi / 60)
		line = append(line, geom.Pt(100*cos, 100*sin))
	}
	spline := fitted(line, 0.15).Spline
	flat, _ := spline.Flatten(0.001)
	if slices.ContainsFunc(flat, func(p geom.Point) bool { return math.Abs(p.Len()-100) > 0.2 }) || spline.Segments() > 4 {
		t.Errorf("got %v", spline)
	}
}

func TestAPolygonKeepsItsCornersAndStraightSides(t *testing.T) {
	corners, random := geom.Polyline{{}, {X: 60}, {X: 90, Y: 40}, {X: 10, Y: 70}, {}}, rand.New(rand.NewPCG(1, 1))
	line := geom.Polyline{corners[0]}
	for i := range 4 {
		for k := 1.0; k < 12; k++ {
			line = append(line, corners[i].Lerp(corners[i+1], k/12).Add(geom.Pt(random.Float64()-0.5, random.Float64()-0.5).Mul(0.1)))
		}
		line = append(line, corners[i+1])
	}
	path := fitted(line, 0.15)
	if len(path.Straight) != 4 || slices.Contains(path.Straight, false) || path.Spline[6] != corners[2] {
		t.Errorf("got %v, straight %v", path.Spline, path.Straight)
	}
}

func TestALongSegmentDoesNotBowToMeetItsNeighbours(t *testing.T) {
	// Two long sides meet at a slight angle that is not marked as a corner.
	line := geom.Polyline{{}, {X: 300}, {X: 500, Y: 12}}
	path := Fit(Input{Line: line, Tolerance: []float64{0.04, 0.04}, Corner: make([]bool, 3), Kinks: true, LongSegment: 5})
	flat, _ := path.Spline.Flatten(0.001)
	for _, p := range flat {
		if off := min(p.SegmentDist(line[0], line[1]), p.SegmentDist(line[1], line[2])); off > 0.04 {
			t.Fatalf("%v is %.2f px off", p, off)
		}
	}
}

func TestRandomCurvesAreFollowedSmoothlyWithinTolerance(t *testing.T) {
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 2))
		line, heading, turn := geom.Polyline{{}}, 0.0, 0.0
		for range 1 + random.IntN(80) {
			turn = 0.8*turn + 0.05*random.NormFloat64()
			heading += turn
			line = append(line, line[len(line)-1].Add(geom.Pt(math.Cos(heading), math.Sin(heading)).Mul(2+2*random.Float64())))
		}
		path := fitted(line, 0.3)
		for i, p := range line {
			if miss := path.Spline.At(path.Params[i]).Dist(p); miss > 0.301 {
				t.Fatalf("seed %d: point %d is missed by %g", seed, i, miss)
			}
		}
		for k, smooth := range path.Smooth {
			if s := path.Spline; smooth && math.Abs(geom.Turn(s[3*k-1], s[3*k], s[3*k+1])) > 1e-9 {
				t.Fatalf("seed %d: knot %d has a kink", seed, k)
			}
		}
		if !slices.IsSorted(path.Params) {
			t.Fatalf("seed %d: parameters %v", seed, path.Params)
		}
	}
}
