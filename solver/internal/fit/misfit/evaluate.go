package misfit

import (
	"cmp"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

const trianglesPerTask = 128

// scratch is what evaluations reuse.
type scratch struct {
	squares  []float64    // by task
	spans    [][]fem.Span // by task
	rows     []rows       // by triangle
	byCorner [][3]geom.Point
	seam     []bool // by triangle
}

// rows says which of its task's spans are a triangle's, and the row of the first.
type rows struct{ top, from, to int32 }

// Moved must be called after the points have moved, before Evaluate.
func (m *Model) Moved() (err error) {
	par.Do(func() { err = m.Laplace.Factor() }, m.findPixels)
	return err
}

// findPixels lists the pixels of each triangle and those that the boundaries cut.
func (m *Model) findPixels() {
	if m.scratch.rows == nil {
		tasks := (len(m.patches) + trianglesPerTask - 1) / trianglesPerTask
		m.scratch = scratch{
			squares: make([]float64, tasks), spans: make([][]fem.Span, tasks), rows: make([]rows, len(m.patches)),
		}
	}
	par.Do(m.cutPixels, func() { par.Ranges(len(m.patches), trianglesPerTask, m.findSpans) })
}

func (m *Model) findSpans(lo, hi int) {
	spans := m.scratch.spans[lo/trianglesPerTask][:0]
	if spans == nil {
		spans = make([]fem.Span, 0, 10*trianglesPerTask)
	}
	for t := lo; t < hi; t++ {
		a, b, c := m.Space.Corners(int32(t))
		from, top := len(spans), 0
		top, spans = fem.Spans(spans, a, b, c, m.Target.W, m.Target.H)
		m.scratch.rows[t] = rows{int32(top), int32(from), int32(len(spans))}
		if len(spans) > from {
			chart, p := fem.NewChart(a, b, c), &m.patches[t]
			s, t := chart.Coordinates(geom.Pt(float64(spans[from].From), float64(top)).Add(fem.Centre))
			p.start = [2]float32{float32(s), float32(t)}
			p.across = [2]float32{float32(chart.DS.X), float32(chart.DT.X)}
			p.down = [2]float32{float32(chart.DS.Y), float32(chart.DT.Y)}
		}
	}
	m.scratch.spans[lo/trianglesPerTask] = spans
}

// Evaluate solves for U and returns the error E.
func (m *Model) Evaluate() float64 {
	par.Do(func() {
		free := int32(m.Space.Free)
		for i := range m.Space.Walls {
			nodes := &m.Space.Walls[i].Nodes
			a, b := field.Weigh(m.Colors[m.colorOf[nodes[0]-free]]), field.Weigh(m.Colors[m.colorOf[nodes[2]-free]])
			m.U[nodes[0]], m.U[nodes[1]], m.U[nodes[2]] = a, fem.Mix(a, b, 0.5), b
		}
		m.Laplace.Harmonic(m.U)
	}, m.blendJumps)
	par.Do(m.measureCreases, m.scanTriangles)
	total := 0.0
	for _, squares := range m.scratch.squares {
		total += squares
	}
	return max(total, 0) / (2 * unit * unit)
}

func (m *Model) scanTriangles() {
	par.Ranges(len(m.patches), trianglesPerTask, func(lo, hi int) {
		spans, squares := m.scratch.spans[lo/trianglesPerTask], 0.0
		for t := lo; t < hi; t++ {
			p, r := &m.patches[t], m.scratch.rows[t]
			p.setNodes(m.U, &m.Space.Elements[t])
			scan(p, m.Target.pixels[int(r.top)*m.Target.W:], m.Target.W, spans[r.from:r.to])
			squares += float64(p.squares[0]+p.squares[1]+p.squares[2]+p.squares[3]) + m.correct(t)
		}
		m.scratch.squares[lo/trianglesPerTask] = squares
	})
}

// Worst returns the RMSE that the worst share of the area exceeds at the last evaluation, triangle by triangle.
func (m *Model) Worst(share float64) float64 {
	type patchError struct{ mean, pixels float64 }
	errors := make([]patchError, 0, len(m.patches))
	for t := range m.patches {
		r, pixels := m.scratch.rows[t], 0.0
		for _, span := range m.scratch.spans[t/trianglesPerTask][r.from:r.to] {
			pixels += float64(span.To - span.From)
		}
		// A cut pixel's squares are those before its correction, and say nothing of the shading.
		if s := &m.patches[t].squares; pixels > 0 && m.coverage.heads[t] == 0 {
			errors = append(errors, patchError{float64(s[0]+s[1]+s[2]+s[3]) / pixels, pixels})
		}
	}
	slices.SortFunc(errors, func(a, b patchError) int { return cmp.Compare(b.mean, a.mean) })
	left := share * m.Target.Area
	for _, e := range errors {
		if left -= e.pixels; left < 0 {
			return math.Sqrt(e.mean) / unit
		}
	}
	return 0
}

// Residual returns the picture less the target at a pixel near one side of a segment, at the last
// evaluation, and whether the pixel is in the component.
func (m *Model) Residual(pixel int, near *Segment, left bool) (residual fem.Value, inside bool) {
	side := Right
	if left {
		side = Left
	}
	x, y := pixel%m.Target.W, pixel/m.Target.W
	triangle, s, t := m.Space.Locate(geom.Pt(float64(x), float64(y)).Add(fem.Centre), m.Space.Walls[near.Walls[side]].Triangle)
	for at := m.coverage.heads[triangle]; at > 0; at = m.coverage.cuts[at-1].next {
		if cut := &m.coverage.cuts[at-1]; int(cut.pixel) == pixel {
			return fem.Scale(1.0/unit, field.Widen(cut.residual)), true
		}
	}
	return fem.Sub(m.Space.At(m.U, triangle, s, t), m.Target.Pixel(x, y)), min(s, t, 1-s-t) > -1e-6
}
