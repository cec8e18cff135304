package network

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

func even(*Curve) Spacing { return Spacing{Longest: 6, Shortest: 1.2, Sag: 0.2} }

func with(lines ...geom.Polyline) *Network {
	n := New(100, 80)
	for _, line := range lines {
		n.Curves = append(n.Curves, NewCurve(Traits{Kind: curvedoc.Boundary, Reach: 3}, line))
	}
	return n
}

func line(xy ...float64) (l geom.Polyline) {
	for i := 0; i < len(xy); i += 2 {
		l = append(l, geom.Pt(xy[i], xy[i+1]))
	}
	return l
}

// check asserts what every operation must leave true.
func check(t *testing.T, n *Network, after string) {
	t.Helper()
	if crossings := n.Crossings(); len(crossings) > 0 {
		t.Fatalf("after %s, %v crosses %v", after, crossings[0][0], crossings[0][1])
	}
	frame := 0.0
	for _, c := range n.Curves {
		for i, node := range c.Nodes {
			if n.Clamp(node.Point) != node.Point || (i > 0 && node.Point == c.Nodes[i-1].Point) || (c.Kind == curvedoc.Frame && !n.OnEdge(node.Point)) {
				t.Fatalf("after %s, node %d of a %s curve is misplaced at %v", after, i, c.Kind, node.Point)
			}
		}
		if c.Kind == curvedoc.Frame {
			frame += c.Length()
		}
	}
	if math.Abs(frame-2*(n.Width+n.Height)) > 1e-6 {
		t.Fatalf("after %s, the frame is %g long", after, frame)
	}
}

func TestTrackingNeverLeavesACrossing(t *testing.T) {
	for seed := range uint64(150) {
		random := rand.New(rand.NewPCG(seed, 7))
		var lines []geom.Polyline
		for range 8 {
			p, heading := geom.Pt(random.Float64()*110-5, random.Float64()*90-5), random.Float64()*7
			var l geom.Polyline
			for range 2 + random.IntN(40) {
				heading += random.NormFloat64() * 0.5
				if p = p.Add(geom.Pt(math.Cos(heading), math.Sin(heading)).Mul(random.Float64() * 5)); seed%3 == 0 {
					p = geom.Pt(math.Round(p.X/2)*2, math.Round(p.Y/2)*2) // overlaps, repeats and touches
				}
				l = append(l, p)
			}
			lines = append(lines, l)
		}
		n := with(lines...)
		if err := n.Planarize(); err != nil {
			t.Fatal(err)
		}
		check(t, n, "Planarize")
		for range 2 {
			n.Resample(even)
			check(t, n, "Resample")
			n.Remove(func(c *Curve, _ int) bool { return c.Kind != curvedoc.Frame && random.IntN(10) == 0 })
			check(t, n, "Remove")
			n.CloseGaps()
			check(t, n, "CloseGaps")
			n.Contract(1)
			check(t, n, "Contract")
		}
	}
}

func TestPlanarizeCutsAtCrossingsAndAtTheEdge(t *testing.T) {
	n := with(line(-20, 40, 120, 40), line(50, 10, 50, 70), line(50, 20, 50, 30), line(0, 5, 0, 25))
	if err := n.Planarize(); err != nil {
		t.Fatal(err)
	}
	degrees := n.Degrees()
	if n.Length() != 160 || degrees[geom.Pt(50, 40)] != 4 || degrees[geom.Pt(0, 40)] != 3 {
		t.Errorf("length %g, ends %v", n.Length(), degrees)
	}
}

func TestCloseGapsClosesLoopsAndMakesJunctions(t *testing.T) {
	n := with(line(21, 20, 60, 20, 60, 60, 20, 60, 20, 21.5), line(62, 40, 98, 40), line(5, 5, 5, 12))
	n.CloseGaps()
	var free []geom.Point
	for p, degree := range n.Degrees() {
		if degree == 1 {
			free = append(free, p)
		}
	}
	if degrees := n.Degrees(); len(free) != 2 || degrees[geom.Pt(60, 40)] != 3 || degrees[geom.Pt(100, 40)] != 3 {
		t.Errorf("free ends %v, all ends %v", free, degrees)
	}
}

func TestMergingKeepsEachColourOnItsSide(t *testing.T) {
	n := with(line(10, 40, 50, 40), line(90, 40, 50, 40))
	above := field.Color{R: 1, G: 0, B: 0, A: 1}
	for i := range 2 {
		n.Curves[4].Nodes[i].Left, n.Curves[5].Nodes[i].Right = above, above
	}
	n.Merge()
	if len(n.Curves) != 5 || len(n.Curves[4].Nodes) != 3 || n.Curves[4].Nodes[2].Left != above {
		t.Errorf("got %v", n.Curves[4:])
	}
}

func TestResamplingKeepsCornersAndSettles(t *testing.T) {
	n := with(line(10, 10, 10.4, 10, 10.8, 10, 60, 10, 60, 10.5, 60, 50))
	for range 3 {
		n.Resample(even)
	}
	settled := len(n.Curves[4].Nodes)
	n.Resample(even)
	if c := n.Curves[4]; math.Abs(c.Length()-90) > 1e-9 || len(c.Nodes) != settled || settled < 16 || settled > 24 {
		t.Errorf("length %g with %d nodes, %d before", c.Length(), len(c.Nodes), settled)
	}
}
