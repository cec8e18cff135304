package region

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
)

// A band of two or three pixels, such as the light rim of a shape on white, has no core. If its colour lies between
// those on its two sides, blends of them explain it. But a blend changes as its edge moves, and a band's colour stays.

// labelBands makes a region of each band whose colour shows often enough, and carries those that have a core on.
func (m *Map) labelBands() {
	seen := make([]bool, len(m.Pix))
	for start := range m.edgePixels {
		if m.Owner[start] != unlabelled || seen[start] || !m.isLedge(start) {
			continue
		}
		pixels, ledges := m.alike(start, seen), 0
		for _, pixel := range pixels {
			if m.isLedge(pixel) {
				ledges++
			}
		}
		if ledges >= leastPlateau {
			m.label(pixels, m.addRegion(Region{Color: m.Weighed(start), core: len(pixels), flat: true, plateau: true}))
		}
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

// isLedge reports whether a pixel and the next are a level stretch part of the way up an edge. Either they lie
// across the edge, or they lie along it while it moves on both their sides.
func (m *Map) isLedge(pixel int) bool {
	for _, way := range [2][2]int{{1, m.W}, {m.W, 1}} {
		along, across := way[0], way[1]
		if pixel+along >= len(m.Pix) || float64(m.Apart(pixel, pixel+along)) > m.tolerance*m.tolerance/4 || !m.isInner(pixel) || !m.isInner(pixel+along) {
			continue
		}
		if m.isPartWay(pixel, pixel-along, pixel+2*along) && m.isPartWay(pixel, pixel-2*along, pixel+3*along) {
			return true
		}
		if m.isPartWay(pixel, pixel-2*across, pixel+2*across) {
			step := fem.Sub(m.Weighed(pixel+2*across), m.Weighed(pixel-2*across))
			rise := func(i int) float64 { return fem.Dot(fem.Sub(m.Weighed(i+along), m.Weighed(i)), step) / fem.Norm(step) }
			if a, b := rise(pixel-across), rise(pixel+across); a*b > 0 && min(math.Abs(a), math.Abs(b)) > 2*m.tolerance {
				return true
			}
		}
	}
	return false
}

// isPartWay reports whether a pixel's colour lies between those of two others, further from each than noise or a halo would.
func (m *Map) isPartWay(pixel, from, to int) bool {
	step := fem.Sub(m.Weighed(to), m.Weighed(from))
	share := fem.Dot(fem.Sub(m.Weighed(pixel), m.Weighed(from)), step) / fem.Dot(step, step)
	share = min(share, 1-share)
	return share > 2*ringing && share*fem.Norm(step) > speckSigmas*m.tolerance
}
