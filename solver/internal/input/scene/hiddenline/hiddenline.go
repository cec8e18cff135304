// Package hiddenline makes a line drawing of triangles: their silhouettes, borders, creases,
// changes of material and intersections, without the parts that are hidden.
//
// The triangles are clipped and projected into a space of pixels across, pixels down and nearness,
// in which planes stay planes and the eye looks along the third axis. One tree of boxes over them
// finds both the pairs that intersect and those that hide a line. Nothing is sampled, so the lines
// are as exact as the model.
package hiddenline

import (
	"context"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/outline"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// Limits on a drawing, with its hidden parts.
const (
	MaxSegments = 2_000_000
	MaxTests    = 500_000_000 // of a box against a box or a line
)

// touching is the distance in pixels within which a point lies on a face, and not behind it. It is
// some ten times the rounding of single precision.
const touching = 0.004

// Model holds triangles in a camera's space: x runs right and y up, and the camera looks down −z.
type Model struct {
	Vertices  []Vertex
	Triangles []Triangle
}

// Vertex is a corner of triangles. Vertices at one place are the same point of a surface.
type Vertex struct {
	Position r3.Vec
	Normal   [3]float32 // of unit length, or zero where the triangles are shaded flat
}

// Triangle is a face. Its corners run anticlockwise seen from its front.
type Triangle struct {
	Corners     [3]int32
	Material    int32
	DoubleSided bool // or else it is invisible from behind
}

// segment is a straight line in space.
type segment [2]r3.Vec

// Draw returns the visible lines on a canvas of w by h pixels. One that ends on another shares that vertex with it.
func Draw(ctx context.Context, m *Model, c Camera, w, h int) ([]geom.Polyline, error) {
	v := newView(c, m, w, h)
	s := newSurface(m, v)
	var edges []segment
	var faces *tree
	var cuts []segment
	par.Do(func() { edges = s.edges() }, func() {
		var facets []facet
		facets, cuts = s.project()
		faces = newTree(facets)
	})
	work := &budget{ctx: ctx}
	work.spend(0, len(edges)+len(cuts))
	visible := faces.visibleParts(slices.Concat(edges, cuts, faces.intersections(work)), work)
	if err := work.err(); err != nil {
		return nil, err
	}
	return outline.Join(ctx, visible, plane.Rect(0, 0, float64(w), float64(h)))
}

// budget counts the work of all goroutines. The totals do not depend on their order, so neither does a refusal.
type budget struct {
	ctx             context.Context
	tests, segments atomic.Int64
}

// spend reports whether the work may go on.
func (b *budget) spend(tests, segments int) bool {
	b.tests.Add(int64(tests))
	b.segments.Add(int64(segments))
	return b.err() == nil
}

func (b *budget) err() error {
	if b.segments.Load() > MaxSegments || b.tests.Load() > MaxTests {
		return errTangled
	}
	return b.ctx.Err()
}

var errTangled = fault.TooLargef("the scene is too intricate: its contours pass the limit of %d segments, hidden ones included, or of %d tests to find them", MaxSegments, MaxTests)

func lerp(a, b r3.Vec, t float64) r3.Vec { return r3.Add(a, r3.Scale(t, r3.Sub(b, a))) }

// span is a range of a segment's parameter. It is empty unless from is below to.
type span struct{ from, to float64 }

// keep narrows s to where a linear function, given by its values at 0 and 1, is not negative.
func (s *span) keep(at0, at1 float64) (left bool) {
	switch {
	case at0 >= 0 && at1 >= 0:
	case at0 >= 0:
		s.to = min(s.to, at0/(at0-at1))
	case at1 >= 0:
		s.from = max(s.from, at0/(at0-at1))
	default:
		s.to = s.from
	}
	return s.from < s.to
}

// at is exact at both ends, so that segments that meet still do.
func (s segment) at(t float64) r3.Vec {
	if t == 1 {
		return s[1]
	}
	return lerp(s[0], s[1], t)
}

func flat(p r3.Vec) geom.Point { return geom.Pt(p.X, p.Y) }
