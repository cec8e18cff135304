// Package scene finds the contours of a 3D rendering: from its glTF scene, or its object-ID and depth passes.
//
// In a pass, a contour runs along cracks: the sides that two neighbouring pixels share. Cracks are marked,
// followed into chains from junction to junction, and smoothed.
package scene

import (
	"math/bits"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// direction is right, down, left or up, in that order.
type direction = int

// cracks is a set of cracks between w × h pixels. Its nodes are the pixels' corners, row by row.
type cracks struct {
	w, h int
	// links has, for each node, a bit for each direction in which a crack leaves it.
	links []uint8
}

func newCracks(w, h int) *cracks { return &cracks{w, h, make([]uint8, (w+1)*(h+1))} }

func (c *cracks) node(x, y int) int           { return y*(c.w+1) + x }
func (c *cracks) xy(node int) (x, y int)      { return node % (c.w + 1), node / (c.w + 1) }
func (c *cracks) degree(node int) int         { return bits.OnesCount8(c.links[node]) }
func (c *cracks) has(n int, d direction) bool { return c.links[n]&(1<<d) != 0 }

// anyLink returns a direction in which a crack leaves the node, which must have one.
func (c *cracks) anyLink(node int) direction { return bits.TrailingZeros8(c.links[node]) }

func (c *cracks) step(node int, d direction) int {
	return node + [4]int{1, c.w + 1, -1, -c.w - 1}[d]
}

func (c *cracks) point(node int) geom.Point {
	x, y := c.xy(node)
	return geom.Pt(float64(x), float64(y))
}

func (c *cracks) onEdge(node int) bool {
	x, y := c.xy(node)
	return x == 0 || y == 0 || x == c.w || y == c.h
}

func (c *cracks) add(node int, d direction) {
	c.links[node] |= 1 << d
	c.links[c.step(node, d)] |= 1 << (d ^ 2)
}

func (c *cracks) remove(node int, d direction) {
	c.links[node] &^= 1 << d
	c.links[c.step(node, d)] &^= 1 << (d ^ 2)
}

// addPath adds the cracks between successive nodes.
func (c *cracks) addPath(nodes []int) { c.along(nodes, c.add) }

func (c *cracks) removePath(nodes []int) { c.along(nodes, c.remove) }

func (c *cracks) along(nodes []int, visit func(int, direction)) {
	for i := 1; i < len(nodes); i++ {
		for d := range 4 {
			if c.step(nodes[i-1], d) == nodes[i] {
				visit(nodes[i-1], d)
			}
		}
	}
}

// separateLeft adds the crack between pixel (x, y) and the one to its left.
func (c *cracks) separateLeft(x, y int) { c.add(c.node(x, y), 1) }

// separateAbove adds the crack between pixel (x, y) and the one above it.
func (c *cracks) separateAbove(x, y int) { c.add(c.node(x, y), 0) }

// chains returns every crack once, in runs of nodes between junctions and loose ends, and then in
// loops, which end on their first node.
func (c *cracks) chains() (chains [][]int) {
	left := cracks{c.w, c.h, append([]uint8(nil), c.links...)}
	for _, loops := range []bool{false, true} {
		for start := range left.links {
			for left.links[start] != 0 && (loops || c.degree(start) != 2) {
				chain := []int{start}
				for at := start; len(chain) == 1 || at != start && c.degree(at) == 2; {
					d := left.anyLink(at)
					left.remove(at, d)
					at = c.step(at, d)
					chain = append(chain, at)
				}
				chains = append(chains, chain)
			}
		}
	}
	return chains
}

// groups calls visit with the nodes of each connected set of cracks.
func (c *cracks) groups(visit func(nodes []int)) {
	seen := make([]bool, len(c.links))
	var nodes []int
	for start, links := range c.links {
		if links == 0 || seen[start] {
			continue
		}
		nodes, seen[start] = append(nodes[:0], start), true
		for i := 0; i < len(nodes); i++ {
			for d := range 4 {
				if next := c.step(nodes[i], d); c.has(nodes[i], d) && !seen[next] {
					nodes, seen[next] = append(nodes, next), true
				}
			}
		}
		visit(nodes)
	}
}

func (c *cracks) count() (n int) {
	for node := range c.links {
		n += c.degree(node)
	}
	return n / 2
}
