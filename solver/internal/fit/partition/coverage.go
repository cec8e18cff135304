package partition

import (
	"maps"
	"math"
	"math/bits"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// probeReach is how far to each side of an edge, in pixels, an uncut pixel may draw it on.
const probeReach = 0.6

const cellsPerTask = 2048

// coverage draws the pixels along the edges, each as the mean of its faces' colours by exact area,
// and holds what that leaves of the input.
type coverage struct {
	*Partition
	pieces []piece
	cells  []cell
	// slot holds each pixel's cell plus one, and touched has a bit for each that has one.
	slot    []int32
	touched []uint64
	// colors remembers ColorAt for shaded faces, by row.
	colors []map[int]fem.Value
}

// piece is the part of a segment within one pixel.
type piece struct {
	segment, cell int32
	next          int32    // of the cell's pieces, plus one
	probes        [2]int32 // the cells to its left and right
	along, length float64  // where its middle is on the segment, and its length
	rise, area    float64  // how far it goes up, and the area to the right of it, with that sign
	// gain is the change of its pixel as it moves a pixel to its left: the jump times its length.
	gain fem.Value
}

// cell is a pixel that edges cut or lie beside, or once did.
type cell struct {
	pixel, first int32
	face         int32   // that covers it, if it is uncut
	length       float64 // of its pieces, or if it has none of those that probe it
	residual     fem.Value
}

func newCoverage(p *Partition) *coverage {
	n := len(p.image.Pix)
	pieces := int(1.5*p.Length()) + p.image.H
	return &coverage{Partition: p, pieces: make([]piece, 0, 2*pieces), cells: make([]cell, 0, 2*pieces), slot: make([]int32, n), touched: make([]uint64, n/64+1), colors: make([]map[int]fem.Value, p.image.H)}
}

// clone returns a coverage of its own for a copy of the partition.
func (c *coverage) clone(p *Partition) *coverage {
	d := &coverage{Partition: p, pieces: make([]piece, 0, len(c.pieces)*9/8), slot: slices.Clone(c.slot), touched: slices.Clone(c.touched)}
	d.cells = append(make([]cell, 0, len(c.cells)*9/8), c.cells...)
	for _, row := range c.colors {
		d.colors = append(d.colors, maps.Clone(row))
	}
	return d
}

func (c *coverage) cellAt(at geom.Point) int32 {
	pixel := c.pixelAt(at)
	if c.slot[pixel] == 0 {
		c.cells = append(c.cells, cell{})
		c.cells[len(c.cells)-1].pixel = int32(pixel)
		c.slot[pixel] = int32(len(c.cells))
		c.touched[pixel>>6] |= 1 << (pixel & 63)
	}
	return c.slot[pixel] - 1
}

// draw finds the residuals for an outline as it stands.
func (c *coverage) draw(o *outline) {
	for i := range c.cells {
		c.cells[i].first, c.cells[i].length = 0, 0
	}
	c.pieces = c.pieces[:0]
	for i, s := range o.segments {
		// Of the frame only the left side matters, where each row starts.
		if a, b := o.points[s.from], o.points[s.to]; !s.edge.IsFrame() || a.X+b.X == 0 {
			c.cut(int32(i), a, b)
		}
	}
	par.Ranges(c.image.H, max(c.image.H*cellsPerTask/(len(c.cells)+1), 1), func(top, bottom int) {
		for y := top; y < bottom; y++ {
			c.sweep(o, y)
		}
	})
	for i := range c.pieces {
		p := &c.pieces[i]
		for side, probe := range &p.probes {
			if beside := &c.cells[probe]; beside.first == 0 && beside.face == o.segments[p.segment].edge.Sides[side] {
				beside.length += p.length
			} else {
				p.probes[side] = -1
			}
		}
	}
}

// cut adds the pieces of the segment ab.
func (c *coverage) cut(segment int32, a, b geom.Point) {
	d, length := b.Sub(a), a.Dist(b)
	aside := d.Left().Mul(probeReach / length)
	leaves := func(from, by float64) float64 {
		if by == 0 {
			return math.Inf(1)
		}
		return (math.Floor(from) + max(math.Copysign(1, by), 0) - from) / by
	}
	nextX, nextY := leaves(a.X, d.X), leaves(a.Y, d.Y)
	for from := 0.0; from < 1; {
		to := 1.0
		if nextX <= nextY && nextX <= 1 {
			to, nextX = nextX, nextX+math.Abs(1/d.X)
		} else if nextY <= 1 {
			to, nextY = nextY, nextY+math.Abs(1/d.Y)
		}
		if to > from {
			c.pieces = append(c.pieces, piece{})
			p := &c.pieces[len(c.pieces)-1]
			p.segment, p.along = segment, (from+to)/2
			p.length, p.rise = (to-from)*length, (from-to)*d.Y
			middle := a.Lerp(b, p.along)
			p.cell = c.cellAt(middle)
			p.probes[Left], p.probes[Right] = c.cellAt(middle.Add(aside)), c.cellAt(middle.Sub(aside))
			home := &c.cells[p.cell]
			p.area = p.rise * (float64(min(int(middle.X), c.image.W-1)+1) - middle.X)
			p.next, home.first = home.first, int32(len(c.pieces))
			home.length += p.length
		}
		from = to
	}
}

// cover is the share of a pixel that a face has, and of the pixels after it in the row.
type cover struct {
	face         int32
	flat         bool
	here, onward float64
	color        fem.Value
}

// sweep goes along a row, accumulating signed areas as a font rasterizer does.
func (c *coverage) sweep(o *outline, y int) {
	covers := make([]cover, 0, 8)
	find := func(face int32, pixel int) *cover {
		for i := range covers {
			if covers[i].face == face {
				return &covers[i]
			}
		}
		covers = append(covers, cover{})
		v := &covers[len(covers)-1]
		v.face, v.color = face, c.color(face, pixel, y)
		v.flat = face == Outside || !c.Faces[face].Shaded && c.Faces[face].isFlat()
		return v
	}
	for pixel, end := y*c.image.W, (y+1)*c.image.W; pixel < end; pixel++ {
		rest := c.touched[pixel>>6] >> (pixel & 63)
		if rest == 0 {
			pixel |= 63
			continue
		}
		if pixel += bits.TrailingZeros64(rest); pixel >= end {
			break
		}
		cell := &c.cells[c.slot[pixel]-1]
		for i := len(covers) - 1; i >= 0; i-- {
			v := &covers[i]
			if math.Abs(v.onward) <= 1e-9 || v.face == Outside {
				covers = slices.Delete(covers, i, i+1)
				continue
			}
			if v.here, cell.face = v.onward, v.face; !v.flat {
				v.color = c.color(v.face, pixel, y)
			}
		}
		for at := cell.first; at > 0; at = c.pieces[at-1].next {
			p := &c.pieces[at-1]
			for side, face := range &o.segments[p.segment].edge.Sides {
				v, sign := find(face, pixel), float64(2*side-1)
				v.here += sign * p.area
				v.onward += sign * p.rise
				fem.AddScaled(&p.gain, sign*p.length, v.color)
			}
		}
		var drawn fem.Value
		for i := range covers {
			drawn = fem.Add(drawn, fem.Scale(covers[i].here, covers[i].color))
		}
		cell.residual = fem.Sub(drawn, c.target.Weighed(pixel))
	}
}

func (c *coverage) color(face int32, pixel, y int) fem.Value {
	if face == Outside {
		return fem.Value{}
	}
	if f := &c.Faces[face]; !f.Shaded {
		return f.At(geom.Pt(float64(pixel-y*c.image.W)+0.5, float64(y)+0.5))
	}
	if c.colors[y] == nil {
		c.colors[y] = map[int]fem.Value{}
	}
	key := int(face)*c.image.W + pixel - y*c.image.W
	color, known := c.colors[y][key]
	if !known {
		color = c.ColorAt(face, pixel)
		c.colors[y][key] = color
	}
	return color
}

// force returns the derivative of half the squared residuals as a piece moves to its left.
//
// A box filter gives an edge no reason to enter a pixel that it does not yet cut. So a pixel beside it
// that shows some of the other face pulls too. That also keeps areas true under a wider filter.
func (c *coverage) force(p *piece) float64 {
	force := fem.Dot(p.gain, c.cells[p.cell].residual)
	for side, probe := range &p.probes {
		if probe < 0 {
			continue
		}
		if pull := fem.Dot(p.gain, c.cells[probe].residual); pull > 0 == (side == Right) {
			force += pull / max(c.cells[probe].length, 1)
		}
	}
	return force
}

// squares returns a piece's share of the squared residuals.
func (c *coverage) squares(p *piece) (sum float64) {
	for _, at := range [3]int32{p.cell, p.probes[Left], p.probes[Right]} {
		if at >= 0 {
			cell := &c.cells[at]
			sum += fem.Dot(cell.residual, cell.residual) * p.length / cell.length
		}
	}
	return sum
}
