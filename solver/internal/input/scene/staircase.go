package scene

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/sparse"
)

const (
	// stiffness is λ below. Wiggles shorter than about 2π·λ^⅙ = 60 cracks are smoothed away.
	stiffness = 8e5
	// cornerReach is the number of cracks on each side over which a turn is measured.
	cornerReach = 6
	// cornerAngle is the least turn, in radians, that is a corner.
	cornerAngle = 0.6
)

// staircase is a chain of cracks as points.
type staircase struct {
	points geom.Polyline
	corner []bool
	loop   bool // closed, and through no junction
}

func newStaircase(c *cracks, chain []int) staircase {
	s := staircase{corner: make([]bool, len(chain)), loop: chain[0] == chain[len(chain)-1] && c.degree(chain[0]) == 2}
	for _, node := range chain {
		s.points = append(s.points, c.point(node))
	}
	for i := range s.corner {
		s.corner[i] = s.isCorner(i)
	}
	return s
}

// index wraps round a loop, and stops at the ends of any other chain.
func (s staircase) index(i int) int {
	last := len(s.points) - 1
	if s.loop {
		return (i%last + last) % last
	}
	return min(max(i, 0), last)
}

// turn returns the signed angle at point i between the chords to the points reach before and after.
func (s staircase) turn(i, reach int) float64 {
	p := s.points[s.index(i)]
	// The middles of cracks lie nearer to the true line than their ends do.
	middle := func(a, b int) geom.Point { return s.points[s.index(a)].Lerp(s.points[s.index(b)], 0.5) }
	in, out := p.Sub(middle(i-reach, i-reach-1)), middle(i+reach, i+reach+1).Sub(p)
	return math.Atan2(in.Cross(out), in.Dot(out))
}

// isCorner tells a corner from a tight bend by doubling the reach: that leaves a corner's turn as
// it is, and doubles a circle's.
func (s staircase) isCorner(i int) bool {
	if !s.loop && (i < cornerReach || i >= len(s.points)-cornerReach) {
		return false
	}
	near, far := s.turn(i, cornerReach), s.turn(i, 2*cornerReach)
	if math.Abs(near) < cornerAngle || far/near > 1.35 || far/near < 0.6 {
		return false
	}
	for k := -cornerReach; k <= cornerReach; k++ {
		other := math.Abs(s.turn(i+k, cornerReach))
		if other > math.Abs(near) || other == math.Abs(near) && k < 0 {
			return false
		}
	}
	return true
}

// smooth returns the curve p that minimizes Σ wᵢ|pᵢ − stairᵢ|² + λ·Σ |Δ³pᵢ|², with no difference taken
// across a corner. Third differences, unlike second ones, neither shrink arcs nor flatten their
// ends. The true contour passes between the centres of the two pixels at each crack, so weights are
// raised wherever p does not. The ends go to pinned, unless that is nil.
func (s staircase) smooth(pinned *[2]geom.Point) geom.Polyline {
	const rounds, slidingRounds, slide, overlap, held = 30, 6, 0.9, 80, 1e9
	pad := 0
	if s.loop {
		pad, pinned = overlap, nil
	}
	n := len(s.points) + 2*pad
	stairs, weights := make(geom.Polyline, n), make([]float64, n)
	for i := range stairs {
		stairs[i], weights[i] = s.points[s.index(i-pad)], 1
	}
	targets := append(geom.Polyline(nil), stairs...)
	if pinned != nil {
		targets[0], targets[n-1], weights[0], weights[n-1] = pinned[0], pinned[1], held, held
	}
	var line geom.Polyline
	hinge := func(i int) bool { return s.corner[s.index(i-pad)] }
	for round := range rounds {
		line = relax(targets, weights, hinge)
		if round >= slidingRounds && !tighten(weights, line, stairs, pinned != nil) {
			break
		}
		// Only the distance across the line matters. Letting points slide along it takes a corner to
		// where its two sides cross.
		for i := 1; i < n-1; i++ {
			tangent := line[i+1].Sub(line[i-1]).Unit()
			if targets[i] = stairs[i].Add(tangent.Mul(slide * line[i].Sub(stairs[i]).Dot(tangent))); hinge(i-1) || hinge(i) || hinge(i+1) {
				targets[i] = line[i]
			}
		}
	}
	line = line[pad : n-pad]
	if s.loop {
		line[len(line)-1] = line[0]
	} else if pinned != nil {
		line[0], line[n-1] = pinned[0], pinned[1]
	}
	return line
}

// tighten raises the weights at the cracks that the line misses, and reports whether there were any.
// The cracks beside a pinned end are exempt: the end may lie a pixel from its node.
func tighten(weights []float64, line, stairs geom.Polyline, pinned bool) (missed bool) {
	const slack = 0.08
	margin := 0
	if pinned {
		margin = 3
	}
	for i := 1 + margin; i < len(line)-margin; i++ {
		normal := line[i].Sub(line[i-1]).Unit().Left()
		offset := line[i].Lerp(line[i-1], 0.5).Sub(stairs[i].Lerp(stairs[i-1], 0.5))
		if math.Abs(offset.Dot(normal)) > slack+0.5*math.Abs(normal.Cross(stairs[i].Sub(stairs[i-1]))) {
			weights[i-1], weights[i], missed = 1.3*weights[i-1], 1.3*weights[i], true
		}
	}
	return missed
}

// relax solves the normal equations of smooth, which have seven bands.
func relax(targets geom.Polyline, weights []float64, hinge func(int) bool) geom.Polyline {
	n, stencil := len(targets), [4]float64{1, -3, 3, -1}
	matrix, xs, ys := sparse.NewBand(n, len(stencil)), make([]float64, n), make([]float64, n)
	for i, p := range targets {
		matrix.Row(i)[0] += weights[i]
		xs[i], ys[i] = weights[i]*p.X, weights[i]*p.Y
		if i+3 >= n || hinge(i+1) || hinge(i+2) {
			continue
		}
		for a := range stencil {
			for b := range a + 1 {
				matrix.Row(i + a)[a-b] += stiffness * stencil[a] * stencil[b]
			}
		}
	}
	matrix.Factor()
	matrix.Solve(xs)
	matrix.Solve(ys)
	line := make(geom.Polyline, n)
	for i := range line {
		line[i] = geom.Pt(xs[i], ys[i])
	}
	return line
}
