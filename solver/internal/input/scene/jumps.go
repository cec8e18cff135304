package scene

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/field"
)

// A contour needs strongJump somewhere and goes on while it has weakJump. Both are in units of the
// typical change of depth from pixel to pixel, so that neither the unit nor the range matters.
const strongJump, weakJump = 10, 2.5

// findJumps returns the cracks across which the depth is discontinuous.
func findJumps(depth *field.Raster) *cracks {
	z := make([]float64, len(depth.Pix))
	for i, p := range depth.Pix {
		z[i] = float64(p[0]+p[1]+p[2]) / 3
	}
	// A rounded value is off by up to half a level, so a jump can be faked by one level and no more.
	unit, noise := typicalSlope(z, depth.W), 1.5*quantum(depth)
	weak, strong := newCracks(depth.W, depth.H), newCracks(depth.W, depth.H)
	mark := func(size float64, add func(c *cracks, x, y int), x, y int) {
		if size > max(weakJump*unit, noise) {
			add(weak, x, y)
		}
		if size > max(strongJump*unit, 2*noise) {
			add(strong, x, y)
		}
	}
	for i := range z {
		x, y := i%depth.W, i/depth.W
		mark(jump(z[i-x:], 1, x, depth.W), (*cracks).separateLeft, x, y)
		mark(jump(z[x:], depth.W, y, depth.H), (*cracks).separateAbove, x, y)
	}
	weak.groups(func(nodes []int) {
		if !slices.ContainsFunc(nodes, func(n int) bool { return strong.links[n] != 0 }) {
			for _, n := range nodes {
				weak.links[n] = 0
			}
		}
	})
	return weak
}

// jump returns how far the step from sample i−1 to sample i of a line of n stands out from the
// steps on both sides of it. A crease, or a surface that turns away ever more steeply, gives 0:
// there each step lies between its neighbours.
func jump(line []float64, stride, i, n int) float64 {
	if i == 0 {
		return 0
	}
	sign := math.Copysign(1, line[i*stride]-line[(i-1)*stride])
	step := func(k int) float64 {
		k = min(max(k, 1), n-1)
		return sign * (line[k*stride] - line[(k-1)*stride])
	}
	d := step(i)
	if step(i-1) >= d || step(i+1) > d {
		return 0
	}
	// Antialiasing splits a jump over two steps, so the steps beyond those count too.
	excess := d - max(min(max(step(i-1), step(i+1)), max(step(i-2), step(i+2))), 0)
	if excess < d/2 { // the steepest place of a smooth slope
		return 0
	}
	return excess
}

// typicalSlope returns the median step between pixels where the depth changes steadily.
func typicalSlope(z []float64, w int) float64 {
	var steps []float64
	for _, stride := range []int{1, w} {
		for i := 3 * stride; i < len(z); i += 3 {
			a, b, c := z[i]-z[i-stride], z[i-stride]-z[i-2*stride], z[i-2*stride]-z[i-3*stride]
			if a*b > 0 && b*c > 0 {
				steps = append(steps, math.Abs(b))
			}
		}
	}
	// Where slopes are below one level a pixel, the few steady runs are no fair sample.
	if len(steps) <= len(z)/100 {
		return 0
	}
	slices.Sort(steps)
	return steps[len(steps)/2]
}

// quantum returns the step between two levels: that of 8 bits if the values allow it, or of 16.
func quantum(depth *field.Raster) float64 {
	for _, p := range depth.Pix {
		if v := float64(p[0]) * 255; p[3] == 1 && math.Abs(v-math.Round(v)) > 1e-3 {
			return 1.0 / 65535
		}
	}
	return 1.0 / 255
}
