package cdt

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

const (
	maxMinAngle = 33
	// leastEdge, times the distance at which features touch, is the least that MinEdge can be.
	leastEdge = 100
	// clearance is how near a refinement point may come to a wall, over the wall's length.
	clearance = 0.3
	// margin keeps a triangle made to measure just inside the limits, so that it is not split again.
	margin = 0.95
)

// refiner adds points until each triangle is small and fat enough, or cannot be improved.
type refiner struct {
	*mesher
	minEdge   float64
	room      float64 // minEdge, or less while a triangle is made to meet PointSizes
	sinSquare float64 // of the least angle
	reach     float64 // the height, over its base, of an isosceles triangle with the least angle at its top
	queue     []int32 // triangles to look at, by their first half-edge
	queued    []bool
}

func (m *mesher) refine() error {
	if m.in.Size == nil && m.in.PointSizes == nil && !(m.in.MinAngle > 0) {
		return nil
	}
	r := refiner{mesher: m, minEdge: leastEdge * m.touch, reach: math.Inf(1), queued: make([]bool, 0, cap(m.edges)/3)}
	if m.in.MinEdge > r.minEdge {
		r.minEdge = m.in.MinEdge
	}
	if m.in.MinAngle > 0 {
		angle := min(m.in.MinAngle, maxMinAngle) * math.Pi / 180
		r.sinSquare, r.reach = math.Sin(angle)*math.Sin(angle), margin/2/math.Tan(angle/2)
	}
	r.queue = make([]int32, 0, len(m.edges)/3)
	for e := 0; e < len(m.edges); e += 3 {
		r.enqueue(int32(e))
	}
	round := make([]int32, 0, cap(r.queue))
	for len(r.queue) > 0 {
		round, r.queue = r.queue, round[:0]
		for _, e := range round {
			r.queued[e/3] = false
			r.improve(e)
			if err := m.poll(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *refiner) enqueue(e int32) {
	for int(e/3) >= len(r.queued) {
		r.queued = append(r.queued, false)
	}
	if !r.queued[e/3] {
		r.queued[e/3], r.queue = true, append(r.queue, e)
	}
}

// fixed reports whether no point may be put on e.
func (r *refiner) fixed(e int32) bool { return r.in.KeepSegments && r.edges[e].segment != none }

// improve adds a point for the triangle at first, if it needs one and there is room.
func (r *refiner) improve(first int32) {
	a, b, c := r.corners(first)
	squares := [3]float64{squaredDist(a, b), squaredDist(b, c), squaredDist(c, a)}
	base, shortest, longest := first, squares[0], 0.0
	for k, square := range squares {
		if square < shortest {
			base, shortest = first+int32(k), square
		}
		if square > longest && !r.fixed(first+int32(k)) {
			longest = square
		}
	}
	centroid := a.Add(b).Add(c).Mul(1.0 / 3)
	size := r.sizeFor(first, centroid)
	if r.room = r.minEdge; size < r.minEdge {
		r.room = size / 2
	}
	// The least angle faces the shortest edge, and sin = 2·area / (product of the other two).
	area := b.Sub(a).Cross(c.Sub(a))
	large := longest > size*size
	thin := area*area*shortest < r.sinSquare*squares[0]*squares[1]*squares[2]
	if thin && r.edges[next(base)].wall() && r.edges[prev(base)].wall() {
		thin = false // the input's own angle
	}
	if !large && !thin {
		return
	}

	p := r.offCentre(base, size)
	wall, added := r.add(p, first, r.room)
	if added || wall == none {
		return
	}
	if !r.fixed(wall) && r.split(wall) {
		r.enqueue(first)
		return
	}
	// Pull the point back from the wall, but only to where it makes no edge that calls for more points.
	apart := math.Sqrt(shortest)
	if large {
		apart = 0.4 * size
	}
	for _, q := range [2]geom.Point{r.offWall(p, wall), centroid} {
		if _, added := r.add(q, first, max(apart, r.room)); added {
			return
		}
	}
}

// sizeFor returns the longest edge wanted in the triangle at first.
func (r *refiner) sizeFor(first int32, centroid geom.Point) float64 {
	size := math.Inf(1)
	if r.in.Size != nil {
		if wanted := r.in.Size(centroid); wanted < size {
			size = max(wanted, r.minEdge)
		}
	}
	for _, h := range r.edges[first : first+3] {
		if int(h.from) < len(r.in.PointSizes) && r.in.PointSizes[h.from] < size {
			size = max(r.in.PointSizes[h.from], 2*leastEdge*r.touch)
		}
	}
	return size
}

// offCentre returns the circumcentre of base's triangle or, if that is farther, the point on the
// way to it that makes a just acceptable triangle with base (Üngör, "Off-centers", 2004).
func (r *refiner) offCentre(base int32, size float64) geom.Point {
	a, b, c := r.corners(base)
	along := b.Sub(a)
	length := along.Len()
	// Heights are in units of the base. The circumcentre's is cot(angle at c) / 2.
	height := c.Sub(a).Dot(c.Sub(b)) / (2 * math.Abs(orient(a, b, c)))
	limit := r.reach
	if side := margin * size / length; side > 1 {
		limit = min(limit, math.Sqrt(side*side-0.25))
	}
	height = min(height, max(limit, 1.5*r.room/length))
	return a.Lerp(b, 0.5).Sub(along.Left().Mul(height))
}

// offWall returns the point nearest to p that is well clear of the wall, on the wall's own side.
func (r *refiner) offWall(p geom.Point, wall int32) geom.Point {
	a, b, _ := r.corners(wall)
	away := max(1.5*clearance, 1.05*r.room/a.Dist(b))
	return a.Lerp(b, p.Project(a, b)).Sub(b.Sub(a).Left().Mul(away))
}

// add inserts p, walking from the triangle of near, unless a vertex is within room of it or a wall
// is in the way or too near. It returns that wall.
func (r *refiner) add(p geom.Point, near int32, room float64) (wall int32, added bool) {
	e, where := r.locate(p, near, true)
	if where != inTriangle {
		return e, false
	}
	r.dig(p, e, false)
	for _, t := range r.cavity.triangles {
		for e := t; e < t+3; e++ {
			if r.edges[e].wall() && r.crowds(p, e) {
				return e, false
			}
		}
	}
	if _, square := r.nearestOnRim(p); square < room*room {
		return none, false
	}
	r.commit(p)
	return none, true
}

// crowds reports whether p is too near the wall e.
func (r *refiner) crowds(p geom.Point, e int32) bool {
	a, b := r.origin(e), r.origin(next(e))
	if !r.fixed(e) {
		// Within the lens from which the wall subtends more than 120°.
		u, v := a.Sub(p), b.Sub(p)
		dot := u.Dot(v)
		return dot < 0 && 4*dot*dot > u.Dot(u)*v.Dot(v)
	}
	square := squaredDist(p, a.Lerp(b, p.Project(a, b)))
	return square < clearance*clearance*squaredDist(a, b) || square < r.room*r.room
}

// split halves the wall e, unless it is too short.
func (r *refiner) split(e int32) bool {
	a, b, c := r.corners(e)
	if squaredDist(a, b) < 4*r.room*r.room {
		return false
	}
	// The midpoint is rounded, so it may be off the wall. It must still be in both circumcircles.
	p := a.Lerp(b, 0.5)
	fits := func(a, b, c geom.Point) bool {
		return orient(b, c, p) > 0 && orient(c, a, p) > 0 && inCircle(a, b, c, p)
	}
	if twin := r.edges[e].twin; !fits(a, b, c) || twin != none && !fits(r.corners(twin)) {
		return false
	}
	r.dig(p, e, true)
	for i, h := range r.cavity.rim {
		if h.wall() && r.touches(p, r.points[h.from], r.points[r.cavity.rimEnd(i)]) {
			return false
		}
	}
	if _, square := r.nearestOnRim(p); square < r.touch*r.touch {
		return false
	}
	r.commit(p)
	return true
}

// commit fills the cavity that was dug for p.
func (r *refiner) commit(p geom.Point) {
	r.fill(r.addPoint(p))
	for _, e := range r.cavity.triangles {
		r.enqueue(e)
	}
}
