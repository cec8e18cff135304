package scene

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/input/pixels"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

const side = 128

// pass renders a scene on a canvas of side × side into n × n pixels, with samples² samples in
// each, rounded to the given number of levels.
func pass(n, samples int, levels float64, scene func(geom.Point) float64) *field.Raster {
	r := field.NewRaster(n, n)
	for i := range r.Pix {
		sum := 0.0
		for k := range samples * samples {
			p := geom.Pt(float64(i%n*samples+k%samples)+0.5, float64(i/n*samples+k/samples)+0.5)
			sum += scene(p.Mul(side / float64(n*samples)))
		}
		v := float32(math.Round(sum/float64(samples*samples)*levels) / levels)
		r.Pix[i] = [4]float32{v, v, v, 1}
	}
	return r
}

func objects(t *testing.T, ids *field.Raster, size int) []geom.Polyline {
	t.Helper()
	lines, err := ObjectContours(ids, size, size)
	if err != nil {
		t.Fatal(err)
	}
	return lines
}

func jumps(t *testing.T, depth *field.Raster, known []geom.Polyline, size int) []geom.Polyline {
	t.Helper()
	lines, err := DepthContours(depth, known, size, size)
	if err != nil {
		t.Fatal(err)
	}
	return lines
}

func distance(p geom.Point, lines ...geom.Polyline) float64 {
	best := math.Inf(1)
	for _, line := range lines {
		for i := 1; i < len(line); i++ {
			best = min(best, p.SegmentDist(line[i-1], line[i]))
		}
	}
	return best
}

func length(lines []geom.Polyline) (sum float64) {
	for _, line := range lines {
		sum += line.Length()
	}
	return sum
}

// looseEnds counts the ends that are neither on the canvas edge nor exactly at another vertex.
func looseEnds(lines []geom.Polyline, size float64) (n int) {
	uses := map[geom.Point]int{}
	for _, line := range lines {
		for _, p := range line {
			uses[p]++
		}
	}
	for _, line := range lines {
		for _, p := range []geom.Point{line[0], line[len(line)-1]} {
			if uses[p] == 1 && p.X != 0 && p.Y != 0 && p.X != size && p.Y != size {
				n++
			}
		}
	}
	return n
}

func inside(yes bool) float64 { return map[bool]float64{true: 0.8, false: 0.2}[yes] }

func TestADiscGivesOneRoundLoop(t *testing.T) {
	centre := geom.Pt(63.3, 65.8)
	for _, c := range []struct {
		radius          float64
		pixels, samples int
		within          float64
	}{{50, side, 1, 0.2}, {20, side, 1, 0.25}, {6, side, 1, 0.4}, {40, side, 4, 0.25}, {40, 3 * side, 1, 0.1}, {40, side / 2, 1, 0.5}} {
		lines := objects(t, pass(c.pixels, c.samples, 255, func(p geom.Point) float64 { return inside(p.Dist(centre) < c.radius) }), side)
		if len(lines) != 1 || !lines[0].Closed() {
			t.Fatalf("%+v: got %d lines, want one loop", c, len(lines))
		}
		miss := 0.0
		for i, p := range lines[0][1:] {
			miss = max(miss, math.Abs(p.Dist(centre)-c.radius))
			if step := p.Dist(lines[0][i]); step < 0.8 || step > 1.2 {
				t.Fatalf("%+v: points are %.2f apart", c, step)
			}
		}
		if miss > c.within {
			t.Errorf("%+v: the loop misses the circle by %.2f", c, miss)
		}
	}
}

func TestRingingDoesNotMoveAContour(t *testing.T) {
	// As in a JPEG file, every block of 8 × 8 pixels near the edge is noisy throughout.
	rng, centre := rand.New(rand.NewPCG(5, 6)), geom.Pt(63.3, 65.8)
	lines := objects(t, pass(side, 1, 255, func(p geom.Point) float64 {
		v := inside(p.Dist(centre) < 40)
		if block := geom.Pt(math.Floor(p.X/8)*8+4, math.Floor(p.Y/8)*8+4); math.Abs(block.Dist(centre)-40) < 5 {
			v += 0.2 * (rng.Float64() - 0.5)
		}
		return v
	}), side)
	for _, p := range lines[0] {
		if miss := math.Abs(p.Dist(centre) - 40); miss > 0.3 || len(lines) != 1 {
			t.Fatalf("%d lines miss the circle by %.2f", len(lines), miss)
		}
	}
}

func TestASquareKeepsItsCornersAndStraightSides(t *testing.T) {
	for angle := 0.0; angle < math.Pi/2; angle += 0.11 {
		centre, u := geom.Pt(64.1, 63.9), geom.Pt(math.Cos(angle), math.Sin(angle)).Mul(35)
		v := u.Left()
		square := geom.Polyline{centre.Add(u).Add(v), centre.Sub(u).Add(v), centre.Sub(u).Sub(v), centre.Add(u).Sub(v), centre.Add(u).Add(v)}
		lines := objects(t, pass(side, 1, 255, func(p geom.Point) float64 {
			return inside(max(math.Abs(p.Sub(centre).Dot(u)), math.Abs(p.Sub(centre).Dot(v))) < 35*35)
		}), side)
		// Near 45°, the pixels leave a corner open by up to half their diagonal.
		for _, corner := range square {
			if miss := distance(corner, lines...); miss > 0.6 {
				t.Errorf("angle %.2f: a corner is missed by %.2f", angle, miss)
			}
		}
		miss := 0.0
		for _, p := range lines[0] {
			miss += distance(p, square) / float64(len(lines[0]))
		}
		if miss > 0.15 || math.Abs(length(lines)-280) > 1.5 {
			t.Errorf("angle %.2f: the sides are missed by %.2f on average, and have the length %.1f", angle, miss, length(lines))
		}
	}
}

func TestContoursMeetAtAJunctionAndOnTheEdge(t *testing.T) {
	junction := geom.Pt(50.4, 70.3)
	lines := objects(t, pass(side, 1, 255, func(p geom.Point) float64 {
		return (1 + math.Floor(math.Mod(math.Atan2(p.Y-junction.Y, p.X-junction.X)+7, 2*math.Pi)*3/(2*math.Pi))) / 255
	}), side)
	if len(lines) != 3 || looseEnds(lines, side) != 0 {
		t.Fatalf("got %d lines with %d loose ends, want 3 with none", len(lines), looseEnds(lines, side))
	}
	if miss := min(lines[0][0].Dist(junction), lines[0][len(lines[0])-1].Dist(junction)); miss > 0.3 {
		t.Errorf("the junction is missed by %.2f", miss)
	}
}

func TestAPhotographIsNoObjectPass(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	_, err := ObjectContours(pass(side, 1, 255, func(geom.Point) float64 { return rng.Float64() }), side, side)
	if err == nil || !strings.Contains(err.Error(), "no object-ID pass") {
		t.Errorf("got %v", err)
	}
}

func TestSlopesAndCreasesAreNoJumps(t *testing.T) {
	for name, scene := range map[string]func(geom.Point) float64{
		"flat":    func(geom.Point) float64 { return 0.5 },
		"gentle":  func(p geom.Point) float64 { return 0.5 + p.X/3000 },
		"crease":  func(p geom.Point) float64 { return max(p.X/5000, (p.X+p.Y/3-90)/90) },
		"cliff":   func(p geom.Point) float64 { return 0.5 + 0.4*math.Tanh((p.X-64+p.Y/5)/4) + p.Y/5000 },
		"horizon": func(p geom.Point) float64 { return 3 / (p.Y + 3) },
	} {
		for _, levels := range []float64{255, 65535} {
			if lines := jumps(t, pass(side, 1, levels, scene), nil, side); len(lines) > 0 {
				t.Errorf("%s with %g levels: got %d lines", name, levels, len(lines))
			}
		}
	}
}

var nearBall, farBall = geom.Pt(48.2, 60.4), geom.Pt(82.6, 70.1)

// balls is the depth of two balls of radius 30 before a sloping wall, one partly hiding the other.
// All of it spans less than two levels of 8 bits.
func balls(p geom.Point) float64 {
	z := 300 + p.Y/2
	for i, centre := range []geom.Point{nearBall, farBall} {
		if r := p.Dist(centre); r < 30 {
			z = min(z, 100+80*float64(i)-math.Sqrt(900-r*r))
		}
	}
	return 0.5 + z/50000
}

func TestDepthAddsOnlyWhatTheObjectsLack(t *testing.T) {
	known := objects(t, pass(side, 1, 255, func(p geom.Point) float64 { return inside(min(p.Dist(nearBall), p.Dist(farBall)) < 30) }), side)
	hidden := 60 * math.Acos(nearBall.Dist(farBall)/60)
	for _, c := range []struct{ pixels, samples int }{{side, 1}, {side, 3}, {2 * side, 1}, {side * 3 / 4, 1}} {
		lines := jumps(t, pass(c.pixels, c.samples, 65535, balls), known, side)
		if len(lines) != 1 || math.Abs(length(lines)-hidden) > 3 {
			t.Fatalf("%+v: got %d lines of length %.1f, want one of %.1f", c, len(lines), length(lines), hidden)
		}
		if n := looseEnds(append(lines, known...), side); n > 0 {
			t.Errorf("%+v: %d ends are loose", c, n)
		}
		for _, p := range lines[0][4 : len(lines[0])-4] {
			if miss := math.Abs(p.Dist(nearBall) - 30); miss > 0.5*max(1, side/float64(c.pixels)) {
				t.Fatalf("%+v: the silhouette is missed by %.2f", c, miss)
			}
		}
	}
	alone := jumps(t, pass(side, 1, 65535, balls), nil, side)
	if want := length(known) + hidden; looseEnds(alone, side) > 0 || math.Abs(length(alone)-want) > 3 {
		t.Errorf("alone, the contours have %d loose ends and the length %.1f, want none and %.1f", looseEnds(alone, side), length(alone), want)
	}
}

func TestTinyAndRandomPassesGiveSoundLines(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 300 {
		r, cell := field.NewRaster(1+rng.IntN(24), 1+rng.IntN(24)), 1+rng.IntN(6)
		values := rng.Perm(1000)
		for i := range r.Pix {
			v := float32(values[i/r.W/cell*30+(i%r.W+i/r.W/3)/cell]%4) / 4
			r.Pix[i] = [4]float32{v, v, v, 1}
		}
		known, _ := ObjectContours(r, 40, 40) // the finest patterns are refused
		for _, line := range append(jumps(t, r, known[:len(known)/2], 40), known...) {
			for _, p := range line {
				if !(p.X >= 0 && p.X <= 40 && p.Y >= 0 && p.Y <= 40) || len(line) < 2 {
					t.Fatalf("%d × %d: got the line %v", r.W, r.H, line)
				}
			}
		}
	}
}

func TestRenderedScenesHaveUnbrokenContours(t *testing.T) {
	for name, overlaps := range map[string]int{"box": 0, "knot": 7} {
		read := func(suffix string) *field.Raster {
			p, err := pixels.Values(t.Context(), testenv.Read(t, testenv.Data(t, "renders", name+suffix)), 512)
			if err != nil {
				t.Fatal(err)
			}
			return p.Raster
		}
		known := objects(t, read(".ids.png"), 512)
		hidden := jumps(t, read(".depth.png"), known, 512)
		if looseEnds(append(hidden, known...), 512) > 0 || len(hidden) != overlaps {
			t.Errorf("%s: %d object and %d depth contours have %d loose ends", name, len(known), len(hidden), looseEnds(append(hidden, known...), 512))
		}
	}
}
