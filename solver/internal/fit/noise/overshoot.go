package noise

import (
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
)

// overshoot returns by what share of its jump a usual edge overshoots, and whether enough stand alone to tell.
// The side on which it does so more counts, since black and white clip the other.
func overshoot(image *field.Raster) (share float64, known bool) {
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
			// A rim of one whole pixel right beside the ground is more likely a border, as on a button.
			if most <= leastOvershoot || image.Apart(i, i-stride) <= image.Apart(i+reach/2*stride, i-(reach/2+1)*stride) {
				shares = append(shares, most)
			}
		}
	}
	for y := 0; y < image.H; y += image.H/lines + 1 {
		along(y*image.W, 1, image.W)
	}
	for x := 0; x < image.W; x += image.W/lines + 1 {
		along(x, image.W, image.H)
	}
	if len(shares) < lines/4 {
		return 0, false
	}
	slices.Sort(shares)
	return shares[len(shares)/2], true
}

// withoutHalos softens a picture that is not grainy by as much as undoes a filter's sharpening. Traced, its halos are beads.
// The kernel (a, 1 − 2a, a) takes about a from an overshoot, whose neighbour on the edge is far short of the colour.
func withoutHalos(image *field.Raster, grainy bool) Cleaned {
	share, known := overshoot(image)
	clean := Cleaned{Raster: image, Edges: image, Halos: !known || share > leastOvershoot, Grainy: grainy}
	if !grainy && share > leastOvershoot && share < mostOvershoot {
		side := float32(min(share, mostSoftening))
		kernel := []float32{side, 1 - 2*side, side}
		clean.Raster = image.Convolved(kernel, kernel)
	}
	return clean
}
