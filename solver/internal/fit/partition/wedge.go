package partition

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// A face whose colour lies between those on its two sides, such as the light rim of a shape on white, looks like plain
// antialiasing once it is under two pixels wide. So where it tapers it is traced with a blunt end.

// extendWedges carries such faces on to their points, by splitting the edge beyond them. It reports whether there were any.
func (p *Partition) extendWedges() bool {
	const attempts = 3
	junctions, before, crossed := p.junctions(), p.Edges, map[int]bool{}
	for range attempts {
		p.Edges = slices.Clone(before)
		for half := range 2 * len(p.Edges) {
			from, _ := p.leaving(half)
			if halves := junctions[from]; len(halves) == 3 && !slices.ContainsFunc(halves, func(h int) bool { return crossed[h/2] }) {
				p.extendAlong(half, halves)
			}
		}
		if slices.Equal(p.Edges, before) {
			return false
		}
		crossings := p.crossings()
		if len(crossings) == 0 {
			return true
		}
		for _, at := range crossings {
			crossed[int(at.edge)] = true
		}
	}
	p.Edges = before
	return false
}

// extendAlong replaces the three edges at a junction, if those other than a half-edge bound a wedge that points along it.
func (p *Partition) extendAlong(half int, halves []int) {
	k := slices.Index(halves, half)
	left, right := halves[(k+1)%3], halves[(k+2)%3]
	if left/2 == half/2 || right/2 == half/2 || left/2 == right/2 || slices.ContainsFunc(halves, func(h int) bool { return p.Edges[h/2].exact || p.Edges[h/2].jagged }) {
		return
	}
	edges := [3]*Edge{p.away(half), p.away(left), p.away(right)}
	if edges[1].Sides[Right] != edges[0].Sides[Left] {
		left, right, edges[1], edges[2] = right, left, edges[2], edges[1]
	}
	// A blunt end spoils the sides for a pixel or more.
	if !p.extend(edges[0], edges[1], edges[2], bluntEnd) && !p.extend(edges[0], edges[1], edges[2], bluntEnd/2) {
		return
	}
	for k, h := range [3]int{half, left, right} {
		if p.Edges[h/2] = edges[k]; h%2 == Left {
			edges[k].reverse()
		}
	}
}

// away returns a copy of a half-edge's edge that leaves its junction.
func (p *Partition) away(half int) *Edge {
	e := p.Edges[half/2].clone()
	if half%2 == Left {
		e.reverse()
	}
	return e
}

// extend moves the junction of three edges along the stem, to where the other two would meet if they went on as they taper.
// They carry on the stem's left and right backwards, and their first pixels are spoilt. It reports whether they bound such a wedge.
func (p *Partition) extend(stem, left, right *Edge, spoilt float64) bool {
	junction, pixel := stem.first(), p.pixelAt(stem.first())
	face := left.Sides[Left]
	if p.Faces[face].Shaded {
		return false
	}
	a, b := p.ColorAt(stem.Sides[Left], pixel), p.ColorAt(stem.Sides[Right], pixel)
	share, miss := mixture(p.ColorAt(face, pixel), a, b)
	if miss > wedgeMiss*fem.Norm(fem.Sub(a, b)) {
		return false
	}
	const headingNodes = 3 // the first is bent towards the blunt end
	heading := stem.Line[min(headingNodes, len(stem.Line)-1)].Sub(junction).Unit()
	// behind returns the first node of a side that is a distance behind the junction, and how far the other side is from it.
	behind := func(side, other *Edge, distance float64) (node int, back, width float64) {
		node = slices.IndexFunc(side.Line[:len(side.Line)/2+1], func(at geom.Point) bool { return junction.Sub(at).Dot(heading) >= distance })
		if node < 0 || side.Line[:node+1].Length() > distance+furthestNodes+2*widestWedge {
			return -1, 0, math.NaN() // it turns away, or comes back only after a detour
		}
		width = math.Inf(1)
		for k, at := range other.Line[1:] {
			width = min(width, side.Line[node].SegmentDist(other.Line[k], at))
		}
		return node, junction.Dist(side.Line[node]), width
	}
	leftNode, near, narrow := behind(left, right, spoilt)
	rightNode, _, across := behind(right, left, spoilt)
	_, far, wide := behind(left, right, near+taperSpan*spoilt)
	taper := (wide - narrow) / (far - near)
	width, arcs := narrow-taper*near, stem.Line.Arcs()
	reach := wedgeReach * width / taper
	if !(taper > 0 && width < widestWedge && reach > shortestWedge && across < wide) {
		return false
	}
	tip, _ := slices.BinarySearch(arcs, min(reach, arcs[len(arcs)-1]/2, longestWedge))
	if tip >= len(arcs)-1 {
		return false
	}
	// The wedge takes from each side as much as leaves the pixels' colours as they are.
	for side, e := range [2]*Edge{left, right} {
		line := geom.Polyline{stem.Line[tip]}
		for k := tip - 1; k > 0; k-- {
			normal := stem.Line[k+1].Sub(stem.Line[k-1]).Unit().Left()
			line = append(line, stem.Line[k].Add(normal.Mul(width*(1-arcs[k]/arcs[tip])*(float64(1-side)-share))))
		}
		node := [2]int{leftNode, rightNode}[side]
		e.Line, e.corner = append(line, e.Line[node:]...), append(make([]bool, len(line)), e.corner[node:]...)
	}
	stem.Line, stem.corner = stem.Line[tip:], stem.corner[tip:]
	return true
}

// mixture returns the share of b in the mixture of a and b that is nearest to a colour, and how far from it that is.
func mixture(color, a, b fem.Value) (share, miss float64) {
	step := fem.Sub(b, a)
	share = geom.Clamp(fem.Dot(fem.Sub(color, a), step)/(fem.Dot(step, step)+1e-12), 0, 1)
	return share, fem.Norm(fem.Sub(color, fem.Mix(a, b, share)))
}
