package partition

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// Face is a connected component of the picture.
type Face struct {
	Area float64
	// Shaded says that the face needs curves and a solve of its own. Any other is flat or a linear
	// gradient, which is what its rim's colours diffuse to.
	Shaded bool
	// Textured says that it is, or may be, a photograph.
	Textured bool
	// Plane is its paint, or for a shaded face the nearest such paint.
	Plane

	perimeter float64
	// sample counts the pixels, clear of its rim, that its paint was fitted to.
	sample float64
}

// Plane is a colour, in weighed channels, that is linear in position.
type Plane struct {
	// Color is the value at Centre.
	Color  fem.Value
	Centre geom.Point
	Slope  [2]fem.Value // along x and y
}

func (l *Plane) isFlat() bool { return l.Slope[0] == fem.Value{} && l.Slope[1] == fem.Value{} }

// At returns the colour at a point.
func (l *Plane) At(at geom.Point) fem.Value {
	return fem.Add(l.Color, fem.Add(fem.Scale(at.X-l.Centre.X, l.Slope[0]), fem.Scale(at.Y-l.Centre.Y, l.Slope[1])))
}

// moments are the sums that fit a plane to weighted samples by least squares.
type moments struct {
	n, x, y, xx, xy, yy, squares float64
	c, cx, cy                    fem.Value
}

func (m *moments) add(weight float64, at geom.Point, color fem.Value) {
	x, y := weight*at.X, weight*at.Y
	m.n += weight
	m.x += x
	m.y += y
	m.xx += x * at.X
	m.xy += x * at.Y
	m.yy += y * at.Y
	m.squares += weight * fem.Dot(color, color)
	fem.AddScaled(&m.c, weight, color)
	fem.AddScaled(&m.cx, x, color)
	fem.AddScaled(&m.cy, y, color)
}

// plane returns the best plane, and the variance of the samples about their mean and about that plane.
// ridge, in pixels², levels it in a direction in which the samples spread less than that.
func (m *moments) plane(ridge float64) (l Plane, flat, sloped float64) {
	l = Plane{Color: fem.Scale(1/m.n, m.c), Centre: geom.Pt(m.x/m.n, m.y/m.n)}
	x, y := l.Centre.X, l.Centre.Y
	xx, xy, yy := m.xx/m.n-x*x+ridge, m.xy/m.n-x*y, m.yy/m.n-y*y+ridge
	flat = m.squares/m.n - fem.Dot(l.Color, l.Color)
	sloped = flat
	for k, mean := range l.Color.Array() {
		cx, cy := m.cx.Channels()[k]/m.n-x*mean, m.cy.Channels()[k]/m.n-y*mean
		l.Slope[0].Channels()[k] = (yy*cx - xy*cy) / (xx*yy - xy*xy)
		l.Slope[1].Channels()[k] = (xx*cy - xy*cx) / (xx*yy - xy*xy)
		sloped -= l.Slope[0].Channels()[k]*cx + l.Slope[1].Channels()[k]*cy
	}
	return l, flat, sloped
}

// pixelAt returns the pixel nearest to a point.
func (p *Partition) pixelAt(at geom.Point) int {
	return min(max(int(at.Y), 0), p.image.H-1)*p.image.W + min(max(int(at.X), 0), p.image.W-1)
}

func (p *Partition) centre(pixel int) geom.Point {
	return geom.Pt(float64(pixel%p.image.W)+0.5, float64(pixel/p.image.W)+0.5)
}

// deepest is how many pixels from its rim a face is clear of any filter's ringing.
const deepest = 2

// run is some pixels of one row that one face owns, and that lie equally deep in it.
type run struct {
	from, to int
	face     int32
	// depth is how many rings round them, up to deepest, have their owner.
	depth uint8
}

// runs returns those of all the pixels that have an owner.
func (p *Partition) runs() []run {
	const rowsPerTask = 64
	w, h := p.image.W, p.image.H
	bands := make([][]run, h/rowsPerTask+1)
	par.Ranges(h, rowsPerTask, func(top, bottom int) {
		var runs []run
		// tall is how far up and down a pixel's column has its owner.
		tall := make([]uint8, w)
		for y := top; y < bottom; y++ {
			row := func(dy int) []int32 { return p.owner[min(max(y+dy, 0), h-1)*w:][:w] }
			here, up, down, higher, lower := row(0), row(-1), row(1), row(-2), row(2)
			for x, owner := range here {
				switch {
				case up[x] != owner || down[x] != owner:
					tall[x] = 0
				case higher[x] != owner || lower[x] != owner:
					tall[x] = 1
				default:
					tall[x] = deepest
				}
			}
			owns := func(x int, owner int32, depth uint8) bool {
				return x < 0 || x >= w || here[x] == owner && tall[x] >= depth
			}
			for x, depth := 0, uint8(0); x < w; x++ {
				owner := here[x]
				if owner < 0 {
					continue
				}
				// The pixel before vouches for all but the last column.
				if depth < deepest || here[x-1] != owner || !owns(x+deepest, owner, deepest) {
					depth = 0
					for d := int(tall[x]); d > 0 && depth == 0; d-- {
						depth = uint8(d)
						for k := x - d; k <= x+d; k++ {
							if !owns(k, owner, uint8(d)) {
								depth = 0
							}
						}
					}
				}
				if i, last := y*w+x, len(runs)-1; x > 0 && here[x-1] == owner && runs[last].depth == depth {
					runs[last].to++
				} else {
					runs = append(runs, run{i, i + 1, owner, depth})
				}
			}
		}
		bands[top/rowsPerTask] = runs
	})
	return slices.Concat(bands...)
}

// inner returns a partition in which each face owns only its deepest pixels.
func (p *Partition) inner(runs []run) *Partition {
	deep := *p
	deep.owner = slices.Repeat([]int32{-1}, len(p.owner))
	for _, r := range runs {
		if r.depth == deepest {
			copy(deep.owner[r.from:r.to], p.owner[r.from:])
		}
	}
	return &deep
}

// findPaints decides whether each face is flat, a linear gradient or shaded. A codec's errors reach
// further from a rim than a filter's, so in a noisy picture a face is shaded only if it is so further in too.
func (p *Partition) findPaints() {
	runs := p.runs()
	if p.fitPaints(runs); p.Noise == 0 {
		return
	}
	deep := p.inner(runs)
	deep.Faces = slices.Clone(p.Faces)
	for i := range deep.Faces {
		deep.Faces[i].sample = 0
	}
	deep.fitPaints(deep.runs())
	for i, f := range deep.Faces {
		if own := &p.Faces[i]; own.Shaded && !f.Shaded && f.sample > leastSample*own.Area {
			*own = f
		}
	}
}

// fitPaints judges each face by its deepest pixels.
func (p *Partition) fitPaints(runs []run) {
	const (
		// rimError is the deviation that ringing adds to the pixels at a rim, and to those behind them.
		rimError = 6 * roundingNoise
		// A stain is a pixel that many deviations off its paint; a face may have a few, for noise.
		stainSigmas, mostStains = 6, 4
	)
	sums := make([][deepest + 1]moments, len(p.Faces))
	for _, r := range runs {
		m, at := &sums[r.face][r.depth], p.centre(r.from)
		for i := r.from; i < r.to; {
			end := p.image.RunEnd(i, r.to)
			n := float64(end - i)
			m.add(n, geom.Pt(at.X+float64(i-r.from)+(n-1)/2, at.Y), p.image.Weighed(i))
			m.xx += n * (n*n - 1) / 12
			i = end
		}
	}
	used, allowed := make([]uint8, len(p.Faces)), make([]float64, len(p.Faces))
	for f := range p.Faces {
		face, all := &p.Faces[f], 0.0
		for _, m := range sums[f] {
			all += m.n
		}
		var sample moments
		for used[f] = deepest + 1; used[f] > 0 && sample.n <= leastSample*all; {
			used[f]--
			sample.merge(&sums[f][used[f]])
		}
		if face.Shaded = face.Textured; sample.n == 0 {
			continue
		}
		allowed[f] = math.Hypot(roundingNoise, p.Noise) + rimError*float64(deepest-used[f])/deepest
		if used[f] > 0 {
			face.sample = sample.n
		} else if p.Noise > 0 {
			continue // no shading can be told from the noise at a rim
		}
		variance := allowed[f] * allowed[f]
		plane, flat, sloped := sample.plane(0.01)
		if flat <= variance || sample.n < leastShading {
			plane.Slope, sloped = [2]fem.Value{}, 0
		}
		if sample.n >= leastShading || sums[f][1].n > 0 || face.Color == (fem.Value{}) {
			face.Plane = plane
		}
		face.Shaded = face.Shaded || sloped > variance
	}
	stains := make([]int, len(p.Faces))
	for _, r := range runs {
		face, limit := &p.Faces[r.face], stainSigmas*allowed[r.face]
		for i := r.from; i < r.to && r.depth >= max(used[r.face], 1) && !face.Shaded; {
			end := i + 1
			if face.isFlat() {
				end = p.image.RunEnd(i, r.to)
			}
			if miss := fem.Sub(p.image.Weighed(i), face.At(p.centre(i))); fem.Dot(miss, miss) > limit*limit {
				stains[r.face] += end - i
				face.Shaded = stains[r.face] > mostStains
			}
			i = end
		}
	}
}

// leastSample is the share of a face's pixels that must lie at a depth to speak for it.
const leastSample = 0.25

// leastShading is the fewest pure pixels in which shading can be told from the blends at a rim.
const leastShading = 16

func (m *moments) merge(o *moments) {
	m.n += o.n
	m.x += o.x
	m.y += o.y
	m.xx += o.xx
	m.xy += o.xy
	m.yy += o.yy
	m.squares += o.squares
	fem.AddScaled(&m.c, 1, o.c)
	fem.AddScaled(&m.cx, 1, o.cx)
	fem.AddScaled(&m.cy, 1, o.cy)
}

// ColorAt returns what a face's colour is at a pixel's centre, or would be if the face went on that far.
func (p *Partition) ColorAt(face int32, pixel int) fem.Value {
	if f := &p.Faces[face]; !f.Shaded {
		return f.At(p.centre(pixel))
	}
	if p.owner[pixel] == face {
		return p.image.Weighed(pixel)
	}
	w, x, y := p.image.W, pixel%p.image.W, pixel/p.image.W
	for radius := 3; radius <= 24; radius *= 2 {
		var m moments
		for row := max(y-radius, 0); row <= min(y+radius, p.image.H-1); row++ {
			for column := max(x-radius, 0); column <= min(x+radius, w-1); column++ {
				if at := geom.Pt(float64(column-x), float64(row-y)); p.owner[row*w+column] == face {
					m.add(1/(at.Dot(at)*at.Dot(at)), at, p.image.Weighed(row*w+column))
				}
			}
		}
		if m.n > 0 {
			// The further off the pixels are, the less their slope is trusted.
			plane, _, _ := m.plane(float64(radius*radius) / 36)
			return plane.At(geom.Point{})
		}
	}
	return p.Faces[face].Color
}
