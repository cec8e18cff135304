package svgfile

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// form gives each point its offset in a gradient. With d = p − origin, that is u·d in a linear
// gradient, and the length of (u·d, v·d) in a radial one, where u.Y is zero.
type form struct {
	radial       bool
	origin, u, v geom.Point
}

func linearForm(direction geom.Point) form { return form{u: direction} }

func (f *form) offset(p geom.Point) float64 {
	d := p.Sub(f.origin)
	along := f.u.Dot(d)
	if !f.radial {
		return along
	}
	across := f.v.Dot(d)
	return math.Sqrt(along*along + across*across)
}

// rate returns the gradient of the offset.
func (f *form) rate(p geom.Point) geom.Point {
	if d, offset := p.Sub(f.origin), f.offset(p); f.radial && offset > 0 {
		return f.u.Mul(f.u.Dot(d) / offset).Add(f.v.Mul(f.v.Dot(d) / offset))
	}
	return f.u
}

// quadric is c·(x, y, x², xy, y²), where (x, y) is a point less the origin. Unlike a form's, its
// terms pass smoothly from straight lines of equal value to curved ones, so it is what is optimized.
type quadric struct {
	origin geom.Point
	c      [5]float64
}

// about returns the same function, but for a constant, about another origin.
func (q quadric) about(origin geom.Point) quadric {
	d := origin.Sub(q.origin)
	q.c[0] += 2*q.c[2]*d.X + q.c[3]*d.Y
	q.c[1] += 2*q.c[4]*d.Y + q.c[3]*d.X
	return quadric{origin, q.c}
}

// quadric returns a linear form's offset, or half the square of a radial one's.
func (f *form) quadric() quadric {
	if !f.radial {
		return quadric{f.origin, [5]float64{f.u.X, f.u.Y}}
	}
	return quadric{f.origin, [5]float64{0, 0, (f.u.X*f.u.X + f.v.X*f.v.X) / 2, f.v.X * f.v.Y, f.v.Y * f.v.Y / 2}}
}

// shear returns the b and d of matrix(1 b 0 d 0 0), which turns a circle into a radial form's ellipse.
func (f *form) shear() (b, d float64) { return -f.v.X / f.v.Y, f.u.X / f.v.Y }

// shearedForm is the inverse of shear.
func shearedForm(centre geom.Point, radius, b, d float64) form {
	return form{true, centre, geom.Pt(1/radius, 0), geom.Pt(-b, 1).Mul(1 / (d * radius))}
}

// paint is a flat colour, if it has one stop, or a gradient.
type paint struct {
	form  form
	stops []stop
}

type stop struct {
	offset float64
	tone   tone
}

func (p *paint) at(x geom.Point) tone {
	offset := p.form.offset(x)
	return p.atOffset(min(max(offset, p.stops[0].offset), p.stops[len(p.stops)-1].offset))
}

// continued is like at, but carries the gradient on past its ends, as it will be once its cell has grown.
func (p *paint) continued(x geom.Point) tone { return p.atOffset(p.form.offset(x)) }

// withSlope is continued, with the square of the slope there.
func (p *paint) withSlope(x geom.Point) (tone, float64) {
	if len(p.stops) == 1 {
		return p.stops[0].tone, 0
	}
	offset, rate := p.form.offset(x), p.form.rate(x)
	a, b := p.around(offset)
	slope := b.tone.sub(a.tone).times(1 / (b.offset - a.offset))
	return a.tone.plus(offset-a.offset, slope), slope.square() * rate.Dot(rate)
}

// around returns the two stops that give the tone at an offset.
func (p *paint) around(offset float64) (a, b *stop) {
	i := 1
	for i < len(p.stops)-1 && offset > p.stops[i].offset {
		i++
	}
	return &p.stops[i-1], &p.stops[i]
}

func (p *paint) atOffset(offset float64) tone {
	if len(p.stops) == 1 {
		return p.stops[0].tone
	}
	a, b := p.around(offset)
	share := (offset - a.offset) / (b.offset - a.offset)
	return a.tone.plus(share, b.tone.sub(a.tone))
}

// turnBack gives a cell's radial gradient a stop inside its first, if that saves a thumbnail more than the price.
//
// A viewer takes a gradient's colour at the centre of a pixel, even where that is outside the path. There the
// colour should be the mean of what the pixel covers of the cell, and not that of its very rim, which may be half of a blurred
// edge. Reflecting a gradient comes near that for no stop, but does not reach the inner end of a radial one.
func (p *paint) turnBack(samples []sample, price float64) {
	const turn = 0.4 // pixels to the new stop, at least: about what antialiasing reaches at the picture's own size
	if !p.form.radial {
		return
	}
	first, last := p.stops[0], p.stops[len(p.stops)-1]
	var mean tone
	var covered, area, offsets float64
	for i := range samples {
		s := &samples[i]
		rate := p.form.rate(s.at).Len()
		if rate == 0 {
			continue
		}
		near := max(1-(p.form.offset(s.at)-first.offset)/rate/(thumbnailPixel/2), 0)
		mean, covered = mean.plus(s.weight*near*near, s.tone), covered+s.weight*near*near
		area, offsets = area+s.weight, offsets+s.weight*rate
	}
	mean = mean.times(1 / covered)
	width := max(offsets/(last.offset-first.offset), thumbnailPixel) // of the cell, along its lines of equal colour
	gain := covered * covered / (width * thumbnailPixel) * mean.sub(first.tone).square()
	if offset := first.offset - roundUp(turn*offsets/area); gain > price && offset > 0 {
		p.stops = slices.Insert(p.stops, 0, stop{offset, mean})
	}
}

// tier is how much a paint hides. Tiers are stacked in this order.
type tier int8

const (
	void tier = iota
	translucent
	opaque
)

// findTier is lenient with a small cell of shading, whose seams would show more than a slight gain in alpha.
func (c *cell) findTier() tier {
	const (
		// A fitted ramp misses full and no alpha by about a level.
		leastOpaque, mostVoid = 1 - 1.5*level, 0.75 * level
		// The lenience ends at this mean alpha, and at this squared gain over the cell.
		leastMean, mostGain = 0.9, 32 * leastPrice
	)
	least, most, mean := 1.0, 0.0, 0.0
	for _, s := range c.paint.stops {
		least = min(least, s.tone.alpha())
		most = max(most, s.tone.alpha())
		mean += s.tone.alpha() / float64(len(c.paint.stops))
	}
	switch {
	case least > leastOpaque, !c.whole && mean > leastMean && (1-mean)*(1-mean)*c.area < mostGain:
		return opaque
	case most < mostVoid:
		return void
	}
	return translucent
}
