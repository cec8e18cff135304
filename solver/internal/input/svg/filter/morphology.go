package filter

import (
	"context"
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/outline"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/scene"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// morphology is the greatest or least of each channel over a window about each point.
//
// The extreme is looked for at the window's corners, on both sides of each jump that enters the
// window, and on a grid of samples inside it. The first two are exact for flat and evenly shaded
// shapes, whose outlines thus move but stay sharp. The grid finds the peaks of images and blurs.
type morphology struct {
	content scene.Layer
	sign    float64 // 1 to dilate and −1 to erode; the colours kept below are multiplied by it
	bounds  plane.Box
	budget  float64
	// The frame has the window's axes, and the grid's spacing as its unit.
	frame, toFrame plane.Matrix
	radius         geom.Point

	jumps   []jump
	index   *geom.Cells
	extrema *field.Raster // of the samples in a window, at the first of them
}

// jump is a visible piece of an edge, in the frame, with the extreme of the colours beside it.
type jump struct {
	plane.Segment
	color field.Color
}

// Dilate thickens n, or thins it, by a radius along the axes of the space that userToCanvas maps.
// It also returns the number of samples that it will take, which is about maxSamples at most.
func (n *Node) Dilate(erode bool, radius geom.Point, userToCanvas plane.Matrix, maxSamples float64) (*Node, float64) {
	const corners = 4
	m := &morphology{content: n, sign: 1, bounds: n.bounds, budget: maxSamples}
	axes := userToCanvas.Axes()
	m.frame = plane.Matrix{userToCanvas[0] / axes.X, userToCanvas[1] / axes.X, userToCanvas[2] / axes.Y, userToCanvas[3] / axes.Y}
	m.toFrame, _ = m.frame.Invert()
	m.radius = geom.Pt(radius.X*axes.X, radius.Y*axes.Y)
	if erode {
		m.sign = -1
	} else {
		m.bounds = n.bounds.Grow(m.reach())
	}
	size := m.extent(m.bounds).Size()
	return n.Through(m, m.reach(), corners), min(size.X*size.Y, maxSamples)
}

func (m *morphology) window(center geom.Point) plane.Box {
	return plane.Box{Min: center.Sub(m.radius), Max: center.Add(m.radius)}
}

func (m *morphology) reach() float64 {
	far := m.frame.Bounds(m.window(geom.Point{})).Max
	return max(far.X, far.Y)
}

func (m *morphology) extent(view plane.Box) plane.Box {
	return m.toFrame.Bounds(view.Intersect(m.bounds).Grow(m.reach())).Whole()
}

func (m *morphology) Bounds() plane.Box { return m.bounds }

// include raises each channel of best to that of the content at a point of the frame.
func (m *morphology) include(best *field.Color, p geom.Point) {
	for k, v := range m.content.At(m.frame.Apply(p)).Array() {
		best.Channels()[k] = max(best.Channels()[k], m.sign*v)
	}
}

var lowest = field.Color{R: -1, G: -1, B: -1, A: -1}

// Prepare finds the content's jumps, and samples it.
func (m *morphology) Prepare(ctx context.Context, view plane.Box) error {
	e := m.extent(view)
	for e.Sane() && e.Size().X*e.Size().Y > m.budget {
		m.frame = m.frame.Mul(plane.Scale(2, 2))
		m.toFrame, _ = m.frame.Invert()
		m.radius = m.radius.Mul(0.5)
		e = m.extent(view)
	}
	if !e.Sane() {
		return nil
	}
	pieces, err := outline.Jumps(ctx, m.content, view.Intersect(m.bounds).Grow(m.reach()+1))
	if err != nil {
		return err
	}
	m.frame = m.frame.Mul(plane.Translate(e.Min.X, e.Min.Y))
	m.toFrame, _ = m.frame.Invert()
	for _, s := range pieces {
		const beside = 1e-4
		j := jump{plane.Segment{A: m.toFrame.Apply(s.A), B: m.toFrame.Apply(s.B)}, lowest}
		middle, aside := j.A.Lerp(j.B, 0.5), j.B.Sub(j.A).Unit().Left().Mul(beside)
		m.include(&j.color, middle.Add(aside))
		m.include(&j.color, middle.Sub(aside))
		m.jumps = append(m.jumps, j)
	}
	m.index = plane.Box{Max: e.Size()}.Index(1+4*len(m.jumps), len(m.jumps), func(i int) plane.Box {
		return m.window(m.jumps[i].A).Union(m.window(m.jumps[i].B))
	})
	m.sample(ctx, int(e.Size().X), int(e.Size().Y))
	return ctx.Err()
}

func (m *morphology) sample(ctx context.Context, w, h int) {
	across, down := int(2*m.radius.X), int(2*m.radius.Y) // so many samples lie in every window
	if across == 0 || down == 0 {
		return
	}
	r := field.NewRaster(w, h)
	par.For(h, func(y int) {
		for x := 0; x < w && ctx.Err() == nil; x++ {
			c := lowest
			m.include(&c, geom.Pt(float64(x)+0.5, float64(y)+0.5))
			field.Set(&r.Pix[y*w+x], c)
		}
	})
	runningMax(r.Pix, across, 1)
	runningMax(r.Pix, down, w)
	m.extrema = r
}

// runningMax gives each sample the greatest of the n that start at it, a stride apart. It doubles
// the run at each pass.
func runningMax(samples [][4]float32, n, stride int) {
	for run := 1; run < n; run += min(run, n-run) {
		ahead := min(run, n-run) * stride
		for i := range len(samples) - ahead {
			for k, v := range samples[i+ahead] {
				samples[i][k] = max(samples[i][k], v)
			}
		}
	}
}

func (m *morphology) At(p geom.Point) field.Color {
	if m.index == nil {
		return field.Color{}
	}
	p = m.toFrame.Apply(p)
	window, best := m.window(p), lowest
	for _, corner := range [4]geom.Point{window.Min, window.Max, {X: window.Min.X, Y: window.Max.Y}, {X: window.Max.X, Y: window.Min.Y}} {
		m.include(&best, corner)
	}
	for i := range m.index.In(m.index.At(p)) {
		j := &m.jumps[i]
		if j.color.R <= best.R && j.color.G <= best.G && j.color.B <= best.B && j.color.A <= best.A {
			continue
		}
		if _, enters := window.Clip(j.Segment); enters {
			for k, v := range j.color.Array() {
				best.Channels()[k] = max(best.Channels()[k], v)
			}
		}
	}
	x, y := int(math.Ceil(window.Min.X-0.5)), int(math.Ceil(window.Min.Y-0.5))
	if r := m.extrema; r != nil && x >= 0 && y >= 0 && x < r.W && y < r.H {
		for k, v := range r.Pix[y*r.W+x] {
			best.Channels()[k] = max(best.Channels()[k], float64(v))
		}
	}
	for k := range 4 {
		best.Channels()[k] *= m.sign
	}
	return best
}

// Edges gives the border of what the window sweeps along each run of jumps: the run moved to the
// window's farthest corner on either side, and the window itself wherever that corner changes.
func (m *morphology) Edges(_ plane.Box, emit func(scene.Edge)) {
	corner := func(j jump) geom.Point {
		normal := j.B.Sub(j.A).Left()
		return geom.Pt(math.Copysign(m.radius.X, normal.X), math.Copysign(m.radius.Y, normal.Y))
	}
	for rest := m.jumps; len(rest) > 0; {
		by, run := corner(rest[0]), geom.Polyline{rest[0].A}
		for len(rest) > 0 && rest[0].A == run[len(run)-1] && corner(rest[0]) == by {
			run = append(run, rest[0].B)
			rest = rest[1:]
		}
		for _, side := range [2]geom.Point{by, by.Mul(-1)} {
			emit(scene.Edge{Line: m.frame.Mul(plane.Translate(side.X, side.Y)).Move(append(geom.Polyline(nil), run...))})
		}
		emit(scene.Edge{Line: m.frame.Move(m.window(run[0]).Outline())})
		if end := run[len(run)-1]; len(rest) == 0 || rest[0].A != end {
			emit(scene.Edge{Line: m.frame.Move(m.window(end).Outline())})
		}
	}
}
