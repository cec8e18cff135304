package outline

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// chain is a walk through the graph. It has one node more than links.
type chain struct{ nodes, links []int32 }

// straightest returns the link that goes on from l at node n with the least turn, or −1.
// At a junction, a line that would turn by more than about 35° ends instead.
func (g *graph) straightest(n, l int32) int32 {
	links := g.nodes[n].links
	if len(links) == 2 {
		return links[0] + links[1] - l
	}
	away := func(l int32) geom.Point { return g.nodes[g.links[l].other(n)].at.Sub(g.nodes[n].at).Unit() }
	best, least := int32(-1), -0.82
	for _, k := range links {
		if cos := away(l).Dot(away(k)); cos < least {
			best, least = k, cos
		}
	}
	return best
}

// extend walks on from the end of c for as long as each link is the other's straightest.
func (g *graph) extend(c *chain, used []bool) {
	for {
		n, l := c.nodes[len(c.nodes)-1], c.links[len(c.links)-1]
		next := g.straightest(n, l)
		if next < 0 || used[next] || g.straightest(n, next) != l {
			return
		}
		used[next] = true
		c.nodes, c.links = append(c.nodes, g.links[next].other(n)), append(c.links, next)
	}
}

func (g *graph) chains() (all []chain) {
	used := make([]bool, len(g.links))
	for i, l := range g.links {
		if l.gone || used[i] {
			continue
		}
		used[i] = true
		c := chain{[]int32{l.ends[1], l.ends[0]}, []int32{int32(i)}}
		g.extend(&c, used)
		slices.Reverse(c.nodes)
		slices.Reverse(c.links)
		g.extend(&c, used)
		all = append(all, c)
	}
	return all
}

// measure returns a chain's length and its largest jump.
func (g *graph) measure(c chain) (length, peak float64) {
	for _, l := range c.links {
		s := g.segment(l)
		length, peak = length+s.A.Dist(s.B), max(peak, g.links[l].jump)
	}
	return length, peak
}

// contractShortChains makes one node of each chain that is shorter than the tolerance. They arise where many
// edges nearly meet, as at the apex of a conical mesh.
func (g *graph) contractShortChains() {
	for again := true; again; {
		again = false
		for _, c := range g.chains() {
			if length, _ := g.measure(c); length >= tolerance || slices.ContainsFunc(c.links, func(l int32) bool { return g.links[l].gone }) {
				continue
			}
			again = true
			keep := c.nodes[max(0, slices.IndexFunc(c.nodes, g.onBorder))]
			for _, n := range c.nodes {
				for n != keep && len(g.nodes[n].links) > 0 {
					l := g.nodes[n].links[0]
					g.remove(l)
					g.connect(keep, g.links[l].other(n), g.links[l].jump)
				}
			}
		}
	}
}

// dropNeedless removes lines that are faint all along, specks, and stubs that hold nothing in.
func (g *graph) dropNeedless() {
	const (
		smallestLoop = 1
		leastStub    = 24 * level // length times jump
	)
	for _, c := range g.chains() {
		length, peak := g.measure(c)
		first, last := c.nodes[0], c.nodes[len(c.nodes)-1]
		stub := (g.loose(first) || g.loose(last)) && (length < 2*weldReach || length*peak < leastStub || g.dominated(c, peak))
		if peak < strongJump || stub || first == last && length < smallestLoop {
			for _, l := range c.links {
				g.remove(l)
			}
		}
	}
}

// dominated reports whether a chain has much stronger lines nearby all along.
func (g *graph) dominated(c chain, peak float64) bool {
	for _, n := range c.nodes {
		at := g.nodes[n].at
		if !g.anyNear(at, func(l int32) bool {
			s := g.segment(l)
			return !g.links[l].gone && g.links[l].jump > 2*peak && at.SegmentDist(s.A, s.B) < nearby
		}) {
			return false
		}
	}
	return true
}

// polyline returns a chain's points, without those that cutting left along straight segments.
func (g *graph) polyline(c chain) geom.Polyline {
	needed := func(before geom.Point, n, next int32) bool {
		return len(g.nodes[n].links) != 2 || g.nodes[n].at.SegmentDist(before, g.nodes[next].at) > 1e-7
	}
	nodes := c.nodes
	if last := len(nodes) - 1; nodes[0] == nodes[last] && len(g.nodes[nodes[0]].links) == 2 {
		// A loop starts at its sharpest corner, so that its seam breaks no smooth stretch.
		start, least := 0, math.Inf(1)
		for i, n := range nodes[:last] {
			at := g.nodes[n].at
			in, out := at.Sub(g.nodes[nodes[(i+last-1)%last]].at), g.nodes[nodes[i+1]].at.Sub(at)
			if cos := in.Unit().Dot(out.Unit()); cos < least {
				start, least = i, cos
			}
		}
		nodes = slices.Concat(nodes[start:last], nodes[:start+1])
	}
	line := geom.Polyline{g.nodes[nodes[0]].at}
	for i := 1; i < len(nodes); i++ {
		if i == len(nodes)-1 || needed(line[len(line)-1], nodes[i], nodes[i+1]) {
			line = append(line, g.nodes[nodes[i]].at)
		}
	}
	return line
}
