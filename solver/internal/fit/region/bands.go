package region

import (
	"cmp"
	"math"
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
	clear(seen)
	m.labelTerraces(seen)
}

// labelTerraces makes cores of the bands that are shaded, like an iris, and so have no one colour.
func (m *Map) labelTerraces(seen []bool) {
	for start := range m.edgePixels {
		if seen[start] || !m.isTerrace(start) {
			continue
		}
		pixels := m.flood(start, 1, seen, func(from, to int) bool { return m.Apart(to, from) < photoJump*photoJump && m.isTerrace(to) })
		if len(pixels) >= leastCore {
			var sum fem.Value
			for _, pixel := range pixels {
				sum = fem.Add(sum, m.Weighed(pixel))
			}
			m.label(pixels, m.addRegion(Region{Color: fem.Scale(1/float64(len(pixels)), sum), core: len(pixels)}))
		}
	}
}

// isTerrace reports whether an unlabelled pixel is part of the way up a high edge, and yet much like a neighbour in its row and in its column.
func (m *Map) isTerrace(pixel int) bool {
	if m.Owner[pixel] != unlabelled || !m.isInner(pixel) {
		return false
	}
	slope := math.Sqrt(max(m.leastStep(pixel, 1), m.leastStep(pixel, m.W)))
	for _, stride := range [2]int{1, m.W} {
		if share, height := m.climb(pixel, stride); share > fringeError && height > terraceHeight && slope < terraceSlope*height {
			return true
		}
	}
	return false
}

// climb returns the change across the five pixels round one, and the share of it that lies between that pixel and the nearer end.
func (m *Map) climb(pixel, stride int) (share, height float64) {
	foot := m.Weighed(pixel - 2*stride)
	step := fem.Sub(m.Weighed(pixel+2*stride), foot)
	share = fem.Dot(fem.Sub(m.Weighed(pixel), foot), step) / fem.Dot(step, step)
	return min(share, 1-share), fem.Norm(step)
}

func (m *Map) label(pixels []int, region int32) {
	for _, pixel := range pixels {
		m.Owner[pixel] = region
	}
}

// alike returns a pixel and the unlabelled ones of its colour that it leads to.
// They need not touch, since a band that runs aslant fills only a pixel here and there.
func (m *Map) alike(start int, seen []bool) []int {
	return m.flood(start, blendRadius, seen, func(_, to int) bool { return float64(m.Apart(to, start)) <= m.tolerance*m.tolerance })
}

// flood returns a pixel and the unlabelled ones that allowed steps within a radius lead to, and marks them as seen.
func (m *Map) flood(start, radius int, seen []bool, allowed func(from, to int) bool) []int {
	pixels := []int{start}
	seen[start] = true
	for next := 0; next < len(pixels); next++ {
		m.around(pixels[next], radius, func(other, _, _ int) {
			if m.Owner[other] == unlabelled && !seen[other] && allowed(pixels[next], other) {
				pixels, seen[other] = append(pixels, other), true
			}
		})
	}
	return pixels
}

// across returns the stride across the edge that an inner pixel is part of the way up. It is zero unless
// the pixel has a blend on both sides, or its own colour on one.
func (m *Map) across(pixel int) int {
	stride := 1
	if m.Apart(pixel-m.W, pixel+m.W) > m.Apart(pixel-1, pixel+1) {
		stride = m.W
	}
	if (m.Owner[pixel-stride] != unlabelled || m.Owner[pixel+stride] != unlabelled) && !m.isLevel(pixel, stride) {
		return 0
	}
	// It must be further from the colours on both sides than noise or a halo would take it.
	if share, height := m.climb(pixel, stride); !(share > 2*ringing && share*height > speckSigmas*m.tolerance) {
		return 0
	}
	return stride
}

// leastStep returns the squared difference between a pixel and the more like of its two neighbours.
func (m *Map) leastStep(pixel, stride int) float64 {
	return float64(min(m.Apart(pixel, pixel+stride), m.Apart(pixel, pixel-stride)))
}

func (m *Map) isLevel(pixel, stride int) bool {
	return m.leastStep(pixel, stride) <= m.tolerance*m.tolerance/4
}

// isBand reports whether some pixels of one colour lie side by side across their edge, or at different places across it.
// Then the blends on both their sides are further up at some than at others. On a plain edge, one rises only as the other falls.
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
	slices.SortFunc(all, func(a, b flanks) int {
		return cmp.Or(cmp.Compare(a.low+a.high, b.low+b.high), cmp.Compare(a.low, b.low))
	})
	down, further := all[least-1], all[len(all)-least]
	return min(further.low-down.low, further.high-down.high) > 2*m.tolerance
}
