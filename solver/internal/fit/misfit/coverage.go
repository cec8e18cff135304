package misfit

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// coverage antialiases the jumps. A pixel's mean is its centre's value plus, for each piece of a
// boundary in it, the jump times the area that the piece hides from the centre. That is exact for
// flat colours however many curves meet in the pixel, and continuous as they move.
type coverage struct {
	pieces [][]piece // by task
	cuts   []cutPixel
	heads  []int32 // for each triangle, its first cut pixel plus one
}

// piece is the part of a boundary segment within one pixel.
type piece struct {
	segment, pixel, triangle int32
	cut                      int32 // its pixel in coverage.cuts
	s, t                     float32
	along                    float64 // where its middle is on the segment
	share                    float64 // of the segment's length
	hidden                   float64 // positive if the centre is on its right
}

// cutPixel is a pixel that boundaries pass through.
type cutPixel struct {
	pixel, next int32
	s, t        float32
	correction  [4]float32
	residual    [4]float32
}

const segmentsPerTask = 512

// cutPixels lists the pieces for the points as they are now.
func (m *Model) cutPixels() {
	c := &m.coverage
	if c.heads == nil {
		c.heads = make([]int32, len(m.Space.Elements))
		c.pieces = make([][]piece, (len(m.Segments)+segmentsPerTask-1)/segmentsPerTask)
	}
	par.Ranges(len(m.Segments), segmentsPerTask, func(lo, hi int) {
		pieces := c.pieces[lo/segmentsPerTask][:0]
		if pieces == nil {
			pieces = make([]piece, 0, m.mostPieces(lo, hi))
		}
		for i := lo; i < hi; i++ {
			if m.Segments[i].Kind == curvedoc.Boundary {
				pieces = m.appendPieces(pieces, i)
			}
		}
		c.pieces[lo/segmentsPerTask] = pieces
	})
	clear(c.heads)
	if c.cuts == nil {
		c.cuts = make([]cutPixel, 0, m.mostPieces(0, len(m.Segments))*3/4)
	}
	c.cuts = c.cuts[:0]
	for _, pieces := range c.pieces {
		for i := range pieces {
			p := &pieces[i]
			at := c.heads[p.triangle]
			for at > 0 && c.cuts[at-1].pixel != p.pixel {
				at = c.cuts[at-1].next
			}
			if at == 0 {
				c.cuts = append(c.cuts, cutPixel{})
				at = int32(len(c.cuts))
				cut := &c.cuts[at-1]
				cut.pixel, cut.next = p.pixel, c.heads[p.triangle]
				cut.s, cut.t = p.s, p.t
				c.heads[p.triangle] = at
			}
			p.cut = at - 1
		}
	}
}

func (m *Model) mostPieces(lo, hi int) (count int) {
	for i := lo; i < hi; i++ {
		if s := &m.Segments[i]; s.Kind == curvedoc.Boundary {
			a, b := m.Ends(s)
			count += int(math.Abs(a.X-b.X)+math.Abs(a.Y-b.Y)) + 2
		}
	}
	return count
}

func (m *Model) appendPieces(pieces []piece, segment int) []piece {
	s := &m.Segments[segment]
	a, b := m.Ends(s)
	// In these coordinates pixel (x, y) is the unit square centred on (x, y).
	a, d := a.Sub(fem.Centre), b.Sub(a)
	x, y := math.Floor(a.X+0.5), math.Floor(a.Y+0.5)
	stepX, stepY := math.Copysign(1, d.X), math.Copysign(1, d.Y)
	perX, perY := math.Abs(1/d.X), math.Abs(1/d.Y)
	nextX, nextY := (stepX*(x-a.X)+0.5)*perX, (stepY*(y-a.Y)+0.5)*perY
	beside := m.Beside(s)
	for from := 0.0; from < 1; {
		pixel, to := geom.Pt(x, y), 1.0
		if nextX < nextY && nextX < 1 {
			to, x, nextX = nextX, x+stepX, nextX+perX
		} else if nextY < 1 {
			to, y, nextY = nextY, y+stepY, nextY+perY
		}
		if column, row := int(pixel.X), int(pixel.Y); to > from && column >= 0 && row >= 0 && column < m.Target.W && row < m.Target.H {
			start := a.Sub(pixel)
			hidden, side := hiddenArea(start.Add(d.Mul(from)), start.Add(d.Mul(to))), Left
			if start.Cross(d) > 0 {
				side = Right
			}
			triangle, ps, pt := m.Space.Locate(pixel.Add(fem.Centre), beside[side])
			// A pixel whose centre lies beyond the rim is another component's.
			if fem.Holds(ps, pt) {
				pieces = append(pieces, piece{})
				p := &pieces[len(pieces)-1]
				p.segment, p.pixel, p.triangle = int32(segment), int32(row*m.Target.W+column), triangle
				p.s, p.t = float32(ps), float32(pt)
				p.along, p.share, p.hidden = (from+to)/2, to-from, hidden
			}
		}
		from = to
	}
	return pieces
}

// hiddenArea returns the area of the unit square round the origin that the segment ab, inside it,
// hides from the origin, with the sign of a × b.
func hiddenArea(a, b geom.Point) float64 {
	cross, swept := a.Cross(b), perimeter(b)-perimeter(a)
	if swept*cross < 0 && math.Abs(swept) > 1 {
		swept += math.Copysign(4, cross)
	}
	return swept/4 - cross/2
}

// perimeter returns how far round the unit square the ray from the origin through p leaves it.
func perimeter(p geom.Point) float64 {
	switch {
	case p.X > math.Abs(p.Y):
		return p.Y / (2 * p.X)
	case -p.X > math.Abs(p.Y):
		return 2 + p.Y/(2*p.X)
	case p.Y > 0:
		return 1 - p.X/(2*p.Y)
	case p.Y < 0:
		return 3 - p.X/(2*p.Y)
	}
	return 0
}

// blendJumps sets each cut pixel's correction from the colours as they are now.
func (m *Model) blendJumps() {
	c := &m.coverage
	for i := range c.cuts {
		c.cuts[i].correction = [4]float32{}
	}
	for _, pieces := range c.pieces {
		segment, from, to := int32(-1), fem.Value{}, fem.Value{}
		for i := range pieces {
			p := &pieces[i]
			if p.segment != segment {
				segment = p.segment
				from, to = m.Jumps(&m.Segments[segment])
			}
			sum, v := &c.cuts[p.cut].correction, fem.Scale(unit*p.hidden, fem.Mix(from, to, p.along))
			sum[0] += float32(v.R)
			sum[1] += float32(v.G)
			sum[2] += float32(v.B)
			sum[3] += float32(v.A)
		}
	}
}

// addJumpGradient adds the derivatives of E through the corrections. As a boundary moves to its
// left by δ, each pixel on it changes by −jump·δ·(the length within the pixel).
func (m *Model) addJumpGradient(byPoint []geom.Point, byColor []fem.Value) {
	for _, pieces := range m.coverage.pieces {
		for len(pieces) > 0 {
			segment := pieces[0].segment
			s := &m.Segments[segment]
			from, to := m.Jumps(s)
			// Each sum is kept whole, and weighted towards the segment's far end.
			var pull, farPull fem.Value
			var push, farPush float64
			for ; len(pieces) > 0 && pieces[0].segment == segment; pieces = pieces[1:] {
				p := &pieces[0]
				r := field.Widen(m.coverage.cuts[p.cut].residual)
				pull, farPull = fem.Add(pull, fem.Scale(p.hidden, r)), fem.Add(farPull, fem.Scale(p.hidden*p.along, r))
				force := -p.share * fem.Dot(r, fem.Mix(from, to, p.along))
				push, farPush = push+force, farPush+force*p.along
			}
			a, b := m.Ends(s)
			add := func(end int, pull fem.Value, push float64) {
				fem.AddScaled(&byColor[s.Colors[Left][end]], 1.0/unit, pull)
				fem.AddScaled(&byColor[s.Colors[Right][end]], -1.0/unit, pull)
				if point := s.Points[end]; byPoint != nil {
					byPoint[point] = byPoint[point].Add(b.Sub(a).Left().Mul(push / unit))
				}
			}
			add(0, fem.Sub(pull, farPull), push-farPush)
			add(1, farPull, farPush)
		}
	}
}
