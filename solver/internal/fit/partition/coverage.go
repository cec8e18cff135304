package partition

import (
	"math"
	"math/bits"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// probeReach is how far to each side of an edge, in pixels, an uncut pixel may draw it on.
const probeReach = 0.6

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
	colors []map[[2]int32]fem.Value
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

// cell is a pixel that edges cut, or that lies beside one.
type cell struct {
	pixel, first int32
	face         int32   // that covers it, if it is uncut
	length       float64 // of its pieces, or if it has none of those that probe it
	residual     fem.Value
}

func newCoverage(p *Partition) *coverage {
	n := len(p.image.Pix)
	return &coverage{Partition: p, slot: make([]int32, n), touched: make([]uint64, n/64+1), colors: make([]map[[2]int32]fem.Value, p.image.H)}
}

func (c *coverage) cellAt(at geom.Point) int32 {
	pixel := min(max(int(at.Y), 0), c.image.H-1)*c.image.W + min(max(int(at.X), 0), c.image.W-1)
	if c.slot[pixel] == 0 {
		c.cells = append(c.cells, cell{pixel: int32(pixel)})
		c.slot[pixel] = int32(len(c.cells))
		c.touched[pixel/64] |= 1 << (pixel % 64)
	}
	return c.slot[pixel] - 1
}

// draw finds the residuals for an outline as it stands.
func (c *coverage) draw(o *outline) {
	for i := range c.cells {
		c.slot[c.cells[i].pixel] = 0
		c.touched[c.cells[i].pixel/64] = 0
	}
	c.pieces, c.cells = c.pieces[:0], c.cells[:0]
	for i, s := range o.segments {
		// Of the frame only the left side matters, where each row starts.
		if a, b := o.points[s.from], o.points[s.to]; !s.edge.IsFrame() || a.X+b.X == 0 {
			c.cut(int32(i), a, b)
		}
	}
	par.Ranges(c.image.H, 32, func(top, bottom int) {
		for y := top; y < bottom; y++ {
			c.sweep(o, y)
		}
	})
	for i := range c.pieces {
		p := &c.pieces[i]
		for side, probe := range p.probes {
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
		to := min(nextX, nextY, 1)
		switch to {
		case nextX:
			nextX += math.Abs(1 / d.X)
		case nextY:
			nextY += math.Abs(1 / d.Y)
		}
		if to > from {
			p := piece{segment: segment, along: (from + to) / 2, length: (to - from) * length, rise: (from - to) * d.Y}
			middle := a.Lerp(b, p.along)
			p.cell = c.cellAt(middle)
			p.probes = [2]int32{c.cellAt(middle.Add(aside)), c.cellAt(middle.Sub(aside))}
			home := &c.cells[p.cell]
			p.area = p.rise * (float64(int(home.pixel)%c.image.W+1) - middle.X)
			p.next, home.first = home.first, int32(len(c.pieces)+1)
			home.length += p.length
			c.pieces = append(c.pieces, p)
		}
		from = to
	}
}

// cover is the share of a pixel that a face has, and of the pixels after it in the row.
type cover struct {
	face         int32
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
		covers = append(covers, cover{face: face, color: c.color(face, pixel, y)})
		return &covers[len(covers)-1]
	}
	for pixel, end := y*c.image.W, (y+1)*c.image.W; pixel < end; pixel++ {
		rest := c.touched[pixel/64] >> (pixel % 64)
		if rest == 0 {
			pixel |= 63
			continue
		}
		if pixel += bits.TrailingZeros64(rest); pixel >= end {
			break
		}
		cell, kept := &c.cells[c.slot[pixel]-1], covers[:0]
		for _, v := range covers {
			if math.Abs(v.onward) > 1e-9 && v.face != Outside {
				kept = append(kept, cover{v.face, v.onward, v.onward, c.color(v.face, pixel, y)})
				cell.face = v.face
			}
		}
		covers = kept
		for at := cell.first; at > 0; at = c.pieces[at-1].next {
			p := &c.pieces[at-1]
			for side, sign := range [2]float64{-1, 1} {
				v := find(o.segments[p.segment].edge.Sides[side], pixel)
				v.here += sign * p.area
				v.onward += sign * p.rise
				fem.AddScaled(&p.gain, sign*p.length, v.color)
			}
		}
		cell.residual = fem.Scale(-1, c.target.Weighed(pixel))
		for _, v := range covers {
			fem.AddScaled(&cell.residual, v.here, v.color)
		}
	}
}

func (c *coverage) color(face int32, pixel, y int) fem.Value {
	if face == Outside {
		return fem.Value{}
	}
	if f := &c.Faces[face]; !f.Shaded && f.isFlat() {
		return f.Color
	} else if !f.Shaded {
		return c.ColorAt(face, pixel)
	}
	if c.colors[y] == nil {
		c.colors[y] = map[[2]int32]fem.Value{}
	}
	key := [2]int32{face, int32(pixel)}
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
	for side, sign := range [2]float64{-1, 1} {
		if probe := p.probes[side]; probe >= 0 {
			force += sign * max(sign*fem.Dot(p.gain, c.cells[probe].residual), 0) / max(c.cells[probe].length, 1)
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
