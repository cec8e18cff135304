package region

import (
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
)

// tile returns the number of the square of tileSide that holds a pixel.
func (m *Map) tile(pixel int) int {
	return pixel/m.W/tileSide*(m.W/tileSide+1) + pixel%m.W/tileSide
}

func (m *Map) tiles() int { return (m.W/tileSide + 1) * (m.H/tileSide + 1) }

// textureAt returns the textured region of a pixel's tile.
func (m *Map) textureAt(pixel int) int32 {
	region, known := m.textures[m.tile(pixel)]
	if !known {
		region = m.addRegion(Region{Color: m.Weighed(pixel), Textured: true})
		m.textures[m.tile(pixel)] = region
	}
	return region
}

// labelTextures gives up on the edges in tiles that are mostly jumps with next to nothing even between
// them. The smallest lettering still has its ground.
func (m *Map) labelTextures() {
	type tally struct{ pixels, onEdge, even float64 }
	tallies := make([]tally, m.tiles())
	for y := 1; y < m.H; y++ {
		for i := y*m.W + 1; i < (y+1)*m.W; i++ {
			t := &tallies[m.tile(i)]
			if t.pixels++; m.onEdge[i] {
				t.onEdge++
			}
			if m.isLike(i, i-1) && m.isLike(i, i-m.W) {
				t.even++
			}
		}
	}
	for i, owner := range m.Owner {
		if owner != unlabelled {
			continue
		}
		if t := &tallies[m.tile(i)]; t.onEdge > t.pixels/2 && t.even < leastEven*t.pixels {
			m.Owner[i] = m.textureAt(i)
		}
	}
}

// isLike reports whether two pixels are within half the tolerance of each other.
func (m *Map) isLike(i, j int) bool {
	if m.Pix[i] == m.Pix[j] {
		return true
	}
	step := fem.Sub(m.Weighed(i), m.Weighed(j))
	return 4*fem.Dot(step, step) <= m.tolerance*m.tolerance
}
