package region

import (
	"cmp"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
)

// A band of two or three pixels, such as the light rim of a shape on white, has no core. If its colour lies between
// those on its two sides, blends of them explain it. But a blend changes as its edge moves, and a band's colour stays.

// labelBands makes a region of each band whose colour shows often enough, and carries on those that have a core.
func (m *Map) labelBands() {
	seen := make([]bool, len(m.Pix))
	for start := range m.edgePixels {
		if m.Owner[start] != unlabelled || seen[start] || !m.isInner(start) || m.across(start) == 0 {
			continue
		}
		if pixels := m.alike(start, seen); m.isBand(pixels) {
			m.label(pixels, m.addRegion(Region{Color: m.Weighed(start), core: len(pixels), flat: true, plateau: true}))
		}
	}
	if m.noise > 0 {
		return // too many blends would pass for a region's colour
	}
	clear(seen)
	for start := range m.edgePixels {
		if region := m.Owner[start]; region >= 0 && !seen[start] && m.Regions[region].flat {
			narrow := true
			m.beside(start, func(other int) { narrow = narrow && m.isOnEdge(other) })
			if narrow {
				m.label(m.alike(start, seen), region)
			}
		}
	}
}

func (m *Map) label(pixels []int, region int32) {
	for _, pixel := range pixels {
		m.Owner[pixel] = region
	}
}

// alike returns a pixel and the unlabelled ones of its colour that it leads to, and marks them as seen.
// They need not touch, since a band that runs aslant fills only a pixel here and there.
func (m *Map) alike(start int, seen []bool) []int {
	pixels := []int{start}
	seen[start] = true
	for next := 0; next < len(pixels); next++ {
		m.around(pixels[next], blendRadius, func(other, _, _ int) {
			if m.Owner[other] == unlabelled && !seen[other] && float64(m.Apart(other, start)) <= m.tolerance*m.tolerance {
				pixels, seen[other] = append(pixels, other), true
			}
		})
	}
	return pixels
}

// across returns the stride to the next pixel up the edge that an inner pixel is part of the way up, if the edge
// has a blend on both sides of it, or else zero.
func (m *Map) across(pixel int) int {
	stride := 1
	if m.Apart(pixel-m.W, pixel+m.W) > m.Apart(pixel-1, pixel+1) {
		stride = m.W
	}
	if (m.Owner[pixel-stride] != unlabelled || m.Owner[pixel+stride] != unlabelled) && !m.isLevel(pixel, stride) {
		return 0
	}
	// It must be further from the colours on both sides than noise or a halo would take it.
	step := fem.Sub(m.Weighed(pixel+2*stride), m.Weighed(pixel-2*stride))
	share := fem.Dot(fem.Sub(m.Weighed(pixel), m.Weighed(pixel-2*stride)), step) / fem.Dot(step, step)
	if share = min(share, 1-share); !(share > 2*ringing && share*fem.Norm(step) > speckSigmas*m.tolerance) {
		return 0
	}
	return stride
}

func (m *Map) isLevel(pixel, stride int) bool {
	return float64(min(m.Apart(pixel, pixel+stride), m.Apart(pixel, pixel-stride))) <= m.tolerance*m.tolerance/4
}

// isBand reports whether some pixels of one colour lie side by side across their edge, or at different places across their edge: the blends on both
// their sides are further up at some of them than at others. Beside a plain edge one is further up only if the other is further down.
func (m *Map) isBand(pixels []int) bool {
	const least = leastPlateau
	if len(pixels) < 2*least {
		return false
	}
	type flanks struct{ low, high float64 }
	var all []flanks
	level := 0
	first, stride := pixels[0], m.across(pixels[0])
	up := fem.Sub(m.Weighed(first+2*stride), m.Weighed(first-2*stride))
	for _, pixel := range pixels {
		if !m.isInner(pixel) {
			continue
		}
		if stride := m.across(pixel); stride > 0 {
			a, b := fem.Dot(m.Weighed(pixel-stride), up)/fem.Norm(up), fem.Dot(m.Weighed(pixel+stride), up)/fem.Norm(up)
			all = append(all, flanks{min(a, b), max(a, b)})
			if m.isLevel(pixel, stride) {
				level++
			}
		}
	}
	if len(all) < 2*least || level >= 2*least {
		return level >= 2*least
	}
	slices.SortFunc(all, func(a, b flanks) int { return cmp.Or(cmp.Compare(a.low+a.high, b.low+b.high), cmp.Compare(a.low, b.low)) })
	down, further := all[least-1], all[len(all)-least]
	return min(further.low-down.low, further.high-down.high) > 2*m.tolerance
}
