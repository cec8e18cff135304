package partition

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
)

// antialiased returns a picture as it would be if its stairs were slopes through the middle of each riser
// (Reshetov, Morphological Antialiasing, 2009). Corners, and edges that are blended already, stay as they are.
func antialiased(image *field.Raster) *field.Raster {
	out := &field.Raster{W: image.W, H: image.H, Pix: slices.Clone(image.Pix)}
	changes := make([]fem.Value, len(image.Pix))
	for _, t := range [2]treads{{image, image.W, image.H, 1, image.W}, {image, image.H, image.W, image.W, 1}} {
		clear(changes)
		t.slope(changes)
		// A diagonal is a stair both ways, and must be cut only once.
		for i, change := range changes {
			if change != (fem.Value{}) && fem.Norm(change) > fem.Norm(fem.Sub(field.Widen(out.Pix[i]), field.Widen(image.Pix[i]))) {
				field.Set(&out.Pix[i], fem.Add(field.Widen(image.Pix[i]), change))
			}
		}
	}
	return out
}

// treads sees a picture, or its transpose, as rows with stretches of edge between them.
type treads struct {
	*field.Raster
	w, h, along, down int
}

func (t treads) index(x, y int) int { return x*t.along + y*t.down }

// length returns how far from x, in a direction, the edge under row y has the colours of two pixels above and below it.
func (t treads) length(x, y, direction, above, below int) (n int) {
	for ; y >= 0 && y < t.h-1 && x >= 0 && x < t.w && t.Same(t.index(x, y), above) && t.Same(t.index(x, y+1), below); x += direction {
		n++
	}
	return n
}

// slope adds to each pixel what it changes by.
func (t treads) slope(changes []fem.Value) {
	for y := range t.h - 1 {
		for x := 0; x < t.w; x++ {
			above, below := t.index(x, y), t.index(x, y+1)
			if t.Same(above, below) {
				continue
			}
			n := t.length(x, y, 1, above, below)
			// At each end the edge may go on a row lower or higher, for some pixels.
			var rise, next [2]float64
			for k, end := range [2]int{x - 1, x + n} {
				lower, higher := t.length(end, y+1, 2*k-1, above, below), t.length(end, y-1, 2*k-1, above, below)
				if (lower > 0) != (higher > 0) {
					rise[k], next[k] = math.Copysign(0.5, float64(lower-higher)), float64(lower+higher)
				}
			}
			jump := fem.Sub(field.Widen(t.Pix[above]), field.Widen(t.Pix[below]))
			for half := 0; half < 2*n && rise != [2]float64{}; half++ {
				drop := offset((float64(half)+0.5)/2, float64(n), rise, next)
				if drop > 0 {
					fem.AddScaled(&changes[below+half/2*t.along], drop/2, jump)
				} else {
					fem.AddScaled(&changes[above+half/2*t.along], drop/2, jump)
				}
			}
			x += n - 1
		}
	}
}

// offset returns how far the true edge is from a tread of some length, at a place along it.
func offset(at, length float64, rise, next [2]float64) float64 {
	// An arc's crest is at most about five times as long as the treads beside it. A longer one is a straight side between two bends.
	const longestCrest = 5
	if rise[0] == rise[1] && length > longestCrest*(max(next[0], next[1])+1) {
		return rise[0] * (max(1-2*at/next[0], 0) + max(1-2*(length-at)/next[1], 0))
	}
	switch u := 2*at/length - 1; rise[0] {
	case -rise[1]: // a slope
		return rise[1] * u
	case rise[1]: // the crest of an arc, which is as likely to end short of the tread as beyond it
		return rise[0] * u * u
	case 0:
		at, rise[0], next[0] = length-at, rise[1], next[1]
	}
	// One that ends in a corner goes on as the next tread does, until it is level.
	if next[0] > longestCrest*length { // or it bends away from a straight side
		return rise[0] * (1 - 2*at/length)
	}
	if length <= next[0]+1 {
		return rise[0] * (1 - 2*at/max(next[0], length))
	}
	return rise[0] * max(1-2*at/next[0], 0)
}
