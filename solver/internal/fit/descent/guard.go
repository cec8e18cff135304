package descent

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/fit/misfit"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// guard keeps every triangle from flattening. While none flips, no curves can cross.
type guard struct {
	points    []geom.Point
	triangles [][3]int32 // those with a corner that can move
	floors    []float64  // the square of the least height allowed to each
	start     []int32    // around[start[p]:start[p+1]] are the triangles at point p
	around    []int32
}

func newGuard(m *misfit.Model) *guard {
	mesh, moving := m.Space.Mesh, int32(len(m.Points))
	g := &guard{points: mesh.Points, start: make([]int32, moving+2)}
	g.triangles, g.floors = make([][3]int32, 0, len(mesh.Triangles)), make([]float64, 0, len(mesh.Triangles))
	margins, interior := make([]float64, len(mesh.Points)), make([]bool, len(mesh.Points))
	for _, chain := range m.Chains {
		for _, p := range chain.Points {
			margins[p], interior[p] = max(margins[p], chain.Curve.Margin), chain.Curve.Kind == curvedoc.Interior
		}
	}
	for _, corners := range mesh.Triangles {
		if min(corners[0], corners[1], corners[2]) < moving {
			ab, bc, ca := g.sides(&corners)
			height := ab.Cross(bc) / math.Sqrt(max(ab.Dot(ab), bc.Dot(bc), ca.Dot(ca)))
			floor := max(flattest*height, closest)
			if a, b, c := corners[0], corners[1], corners[2]; interior[a] || interior[b] || interior[c] {
				floor = max(floor, margins[a], margins[b], margins[c])
			}
			floor = min(floor, leastGive*height)
			g.triangles, g.floors = append(g.triangles, corners), append(g.floors, floor*floor)
			for _, p := range corners {
				if p < moving {
					g.start[p+2]++
				}
			}
		}
	}
	for i := 1; i < len(g.start); i++ {
		g.start[i] += g.start[i-1]
	}
	g.around = make([]int32, g.start[moving+1])
	for t, corners := range g.triangles {
		for _, p := range corners {
			if p < moving {
				g.around[g.start[p+1]] = int32(t)
				g.start[p+1]++
			}
		}
	}
	g.start = g.start[:moving+1]
	return g
}

func (g *guard) sides(corners *[3]int32) (ab, bc, ca geom.Point) {
	a, b, c := g.points[corners[0]], g.points[corners[1]], g.points[corners[2]]
	return b.Sub(a), c.Sub(b), a.Sub(c)
}

func (g *guard) flat(t int32) bool {
	ab, bc, ca := g.sides(&g.triangles[t])
	// Nearly all pass, so a test for each edge is quicker than finding the longest.
	twiceArea, floor := ab.Cross(bc), g.floors[t]
	square := twiceArea * twiceArea
	return !(twiceArea > 0 && square >= floor*ab.Dot(ab) && square >= floor*bc.Dot(bc) && square >= floor*ca.Dot(ca))
}

// hold calls retreat on the corners of flat triangles until there is none. retreat takes a point
// back towards where it was, all the way in the end, and returns the points that it moved.
func (g *guard) hold(retreat func(point int32) []int32) {
	var suspects []int32
	for t := range int32(len(g.triangles)) {
		if g.flat(t) {
			suspects = append(suspects, t)
		}
	}
	for i := 0; i < len(suspects); i++ {
		if t := suspects[i]; g.flat(t) {
			for _, corner := range g.triangles[t] {
				if int(corner) < len(g.start)-1 {
					for _, p := range retreat(corner) {
						suspects = append(suspects, g.around[g.start[p]:g.start[p+1]]...)
					}
				}
			}
		}
	}
}

// back returns p halfway to from, or from itself once that is near.
func back(p, from geom.Point) geom.Point {
	if d := p.Sub(from); d.Dot(d) > leastRetreat*leastRetreat {
		return p.Lerp(from, 0.5)
	}
	return from
}
