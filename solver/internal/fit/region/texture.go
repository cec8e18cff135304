package region

import (
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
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
	type tally struct{ pixels, onEdge, even int }
	tallies := make([]tally, m.tiles())
	par.Ranges(m.H, rowsPerTask, func(top, bottom int) {
		for y := max(top, 1); y < bottom; y++ {
			row := tallies[y/tileSide*m.tileGrid().w:]
			for x := 1; x < m.W; x++ {
				t := &row[x/tileSide]
				if t.pixels++; m.onEdge[y*m.W+x] {
					t.onEdge++
				}
			}
		}
		for i := top / tileSide * m.tileGrid().w; i < (bottom+tileSide-1)/tileSide*m.tileGrid().w; i++ {
			if t := &tallies[i]; 2*t.onEdge > t.pixels {
				t.even = m.evenPixels(i)
			}
		}
	})
	// One such tile alone may be a small drawing that is shaded.
	const leastTiles = 4 // of the nine round it
	textured := make([]bool, len(tallies))
	busy := func(t tally) bool { return 2*t.onEdge > t.pixels && float64(t.even) < leastEven*float64(t.pixels) }
	for i, t := range tallies {
		count := 0
		m.tileGrid().around(i, 1, func(other, _, _ int) {
			if busy(tallies[other]) {
				count++
			}
		})
		textured[i] = busy(t) && count >= min(leastTiles, len(tallies)/2)
	}
	if !slices.Contains(textured, true) {
		return
	}
	for i, owner := range m.Owner {
		if owner == unlabelled && textured[m.tile(i)] {
			m.Owner[i] = m.textureAt(i)
		}
	}
}

// evenPixels counts those of a tile that are within half the tolerance of the two before them.
func (m *Map) evenPixels(tile int) (count int) {
	left, top, limit := tile%m.tileGrid().w*tileSide, tile/m.tileGrid().w*tileSide, float32(m.tolerance*m.tolerance/4)
	for y := max(top, 1); y < min(top+tileSide, m.H); y++ {
		for i := y*m.W + max(left, 1); i < y*m.W+min(left+tileSide, m.W); i++ {
			if m.Apart(i, i-1) <= limit && m.Apart(i, i-m.W) <= limit {
				count++
			}
		}
	}
	return count
}

// isPhotograph reports whether the picture has jumps all over and next to no flat area, so that
// there is nothing drawn to look for.
func (m *Map) isPhotograph() bool {
	onEdge, flat, mostFlat := 0, 0, int(photoFlat*float64(len(m.Pix)))
	for i := m.W + 1; i < len(m.Pix) && flat < mostFlat; i++ {
		if m.onEdge[i] {
			onEdge++
		}
		if m.Same(i, i-1) && m.Same(i, i-m.W) {
			flat++
		}
	}
	return m.noise == 0 && float64(onEdge) > photoJumps*float64(len(m.Pix)) && flat < mostFlat
}
