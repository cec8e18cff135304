package region

import (
	"cmp"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// source is a colour near a pixel that may be part of it.
type source struct {
	region   int32
	color    fem.Value
	distance float64 // squared, in pixels
	slope    float64 // of its region's shading
	thin     bool
}

// mostSources bounds the search for a blend; the nearest are kept.
const mostSources = 6

// offsets lists the pixels within blendRadius, the nearest first.
var offsets = func() (list [][2]int) {
	for dy := -blendRadius; dy <= blendRadius; dy++ {
		for dx := -blendRadius; dx <= blendRadius; dx++ {
			if d := dx*dx + dy*dy; d > 0 && d <= blendRadius*blendRadius+1 {
				list = append(list, [2]int{dx, dy})
			}
		}
	}
	slices.SortStableFunc(list, func(a, b [2]int) int { return a[0]*a[0] + a[1]*a[1] - b[0]*b[0] - b[1]*b[1] })
	return list
}()

// unmix explains every pixel that is not pure as a blend, adding the regions that this takes.
func (m *Map) unmix() {
	var pixels []int32
	for i := range m.edgePixels {
		if m.Owner[i] == unlabelled {
			m.Owner[i] = int32(-1 - len(pixels))
			pixels = append(pixels, int32(i))
		}
	}
	m.blends = make([]blend, len(pixels))
	par.Ranges(len(m.blends), 512, func(lo, hi int) {
		for k := lo; k < hi; k++ {
			m.blends[k] = m.explain(int(pixels[k]), false, nil)
		}
	})
	// A thin feature that leaves a core is followed from the blends beside that core.
	var queue []int
	for k := range m.blends {
		if b := &m.blends[k]; m.isExplained(b) && m.mayBeDrawn(b) {
			m.around(int(b.pixel), 1, func(other, _, _ int) {
				if o := m.blendAt(other); o != nil && !m.isExplained(o) {
					for i := range b.parts {
						b.parts[i].thin = b.parts[i].share >= m.faintest(int(b.pixel), leastShare)
					}
					queue = append(queue, other)
				}
			})
		}
	}
	m.follow(queue)
	m.findInks()
	m.correctInks()
}

// mayBeDrawn reports whether a thin feature at a blend could last. In a photograph only one on a flat ground is not merged again.
func (m *Map) mayBeDrawn(b *blend) bool {
	return !m.grainy || b.parts[0].region == unlabelled || slices.ContainsFunc(b.parts[:], func(p part) bool { return p.share > 0 && m.Regions[p.region].isSure() })
}

// isExplained reports whether a blend is as near to its pixel as antialiasing makes it.
func (m *Map) isExplained(b *blend) bool { return m.excess(b, blendError) <= 0 }

// excess returns by how much a blend misses, beyond the noise and a share of the contrast.
func (m *Map) excess(b *blend, share float64) float64 {
	return float64(b.miss) - m.tolerance - float64(b.slack) - share*float64(b.contrast)
}

// follow explains the queued pixels again, with the thin features beside them. A feature spreads only
// through pixels that need it. Otherwise grey would creep along every edge between black and white.
func (m *Map) follow(queue []int) {
	var followed []*blend
	for next := 0; next < len(queue); next++ {
		b := m.blendAt(queue[next])
		better := m.explain(int(b.pixel), true, nil)
		needed := !m.isExplained(b) && float64(b.miss-better.miss) > m.tolerance
		if !needed && float64(better.miss-b.miss) > m.tolerance {
			continue
		}
		for i := range better.parts {
			p := &better.parts[i]
			was := slices.ContainsFunc(b.parts[:], func(q part) bool { return q.thin && q.region == p.region })
			p.thin = p.share >= m.faintest(int(b.pixel), leastShare) && (was || needed && m.isExplained(&better))
		}
		better.ownInk = b.ownInk
		if *b = better; needed {
			followed = append(followed, b)
			queue = m.appendBlendsAround(queue, int(b.pixel))
		}
	}
	m.dropFaintTrails(followed)
}

func (m *Map) appendBlendsAround(queue []int, pixel int) []int {
	m.around(pixel, 1, func(other, _, _ int) {
		if other != pixel && m.Owner[other] < 0 {
			queue = append(queue, other)
		}
	})
	return queue
}

// sources appends the distinct colours near a pixel: those of pure pixels and, if asked, of thin features.
// A region counts twice if it has an open edge there.
func (m *Map) sources(found []source, pixel int, thin bool) []source {
	x, y := pixel%m.W, pixel/m.W
	isKnown := func(color fem.Value) bool {
		for i := range found {
			if gap := fem.Sub(found[i].color, color); fem.Dot(gap, gap) <= m.tolerance*m.tolerance {
				return true
			}
		}
		return false
	}
	add := func(s source) {
		for i := range found {
			if f := &found[i]; f.region == s.region && distance(f.color, s.color) <= m.tolerance+(f.slope+s.slope+m.tolerance)*(math.Sqrt(f.distance)+math.Sqrt(s.distance)) {
				return
			}
		}
		found = append(found, s)
	}
	// Most pixels repeat one of the last two pure ones.
	last, before := -1, -1
	inner := x >= blendRadius && y >= blendRadius && x < m.W-blendRadius && y < m.H-blendRadius
	for _, d := range offsets {
		if len(found) >= mostSources {
			break
		}
		if !inner && (uint(x+d[0]) >= uint(m.W) || uint(y+d[1]) >= uint(m.H)) {
			continue
		}
		other, far := pixel+d[1]*m.W+d[0], float64(d[0]*d[0]+d[1]*d[1])
		if m.Owner[other] >= 0 {
			if last >= 0 && m.Same(other, last) || before >= 0 && m.Same(other, before) {
				continue
			}
			last, before = other, last
			if color := m.Weighed(other); !isKnown(color) {
				add(source{region: m.Owner[other], color: color, distance: far, slope: m.slopeAt(other)})
			}
		} else if thin && far <= 2 {
			b := m.blendAt(other)
			for i := range b.parts {
				if p := &b.parts[i]; p.thin && !isKnown(field.Widen(p.color)) {
					add(source{region: p.region, color: field.Widen(p.color), distance: far + float64(1-p.share), thin: true})
				}
			}
		}
	}
	return found
}

// slopeAt returns the greatest step from a pure pixel to another of its region.
func (m *Map) slopeAt(pixel int) float64 {
	var squared float32
	m.beside(pixel, func(other int) {
		if m.Owner[other] == m.Owner[pixel] && !m.Same(other, pixel) && (!m.isOnEdge(other) || !m.isOnEdge(pixel)) {
			squared = max(squared, m.Apart(other, pixel))
		}
	})
	return math.Sqrt(float64(squared))
}

// explain returns the best blend of the colours near a pixel and of those given. It minimizes
//
//	‖c − Σ fₖcₖ‖² + (remoteness·contrast)² Σ dₖ²
//
// over all sets of up to three sources, at distances dₖ, with shares fₖ > 0 that sum to one (linear unmixing).
func (m *Map) explain(pixel int, thin bool, given []source) blend {
	var room [mostSources + 2*mostParts]source
	sources, color := m.sources(append(room[:0], given...), pixel, thin), m.Weighed(pixel)
	// A pixel with nothing near it is further from a blend than any colour can be.
	best := blend{pixel: int32(pixel), miss: 2, parts: [mostParts]part{{region: unlabelled, share: 1}}}
	contrast := 0.0
	for i := range sources {
		for j := range i {
			contrast = max(contrast, distance(sources[i].color, sources[j].color))
		}
	}
	least, perDistance := math.Inf(1), remoteness*remoteness*contrast*contrast
	consider := func(chosen []int, shares ...float64) {
		rest, cost, slack := color, 0.0, 0.0
		for k, i := range chosen {
			s := &sources[i]
			fem.AddScaled(&rest, -shares[k], s.color)
			cost += perDistance * s.distance
			slack += shares[k] * s.slope * math.Sqrt(s.distance)
		}
		if cost += fem.Dot(rest, rest); cost >= least {
			return
		}
		least = cost
		best = blend{pixel: int32(pixel), miss: float32(fem.Norm(rest)), slack: float32(slack), contrast: float32(contrast)}
		for k, i := range chosen {
			best.parts[k] = part{region: sources[i].region, share: float32(shares[k]), color: field.Narrow(sources[i].color)}
		}
	}
	for i := range sources {
		consider([]int{i}, 1)
		offset := fem.Sub(color, sources[i].color)
		for j := range i {
			u := fem.Sub(sources[j].color, sources[i].color)
			uu, ou := fem.Dot(u, u), fem.Dot(offset, u)
			if t := ou / uu; t > 0 && t < 1 {
				consider([]int{i, j}, 1-t, t)
			}
			for k := range j {
				v := fem.Sub(sources[k].color, sources[i].color)
				uv, vv, ov := fem.Dot(u, v), fem.Dot(v, v), fem.Dot(offset, v)
				det := uu*vv - uv*uv
				if s, t := (ou*vv-ov*uv)/det, (ov*uu-ou*uv)/det; det > 1e-6*uu*vv && s > 0 && t > 0 && s+t < 1 {
					consider([]int{i, j, k}, 1-s-t, s, t)
				}
			}
		}
	}
	slices.SortStableFunc(best.parts[:], func(a, b part) int { return cmp.Compare(b.share, a.share) })
	return best
}
