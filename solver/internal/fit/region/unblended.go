package region

import (
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
)

// isUnblended reports whether the picture has no antialiasing, so that every pixel is pure: its
// pixels were enlarged to blocks, or it has few colours and those do not blend each other.
func (m *Map) isUnblended() bool {
	const (
		mostColors = 256 // a palette's
		// leastEvidence is the share of edge pixels that are blends in antialiased artwork whose sides mostly lie on the grid.
		leastEvidence = 0.02
	)
	if m.isEnlarged(m.W, m.H, 1, m.W) && m.isEnlarged(m.H, m.W, m.W, 1) {
		return true
	}
	colors := map[[4]float32]bool{}
	edges, blends := 0.0, 0.0
	for i := range m.Pix {
		changes := i == 0 || !m.Same(i, i-1)
		if changes {
			if colors[m.Pix[i]] = true; len(colors) > mostColors {
				return false
			}
		}
		if !m.isOnEdge(i) {
			// Shading is no part of such a picture.
			if changes && i%m.W > 0 && !m.isOnEdge(i-1) {
				blends++
			}
			continue
		}
		edges++
		if x, y := i%m.W, i/m.W; (x > 0 && x < m.W-1 && m.isBetween(i, 1)) || (y > 0 && y < m.H-1 && m.isBetween(i, m.W)) {
			blends++
		}
	}
	return blends <= leastEvidence*edges
}

// isBetween reports whether a pixel is a blend of the two that are stride before and after it.
func (m *Map) isBetween(i, stride int) bool {
	offset, ray := fem.Sub(m.Weighed(i), m.Weighed(i-stride)), fem.Sub(m.Weighed(i+stride), m.Weighed(i-stride))
	t := fem.Dot(offset, ray) / fem.Dot(ray, ray)
	const least = 0.01 // of each, which is more than rounding
	return t > least && t < 1-least && distance(offset, fem.Scale(t, ray)) <= m.tolerance
}

// isEnlarged reports whether every one of count lines, stride apart, equals the one before or after it,
// and some that differ do so by a jump. Each line has length pixels, step apart.
func (m *Map) isEnlarged(count, length, stride, step int) bool {
	differs := make([]bool, count) // from the line before
	jumps := 0
	for k := 1; k < count; k++ {
		for i := k * stride; i < k*stride+length*step && !differs[k]; i += step {
			differs[k] = !m.Same(i, i-stride)
		}
		if differs[k] && differs[k-1] {
			return false
		}
		for i := k * stride; differs[k] && i < k*stride+length*step; i += step {
			if m.Pix[i] != m.Pix[i-stride] && !m.isOnEdge(i) {
				jumps--
			} else if m.Pix[i] != m.Pix[i-stride] {
				jumps++
			}
		}
	}
	return jumps > 0 || !slices.Contains(differs, true)
}

// labelColors makes a region of each colour, so that a line holds together where its pixels touch at corners.
func (m *Map) labelColors() {
	regions := map[[4]float32]int32{}
	for i, pixel := range m.Pix {
		if i > 0 && pixel == m.Pix[i-1] {
			m.Owner[i] = m.Owner[i-1]
		} else if region, known := regions[pixel]; known {
			m.Owner[i] = region
		} else {
			m.Owner[i] = m.addRegion(Region{Color: m.Weighed(i)})
			regions[pixel] = m.Owner[i]
		}
	}
}
