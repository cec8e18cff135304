package scene

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Lengths, in pixels of the depth image.
const (
	// sameContour is how near to a known contour a jump is taken to be that contour.
	sameContour = 1.6
	// widestGap is how far a loose end reaches for another contour.
	widestGap = 4
	// shortestChain is the length below which a chain with a loose end is noise.
	shortestChain = 5
)

// DepthContours returns the lines along which a depth image jumps, scaled to w × h, with points
// about a pixel apart. It leaves out what the known contours cover, and joins its ends to them.
func DepthContours(depth *field.Raster, known []geom.Polyline, w, h int) ([]geom.Polyline, error) {
	jumps := findJumps(depth)
	// Known contours are only as exact as the coarser of the two grids.
	reach := max(1, float64(depth.W)/float64(w), float64(depth.H)/float64(h))
	near := nearestKnown(jumps, known, w, h, sameContour*reach)
	covered := func(node int) bool {
		_, ok := near[node]
		return ok
	}
	for node := range jumps.links {
		for d := range 2 {
			if jumps.has(node, d) && covered(node) && covered(jumps.step(node, d)) {
				jumps.remove(node, d)
			}
		}
	}
	loose := func(node int) bool { return jumps.degree(node) == 1 && !jumps.onEdge(node) && !covered(node) }
	dropStubs(jumps, loose)
	for _, chain := range jumps.chains() {
		for range 2 {
			if slices.Reverse(chain); loose(chain[0]) {
				link(jumps, chain, covered)
			}
		}
	}
	chains, anchors := jumps.chains(), map[int]geom.Point{}
	chains = slices.DeleteFunc(chains, func(chain []int) bool {
		first, last := chain[0], chain[len(chain)-1]
		return len(chain) <= shortestChain && jumps.degree(first) == 1 && jumps.degree(last) == 1
	})
	for _, chain := range chains {
		for range 2 {
			if slices.Reverse(chain); covered(chain[0]) && jumps.degree(chain[0]) != 2 {
				anchors[chain[0]] = landing(jumps, chain, near)
			}
		}
	}
	return contours(jumps, chains, anchors, w, h)
}

// dropStubs removes short chains with a loose end, and the tiny loops that thin features leave.
func dropStubs(c *cracks, loose func(int) bool) {
	var stubs [][]int
	for _, chain := range c.chains() {
		first, last := chain[0], chain[len(chain)-1]
		if len(chain) <= shortestChain && (loose(first) || loose(last)) || first == last && len(chain) <= 2*shortestChain {
			stubs = append(stubs, chain)
		}
	}
	for _, stub := range stubs {
		c.removePath(stub)
	}
}

// link is edge linking, on the cracks: it carries the loose start of a chain on to the nearest other
// contour or the canvas edge. Antialiasing breaks a jump into pieces, which must be smoothed as one.
func link(c *cracks, chain []int, covered func(int) bool) {
	tail := chain[:min(len(chain), 3*widestGap)]
	origin := c.point(chain[0])
	heading := outward(c, chain)
	paths, seen := [][]int{{chain[0]}}, map[int]bool{}
	for ; len(paths) > 0; paths = paths[1:] {
		path := paths[0]
		for d := range 4 {
			next := c.step(path[len(path)-1], d)
			ahead := c.point(next).Sub(origin)
			if seen[next] || slices.Contains(tail, next) || ahead.Len() > widestGap || ahead.Dot(heading) < -0.5 {
				continue
			}
			seen[next] = true
			longer := append(slices.Clone(path), next)
			if c.links[next] != 0 || c.onEdge(next) || covered(next) {
				c.addPath(longer)
				return
			}
			paths = append(paths, longer)
		}
	}
}

// outward returns the direction in which a chain would go on beyond its start.
func outward(c *cracks, chain []int) geom.Point {
	return c.point(chain[0]).Sub(c.point(chain[min(len(chain)-1, 2*widestGap)])).Unit()
}

// landing returns where a chain that starts near a known contour would meet it, going straight on.
func landing(c *cracks, chain []int, near map[int]foot) geom.Point {
	best := near[chain[0]]
	for step := range 2 * widestGap {
		p := c.point(chain[0]).Add(outward(c, chain).Mul(float64(step) / 2))
		x, y := min(max(int(math.Round(p.X)), 0), c.w), min(max(int(math.Round(p.Y)), 0), c.h)
		if f, ok := near[c.node(x, y)]; ok && f.distance < best.distance {
			best = f
		}
	}
	return best.point
}

// foot is the nearest point of the known contours, in their own pixels.
type foot struct {
	point    geom.Point
	distance float64 // in pixels of the depth image
}

// nearestKnown finds the foot of each node that is within radius of a known contour.
func nearestKnown(c *cracks, known []geom.Polyline, w, h int, radius float64) map[int]foot {
	scale := geom.Pt(float64(c.w)/float64(w), float64(c.h)/float64(h))
	feet := map[int]foot{}
	for _, line := range known {
		for i := 1; i < len(line); i++ {
			a, b := stretch(line[i-1], scale), stretch(line[i], scale)
			for y := int(max(0, math.Ceil(min(a.Y, b.Y)-radius))); float64(y) <= min(float64(c.h), max(a.Y, b.Y)+radius); y++ {
				for x := int(max(0, math.Ceil(min(a.X, b.X)-radius))); float64(x) <= min(float64(c.w), max(a.X, b.X)+radius); x++ {
					node := c.node(x, y)
					t := c.point(node).Project(a, b)
					distance := c.point(node).Dist(a.Lerp(b, t))
					if distance > radius {
						continue
					}
					if old, ok := feet[node]; ok && old.distance <= distance {
						continue
					}
					point := line[i-1].Lerp(line[i], t)
					if line[i].Dist(line[i-1]) < 2 { // a junction at a vertex leaves no sliver of a segment
						point = line[i-1+int(math.Round(t))]
					}
					feet[node] = foot{point, distance}
				}
			}
		}
	}
	return feet
}
