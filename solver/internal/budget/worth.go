package budget

import (
	"math"
	"sort"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/fem"
	"github.com/diffcurve/diffcurve/solver/internal/knob"
	"github.com/diffcurve/diffcurve/solver/internal/misfit"
	"github.com/diffcurve/diffcurve/solver/internal/par"
)

// Appraisal holds the worth of a network's segments, in the order of its index.
type Appraisal struct {
	Pieces []Piece
	// beside holds the segment that each one faces on its left and right, or −1. If both of two
	// neighbours go, more is lost than the sum of their worths.
	beside [][2]int32
}

// crease is what a segment does to the picture, and how much room it has.
type crease struct {
	jump fem.Value  // left less right
	kink fem.Value  // the paper's dₙ: the sum of the slopes going away on both sides
	room [2]float64 // to the next curve on each side
}

// Appraise estimates the error that removing each segment of an evaluated model would add.
// An interior curve within band of a boundary counts for little: it would only double an outline.
func Appraise(m *misfit.Model, survey *misfit.Survey, band float64) *Appraisal {
	a := &Appraisal{Pieces: make([]Piece, len(m.Segments)), beside: make([][2]int32, len(m.Segments))}
	index := m.Network.Index()
	par.For(len(m.Chains), func(c int) {
		chain := &m.Chains[c]
		if chain.Curve.Kind == curvedoc.Frame {
			return
		}
		creases := make([]crease, len(chain.Points)-1)
		for i := range creases {
			id := chain.First + i
			from, to := m.Ends(&m.Segments[id])
			a.Pieces[id].Length, creases[i].jump = from.Dist(to), m.Jump(&m.Segments[id], 0.5)
			for side, bank := range survey.Banks[id] {
				// A ray can slip through a gap, and a tip's reach is inflated; the lesser is safe.
				away := to.Sub(from).Left().Unit().Mul(float64(1 - 2*side))
				hit, distance := index.Cast(from.Lerp(to, 0.5), away, min(knob.F("ray", 3)*bank.Reach, m.Network.Side()))
				if hit < 0 {
					distance = min(distance, 2*bank.Reach)
				}
				a.beside[id][side], creases[i].room[side] = int32(hit), distance
				fem.AddScaled(&creases[i].kink, 1, bank.Slope)
			}
		}
		appraiseCurve(a.Pieces[chain.First:][:len(creases)], creases, chain.Curve.Closed())
		for i := range creases {
			for side, other := range a.beside[chain.First+i] {
				if room := creases[i].room[side]; chain.Curve.Kind == curvedoc.Interior && other >= 0 && m.Segments[other].Kind == curvedoc.Boundary && room < band {
					a.Pieces[chain.First+i].Worth *= math.Pow(room/band, 4)
				}
			}
		}
	})
	return a
}

// appraiseCurve sums each segment's worth over octaves of distance. A crease that keeps its sign
// along a stretch of length s reaches about s into the picture, and one that alternates cancels out.
func appraiseCurve(pieces []Piece, creases []crease, closed bool) {
	n := len(pieces)
	arcs, jumps, kinks := make([]float64, n+1), make([]fem.Value, n+1), make([]fem.Value, n+1)
	for i, p := range pieces {
		arcs[i+1], jumps[i+1], kinks[i+1] = arcs[i]+p.Length, jumps[i], kinks[i]
		fem.AddScaled(&jumps[i+1], p.Length, creases[i].jump)
		fem.AddScaled(&kinks[i+1], p.Length, creases[i].kink)
	}
	widen := knob.F("window", 0.7)
	for i := range pieces {
		room, middle := creases[i].room, (arcs[i]+arcs[i+1])/2
		density, below := 0.0, weights{}
		for reach := max(pieces[i].Length, 1); ; reach *= 2 {
			a, b := min(room[0], reach), min(room[1], reach)
			half := widen * (a + b) / 2
			from, to := middle-half, middle+half
			if closed { // slide the window rather than wrap it
				from, to = min(from, arcs[n]-2*half), max(to, 2*half)
			}
			lo := min(sort.SearchFloat64s(arcs, from), i)
			hi := max(sort.SearchFloat64s(arcs, to)-1, i+1)
			jump, kink, length := fem.Sub(jumps[hi], jumps[lo]), fem.Sub(kinks[hi], kinks[lo]), arcs[hi]-arcs[lo]
			covered := length
			if lo == 0 || hi == n {
				covered = max(length, 2*half-2*pieces[i].Length)
			}
			w := lossWeights(a, b)
			density += ((w.jump-below.jump)*fem.Dot(jump, jump) + (w.kink-below.kink)*fem.Dot(kink, kink) +
				(w.both-below.both)*fem.Dot(jump, kink)) / (length * covered)
			if below = w; reach >= max(room[0], room[1]) {
				break
			}
		}
		pieces[i].Worth = max(density, 0) * pieces[i].Length
	}
}

// weights is a quadratic form in a jump μ and a kink σ.
type weights struct{ jump, kink, both float64 }

// lossWeights gives the error per unit length of removing a straight curve that has parallel
// neighbours at distances a and b, once their colours are fitted again: half the squared distance
// of the function μ + σx on [0, a], 0 on [−b, 0] from the nearest straight line.
func lossWeights(a, b float64) weights {
	ab, span := a*b, a+b
	scale := ab / (2 * span * span * span)
	return weights{jump: scale * (span*span - 3*ab), kink: scale * ab * ab / 3 * knob.F("kinkw", 1), both: scale * ab * (b - a)}
}
