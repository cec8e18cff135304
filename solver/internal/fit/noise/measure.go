package noise

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/field"
)

const (
	// tileSide is that of a JPEG's block, which is how far its ringing reaches.
	tileSide = 8
	// A tile whose pixels differ by edgeRange holds an edge. A pixel within evenStep of its neighbours is even.
	edgeRange, evenStep = 24 * field.Level, 1.5 * field.Level
)

// eachTile calls visit with the pixels of each tile that are not on the canvas edge, and whether it holds an edge.
func eachTile(image *field.Raster, visit func(pixels []int, edge bool)) {
	var pixels []int
	for top := 0; top < image.H; top += tileSide {
		for left := 0; left < image.W; left += tileSide {
			edge := false
			pixels = pixels[:0]
			for y := max(top, 1); y < min(top+tileSide, image.H-1); y++ {
				for x := max(left, 1); x < min(left+tileSide, image.W-1); x++ {
					pixels = append(pixels, y*image.W+x)
					edge = edge || !within(image, pixels[0], y*image.W+x, edgeRange)
				}
			}
			visit(pixels, edge)
		}
	}
}

func within(image *field.Raster, i, j int, step float64) bool {
	return image.Pix[i] == image.Pix[j] || field.SquaredError(image.Pix[i], image.Pix[j]) <= step*step
}

// measure estimates the deviation of a picture's noise, in levels, from the median of each pixel's
// difference from the mean of its four neighbours. Pixels on edges are left out. Ringing is only
// beside those, so grain is measured in the tiles without edges, and ringing, with any grain, in the rest.
func measure(image *field.Raster) (grain, ringing float32) {
	const (
		bins, perLevel = 256, 8
		// The difference has √1.25 times the deviation. Its median is 0.67 of that in grey noise, and 0.89 in coloured.
		medianPerDeviation = 1.118 * 0.78
	)
	var counts [2][bins]int
	eachTile(image, func(pixels []int, edge bool) {
		histogram := &counts[0]
		if edge {
			histogram = &counts[1]
		}
		for _, i := range pixels {
			var mean [4]float32
			calm := true
			for _, j := range [4]int{i - 1, i + 1, i - image.W, i + image.W} {
				calm = calm && within(image, i, j, edgeRange)
				for k, v := range image.Pix[j] {
					mean[k] += v / 4
				}
			}
			if calm {
				histogram[min(int(perLevel*math.Sqrt(field.SquaredError(mean, image.Pix[i]))/field.Level), bins-1)]++
			}
		}
	})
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
func evenShare(image *field.Raster) float64 {
	even, all := 1.0, 1.0
	eachTile(image, func(pixels []int, edge bool) {
		for _, i := range pixels {
			if !edge {
				break
			}
			if all++; (within(image, i, i-1, evenStep) || within(image, i, i+1, evenStep)) && (within(image, i, i-image.W, evenStep) || within(image, i, i+image.W, evenStep)) {
				even++
			}
		}
	})
	return even / all
}

// HasFineArtwork reports whether a picture is artwork with strokes or gaps of three pixels or less.
func HasFineArtwork(image *field.Raster) bool {
	// leastFine is the share of the pixels beside edges that the tips of sharp corners do not reach.
	const leastFine = 0.05
	edges, fine := 0.0, 0.0
	for y := range image.H {
		for x := range image.W {
			i := y*image.W + x
			for _, ends := range [2][2]int{{i - min(x, 2), i + min(image.W-1-x, 2)}, {i - min(y, 2)*image.W, i + min(image.H-1-y, 2)*image.W}} {
				before, after := !within(image, i, ends[0], edgeRange), !within(image, i, ends[1], edgeRange)
				if before || after {
					edges++
				}
				if before && after && within(image, ends[0], ends[1], edgeRange) {
					fine++
				}
			}
		}
	}
	if fine <= leastFine*edges {
		return false
	}
	if _, deviation := measure(image); deviation >= leastNoise && evenShare(image) < leastEven {
		return evenWhenSmoothed(toYCbCr(image, 4), deviation) >= surelyEven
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
	)
	colors, specks, squares := map[[4]float32]bool{}, 0.0, 0.0
	for i := image.W; i < len(image.Pix)-image.W; i++ {
		p := image.Pix[i]
		if p == image.Pix[i-1] {
			continue
		}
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
	// About a tenth of a dithered area is specks.
	return float32(math.Sqrt(squares/specks/10) / field.Level)
}
