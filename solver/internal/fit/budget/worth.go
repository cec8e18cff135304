package budget

import (
	"math"
	"slices"
	"sort"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/fit/misfit"
	"github.com/diffcurve/diffcurve/solver/internal/fit/network"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

const (
	// windowShare is half the stretch over which a crease is averaged, as a share of the distance to its neighbours.
	windowShare = 0.7
	// A stub's worth falls as the power stubPower of its length, and that of a curve in another's margin as the
	// power marginPower of its distance. Both are steep, but leave an order in which to drop them.
	stubPower, marginPower = 4, 6
	// A side's neighbour is looked for within rayReaches of its reach, and is otherwise taken to be parallel, at twice that reach.
	rayReaches = 3
)

// Appraisal holds the worth of a network's segments, in the order of its index.
type Appraisal struct {
	Pieces []Piece
	// Floor is the least price of a pixel of its length, and Ends what its curves' ends are charged. Prune needs both.
	Floor float64
	Ends  Ends

	net     *network.Network
	dropped []bool
	creases []crease
	free    [][2]bool // whether each curve's ends meet no other
}

// crease is what a segment does to the picture, and what lies on each side of it.
type crease struct {
	jump     fem.Value  // left less right
	kink     fem.Value  // dₙ of the paper's equation 4: the sum of the slopes going away on both sides
	distance [2]float64 // to the next curve
	beside   [2]int     // that curve's segment, or −1
	held     [2]bool    // that curve has one colour for both its sides
}

// Appraise estimates the error that removing each segment of an evaluated model would add.
// An interior curve in another's margin counts for little, and so does a stub shorter than least.
func Appraise(m *misfit.Model, profile *misfit.Profile, least float64) *Appraisal {
	a := &Appraisal{Pieces: make([]Piece, len(m.Segments)), creases: make([]crease, len(m.Segments)), free: make([][2]bool, len(m.Chains))}
	a.net, a.dropped = m.Network, make([]bool, len(m.Segments))
	index, gaps, degrees := m.Network.Index(), m.Gaps(profile, misfit.WidestGap*m.Network.Side()), m.Network.Degrees()
	par.For(len(m.Chains), func(i int) {
		c, lo := m.Chains[i].Curve, m.Chains[i].First
		if c.Kind == curvedoc.Frame {
			return
		}
		hi := lo + len(c.Nodes) - 1
		for id := lo; id < hi; id++ {
			a.Pieces[id].Length, a.creases[id] = index.Segments[id].A.Dist(index.Segments[id].B), measure(m, profile, index, id)
		}
		appraiseCurve(a.Pieces[lo:hi], a.creases[lo:hi], c.Closed())
		discount := 1.0
		if a.free[i] = [2]bool{degrees[c.First()] == 1, degrees[c.Last()] == 1}; a.free[i] != [2]bool{} {
			// A stub in a wide gap shows as a dot, however much error it saves.
			discount = math.Pow(min(c.Length()/max(slices.Min(gaps[lo:hi])/2, least), 1), stubPower)
		}
		for id := lo; id < hi; id++ {
			a.Pieces[id].Worth *= discount
			for side, other := range a.creases[id].beside {
				if other >= 0 && c.Kind == curvedoc.Interior {
					a.Pieces[id].Worth *= math.Pow(min(a.creases[id].distance[side]/(index.Segments[other].Curve.Margin+1e-9), 1), marginPower)
				}
			}
		}
	})
	return a
}

func measure(m *misfit.Model, profile *misfit.Profile, index *network.Index, id int) crease {
	c, s := crease{jump: m.Jump(&m.Segments[id])}, &index.Segments[id]
	for side, own := range profile.Sides[id] {
		// A ray can slip through a gap, and a tip's reach is inflated; the lesser is safe.
		away := s.B.Sub(s.A).Left().Unit().Mul(float64(1 - 2*side))
		hit, distance := index.Cast(s.A.Lerp(s.B, 0.5), away, min(rayReaches*own.Reach, m.Network.Side()))
		if hit < 0 {
			distance = min(distance, 2*own.Reach)
		}
		c.beside[side], c.distance[side], c.held[side] = hit, distance, hit < 0 || m.Segments[hit].Kind == curvedoc.Interior
		fem.AddScaled(&c.kink, 1, own.Slope)
	}
	return c
}

// appraiseCurve sets each segment's worth from the mean jump and kink over a window as long as its gap is
// wide, since a crease that alternates within that cancels out.
func appraiseCurve(pieces []Piece, creases []crease, closed bool) {
	n := len(pieces)
	arcs, jumps, kinks := make([]float64, n+1), make([]fem.Value, n+1), make([]fem.Value, n+1)
	for i, p := range pieces {
		arcs[i+1] = arcs[i] + p.Length
		jumps[i+1] = fem.Add(jumps[i], fem.Scale(p.Length, creases[i].jump))
		kinks[i+1] = fem.Add(kinks[i], fem.Scale(p.Length, creases[i].kink))
	}
	for i := range pieces {
		a, b := creases[i].distance[0], creases[i].distance[1]
		middle, half := (arcs[i]+arcs[i+1])/2, windowShare*(a+b)/2
		from, to := middle-half, middle+half
		if closed { // slide the window rather than wrap it
			from, to = min(from, arcs[n]-2*half), max(to, 2*half)
		}
		lo := min(sort.SearchFloat64s(arcs, from), i)
		hi := max(sort.SearchFloat64s(arcs, to)-1, i+1)
		jump, kink := fem.Sub(jumps[hi], jumps[lo]), fem.Sub(kinks[hi], kinks[lo])
		length := arcs[hi] - arcs[lo]
		covered := length
		if lo == 0 || hi == n {
			covered = max(length, 2*half-2*pieces[i].Length)
		}
		w := lossWeights(a, b, creases[i].held)
		density := (w.jump*fem.Dot(jump, jump) + w.kink*fem.Dot(kink, kink) + w.both*fem.Dot(jump, kink)) / (length * covered)
		pieces[i].Worth = max(density, 1e-12) * pieces[i].Length
	}
}

// weights is a quadratic form in a jump μ and a kink σ.
type weights struct{ jump, kink, both float64 }

// lossWeights gives the error per unit length of removing a straight curve that has parallel
// neighbours at distances a and b. The picture then changes by a tent of heights (μ − σb)a/L on the
// left and −(μ + σa)b/L on the right, with L = a + b, less what the neighbours' colours take up.
// A neighbour that is held shares its colour with a strip beyond, which is taken to be as wide as L.
func lossWeights(a, b float64, held [2]bool) weights {
	span := a + b
	inertia := [2]float64{span / 3, span / 3}
	for side := range inertia {
		if held[side] {
			inertia[side] *= 2
		}
	}
	loss := func(jump, kink float64) float64 {
		left, right := (jump-kink*b)*a/span, -(jump+kink*a)*b/span
		pullA := (a*left*(2*b+span) + 2*b*b*right) / (6 * span)
		pullB := (b*right*(2*a+span) + 2*a*a*left) / (6 * span)
		taken := (inertia[1]*pullA*pullA - span/3*pullA*pullB + inertia[0]*pullB*pullB) / (inertia[0]*inertia[1] - span*span/36)
		return ((a*left*left+b*right*right)/3 - taken) / 2
	}
	w := weights{jump: loss(1, 0), kink: loss(0, 1)}
	w.both = loss(1, 1) - w.jump - w.kink
	return w
}
