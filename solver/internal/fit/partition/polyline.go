package partition

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// align takes some steps on the edges as polylines, and returns the system at where they ended, yet to be linearized.
func (p *Partition) align(c *coverage, steps int) *system {
	s := newSystem(c, p.outline())
	for range steps {
		var b *basis
		par.Do(s.linearize, func() {
			b = s.nodeBasis()
			s.findFairness(nil)
		})
		s.weighFairness()
		s.inverse = nil // the prior is weighted anew
		s.step(b)
	}
	s.store(p.Edges)
	return s
}

// nodeBasis lets corners and junctions move freely, and other nodes along their normals.
func (s *system) nodeBasis() *basis {
	b := &basis{terms: make([][]term, len(s.points)), damping: nodeDamping, band: 5}
	for i, chain := range s.chains {
		for k, point := range chain {
			switch before, after, smooth := s.around(i, k); {
			case b.terms[point] != nil || s.free[point] == geom.Point{}:
			case smooth:
				at := s.points[point]
				b.terms[point] = b.add(nil, at.Sub(s.points[before]).Unit().Add(s.points[after].Sub(at).Unit()).Unit().Left())
			default:
				b.terms[point] = b.addFree(s.free[point])
			}
		}
	}
	origin := slices.Clone(s.points)
	b.place = func(x []float64) {
		for point, terms := range b.terms {
			s.points[point] = origin[point].Add(motion(terms, x))
		}
	}
	return b
}

// around returns the points beside node k of an edge, if the edge runs smoothly through that node.
func (s *system) around(edge, k int) (before, after int32, smooth bool) {
	chain, last := s.chains[edge], len(s.chains[edge])-1
	switch {
	case s.Edges[edge].corner[k] || s.Edges[edge].exact:
		return 0, 0, false
	case k > 0 && k < last:
		return chain[k-1], chain[k+1], true
	}
	return chain[last-1], chain[1], s.isLoop(chain)
}

// bend is the curvature at a node, and its derivatives by the node and its neighbours.
type bend struct {
	points    [3]int32
	by        [3]geom.Point
	curvature float64
	smooth    bool
}

func (s *system) bendAt(a, b, c int32) bend {
	in, out := s.points[b].Sub(s.points[a]), s.points[c].Sub(s.points[b])
	perLength := 2 / (in.Len() + out.Len())
	first, second := in.Left().Mul(perLength/in.Dot(in)), out.Left().Mul(perLength/out.Dot(out))
	return bend{
		points: [3]int32{a, b, c}, by: [3]geom.Point{first.Mul(-1), first.Add(second), second.Mul(-1)},
		curvature: perLength * math.Atan2(in.Cross(out), in.Dot(out)), smooth: true,
	}
}

// spread is what sets the weight of a row of the prior: the pixels' variance at a point, over the row's own.
type spread struct {
	point                int32
	scatter, length, own float64
}

// weighFairness weighs the prior's rows, once the outline is drawn.
func (s *system) weighFairness() {
	for i, v := range s.spreads {
		s.rows[i].weight = (v.scatter*v.scatter*s.stiffness[v.point]/v.length + roundingNoise*roundingNoise) / v.own
	}
}

// findFairness sets the rows to the prior on shape: along an edge, each turn is turnMemory times the last, give or
// take a Laplace variable. Being in angles, that favours no size. The rows are its reweighted least
// squares. If costs is not nil, each segment's cost is added to it, in variances.
func (s *system) findFairness(costs []float64) {
	s.rows, s.spreads = s.rows[:0], slices.Grow(s.spreads[:0], len(s.segments))
	var bends []bend
	for i, chain := range s.chains {
		e := s.Edges[i]
		if e.exact {
			continue
		}
		bends = bends[:0]
		for k, point := range chain {
			if before, after, smooth := s.around(i, k); smooth {
				bends = append(bends, s.bendAt(before, point, after))
			} else {
				bends = append(bends, bend{})
			}
		}
		for k := range len(chain) - 1 {
			a, b := &bends[k], &bends[k+1]
			if !a.smooth && !b.smooth {
				continue
			}
			length := s.points[chain[k]].Dist(s.points[chain[k+1]])
			r, on := row{}, a
			if a.smooth && b.smooth {
				r.points = [4]int32{a.points[0], a.points[1], a.points[2], b.points[2]}
				r.include(a, 0, -turnMemory*length)
				r.include(b, 1, length)
			} else {
				if b.smooth {
					on = b
				}
				copy(r.points[:], on.points[:])
				r.include(on, 0, math.Sqrt(1-turnMemory*turnMemory)*length)
			}
			size := math.Sqrt(r.value*r.value + turnKnee*turnKnee)
			at := s.points[on.points[1]]
			around := (at.Dist(s.points[on.points[0]]) + at.Dist(s.points[on.points[2]])) / 2
			s.rows, s.spreads = append(s.rows, r), append(s.spreads, spread{on.points[1], e.scatter, around, turnScale * size})
			if costs != nil {
				costs[s.first[i]+k] += 2 * (size - turnKnee) / turnScale
			}
		}
	}
}

// include adds a multiple of a bend's curvature to a row, whose points from first on are the bend's.
func (r *row) include(b *bend, first int, weight float64) {
	r.value += weight * b.curvature
	for k, by := range b.by {
		r.by[first+k] = r.by[first+k].Add(by.Mul(weight))
	}
}

// costs returns each segment's share of the squared residuals and of the prior, in variances.
func (s *system) costs() []float64 {
	s.linearize()
	costs := make([]float64, len(s.segments))
	for i := range s.pieces {
		p := &s.pieces[i]
		scatter := s.segments[p.segment].edge.scatter / p.length
		costs[p.segment] += s.squares(p) / (scatter*scatter*fem.Dot(p.gain, p.gain) + roundingNoise*roundingNoise)
	}
	s.findFairness(costs)
	return costs
}

// measureScatter sets each edge's scatter from the residuals across it, where it is calm and alone:
// elsewhere they are the polyline's own. An edge with little of that takes after the whole picture.
func (s *system) measureScatter() {
	const (
		// deviationPerMedian is 1.48 for a normal variable, and more since the polyline has taken up some of the noise.
		deviationPerMedian = 2.5
		trust              = 40 // samples
	)
	var grid *geom.Grid
	par.Do(s.linearize, func() { grid = s.grid(s.size()) })
	forces, stiffness := make([]float64, len(s.cells)), make([]float64, len(s.cells))
	for i := range s.pieces {
		p := &s.pieces[i]
		forces[p.cell] += s.force(p)
		stiffness[p.cell] += fem.Dot(p.gain, p.gain) / p.length
	}
	usable := make([]bool, len(s.segments))
	par.Ranges(len(usable), 512, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			e := s.segments[i].edge
			usable[i] = !e.exact && !e.jagged && s.isCalm(i) && s.isWide(grid, i)
		}
	})
	var all []float64
	own := map[*Edge][]float64{}
	for i := range s.cells {
		c := &s.cells[i]
		if c.first == 0 || c.length < 0.5 {
			continue
		}
		segment := int(s.pieces[c.first-1].segment)
		if e := s.segments[segment].edge; usable[segment] {
			offset := math.Abs(forces[i]) / (stiffness[i] + leastStiffness)
			all, own[e] = append(all, offset), append(own[e], offset)
		}
	}
	median := func(offsets []float64) float64 {
		if slices.Sort(offsets); len(offsets) == 0 {
			return 0
		}
		return offsets[len(offsets)/2]
	}
	// Other edges vouch only for their antialiasing being rough, not for its absence.
	usual := min(median(all)*float64(len(all))/float64(len(all)+10*trust), firstScatter/deviationPerMedian)
	for _, e := range s.Edges {
		if n := float64(len(own[e])); !e.jagged {
			e.scatter = max(deviationPerMedian*(n*median(own[e])+trust*usual)/(n+trust), leastScatter, scatterPerLevel*s.Noise/field.Level)
		}
	}
}

// isWide reports whether no other edge shares a segment's pixels, or those beside them.
func (s *system) isWide(grid *geom.Grid, segment int) bool {
	const wide = 2.5 // pixels
	return width(grid, s.points[s.segments[segment].from], s.points[s.segments[segment].to], wide) == wide
}

// isCalm reports whether a segment and the two on each side of it run much the same way.
func (s *system) isCalm(segment int) bool {
	for other := segment - 2; other <= segment+2; other++ {
		if other < 0 || other >= len(s.segments) || s.segments[other].edge != s.segments[segment].edge || s.normals[other].Dot(s.normals[segment]) < 0.95 {
			return false
		}
	}
	return true
}
