package region

import (
	"bytes"
	"image"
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
	for i := range m.edgePixels {
		if i >= m.W && i%m.W > 0 {
			tallies[m.tile(i)].onEdge++
		}
	}
	par.Ranges(len(tallies), 256, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			t, box := &tallies[i], m.tileBox(i)
			if t.pixels = box.Dx() * box.Dy(); 2*t.onEdge > t.pixels {
				t.even = m.evenPixels(box)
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

// tileBox returns a tile's pixels, less the canvas's first row and column.
func (m *Map) tileBox(tile int) image.Rectangle {
	left, top := tile%m.tileGrid().w*tileSide, tile/m.tileGrid().w*tileSide
	return image.Rect(left, top, left+tileSide, top+tileSide).Intersect(image.Rect(1, 1, m.W, m.H))
}

// evenPixels counts those in a box that are within half the tolerance of the two before them.
func (m *Map) evenPixels(box image.Rectangle) (count int) {
	limit := float32(m.tolerance * m.tolerance / 4)
	for y := box.Min.Y; y < box.Max.Y; y++ {
		for i := y*m.W + box.Min.X; i < y*m.W+box.Max.X; i++ {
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
	area := float64(len(m.Pix))
	if m.noise > 0 || float64(bytes.Count(m.onEdge, []byte{1})) <= photoJumps*area {
		return false
	}
	flat := len(m.Pix) - m.W
	for range m.Changes(m.W, len(m.Pix)) {
		flat--
	}
	return float64(flat) < photoFlat*area
}
