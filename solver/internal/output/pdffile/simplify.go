package pdffile

import (
	"context"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
)

const (
	// mostPasses is enough for the vertices to stop going: each pass about halves those that can.
	mostPasses = 8
	// mostAround bounds the triangles at a vertex, and with them the time that removing it takes.
	mostAround = 16
	// mostSamples does the same for the samples that lie in those triangles.
	mostSamples = 1024
)

// simplifier removes vertices by half-edge collapses. The solution's mesh is fine wherever Laplace's
// equation might need it, which is in far more places than the colours do.
type simplifier struct {
	*mesh
	around  [][]int32 // by vertex: its triangles
	samples [][]int32 // by triangle: the points in it whose colours it has to keep

	// These are for the collapse that is being tried.
	charts []fem.Chart
	placed []int // by sample: the triangle of the fan that holds it
}

func (m *mesh) simplify(ctx context.Context) {
	s := simplifier{mesh: m, around: make([][]int32, len(m.vertices)), samples: make([][]int32, len(m.triangles))}
	for t, corners := range m.triangles {
		for _, v := range corners {
			s.around[v] = append(s.around[v], int32(t))
		}
	}
	corners := int32(len(m.vertices))
	for t, v := range m.triangles {
		// A triangle's centre is a sample too, or a large one could be coloured anyhow.
		if a, b, c := m.vertices[v[0]], m.vertices[v[1]], m.vertices[v[2]]; !a.inMargin && !b.inMargin && !c.inMargin {
			s.samples[t] = []int32{m.add(vertex{
				at:    a.at.Lerp(b.at, 0.5).Lerp(c.at, 1.0/3),
				color: fem.Mix(fem.Mix(a.color, b.color, 0.5), c.color, 1.0/3),
				slack: max(a.slack, b.slack, c.slack),
			})}
		}
	}
	// changedIn is the last pass in which a vertex lost a neighbour. It then waits for the next, so the
	// mesh thins evenly, and it is not tried again unless it loses another.
	changedIn := make([]int, corners)
	for pass := 1; pass <= mostPasses && ctx.Err() == nil; pass++ {
		for v := range corners {
			if changedIn[v] == pass-1 {
				for _, neighbor := range s.remove(v) {
					changedIn[neighbor] = pass
				}
			}
		}
	}
	m.vertices = m.vertices[:corners]
	m.triangles = slices.DeleteFunc(m.triangles, func(v [3]int32) bool { return v[0] < 0 })
}

// remove collapses v into the neighbour that keeps the colours best, if any keeps them well enough.
// Then it returns the neighbours.
func (s *simplifier) remove(v int32) []int32 {
	fan := s.around[v]
	if s.vertices[v].onBorder || len(fan) < 3 || len(fan) > mostAround {
		return nil
	}
	// Triangle i of the fan is (v, from[i], to[i]).
	from, to, samples := make([]int32, len(fan)), make([]int32, len(fan)), []int32{v}
	for i, t := range fan {
		k := slices.Index(s.triangles[t][:], v)
		from[i], to[i] = s.triangles[t][(k+1)%3], s.triangles[t][(k+2)%3]
		samples = append(samples, s.samples[t]...)
	}
	onRim := slices.ContainsFunc(to, func(u int32) bool { return !slices.Contains(from, u) })
	if onRim || len(samples) > mostSamples {
		return nil
	}
	best, least := int32(-1), 1.0
	for _, u := range from {
		if miss := s.try(u, from, to, samples, least); miss < least {
			best, least = u, miss
		}
	}
	if best < 0 {
		return nil
	}
	s.try(best, from, to, samples, 1)
	for i, t := range fan {
		s.samples[t] = s.samples[t][:0]
		if from[i] != best && to[i] != best {
			s.triangles[t], s.around[best] = [3]int32{best, from[i], to[i]}, append(s.around[best], t)
			continue
		}
		s.triangles[t][0] = -1
		for _, u := range [2]int32{from[i], to[i]} {
			s.around[u] = slices.DeleteFunc(s.around[u], func(other int32) bool { return other == t })
		}
	}
	for i, sample := range samples {
		if t := fan[s.placed[i]]; !s.vertices[sample].inMargin {
			s.samples[t] = append(s.samples[t], sample)
		}
	}
	s.around[v] = nil
	return from
}

// try returns the worst error at the samples, over what each allows, if the fan's centre were u.
// It returns limit if it is no less than that, or if a triangle would fold.
func (s *simplifier) try(u int32, from, to, samples []int32, limit float64) (worst float64) {
	// leastFatness is area over the square of the longest side: a sliver 100 times as long as it is wide.
	const leastFatness = 0.005
	s.charts, s.placed = s.charts[:0], s.placed[:0]
	for i := range from {
		var chart fem.Chart
		if a, b, c := s.vertices[u].at, s.vertices[from[i]].at, s.vertices[to[i]].at; from[i] != u && to[i] != u {
			longest := max(a.Dist(b), b.Dist(c), c.Dist(a))
			if chart = fem.NewChart(a, b, c); !(chart.Area > leastFatness*longest*longest) {
				return limit
			}
		}
		s.charts = append(s.charts, chart)
	}
	for _, sample := range samples {
		v := &s.vertices[sample]
		holder, depth := -1, 0.0
		var weights [3]float64
		for i := 0; i < len(s.charts) && (holder < 0 || depth < 0); i++ {
			if s.charts[i].Area == 0 {
				continue
			}
			b, c := s.charts[i].Coordinates(v.at)
			if d := min(1-b-c, b, c); holder < 0 || d > depth {
				holder, depth, weights = i, d, [3]float64{1 - b - c, b, c}
			}
		}
		if holder < 0 {
			return limit
		}
		if s.placed = append(s.placed, holder); v.inMargin {
			continue
		}
		var color fem.Value
		for k, corner := range [3]int32{u, from[holder], to[holder]} {
			fem.AddScaled(&color, weights[k], s.vertices[corner].color)
		}
		if worst = max(worst, difference(color, v.color)/(tolerance+v.slack)); worst >= limit {
			return limit
		}
	}
	return worst
}
