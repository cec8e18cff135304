package coons

import (
	"context"
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/css"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/scene"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

const (
	accuracy = 0.025   // of the triangles, in pixels
	maxQuads = 1 << 19 // past this the accuracy is relaxed
	noArea   = 1e-9    // twice the area under which a triangle covers nothing
)

// strip is one row or column of the grid of quads: a range of one patch's parameter.
type strip struct {
	patch      int
	from, span float64
}

// Mesh is a gradient mesh as a layer. Later patches cover earlier ones, and where a patch folds,
// the greater u covers the lesser, then the greater v.
type Mesh struct {
	patches  []Patch // row by row
	columns  int
	surfaces []surface
	folded   []bool
	slopes   []slopes // nil if bilinear
	bounds   plane.Box
	us, vs   []strip
	seams    *Seams
	number   int // among the seams

	nodes []geom.Point // the corners of the quads, row by row
	quads []place      // the top left corners of those in view, bottom first
	index *geom.Cells
	folds []link
}

// place names a node of the grid.
type place struct{ row, column int32 }

// New places patches, given row by row with their shared sides equal, on the canvas.
func New(patches []Patch, columns int, smooth bool, toCanvas plane.Matrix, seams *Seams) *Mesh {
	m := &Mesh{columns: columns, seams: seams, bounds: plane.BoxOf(), patches: make([]Patch, len(patches)), surfaces: make([]surface, len(patches))}
	if smooth {
		m.slopes = findSlopes(patches, columns)
	}
	uSteps, vSteps := make([]float64, columns), make([]float64, len(patches)/columns)
	for i, p := range patches {
		box := plane.BoxOf()
		for _, side := range [4]*geom.Cubic{&p.Top, &p.Bottom, &p.Left, &p.Right} {
			box = box.Union(plane.BoxOf(toCanvas.Move(side[:])...))
		}
		m.patches[i], m.surfaces[i] = p, p.surface()
		// The inside strays from the sides' box by no more than the left and right sides bulge.
		m.bounds = m.bounds.Union(box.Grow(max(offChord(p.Left), offChord(p.Right)) + hairline))
		m.folded = append(m.folded, m.surfaces[i].folded())
		u, v := steps(&p, &m.surfaces[i], m.folded[i])
		uSteps[i%columns], vSteps[i/columns] = max(uSteps[i%columns], u), max(vSteps[i/columns], v)
	}
	if !m.bounds.Sane() {
		m.bounds = plane.BoxOf()
		return m
	}
	for keep := 1.0; m.us == nil || len(m.us)*len(m.vs) > max(maxQuads, len(patches)); keep *= 0.7 {
		m.us, m.vs = strips(uSteps, keep), strips(vSteps, keep)
	}
	m.number = seams.add(m)
	return m
}

func offChord(c geom.Cubic) float64 {
	chord := geom.Line(c[0], c[3])
	return max(c[1].Dist(chord[1]), c[2].Dist(chord[2]))
}

// steps returns into how many strips a patch must be cut along u and v.
func steps(p *Patch, s *surface, folded bool) (u, v float64) {
	// A quad of 1/n by 1/n is off its two triangles by twist/4n². That moves a fold, but elsewhere
	// only the first guess at a point's parameters.
	twist, allowed := 0.0, 0.5
	for _, t := range [3]float64{0, 0.5, 1} {
		_, down := s.down.at(t)
		_, across := s.across.at(t)
		twist = max(twist, down.Len()+across.Len())
	}
	if folded {
		allowed = accuracy
	}
	least := max(1, math.Sqrt(twist/(4*allowed)))
	along := func(a, b geom.Cubic) float64 {
		return min(512, max(least, float64(a.Steps(accuracy)), float64(b.Steps(accuracy))))
	}
	return along(p.Top, p.Bottom), along(p.Left, p.Right)
}

func strips(steps []float64, keep float64) (list []strip) {
	for patch, wanted := range steps {
		n := max(1, int(math.Ceil(wanted*keep)))
		for k := range n {
			list = append(list, strip{patch, float64(k) / float64(n), 1 / float64(n)})
		}
	}
	return list
}

// Cost returns the memory that Prepare will take, counted in quads. Each quad on the border takes
// several more among the seams.
func (m *Mesh) Cost() int { return len(m.us)*len(m.vs) + 8*(len(m.us)+len(m.vs)) }

// Bounds returns a box around the patches.
func (m *Mesh) Bounds() plane.Box { return m.bounds }

// Prepare cuts the patches into quads, and indexes those in view.
func (m *Mesh) Prepare(ctx context.Context, view plane.Box) error {
	m.nodes = make([]geom.Point, 0, (len(m.us)+1)*(len(m.vs)+1))
	for row := range int32(len(m.vs) + 1) {
		for column := range int32(len(m.us) + 1) {
			m.nodes = append(m.nodes, m.node(place{row, column}))
		}
	}
	m.quads = make([]place, 0, len(m.nodes))
	boxes := make([]plane.Box, 0, len(m.nodes))
	for top, bottom := 0, 0; top < len(m.vs); top = bottom {
		for bottom < len(m.vs) && m.vs[bottom].patch == m.vs[top].patch {
			bottom++
		}
		for column := range m.us {
			for row := top; row < bottom; row++ {
				q := place{int32(row), int32(column)}
				if box := plane.BoxOf(m.corners(q)); box.Overlaps(view) {
					m.quads, boxes = append(m.quads, q), append(boxes, box)
				}
			}
		}
	}
	view = view.Intersect(m.bounds)
	cells := min(float64(4*len(m.quads)), view.Size().X*view.Size().Y/4)
	m.index = view.Index(int(max(1, cells)), len(boxes), func(i int) plane.Box { return boxes[i] })
	m.folds = m.findFolds()
	return ctx.Err()
}

// node works out where a node lies, which needs no preparing.
func (m *Mesh) node(at place) geom.Point {
	column, u := parameter(m.us, float64(at.column))
	row, v := parameter(m.vs, float64(at.row))
	p, _, _ := m.surfaces[row*m.columns+column].at(u, v)
	return p
}

// corners returns a quad's corners in reading order. Its triangles are abc and dcb.
func (m *Mesh) corners(q place) (a, b, c, d geom.Point) {
	stride := len(m.us) + 1
	i := int(q.row)*stride + int(q.column)
	return m.nodes[i], m.nodes[i+1], m.nodes[i+stride], m.nodes[i+stride+1]
}

// barycentric returns s and t with p = a + s(b − a) + t(c − a), if p is in that triangle.
func barycentric(p, a, b, c geom.Point) (s, t float64, inside bool) {
	const margin = 1e-10 // so that rounding opens no crack between triangles
	p, b, c = p.Sub(a), b.Sub(a), c.Sub(a)
	s, t, area := p.Cross(c), b.Cross(p), b.Cross(c)
	if area < 0 {
		s, t, area = -s, -t, -area
	}
	if slack := margin * area; s < -slack || t < -slack || s+t > area+slack || area < noArea {
		return 0, 0, false
	}
	return s / area, t / area, true
}

// At returns the colour of the topmost part of the mesh at p.
func (m *Mesh) At(p geom.Point) field.Color {
	patch, u, v := m.locate(p)
	if patch < 0 {
		row, column, ok := m.seams.across(m.number, p)
		if !ok {
			return field.Color{}
		}
		var patchRow int
		patch, u = parameter(m.us, column)
		patchRow, v = parameter(m.vs, row)
		patch += patchRow * m.columns
	}
	return scene.Premultiply(m.color(patch, unit(u), unit(v)))
}

// locate returns the topmost patch at p and p's parameters in it, or a patch of −1.
func (m *Mesh) locate(p geom.Point) (patch int, u, v float64) {
	const tie = 1e-6
	patch = -1
	for k := range m.index.In(m.index.At(p)) {
		q := m.quads[k]
		a, b, c, d := m.corners(q)
		s, t, inside := barycentric(p, d, c, b)
		if inside {
			s, t = 1-s, 1-t
		} else if s, t, inside = barycentric(p, a, b, c); !inside {
			continue
		}
		across, down := &m.us[q.column], &m.vs[q.row]
		here := down.patch*m.columns + across.patch
		if here < patch {
			break
		}
		hereU, hereV := m.surfaces[here].invert(p, across.from+s*across.span, down.from+t*down.span)
		if patch < 0 || hereU > u+tie || hereU > u-tie && hereV > v {
			patch, u, v = here, hereU, hereV
		}
		if !m.folded[patch] {
			break
		}
	}
	return patch, u, v
}

// parameter returns the patch and its parameter at a position that is counted in strips.
func parameter(strips []strip, at float64) (patch int, t float64) {
	i := min(int(at), len(strips)-1)
	return strips[i].patch, strips[i].from + (at-float64(i))*strips[i].span
}

func (m *Mesh) color(patch int, u, v float64) css.Color {
	if m.slopes == nil {
		return bilinear(&m.patches[patch].Colors, u, v)
	}
	return bicubic(&m.patches[patch].Colors, &m.slopes[patch], u, v)
}
