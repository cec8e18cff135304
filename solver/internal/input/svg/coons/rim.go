package coons

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/input/svg/path"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Cairo, and so Inkscape, paints every pixel that a patch touches, and artwork is drawn to look
// right that way: it counts on no seam showing where a mesh meets its shape or another mesh.
// On average that moves a border out by a little over half a pixel. The rim does the same, smoothly.
const (
	rimWidth = 0.55
	rimMiter = 4
)

// rim is a band along the mesh's border and folds, which lies under the mesh and continues its colours.
type rim struct {
	links  []link
	region *plane.Region
	index  *plane.Grid
	limit  plane.Box
}

func (m *Mesh) newRim() rim {
	const mostFolds = 4096 // a crumpled mesh gets a rim only along its border
	r := rim{links: m.border()}
	pen := path.Stroke{Width: 2 * rimWidth, MiterLimit: rimMiter, Cap: "round"}
	lines := path.Polygon(m.line(r.links), true)
	if len(m.folds) <= mostFolds {
		for _, l := range m.folds {
			if s := m.segment(l); m.onSilhouette(s) {
				r.links, lines = append(r.links, l), append(lines, path.Polygon([]geom.Point{s.A, s.B}, false)...)
			}
		}
	}
	loops, _ := pen.Outline(lines, accuracy, math.MaxInt)
	r.region, r.limit = plane.NewRegion(loops, false), m.rimLimit(r.links)
	r.index = plane.NewGrid(plane.SquareCells(m.bounds, min(16*len(r.links), 4096)), len(r.links), func(c *plane.Cells, i int, visit func(int)) {
		c.Along(m.segment(r.links[i]), rimMiter*rimWidth, visit)
	})
	return r
}

// rimLimit returns a box that stops the rim at the last pixel touched, on each side where the mesh
// ends in a level or upright line. So a rectangle on the pixel grid keeps its size.
func (m *Mesh) rimLimit(links []link) plane.Box {
	box := plane.BoxOf(m.nodes...)
	limit, touched := box.Grow(2*rimMiter*rimWidth), box.Grow(-accuracy).Whole()
	straightAlong := func(a, b geom.Point) bool {
		side, length := plane.BoxOf(a, b).Grow(accuracy), 0.0
		for _, l := range links {
			if s := m.segment(l); side.Contains(s.A) && side.Contains(s.B) {
				length += s.A.Dist(s.B)
			}
		}
		return length > a.Dist(b)/5
	}
	corners := box.Outline()
	if straightAlong(corners[0], corners[1]) {
		limit.Min.Y = touched.Min.Y
	}
	if straightAlong(corners[1], corners[2]) {
		limit.Max.X = touched.Max.X
	}
	if straightAlong(corners[2], corners[3]) {
		limit.Max.Y = touched.Max.Y
	}
	if straightAlong(corners[3], corners[4]) {
		limit.Min.X = touched.Min.X
	}
	return limit
}

// onSilhouette reports whether a fold has a length, and nothing of the mesh to one side.
func (m *Mesh) onSilhouette(s plane.Segment) bool {
	if s.A.Dist(s.B) < 4*accuracy {
		return false
	}
	middle, aside := s.A.Lerp(s.B, 0.5), s.B.Sub(s.A).Unit().Left().Mul(accuracy)
	left, _, _ := m.locate(middle.Add(aside))
	right, _, _ := m.locate(middle.Sub(aside))
	return left < 0 || right < 0
}

// onRim returns, if p is in the rim, the place in the grid of the nearest point on a border or fold.
func (m *Mesh) onRim(p geom.Point) (row, column float64, ok bool) {
	near := m.rim.index.Near(p)
	if len(near) == 0 || !m.rim.limit.Contains(p) || !m.rim.region.Contains(p) {
		return 0, 0, false
	}
	least := math.Inf(1)
	for _, i := range near {
		l := m.rim.links[i]
		s := m.segment(l)
		t := p.Project(s.A, s.B)
		if d := p.Dist(s.A.Lerp(s.B, t)); d < least {
			least = d
			row, column = float64(l.from.row)+t*float64(l.to.row-l.from.row), float64(l.from.column)+t*float64(l.to.column-l.from.column)
		}
	}
	return row, column, true
}
