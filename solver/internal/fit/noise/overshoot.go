package noise

import (
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
)

// mayOvershoot reports whether a usual edge overshoots, or too few stand alone to tell. The side on which
// it does so more counts, since black and white clip the other.
func mayOvershoot(image *field.Raster) bool {
	const (
		lines = 64 // rows, and columns, that are looked along
		reach = 6  // pixels on each side of an edge
		alone = 10 // how many times its jump exceeds any change further out
	)
	var shares []float64
	along := func(first, stride, count int) {
		for k := reach; k < count-reach; k++ {
			// The edge is the greatest step, from pixel i − stride to pixel i.
			i := first + k*stride
			if step := image.Apart(i, i-stride); step < edgeRange*edgeRange/4 || step <= image.Apart(i, i+stride) || step < image.Apart(i-stride, i-2*stride) {
				continue
			}
			var sides [2][reach]field.Color // going away, and without alpha, which is clipped both ways
			for d := range reach {
				sides[0][d], sides[1][d] = field.Widen(image.Pix[i+d*stride]), field.Widen(image.Pix[i-(d+1)*stride])
				sides[0][d].A, sides[1][d].A = 0, 0
			}
			jump, most := fem.Sub(sides[0][reach/2], sides[1][reach/2]), 0.0
			calm := func(side int) bool {
				return alone*fem.Norm(fem.Sub(sides[side][reach/2], sides[side][reach-1])) < fem.Norm(jump)
			}
			if fem.Norm(jump) < edgeRange || !calm(0) || !calm(1) {
				continue
			}
			for side, c := range sides {
				// A lobe is a pixel wide. Shading that steepens towards the edge has next to no third difference.
				for d := range 2 {
					third := fem.Add(fem.Sub(c[d], c[d+3]), fem.Scale(3, fem.Sub(c[d+2], c[d+1])))
					beyond, sign := fem.Sub(c[d], fem.Mix(c[d+2], c[d+3], -2)), float64(1-2*side)/fem.Dot(jump, jump)
					most = max(most, min(sign*fem.Dot(third, jump), sign*fem.Dot(beyond, jump)))
				}
			}
			shares = append(shares, most)
		}
	}
	for y := 0; y < image.H; y += image.H/lines + 1 {
		along(y*image.W, 1, image.W)
	}
	for x := 0; x < image.W; x += image.W/lines + 1 {
		along(x, image.W, image.H)
	}
	slices.Sort(shares)
	return len(shares) < lines/4 || shares[len(shares)/2] > leastOvershoot
}
