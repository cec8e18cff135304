package misfit

import (
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// WidestGap is the share of a component's side beyond which a wider gap looks no different.
const WidestGap = 1.0 / 12

// Side describes the picture beside one side of a segment.
type Side struct {
	// Slope is the derivative of the picture going away from the segment.
	Slope fem.Value
	// Reach is the area that the side colours, per unit length: half the way to a parallel curve.
	Reach float64
}

// Profile is what lies between the curves at the last evaluation.
type Profile struct {
	// Sides is parallel to the model's segments, then by side.
	Sides [][2]Side
	// Torsion is the torsion function, which solves −Δw = 1 with w = 0 on the curves, in its first channel. Between two parallel
	// curves at distances a and b it is ab/2.
	Torsion []fem.Value
}

// Profile measures the sides of every segment, by the weak form's fluxes: that of u gives the slope,
// and that of the torsion function the reach. Other work may run beside the solve for that, and may evaluate the model.
func (m *Model) Profile(beside ...func()) *Profile {
	if m.profile != nil && beside == nil {
		return m.profile
	}
	m.Restore()
	l := m.Laplace
	profile := &Profile{Sides: make([][2]Side, len(m.Segments))}
	// A corner's flux is shared between its two walls by their lengths.
	lengths := make([]float64, l.Nodes-l.Free)
	var loads []fem.Value
	torsion := func() {
		loads, profile.Torsion = make([]fem.Value, l.Nodes), make([]fem.Value, l.Nodes)
		for t := range l.Elements {
			a, b, c := l.Corners(int32(t))
			for _, node := range l.Elements[t][3:] {
				loads[node].R += b.Sub(a).Cross(c.Sub(a)) / 6
			}
		}
		copy(profile.Torsion, loads[:l.Free])
		l.Clamped(profile.Torsion)
		l.AddFluxes(loads, profile.Torsion)
	}
	walls := func() {
		for i := range l.Walls {
			wall := &l.Walls[i]
			length := m.Points[wall.From].Dist(m.Points[wall.To])
			for _, node := range &wall.Nodes {
				lengths[int(node)-l.Free] += length
			}
		}
	}
	par.Do(slices.Concat([]func(){torsion}, beside, []func(){walls})...)
	par.Ranges(len(m.Segments), 4*segmentsPerTask, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			for side, wall := range m.Segments[i].Walls {
				beside := &profile.Sides[i][side]
				for _, node := range l.Walls[wall].Nodes {
					share := 1 / lengths[int(node)-l.Free]
					fem.AddScaled(&beside.Slope, share, m.fluxes[node])
					beside.Reach += share * loads[node].R
				}
				beside.Reach = max(beside.Reach, 0.05)
			}
		}
	})
	m.profile = profile
	return profile
}

// Gaps returns, for each segment, about the distance to the curves beside it, at most limit. It is
// the least over a few segments, since a free end reaches much further than the curve that it ends.
func (m *Model) Gaps(profile *Profile, limit float64) []float64 {
	gaps := make([]float64, len(m.Segments))
	for _, chain := range m.Chains {
		sides := profile.Sides[chain.First:][:len(chain.Points)-1]
		for i := range sides {
			gaps[chain.First+i] = limit
			for _, b := range sides[max(i-2, 0):min(i+3, len(sides))] {
				gaps[chain.First+i] = min(gaps[chain.First+i], 4*b[Left].Reach*b[Right].Reach/(b[Left].Reach+b[Right].Reach))
			}
		}
	}
	return gaps
}
