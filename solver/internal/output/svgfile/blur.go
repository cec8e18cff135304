package svgfile

import (
	"cmp"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// blurLayer is a blurred copy of the cells, shown through a mask. Each has twice the sigma of the last.
type blurLayer struct {
	sigma float64
	// regions are where the document's own blur is ever nearer to this layer's than to the last one's.
	regions [regionSteps][]byte
}

// A harmonic function equals its own Gaussian blur. So away from the jumps a blurred copy melts the
// cells' facets, rounds the creases a little and changes nothing else.
func (l *blurLayer) melts() bool { return l.sigma <= widestMelt }

const (
	narrowestBlur, widestMelt, widestBlur = 0.5, 1, 128
	// guardWidth, in sigmas, is the stroke that keeps a melting layer from the jumps.
	guardWidth  = 5.4
	regionSteps = 3
)

// blurring is all that blurs the picture.
type blurring struct {
	jumps, rims []byte // nothing melts along these paths; the rims are those of the opaque tier
	layers      []blurLayer
}

func (d *drawing) blurring() (b blurring) {
	faceted := slices.ContainsFunc(d.borders, func(b border) bool { return b.soft() })
	mostAtJumps := 0.0
	for i, wall := range d.Space.Walls {
		if d.sigmas != nil && d.isJump(int32(i)) {
			mostAtJumps = max(mostAtJumps, d.sigmas[wall.From], d.sigmas[wall.To])
		}
	}
	for sigma, last := narrowestBlur, 0.0; sigma <= widestBlur; sigma, last = 2*sigma, sigma {
		l := blurLayer{sigma: sigma}
		// A melting layer shows already wherever there is no jump.
		if d.sigmas != nil && (!l.melts() || mostAtJumps > last+narrowestBlur/4) {
			for step := range l.regions {
				level := last + (sigma-last)*(float64(step)+0.5)/regionSteps
				l.regions[step] = d.regionAbove(d.sigmas, level)
			}
		}
		if l.melts() && faceted || l.regions[0] != nil {
			b.layers = append(b.layers, l)
		}
	}
	if len(b.layers) > 0 {
		b.jumps = d.guardPath(func(b *border) bool { return b.jump > visibleJump && !d.partsTiers(b) })
		b.rims = d.guardPath(d.partsTiers)
	}
	return b
}

// rimWidth is the least stroke along the rims. It covers every pixel that a rim touches, where a copy
// would add to the alpha, at the document's size and at half the working size.
func (s *source) rimWidth() float64 { return min(max(3/s.pixel, 6), 48) }

// guardPath returns a rough path along the wanted borders.
func (d *drawing) guardPath(wanted func(*border) bool) []byte {
	var borders []*border
	for i := range d.borders {
		if b := &d.borders[i]; wanted(b) {
			borders = append(borders, b)
		}
	}
	slices.SortStableFunc(borders, func(a, b *border) int {
		return cmp.Or(cmp.Compare(a.curve, b.curve), cmp.Compare(min(a.from, a.to), min(b.from, b.to)))
	})
	var lines []geom.Polyline
	var run geom.Polyline
	for _, b := range borders {
		line := slices.Clone(b.line)
		if b.from > b.to {
			slices.Reverse(line)
		}
		if len(run) > 0 && run[len(run)-1].Dist(line[0]) > guardWidth*narrowestBlur {
			lines, run = append(lines, run), nil
		}
		run = append(run, line...)
	}
	if len(run) > 0 {
		lines = append(lines, run)
	}

	path := pathWriter{stroked: true}
	for _, line := range lines {
		line = simplify(line, func(_ geom.Polyline, farthest float64) bool { return farthest < narrowestBlur/2 })
		for k, p := range line {
			line[k] = roundTo(p, unitsPerPixel)
		}
		path.moveTo(line[0])
		path.linesTo(line[1:])
	}
	return path.finish()
}

// partsTiers reports whether a border has the opaque tier on one side and another on the other.
func (d *drawing) partsTiers(b *border) bool {
	return b.left != none && (d.cells[b.left].tier == opaque) != (d.cells[b.right].tier == opaque)
}
