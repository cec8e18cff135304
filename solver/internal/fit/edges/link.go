package edges

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

const (
	// linkReach is how many pixels apart linked edgels may be, which bridges one that is missing.
	linkReach = 2
	// leastLikeness is the least cosine between their changes of colour. Below it they are different edges that meet.
	leastLikeness = 0.3
	// One may lie off the other's tangent by sidewaysNoise pixels, and by sidewaysSlope of their distance: 30°.
	sidewaysNoise, sidewaysSlope = 0.25, 0.5
)

// link chains edgels that are each other's nearest neighbour along the edge. A closed chain ends on its first edgel.
func link(edgels []edgel, w, h int) [][]*edgel {
	grid := make([]int32, w*h)
	for i := range edgels {
		grid[edgels[i].pixel] = int32(i) + 1
	}
	// links holds each edgel's neighbour behind and ahead, or −1. Those left alone by the first
	// round choose again among themselves.
	links, best := make([][2]int32, len(edgels)), make([][2]int32, len(edgels))
	for i := range links {
		links[i] = [2]int32{-1, -1}
	}
	for range 2 {
		par.Ranges(len(edgels), 2048, func(lo, hi int) {
			for i := lo; i < hi; i++ {
				best[i] = neighbours(edgels, links, grid, w, h, int32(i))
			}
		})
		for i, choices := range best {
			for way, j := range choices {
				if j >= 0 && (best[j][0] == int32(i) || best[j][1] == int32(i)) {
					links[i][way] = j
				}
			}
		}
	}
	var chains [][]*edgel
	used := make([]bool, len(edgels))
	for _, loops := range [2]bool{false, true} {
		for i := range edgels {
			if used[i] || (links[i][0] >= 0 && links[i][1] >= 0) != loops {
				continue
			}
			chain, at := []*edgel{}, int32(i)
			for from := int32(-1); at >= 0 && !used[at]; {
				chain, used[at] = append(chain, &edgels[at]), true
				to := links[at][0]
				if to == from {
					to = links[at][1]
				}
				from, at = at, to
			}
			if loops {
				chain = append(chain, chain[0])
			}
			chains = append(chains, chain)
		}
	}
	return chains
}

// neighbours returns the nearest free edgel behind and ahead of edgel i, where it has no link yet.
func neighbours(edgels []edgel, links [][2]int32, grid []int32, w, h int, i int32) [2]int32 {
	e, best, nearest := &edgels[i], [2]int32{-1, -1}, [2]float64{math.Inf(1), math.Inf(1)}
	if links[i][0] >= 0 && links[i][1] >= 0 {
		return best
	}
	way := func(from, to *edgel) int {
		if from.normal.Cross(to.at.Sub(from.at)) > 0 {
			return 1
		}
		return 0
	}
	x, y := int(e.pixel)%w, int(e.pixel)/w
	for row := max(y-linkReach, 0); row <= min(y+linkReach, h-1); row++ {
		for _, entry := range grid[row*w+max(x-linkReach, 0) : row*w+min(x+linkReach+1, w)] {
			j := entry - 1
			if j < 0 || j == i || j == links[i][0] || j == links[i][1] {
				continue
			}
			other := &edgels[j]
			ahead, step := way(e, other), other.at.Sub(e.at)
			if links[i][ahead] >= 0 || links[j][way(other, e)] >= 0 {
				continue
			}
			// A normal's sign is arbitrary.
			sign, length := math.Copysign(1, e.normal.Dot(other.normal)), step.Len()
			likeness := sign * fem.Dot(e.slope, other.slope) / (e.strength * other.strength)
			sideways := math.Abs(step.Dot(e.normal)+sign*step.Dot(other.normal)) / 2
			if length > 0 && length < nearest[ahead] && likeness > leastLikeness && sideways < sidewaysNoise+sidewaysSlope*length {
				best[ahead], nearest[ahead] = j, length
			}
		}
	}
	return best
}
