package noise

import (
	"image"
	"math"
	"sync/atomic"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

const (
	// tileSide is that of a JPEG's block, which is how far its ringing reaches.
	tileSide = 8
	// A tile whose pixels differ by edgeRange holds an edge. A pixel within evenStep of its neighbours is even.
	edgeRange, evenStep = 24 * field.Level, 1.5 * field.Level
)

// bandRows is how many rows of pixels are one piece of parallel work.
const bandRows = 8 * tileSide

// inTiles calls visit with each tile, less the pixels on the canvas edge, whether it holds an edge, and whether it is
// all one colour. Each band of tiles has a tally of its own, and those are returned.
func inTiles[T any](picture *field.Raster, visit func(tally *T, tile image.Rectangle, edge, flat bool)) []T {
	tallies, inner := make([]T, (picture.H+bandRows-1)/bandRows), image.Rect(0, 0, picture.W, picture.H).Inset(1)
	par.Ranges(picture.H, bandRows, func(lo, hi int) {
		changes := make([]bool, picture.W/tileSide+1) // by tile
		for top := lo; top < hi; top += tileSide {
			clear(changes)
			for y := max(top, 1); y < min(top+tileSide, picture.H); y++ {
				for i := range picture.Changes(y*picture.W, (y+1)*picture.W) {
					changes[(i-y*picture.W)/tileSide] = true
				}
			}
			for left := 0; left < picture.W; left += tileSide {
				tile := image.Rect(left, top, left+tileSide, top+tileSide).Intersect(inner)
				first, edge, flat := tile.Min.Y*picture.W+tile.Min.X, false, true
				for y := tile.Min.Y; y < tile.Max.Y && changes[left/tileSide] && !edge; y++ {
					for i := y*picture.W + tile.Min.X; i < y*picture.W+tile.Max.X && !edge; i++ {
						if !picture.Same(first, i) {
							edge, flat = !within(picture, first, i, edgeRange), false
						}
					}
				}
				visit(&tallies[lo/bandRows], tile, edge, flat)
			}
		}
	})
	return tallies
}

func within(image *field.Raster, i, j int, step float32) bool { return image.Apart(i, j) <= step*step }

// measure estimates the deviation of a picture's noise, in levels, from the median of each pixel's
// difference from the mean of its four neighbours. Pixels on edges are left out. Ringing is only
// beside those, so grain is measured in the tiles without edges, and ringing, with any grain, in the rest.
func measure(picture *field.Raster) (grain, ringing float32) {
	const (
		bins, perLevel = 256, 8
		// The difference has √1.25 times the deviation. Its median is 0.67 of that in grey noise, and 0.89 in coloured.
		medianPerDeviation = 1.118 * 0.78
	)
	var counts [2][bins]int
	for _, band := range inTiles(picture, func(counts *[2][bins]int, tile image.Rectangle, edge, flat bool) {
		histogram, w := &counts[0], picture.W
		if edge {
			histogram = &counts[1]
		}
		if flat {
			histogram[0] += tile.Dx() * tile.Dy()
			return
		}
		for y := tile.Min.Y; y < tile.Max.Y; y++ {
			for i := y*w + tile.Min.X; i < y*w+tile.Max.X; i++ {
				if picture.Same(i, i-1) && picture.Same(i, i+1) && picture.Same(i, i-w) && picture.Same(i, i+w) {
					histogram[0]++
				} else if within(picture, i, i-1, edgeRange) && within(picture, i, i+1, edgeRange) && within(picture, i, i-w, edgeRange) && within(picture, i, i+w, edgeRange) {
					a, b, c, d := &picture.Pix[i-1], &picture.Pix[i+1], &picture.Pix[i-w], &picture.Pix[i+w]
					mean := func(k int) float32 { return (a[k] + b[k] + c[k] + d[k]) / 4 }
					miss := field.SquaredError(picture.Pix[i], [4]float32{mean(0), mean(1), mean(2), mean(3)})
					histogram[min(int(perLevel/field.Level*math.Sqrt(miss)), bins-1)]++
				}
			}
		}
	}) {
		for bin := range bins {
			counts[0][bin] += band[0][bin]
			counts[1][bin] += band[1][bin]
		}
	}
	var deviations [2]float32
	for k, histogram := range counts {
		left := 0
		for _, n := range histogram {
			left += n
		}
		bin := 0
		for left /= 2; left > histogram[bin]; bin++ {
			left -= histogram[bin]
		}
		deviations[k] = float32(bin) / perLevel / medianPerDeviation
	}
	return deviations[0], max(deviations[0], deviations[1])
}

// evenShare returns the share of even pixels in the tiles that hold edges. Artwork is even right up to
// its edges, where a photograph has texture or a slope.
func evenShare(picture *field.Raster) float64 {
	type tally struct{ even, all int }
	sum, w := tally{1, 1}, picture.W
	for _, band := range inTiles(picture, func(t *tally, tile image.Rectangle, edge, _ bool) {
		for y := tile.Min.Y; y < tile.Max.Y && edge; y++ {
			for i := y*w + tile.Min.X; i < y*w+tile.Max.X; i++ {
				if t.all++; (within(picture, i, i-1, evenStep) || within(picture, i, i+1, evenStep)) && (within(picture, i, i-w, evenStep) || within(picture, i, i+w, evenStep)) {
					t.even++
				}
			}
		}
	}) {
		sum = tally{sum.even + band.even, sum.all + band.all}
	}
	return float64(sum.even) / float64(sum.all)
}

// HasFineArtwork reports whether a picture is artwork with strokes or gaps of three pixels or less.
func HasFineArtwork(image *field.Raster) bool {
	// leastFine is the share of the pixels beside edges that the tips of sharp corners do not reach.
	const leastFine = 0.05
	var edges, fine atomic.Int64
	par.Ranges(image.H, bandRows, func(top, bottom int) {
		var bandEdges, bandFine int64
		count := func(first, i, last int) {
			before, after := !within(image, i, first, edgeRange), !within(image, i, last, edgeRange)
			if before || after {
				bandEdges++
			}
			if before && after && within(image, first, last, edgeRange) {
				bandFine++
			}
		}
		for y := top; y < bottom; y++ {
			for x, i := 0, y*image.W; x < image.W; x, i = x+1, i+1 {
				count(i-min(x, 2), i, i+min(image.W-1-x, 2))
				count(i-min(y, 2)*image.W, i, i+min(image.H-1-y, 2)*image.W)
			}
		}
		edges.Add(bandEdges)
		fine.Add(bandFine)
	})
	if float64(fine.Load()) <= leastFine*float64(edges.Load()) {
		return false
	}
	if _, deviation := measure(image); deviation >= leastNoise && evenShare(image) < leastEven {
		return evenWhenSmoothed(image, deviation) >= surelyEven
	}
	return evenShare(image) >= leastEven/2
}

// dither returns the deviation, in levels, of a palette picture's dither, or zero if it has none. Dither
// leaves most pixels alone, so no median sees it. It shows as single pixels unlike the two on either side.
func dither(image *field.Raster) float32 {
	const (
		mostColors = 256
		// A speck of dither is within ditherRange of its ground, and they make up leastSpecks of the picture.
		ditherRange, leastSpecks = 48 * field.Level, 0.01
		// leastArea, in pixels, is that of the largest sprite, whose specks are drawn.
		leastArea = 64 * 64
		// perSpeck is about how many pixels of a dithered area there are to a speck.
		perSpeck = 10
	)
	colors, specks, squares := map[[4]float32]bool{}, 0.0, 0.0
	for i := image.W; i < len(image.Pix)-image.W; i++ {
		if image.Same(i, i-1) {
			i = image.RunEnd(i, len(image.Pix)) - 1
			continue
		}
		p := image.Pix[i]
		if colors[p] = true; len(colors) > mostColors {
			return 0
		}
		lone := p != image.Pix[i+1] && p != image.Pix[i-image.W] && p != image.Pix[i+image.W]
		if lone && (image.Pix[i-1] == image.Pix[i+1] || image.Pix[i-image.W] == image.Pix[i+image.W]) &&
			within(image, i, i-1, ditherRange) && within(image, i, i-image.W, ditherRange) {
			specks++
			squares += field.SquaredError(p, image.Pix[i-1])
		}
	}
	if len(image.Pix) <= leastArea || specks < leastSpecks*float64(len(image.Pix)) {
		return 0
	}
	return float32(math.Sqrt(squares/specks/perSpeck) / field.Level)
}
