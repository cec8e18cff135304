// Package region segments a picture into the regions that crisp edges enclose.
//
// A pixel is either pure, showing one region, or a blend of up to three (linear unmixing). The regions start as
// cores, the connected areas that no jump in colour crosses. What no blend of those explains is a feature too
// thin to have a core, such as a letter or a hairline. It becomes a region of its own, whose colour is its ink.
// Regions that no crisp edge parts after all, as in a photograph, are merged again.
package region

import (
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/noise"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// Map says which regions each pixel shows.
type Map struct {
	*field.Raster
	lattice
	// Owner holds the region of each pure pixel, and a negative number for any other.
	Owner   []int32
	Regions []Region

	// tolerance is the difference, in weighed channels, that noise alone does not make.
	tolerance float64
	noise     float64
	halos     bool // edges may overshoot
	grainy    bool // it is mostly a photograph
	// blends[k] is the pixel whose Owner is −1−k.
	blends []blend
	// onEdge is 1 for the pixels beside a jump. Bytes are quick to search and to count.
	onEdge []byte
	// unblended says that the picture has no antialiasing.
	unblended bool
	textures  map[int]int32 // regions, by tile
}

// Region is a part of the picture with no crisp edge across it.
type Region struct {
	// Color is the mean of its core in weighed channels or, if it has none, its ink.
	Color fem.Value
	// Textured says that it holds detail that no few colours explain, as a photograph does.
	Textured bool

	core    int  // its pixels that no jump touches
	flat    bool // its core is one colour, or it has none
	plateau bool // it has no core, but its ink fills some pixels
	// rough counts its pixels of texture, and fragmentArea for each region of another colour merged into it.
	rough int
}

// isSure reports whether enough pixels show a region to be of its one colour.
func (r *Region) isSure() bool { return r.flat && (r.core >= leastDrawn || r.plateau) }

// mostParts is how many regions a pixel can blend: three meet at a junction.
const mostParts = 3

// blend is a pixel as a weighted sum of regions' colours.
type blend struct {
	pixel int32
	parts [mostParts]part // the largest first; unused ones have no share
	// miss is what the sum leaves of the pixel.
	miss float32
	// slack is how much of that may be due to the shading of the parts, and contrast the greatest
	// difference between the colours nearby.
	slack, contrast float32
	// ownInk says that it is too faint to be a thin part of any stronger colour.
	ownInk bool
}

// part is one region's share of a pixel.
type part struct {
	region   int32
	share    float32
	strength float32    // with which it claims the pixel's samples
	color    [4]float32 // weighed
	// thin says that the region is seen here although none of its pure pixels is near.
	thin bool
}

// Find segments a picture.
func Find(clean noise.Cleaned) *Map {
	image, noise := clean.Raster, clean.Left
	m := &Map{Raster: image, lattice: lattice{image.W, image.H}, Owner: make([]int32, len(image.Pix)), tolerance: roundingTolerance + noiseSigmas*noise, noise: noise, halos: clean.Halos, grainy: clean.Grainy, textures: map[int]int32{}}
	if noise > 0 {
		m.Raster = field.NewRaster(image.W, image.H)
		par.Ranges(len(m.Pix), rowsPerTask*m.W, func(lo, hi int) {
			for i := lo; i < hi; i++ {
				field.Set(&m.Pix[i], saturated(field.Widen(image.Pix[i]), noisyChroma))
			}
		})
		defer func() {
			for i, r := range m.Regions {
				m.Regions[i].Color = field.Weigh(saturated(field.Unweigh(r.Color), 1/noisyChroma))
			}
		}()
	}
	m.findJumps()
	if m.unblended = noise == 0 && m.isUnblended(); m.unblended {
		m.labelColors()
		return m
	}
	if m.isPhotograph() {
		m.addRegion(Region{Color: m.Weighed(0), Textured: true})
		clear(m.onEdge)
		return m
	}
	if m.labelCores(); !m.grainy && m.closeGaps() {
		m.Regions = nil
		m.labelCores()
	}
	m.growCores()
	m.labelTextures()
	m.labelBands()
	m.unmix()
	m.merge()
	return m
}

// saturated scales a colour's difference from its luma (BT.601).
func saturated(c field.Color, by float64) field.Color {
	y := 0.299*c.R + 0.587*c.G + 0.114*c.B
	return field.Color{R: y + by*(c.R-y), G: y + by*(c.G-y), B: y + by*(c.B-y), A: c.A}
}

func (m *Map) isOnEdge(pixel int) bool { return m.onEdge[pixel] != 0 }

// blendAt returns the blend at a pixel, or nil if that is pure.
func (m *Map) blendAt(pixel int) *blend {
	if owner := m.Owner[pixel]; owner < 0 {
		return &m.blends[-1-owner]
	}
	return nil
}

// dominant returns the region with the largest share of a pixel.
func (m *Map) dominant(pixel int) int32 {
	if b := m.blendAt(pixel); b != nil {
		return b.parts[0].region
	}
	return m.Owner[pixel]
}

// share returns how much of a pixel a region covers.
func (m *Map) share(pixel int, region int32) (share float32) {
	b := m.blendAt(pixel)
	if b == nil && m.Owner[pixel] == region {
		return 1
	}
	for k := 0; b != nil && k < mostParts; k++ {
		if b.parts[k].region == region {
			share += b.parts[k].share
		}
	}
	return share
}

// lattice is the size of a grid whose cells are numbered row by row.
type lattice struct{ w, h int }

// around calls visit for each cell within a square of the given radius round one, itself included.
func (l lattice) around(cell, radius int, visit func(other, dx, dy int)) {
	x, y := cell%l.w, cell/l.w
	for row := max(y-radius, 0); row <= min(y+radius, l.h-1); row++ {
		for column := max(x-radius, 0); column <= min(x+radius, l.w-1); column++ {
			visit(row*l.w+column, column-x, row-y)
		}
	}
}

// beside calls visit for the pixels that share a side with a pixel.
func (m *Map) beside(pixel int, visit func(other int)) {
	x := pixel % m.W
	if x > 0 {
		visit(pixel - 1)
	}
	if x < m.W-1 {
		visit(pixel + 1)
	}
	if pixel >= m.W {
		visit(pixel - m.W)
	}
	if pixel+m.W < len(m.Pix) {
		visit(pixel + m.W)
	}
}

// isInner reports whether a pixel has two rings of others round it.
func (m *Map) isInner(pixel int) bool {
	x, y := pixel%m.W, pixel/m.W
	return x >= 2 && y >= 2 && x < m.W-2 && y < m.H-2
}

func distance(a, b fem.Value) float64 { return fem.Norm(fem.Sub(a, b)) }

// faintest returns the least share of a pixel that counts. On the canvas edge that is much less than
// usual, since artwork that was cropped close leaves only a sliver of its ground there.
func (m *Map) faintest(pixel int, usual float32) float32 {
	if x, y := pixel%m.W, pixel/m.W; x == 0 || y == 0 || x == m.W-1 || y == m.H-1 {
		return usual / 4
	}
	return usual
}
