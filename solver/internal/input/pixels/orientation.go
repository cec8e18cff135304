package pixels

import "github.com/diffcurve/diffcurve/solver/internal/field"

// orientation is what makes stored pixels upright: a transposition, and then flips.
type orientation uint8

const (
	transpose orientation = 1 << iota
	flipX
	flipY
)

func fromEXIF(value int) orientation {
	table := [...]orientation{
		2: flipX, 3: flipX | flipY, 4: flipY,
		5: transpose, 6: transpose | flipX, 7: transpose | flipX | flipY, 8: transpose | flipY,
	}
	if value < 0 || value >= len(table) {
		return 0
	}
	return table[value]
}

func (o orientation) size(w, h int) (int, int) {
	if o&transpose != 0 {
		return h, w
	}
	return w, h
}

func (o orientation) apply(stored *field.Raster) *field.Raster {
	if o == 0 {
		return stored
	}
	upright := field.NewRaster(o.size(stored.W, stored.H))
	for i, pixel := range stored.Pix {
		x, y := o.size(i%stored.W, i/stored.W)
		if o&flipX != 0 {
			x = upright.W - 1 - x
		}
		if o&flipY != 0 {
			y = upright.H - 1 - y
		}
		upright.Pix[y*upright.W+x] = pixel
	}
	return upright
}
