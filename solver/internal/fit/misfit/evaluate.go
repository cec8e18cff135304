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

const trianglesPerTask = 512

// scratch is what evaluations reuse.
type scratch struct {
	squares []float64    // by task
	spans   [][]fem.Span // by task
	rows    []rows       // by triangle
}

// rows says which of its task's spans are a triangle's, and the row of the first.
type rows struct{ top, from, to int32 }

// findSpans lists the pixels of each triangle.
func (m *Model) findSpans() {
	if m.scratch.rows == nil {
		tasks := (len(m.Space.Elements) + trianglesPerTask - 1) / trianglesPerTask
		m.patches = make([]patch, len(m.Space.Elements))
		m.scratch = scratch{squares: make([]float64, tasks), spans: make([][]fem.Span, tasks), rows: make([]rows, len(m.patches))}
	}
	par.Ranges(len(m.patches), trianglesPerTask, m.findSomeSpans)
}

func (m *Model) findSomeSpans(lo, hi int) {
	spans := m.scratch.spans[lo/trianglesPerTask][:0]
	if spans == nil {
		spans = make([]fem.Span, 0, 10*(hi-lo))
	}
	for t := lo; t < hi; t++ {
		a, b, c := m.Space.Corners(int32(t))
		from, top := len(spans), 0
		top, spans = fem.Spans(spans, a, b, c, m.Target.W, m.Target.H)
		m.scratch.rows[t] = rows{int32(top), int32(from), int32(len(spans))}
		if len(spans) > from {
			chart, p := fem.NewChart(a, b, c), &m.patches[t]
			s, t := chart.Coordinates(geom.Pt(float64(spans[from].From), float64(top)).Add(fem.Centre))
			p.start[0], p.start[1] = float32(s), float32(t)
			p.across[0], p.across[1] = float32(chart.DS.X), float32(chart.DT.X)
			p.down[0], p.down[1] = float32(chart.DS.Y), float32(chart.DT.Y)
		}
	}
	m.scratch.spans[lo/trianglesPerTask] = spans
}

// Evaluate solves for U and returns the error E. Work that needs no solve may be given to run beside it.
func (m *Model) Evaluate(beside ...func()) float64 {
	e, _ := m.evaluate(false, beside) // only a new factor can fail
	return e
}

// EvaluateMoved is Evaluate after the points have moved.
func (m *Model) EvaluateMoved(beside ...func()) (float64, error) { return m.evaluate(true, beside) }

func (m *Model) evaluate(moved bool, beside []func()) (_ float64, err error) {
	m.profile = nil
	for i, color := range m.Colors {
		m.weighed[i] = field.Weigh(color)
	}
	par.Do(func() {
		if moved {
			err = m.Laplace.Factor()
		}
		if err == nil {
			m.diffuse(m.U, m.weighed)
		}
	}, func() {
		par.Do(beside...)
		if moved {
			m.cutPixels()
		}
		m.blendJumps()
	}, func() {
		if moved {
			m.findSpans()
		}
	})
	if err != nil {
		return 0, err
	}
	par.Do(m.measureFluxes, m.scanTriangles)
	total := 0.0
	for _, squares := range m.scratch.squares {
		total += squares
	}
	m.E = max(total, 0) / (2 * unit * unit)
	return m.E, nil
}

// diffuse fills u with the harmonic picture of some values at the colours' places.
func (m *Model) diffuse(u, values []fem.Value) {
	fixed := u[m.Space.Free:]
	for i, pair := range m.colorsOf {
		fixed[i] = fem.Mix(values[pair[0]], values[pair[1]], 0.5)
	}
	m.Laplace.Harmonic(u)
}

func (m *Model) scanTriangles() {
	par.Ranges(len(m.patches), trianglesPerTask, func(lo, hi int) {
		spans, squares := m.scratch.spans[lo/trianglesPerTask], 0.0
		for t := lo; t < hi; t++ {
			p, r := &m.patches[t], m.scratch.rows[t]
			setNodes(p, m.U, &m.Space.Elements[t])
			scan(p, m.Target.pixels[int(r.top)*m.Target.W:], m.Target.W, spans[r.from:r.to])
			squares += float64(p.squares[0] + p.squares[1] + p.squares[2] + p.squares[3])
			for at := m.coverage.heads[t]; at > 0; {
				cut := &m.coverage.cuts[at-1]
				squares += float64(correct(p, cut, &m.Target.pixels[cut.pixel]))
				at = cut.next
			}
		}
		m.scratch.squares[lo/trianglesPerTask] = squares
	})
}

// Worst returns the RMSE that the worst share of the area exceeds at the last evaluation, triangle by triangle.
func (m *Model) Worst(share float64) float64 {
	m.Restore()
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

// Residual returns the picture less the target at a pixel, at the last evaluation, and whether the pixel
// is in the component. It looks from a triangle nearby, and leaves the pixel's own there.
func (m *Model) Residual(x, y int, triangle *int32) (residual fem.Value, inside bool) {
	var s, t float64
	*triangle, s, t = m.Space.Locate(geom.Pt(float64(x), float64(y)).Add(fem.Centre), *triangle)
	for at := m.coverage.heads[*triangle]; at > 0; at = m.coverage.cuts[at-1].next {
		if cut := &m.coverage.cuts[at-1]; int(cut.pixel) == y*m.Target.W+x {
			return fem.Scale(1.0/unit, field.Widen(cut.residual)), true
		}
	}
	return fem.Sub(m.Space.At(m.U, *triangle, s, t), m.Target.Pixel(x, y)), fem.Holds(s, t)
}

// Beside returns the triangles to the left and to the right of a segment.
func (m *Model) Beside(s *Segment) [2]int32 {
	return [2]int32{m.Space.Walls[s.Walls[Left]].Triangle, m.Space.Walls[s.Walls[Right]].Triangle}
}
