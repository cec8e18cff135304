package region

import (
	"cmp"
	"maps"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/disjoint"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// border sums what the pixels say of the edge between two regions.
type border struct {
	cracks float64 // the pixel sides between them
	// Each of samples cracks and blends adds the jump across it, and how much of that may be shading.
	samples, jump, slack float64
	contrast             float64 // the greatest beside it
	width                float64 // Σ 4f(1−f) over the blends
}

func (b *border) add(o border) {
	b.cracks += o.cracks
	b.samples += o.samples
	b.jump += o.jump
	b.slack += o.slack
	b.width += o.width
	b.contrast = max(b.contrast, o.contrast)
}

type pair [2]int32

func pairOf(a, b int32) pair { return pair{min(a, b), max(a, b)} }

// merge joins the regions that no crisp edge parts, in rounds, since a merged border is judged whole.
func (m *Map) merge() {
	into := disjoint.New(len(m.Regions))
	root := into.Root
	for borders, merged := m.borders(), true; merged; {
		merged = false
		pairs := slices.SortedFunc(maps.Keys(borders), func(p, q pair) int { return cmp.Or(int(p[0]-q[0]), int(p[1]-q[1])) })
		for _, p := range pairs {
			if a, b := root(p[0]), root(p[1]); a != b && !m.parts(borders[p], &m.Regions[a], &m.Regions[b]) {
				if m.Regions[b].core > m.Regions[a].core {
					a, b = b, a
				}
				if pairOf(a, b) != p && m.Regions[b].core >= leastDrawn && !m.Regions[a].Textured {
					continue // a speck that touched both must not speak for their whole border
				}
				m.absorb(&m.Regions[a], &m.Regions[b], borders[p])
				into[b], merged = a, true
			}
		}
		next := map[pair]border{}
		for _, p := range pairs {
			if q := pairOf(root(p[0]), root(p[1])); q[0] != q[1] {
				sum := next[q]
				sum.add(borders[p])
				next[q] = sum
			}
		}
		borders = next
	}
	m.relabel(root)
}

// parts reports whether a border is an edge that keeps two regions apart.
func (m *Map) parts(e border, a, b *Region) bool {
	jump, width := (e.jump-e.slack)/e.samples, e.width/max(e.cracks, 1)
	if b.Textured {
		a, b = b, a
	}
	switch {
	case a.Textured:
		// Only what is plainly drawn stands out from a photograph.
		return !b.Textured && (b.flat && b.core >= leastDrawn || b.rough < b.core/drawnPerRough) && width <= widestBlend/2 && jump > photoJump
	case a.isSure() && b.isSure() || a.flat && b.flat && max(a.core, b.core) == 0:
		return distance(a.Color, b.Color) > m.tolerance
	case min(a.core, b.core) < leastDrawn && jump < drift*e.contrast && (m.halos || !a.isSure() && !b.isSure()):
		return false // a narrow band of shading comes in pieces, and so does a halo
	case min(a.core, b.core) < leastDrawn && (!a.flat && a.core > b.core || !b.flat && b.core > a.core) && jump < speckJump:
		return false // a speck in shading is more likely a steep part of it
	case a.flat && b.flat:
		return distance(a.Color, b.Color) > m.tolerance
	case a.core > 0 && b.core > 0 && width > widestBlend && e.cracks*e.cracks >= float64(min(a.core, b.core)+leastDrawn):
		return false // the edge is soft, and long enough to tell
	}
	return jump > m.tolerance
}

// absorb adds b to a, which is textured if enough of it is. A large flat region stays flat for a small piece.
func (m *Map) absorb(a, b *Region, between border) {
	a.flat = a.flat && !b.Textured && (b.flat && distance(a.Color, b.Color) <= m.tolerance || leastCore*b.core < a.core && a.core >= leastDrawn)
	a.core += b.core
	a.rough += b.rough
	// A piece of a gradient that only a narrow place cut off has another colour than the mean, but no step to it.
	if distance(a.Color, b.Color) > m.tolerance && between.jump >= m.tolerance*between.samples {
		a.rough += fragmentArea
	}
	a.Textured = (a.Textured || b.Textured || a.rough > leastRough) && float64(a.rough) > roughShare*float64(a.core)
}

// borders returns the sums for each two regions that touch.
func (m *Map) borders() map[pair]border {
	bands, all := make([]map[pair]border, m.H/rowsPerTask+1), map[pair]border{}
	par.Ranges(m.H, rowsPerTask, func(top, bottom int) { bands[top/rowsPerTask] = m.bordersIn(top, bottom) })
	for _, band := range bands {
		for p, e := range band {
			e.add(all[p])
			all[p] = e
		}
	}
	return all
}

func (m *Map) bordersIn(top, bottom int) map[pair]border {
	borders := map[pair]border{}
	add := func(a, b int32, e border) {
		sum := borders[pairOf(a, b)]
		sum.add(e)
		borders[pairOf(a, b)] = sum
	}
	side := func(pixel int) (color fem.Value, slack float64) {
		if b := m.blendAt(pixel); b != nil {
			return field.Widen(b.parts[0].color), float64(b.slack)
		}
		return m.Weighed(pixel), m.slopeAt(pixel)
	}
	crack := func(i, j int) {
		if a, b := m.dominant(i), m.dominant(j); a != b {
			from, fromSlack := side(i)
			to, toSlack := side(j)
			add(a, b, border{cracks: 1, samples: 1, jump: distance(from, to), slack: (fromSlack + toSlack) / 2, contrast: max(m.contrastAt(i), m.contrastAt(j))})
		}
	}
	for y := top; y < bottom; y++ {
		row, below := m.Owner[y*m.W:][:m.W], m.Owner[min(y+1, m.H-1)*m.W:][:m.W]
		for x, owner := range row {
			if x+1 < len(row) && owner != row[x+1] {
				crack(y*m.W+x, y*m.W+x+1)
			}
			if owner != below[x] {
				crack(y*m.W+x, (y+1)*m.W+x)
			}
			if owner >= 0 {
				continue
			}
			b := &m.blends[-1-owner]
			if p, q := &b.parts[0], &b.parts[1]; q.share > 0 && p.region != q.region {
				jump := distance(field.Widen(p.color), field.Widen(q.color))
				add(p.region, q.region, border{samples: 1, jump: jump, slack: float64(b.slack), width: float64(4 * p.share * q.share), contrast: float64(b.contrast)})
			}
		}
	}
	return borders
}

// relabel gives each pixel the regions that its own went into. A blend of only one becomes pure.
func (m *Map) relabel(root func(int32) int32) {
	roots := make([]int32, len(m.Regions))
	for i := range roots {
		roots[i] = root(int32(i))
	}
	par.Ranges(len(m.Owner), rowsPerTask*m.W, func(lo, hi int) {
		owners := m.Owner[lo:hi]
		for i, owner := range owners {
			if owner >= 0 {
				owners[i] = roots[owner]
			}
		}
	})
	for k := range m.blends {
		b := &m.blends[k]
		for i := range b.parts {
			b.parts[i].region = root(b.parts[i].region)
		}
		const whole = 0.999 // but for rounding
		if first := b.parts[0].region; m.share(int(b.pixel), first) > whole {
			m.Owner[b.pixel] = first
		}
	}
}

func (m *Map) contrastAt(pixel int) float64 {
	if b := m.blendAt(pixel); b != nil {
		return float64(b.contrast)
	}
	return 0
}
