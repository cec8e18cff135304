package noise

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// closeSeams returns a picture without the backdrop that shows between shapes that abut. A renderer lays one
// over the other as if their coverages were independent (conflation). So where shape A covers a of a pixel and
// B the rest, the pixel is a·A + (1−a)²·B + a(1−a)·backdrop. Traced, that is a string of beads.
func closeSeams(image *field.Raster) *field.Raster {
	const margin = seamReach + 1
	closed, w, opaque := image, image.W, image.Opaque()
	var backdrop fem.Value
	if opaque {
		if backdrop = image.Weighed(0); image.RunEnd(0, w) < margin {
			return image // its corner shows no backdrop
		}
	}
	bands := make([][]crossing, image.H/bandRows+1)
	par.Ranges(image.H-margin, bandRows, func(top, bottom int) {
		for y := max(top, margin); y < bottom; y++ {
			for i := range image.Changes(y*w+margin, (y+1)*w-margin) {
				if alpha := image.Pix[i][3]; opaque || alpha < 1 && alpha >= 1-widestSeam {
					bands[top/bandRows] = appendCrossings(bands[top/bandRows], image, i, backdrop)
				}
			}
		}
	})
	found, votes := slices.Concat(bands...), map[[2][4]float32]int{}
	if !slices.ContainsFunc(found, func(c crossing) bool { return c.seam }) {
		return image
	}
	for _, c := range found {
		if c.seam {
			votes[c.colors(image)]++
		} else {
			votes[c.colors(image)]--
		}
	}
	for _, c := range found {
		// Some pixels of a drawn gap look like a seam's, as does the tip of a notch, so most between two colours
		// must. Only a speck of transparency deep in a solid area is proof by itself.
		if !c.seam || votes[c.colors(image)] < leastSeam && (opaque || !isSolidAround(image, c.pixel)) {
			continue
		}
		if closed == image {
			closed = &field.Raster{W: w, H: image.H, Pix: slices.Clone(image.Pix)}
		}
		field.Set(&closed.Pix[c.pixel], field.Unweigh(c.color))
	}
	return closed
}

// crossing is a pixel between pure ones of two shapes, and its colour without the backdrop.
type crossing struct {
	pixel int
	sides [2]int
	color fem.Value
	seam  bool // the backdrop shows in it
}

// appendCrossings appends a pixel if it lies between two shapes in its row and, unless that is a seam, in its column.
func appendCrossings(found []crossing, image *field.Raster, pixel int, backdrop fem.Value) []crossing {
	for _, stride := range [2]int{1, image.W} {
		if sides, ok := shapesBeside(image, pixel, stride); ok {
			c := crossing{pixel: pixel, sides: sides}
			c.color, c.seam = unconflated(image, c, backdrop)
			if found = append(found, c); c.seam {
				break
			}
		}
	}
	return found
}

// colors returns those of the two shapes, in an order of their own. They are rough, so that a gradient's pixels vote together.
func (c crossing) colors(image *field.Raster) [2][4]float32 {
	const shades = 6 // of a channel
	a, b := image.Pix[c.sides[0]], image.Pix[c.sides[1]]
	for k := range a {
		a[k], b[k] = float32(int(a[k]*shades)), float32(int(b[k]*shades))
	}
	if slices.Compare(a[:], b[:]) > 0 {
		a, b = b, a
	}
	return [2][4]float32{a, b}
}

// shapesBeside returns the nearest pure pixels on both sides of one that is like neither. A shape is opaque or, on an opaque backdrop, even.
func shapesBeside(image *field.Raster, pixel, stride int) (sides [2]int, ok bool) {
	const even = 1.5 * field.Level // the step from pixel to pixel in a gradient
	opaque := image.Pix[pixel][3] == 1
	for k, step := range [2]int{-stride, stride} {
		for sides[k] = pixel + step; image.Pix[sides[k]][3] < 1 || opaque && image.Apart(sides[k], sides[k]+step) > even*even; sides[k] += step {
			if sides[k] == pixel+seamReach*step || image.Pix[sides[k]][3] < 1-widestSeam {
				return sides, false
			}
		}
		if image.Apart(pixel, sides[k]) <= even*even {
			return sides, false
		}
	}
	return sides, true
}

// unconflated returns what a pixel would be without the backdrop, if it lies on a seam.
func unconflated(image *field.Raster, at crossing, backdrop fem.Value) (color fem.Value, ok bool) {
	pixel, sides, alpha := at.pixel, at.sides, float64(image.Pix[at.pixel][3])
	a, b, c := fem.Sub(image.Weighed(sides[0]), backdrop), fem.Sub(image.Weighed(sides[1]), backdrop), fem.Sub(image.Weighed(pixel), backdrop)
	aa, ab, bb := fem.Dot(a, a), fem.Dot(a, b), fem.Dot(b, b)
	det := aa*bb - ab*ab
	if det <= 4*seamMiss*seamMiss*max(aa, bb) {
		// With the three colours in a line only alpha tells a seam from a light rule, and only its surroundings from the tip of a notch.
		return fem.Scale(1/alpha, c), alpha < 1 && isSolidAround(image, pixel)
	}
	p, q := (fem.Dot(c, a)*bb-fem.Dot(c, b)*ab)/det, (fem.Dot(c, b)*aa-fem.Dot(c, a)*ab)/det
	if p < 0 || q < 0 || fem.Norm(fem.Sub(c, fem.Add(fem.Scale(p, a), fem.Scale(q, b)))) > seamMiss {
		return color, false
	}
	shown := 1 - p - q
	if math.Abs(shown-q*(1-q)) < math.Abs(shown-p*(1-p)) {
		a, b, p = b, a, q // the other shape is on top
	}
	return fem.Add(backdrop, fem.Mix(b, a, p)), shown > seamDoubt/3 && math.Abs(shown-p*(1-p)) < seamDoubt
}

// isSolidAround reports whether no pixel near one is more transparent than a seam.
func isSolidAround(image *field.Raster, pixel int) bool {
	const reach = seamReach + 1
	for y := -reach; y <= reach; y++ {
		if slices.ContainsFunc(image.Pix[pixel+y*image.W-reach:][:2*reach+1], func(p [4]float32) bool { return p[3] < 1-widestSeam }) {
			return false
		}
	}
	return true
}
