package outline

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

const (
	// weldReach is how far an end is moved onto a line. Dropping slivers and repeats leaves ends up to
	// about two tolerances from the line that stands in for them. Wider gaps are the fit's to close.
	weldReach = 3 * tolerance
	// nearby is the distance in pixels within which a stub adds nothing to another line.
	nearby = 0.9
)

type node struct {
	at    geom.Point
	links []int32
}

type link struct {
	ends [2]int32
	jump float64
	gone bool
}

func (l *link) other(n int32) int32 { return l.ends[0] + l.ends[1] - n }

// graph holds the pieces that were kept, linked by their ends.
type graph struct {
	canvas plane.Box
	nodes  []node
	links  []link
	nodeAt map[[2]int64]int32
	cells  *geom.Cells // each lists the links that are nearby
}

func newGraph(canvas plane.Box, pieces int) *graph {
	return &graph{canvas: canvas, nodeAt: make(map[[2]int64]int32, pieces), cells: geom.SquareCells(canvas.Min, canvas.Max, 1+pieces)}
}

// node returns the node at p, taking points that differ only by rounding for one.
func (g *graph) node(p geom.Point) int32 {
	const perPixel = 1 << 20
	key := [2]int64{int64(math.Round(p.X * perPixel)), int64(math.Round(p.Y * perPixel))}
	n, known := g.nodeAt[key]
	if !known {
		n = int32(len(g.nodes))
		g.nodes, g.nodeAt[key] = append(g.nodes, node{at: p}), n
	}
	return n
}

func (g *graph) segment(l int32) plane.Segment {
	return plane.Segment{A: g.nodes[g.links[l].ends[0]].at, B: g.nodes[g.links[l].ends[1]].at}
}

func (g *graph) connect(a, b int32, jump float64) {
	if a == b || slices.ContainsFunc(g.nodes[a].links, func(l int32) bool { return g.links[l].other(a) == b }) {
		return
	}
	l := int32(len(g.links))
	g.links = append(g.links, link{ends: [2]int32{a, b}, jump: jump})
	g.nodes[a].links, g.nodes[b].links = append(g.nodes[a].links, l), append(g.nodes[b].links, l)
	g.cells.AddSegment(int(l), g.nodes[a].at, g.nodes[b].at, nearby)
}

// anyNear reports whether a link in the cell of p passes the test.
func (g *graph) anyNear(p geom.Point, test func(l int32) bool) bool {
	for l := range g.cells.In(g.cells.At(p)) {
		if test(l) {
			return true
		}
	}
	return false
}

func (g *graph) remove(l int32) {
	g.links[l].gone = true
	for _, n := range g.links[l].ends {
		g.nodes[n].links = slices.DeleteFunc(g.nodes[n].links, func(k int32) bool { return k == l })
	}
}

// addRun adds the pieces of a run that do not repeat an earlier run.
func (g *graph) addRun(run []piece) {
	for _, p := range slices.DeleteFunc(slices.Clone(run), g.repeats) {
		g.connect(g.node(p.A), g.node(p.B), p.jump)
	}
}

// repeats reports whether links run alongside the whole of a piece, within the tolerance.
func (g *graph) repeats(p piece) bool {
	middle, direction := p.A.Lerp(p.B, 0.5), p.B.Sub(p.A).Unit()
	near := func(q geom.Point, alongside bool) bool {
		return g.anyNear(q, func(l int32) bool {
			s := g.segment(l)
			offset := q.Sub(s.A.Lerp(s.B, q.Project(s.A, s.B)))
			if offset.Dot(offset) > tolerance*tolerance {
				return false
			}
			// Not a piece that crosses the link, nor one that goes on from its end.
			along := s.B.Sub(s.A).Unit()
			return !alongside || math.Abs(along.Dot(direction)) > 0.8 && math.Abs(along.Dot(offset)) <= 0.3*offset.Len()+1e-9
		})
	}
	return near(middle, true) && near(p.A, false) && near(p.B, false)
}

// toBorder returns the nearest point on the edge of the canvas.
func (g *graph) toBorder(p geom.Point) geom.Point {
	c := g.canvas
	best := geom.Pt(c.Min.X, p.Y)
	for _, q := range [3]geom.Point{{X: c.Max.X, Y: p.Y}, {X: p.X, Y: c.Min.Y}, {X: p.X, Y: c.Max.Y}} {
		if p.Dist(q) < p.Dist(best) {
			best = q
		}
	}
	return best
}

// loose reports whether a line ends at the node, on neither another line nor the canvas edge.
func (g *graph) loose(n int32) bool { return len(g.nodes[n].links) == 1 && !g.onBorder(n) }

func (g *graph) onBorder(n int32) bool { return g.toBorder(g.nodes[n].at) == g.nodes[n].at }

// weld moves each loose end onto a line or the canvas edge within reach.
func (g *graph) weld(reach float64) {
	for n := int32(0); int(n) < len(g.nodes); n++ {
		if !g.loose(n) {
			continue
		}
		last := g.nodes[n].links[0]
		if target, ok := g.landing(n, reach); ok {
			g.remove(last)
			g.connect(g.links[last].other(n), target, g.links[last].jump)
		}
	}
}

// landing returns the node that a loose end should move to: another loose end if one is about
// as near as any line, or else the nearest point of a line or the canvas edge, which it makes a node.
func (g *graph) landing(n int32, reach float64) (target int32, ok bool) {
	at, own := g.nodes[n].at, g.trail(n, 2*reach)
	nearest, least := int32(-1), reach
	target, leastLoose := int32(-1), reach
	for l := range g.cells.In(g.cells.At(at)) {
		if g.links[l].gone || slices.Contains(own, l) {
			continue
		}
		if s := g.segment(l); at.SegmentDist(s.A, s.B) < least {
			nearest, least = l, at.SegmentDist(s.A, s.B)
		}
		for _, end := range g.links[l].ends {
			if d := at.Dist(g.nodes[end].at); d < leastLoose && g.loose(end) {
				target, leastLoose = end, d
			}
		}
	}
	if border := g.toBorder(at); border.Dist(at) < least {
		return g.node(border), true
	}
	if nearest < 0 || target >= 0 && leastLoose < least+weldReach {
		return target, target >= 0
	}
	s, l := g.segment(nearest), g.links[nearest]
	foot := s.A.Lerp(s.B, at.Project(s.A, s.B))
	for _, end := range l.ends {
		if foot.Dist(g.nodes[end].at) < tolerance/4 {
			return end, true
		}
	}
	target = g.node(foot)
	g.remove(nearest)
	g.connect(l.ends[0], target, l.jump)
	g.connect(target, l.ends[1], l.jump)
	return target, true
}

// trail returns the links that lead back from a loose end, over the given distance.
func (g *graph) trail(n int32, distance float64) (links []int32) {
	for length := 0.0; length < distance; {
		at := g.nodes[n]
		next := slices.IndexFunc(at.links, func(l int32) bool { return !slices.Contains(links, l) })
		if next < 0 || len(at.links) > 2 {
			return append(links, at.links...)
		}
		links, n = append(links, at.links[next]), g.links[at.links[next]].other(n)
		length += at.at.Dist(g.nodes[n].at)
	}
	return links
}
