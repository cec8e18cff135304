package plane

import (
	"math"
	"sync"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Region is the inside of closed polylines. It is safe for concurrent use.
type Region struct {
	Loops []geom.Polyline
	Box   Box

	evenOdd bool
	indexed sync.Once
	sides   []Segment
	bands   *geom.Cells
}

// NewRegion returns what the loops enclose, by the even-odd or the nonzero rule.
// It closes those that are open.
func NewRegion(loops []geom.Polyline, evenOdd bool) *Region {
	r := &Region{Box: BoxOf(), evenOdd: evenOdd}
	for _, loop := range loops {
		if len(loop) < 3 {
			continue
		}
		if !loop.Closed() {
			loop = append(loop[:len(loop):len(loop)], loop[0])
		}
		if box := BoxOf(loop...); box.Sane() {
			r.Loops, r.Box = append(r.Loops, loop), r.Box.Union(box)
		}
	}
	return r
}

// index sorts the sides into level bands, as many as keep the entries in proportion to the sides.
func (r *Region) index() {
	travel := 0.0
	for _, loop := range r.Loops {
		for i, p := range loop[1:] {
			if p.Y != loop[i].Y {
				r.sides = append(r.sides, Segment{loop[i], p})
				travel += math.Abs(p.Y - loop[i].Y)
			}
		}
	}
	bands := 1 + int(float64(len(r.sides))*min(1, 2*r.Box.Size().Y/travel))
	r.bands = geom.NewCells(r.Box.Min, r.Box.Max, 1, bands)
	for i, s := range r.sides {
		r.bands.AddSegment(i, s.A, s.B, 0)
	}
}

// Contains reports whether p is inside. A point on an edge belongs to the side below or to the
// right, so shapes that abut leave no gap.
func (r *Region) Contains(p geom.Point) bool {
	if !r.Box.Contains(p) {
		return false
	}
	r.indexed.Do(r.index)
	winding := 0
	for i := range r.bands.In(r.bands.At(p)) {
		s := &r.sides[i]
		if down := s.A.Y <= p.Y; down != (s.B.Y <= p.Y) {
			if side := s.B.Sub(s.A).Cross(p.Sub(s.A)); down && side > 0 {
				winding++
			} else if !down && side < 0 {
				winding--
			}
		}
	}
	if r.evenOdd {
		return winding%2 != 0
	}
	return winding != 0
}
