package region

import (
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
)

// tile returns the number of the square of tileSide that holds a pixel.
func (m *Map) tile(pixel int) int {
	return pixel/m.W/tileSide*(m.W/tileSide+1) + pixel%m.W/tileSide
}

func (m *Map) tileGrid() lattice { return lattice{m.W/tileSide + 1, m.H/tileSide + 1} }

func (m *Map) tiles() int { return m.tileGrid().w * m.tileGrid().h }

// textureAt adds a pixel to the textured region of its tile, and returns that.
func (m *Map) textureAt(pixel int) int32 {
	region, known := m.textures[m.tile(pixel)]
	if !known {
		region = m.addRegion(Region{Color: m.Weighed(pixel), Textured: true})
		m.textures[m.tile(pixel)] = region
	}
	m.Regions[region].rough++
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
	// One such tile alone may be a small drawing that is shaded.
	const leastTiles = 4 // of the nine round it
	textured := make([]bool, len(tallies))
	busy := func(t tally) bool { return t.onEdge > t.pixels/2 && t.even < leastEven*t.pixels }
	for i, t := range tallies {
		count := 0
		m.tileGrid().around(i, 1, func(other, _, _ int) {
			if busy(tallies[other]) {
				count++
			}
		})
		textured[i] = busy(t) && count >= min(leastTiles, len(tallies)/2)
	}
	for i, owner := range m.Owner {
		if owner == unlabelled && textured[m.tile(i)] {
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

// isPhotograph reports whether the picture has jumps all over and next to no flat area, so that
// there is nothing drawn to look for.
func (m *Map) isPhotograph() bool {
	onEdge, flat := 0, 0
	for i := m.W + 1; i < len(m.Pix); i++ {
		if m.onEdge[i] {
			onEdge++
		}
		if m.Pix[i] == m.Pix[i-1] && m.Pix[i] == m.Pix[i-m.W] {
			flat++
		}
	}
	return m.noise == 0 && float64(onEdge) > photoJumps*float64(len(m.Pix)) && float64(flat) < photoFlat*float64(len(m.Pix))
}
