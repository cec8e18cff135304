package svgfile

import (
	"context"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
	"github.com/diffcurve/diffcurve/solver/internal/output/render"
)

// These are sigmas, in working pixels.
const (
	// An edge under leastBlur is drawn sharp. Antialiasing is nearly as wide.
	leastBlur = 0.45
	// Under leastCrossedBlur, cells are fitted to the blurred edge but still end on its curve. A gradient
	// seldom gets so steep a slope right, and what step is left then follows the curve and not the mesh.
	leastCrossedBlur = 0.7
)

// source is the solution, seen in working pixels.
type source struct {
	*render.Solution
	doc   *curvedoc.Document
	pixel float64    // a working pixel, in the document's
	zoom  float64    // how many times finer that is than the canvas calls for
	size  geom.Point // of the canvas

	points []geom.Point // of the solution's mesh, and then those that refining it adds
	faceOf []int32      // by triangle: its face, which curves enclose
	faces  int
	// usualCells is the number of cells of shading past which their price rises.
	usualCells float64

	blurred *field.Raster // the finished picture, if the document has blur
	density geom.Point    // its pixels in a working pixel
}

func newSource(ctx context.Context, doc *curvedoc.Document, solution *render.Solution, drawn *field.Raster) (s *source, err error) {
	s = &source{Solution: solution, doc: doc}
	var complexity float64
	par.Do(func() { s.faceOf, s.faces = s.Space.Components() }, func() { complexity = doc.Complexity() })
	pixel, ofCanvas := s.workingPixel()
	s.pixel, s.zoom, s.size = pixel, ofCanvas/pixel, geom.Pt(doc.Width/pixel, doc.Height/pixel)
	s.usualCells = usualCells(s.size, complexity)
	s.points = make([]geom.Point, len(s.Space.Mesh.Points), 2*len(s.Space.Mesh.Points))
	for v, p := range s.Space.Mesh.Points {
		s.points[v] = geom.Pt(p.X/pixel, p.Y/pixel)
	}
	if s.Sigma == nil || slices.Max(s.Sigma) <= leastBlur*pixel {
		return s, nil
	}
	// The document's own pixels serve, unless they are far from working ones. A fit has drawn those already.
	const leastPixel, mostPixel = 0.75, 2
	scale := 1.0
	if pixel < leastPixel || pixel > mostPixel {
		scale = 1 / pixel
	}
	w, h := max(int(math.Round(scale*doc.Width)), 1), max(int(math.Round(scale*doc.Height)), 1)
	s.density = geom.Pt(float64(w)/s.size.X, float64(h)/s.size.Y)
	if s.blurred = drawn; drawn == nil || drawn.W != w || drawn.H != h {
		s.blurred, err = s.Raster(ctx, w, h)
	}
	return s, err
}

// patch is the picture on a triangle: the sum of terms times 1, s, t, s², st and t².
type patch struct {
	fem.Chart
	terms [6]tone
}

// newPatch takes the tones at the corners, and then at the middles of the edges opposite them.
func newPatch(chart fem.Chart, u *[6]tone) patch {
	a, b, c := u[0], u[1], u[2]
	bc, ca, ab := u[3], u[4], u[5]
	return patch{chart, [6]tone{
		a,
		ab.times(4).plus(-3, a).sub(b),
		ca.times(4).plus(-3, a).sub(c),
		a.add(b).plus(-2, ab).times(2),
		a.add(bc).sub(ab).sub(ca).times(4),
		a.add(c).plus(-2, ca).times(2),
	}}
}

// sharpPatch returns the picture before blurring, on one of the solution's triangles.
func (s *source) sharpPatch(triangle int32) patch {
	v := s.Space.Mesh.Triangles[triangle]
	var u [6]tone
	for i, node := range s.Space.Elements[triangle] {
		u[i] = toneOf(s.Color[node])
	}
	return newPatch(fem.NewChart(s.points[v[0]], s.points[v[1]], s.points[v[2]]), &u)
}

// element is the finished picture on one of the solution's triangles.
type element struct {
	*source
	sigma        [6]float64 // at its nodes, over the least that blurs
	blurredNodes int
	sharp        patch // unless all of it is blurred
}

func (s *source) element(triangle int32) (e element) {
	if e.source = s; s.blurred != nil {
		perLeast := 1 / (leastBlur * s.pixel)
		for k, node := range &s.Space.Elements[triangle] {
			e.sigma[k] = s.Sigma[node] * perLeast
			if e.sigma[k] > 1 {
				e.blurredNodes++
			}
		}
	}
	if e.blurredNodes < len(e.sigma) {
		e.sharp = s.sharpPatch(triangle)
	}
	return e
}

func (e *element) isBlurredAt(p geom.Point) bool {
	if e.blurredNodes == 0 || e.blurredNodes == len(e.sigma) {
		return e.blurredNodes > 0
	}
	w, u := fem.Basis(e.sharp.Coordinates(p)), &e.sigma
	return w[0]*u[0]+w[1]*u[1]+w[2]*u[2]+w[3]*u[3]+w[4]*u[4]+w[5]*u[5] > 1
}

func (e *element) at(p geom.Point) tone {
	if e.isBlurredAt(p) {
		return toneOf(e.blurred.At(geom.Pt(p.X*e.density.X, p.Y*e.density.Y)))
	}
	return e.sharp.at(p)
}

// patchOn returns the picture on the triangle abc, which is part of the element.
func (e *element) patchOn(a, b, c geom.Point) patch {
	if e.blurredNodes == 0 {
		return e.sharp
	}
	var u [6]tone
	for i, p := range [6]geom.Point{a, b, c, b.Lerp(c, 0.5), c.Lerp(a, 0.5), a.Lerp(b, 0.5)} {
		u[i] = e.at(p)
	}
	return newPatch(fem.NewChart(a, b, c), &u)
}

// sampleAt returns a sample at p or, where the picture is blurred, at the nearest pixel's centre, since
// interpolating would blur it more.
func (e *element) sampleAt(p geom.Point, weight float64) sample {
	if !e.isBlurredAt(p) {
		return sample{p, weight, e.sharp.at(p)}
	}
	r := e.blurred
	x, y := min(max(int(p.X*e.density.X), 0), r.W-1), min(max(int(p.Y*e.density.Y), 0), r.H-1)
	centre := geom.Pt((float64(x)+0.5)/e.density.X, (float64(y)+0.5)/e.density.Y)
	return sample{centre, weight, toneOf(field.Widen(r.Pix[y*r.W+x]))}
}

func (p *patch) at(x geom.Point) tone {
	s, t := p.Coordinates(x)
	return p.terms[0].plus(s, p.terms[1]).plus(t, p.terms[2]).plus(s*s, p.terms[3]).plus(s*t, p.terms[4]).plus(t*t, p.terms[5])
}

func (p *patch) gradient(x geom.Point) (dx, dy tone) {
	s, t := p.Coordinates(x)
	byS := p.terms[1].plus(2*s, p.terms[3]).plus(t, p.terms[4])
	byT := p.terms[2].plus(2*t, p.terms[5]).plus(s, p.terms[4])
	return byS.times(p.DS.X).plus(p.DT.X, byT), byS.times(p.DS.Y).plus(p.DT.Y, byT)
}

// contrast is how the picture changes across a wall, in the channel where it changes most.
type contrast struct {
	jump   float64 // the greatest
	crease float64 // the change of slope, per working pixel
	sigma  float64 // of the blur that then softens both, in working pixels
}

func (c contrast) blurred() bool { return c.sigma > leastCrossedBlur }

// contrastAt compares a wall's side with the triangle beyond it.
func (s *source) contrastAt(wall fem.Wall, beyond int32) (c contrast) {
	if s.blurred != nil {
		c.sigma = min(s.Sigma[wall.Nodes[0]], s.Sigma[wall.Nodes[2]]) / s.pixel
	}
	a, b := s.points[wall.From], s.points[wall.To]
	normal := b.Sub(a).Unit().Left()
	slope := func(p *patch) tone {
		dx, dy := p.gradient(a.Lerp(b, 0.5))
		return dx.times(normal.X).plus(normal.Y, dy)
	}
	near, far := s.sharpPatch(wall.Triangle), s.sharpPatch(beyond)
	for _, share := range [3]float64{0.1, 0.5, 0.9} {
		c.jump = max(c.jump, near.at(a.Lerp(b, share)).contrast(far.at(a.Lerp(b, share))))
	}
	c.crease = slope(&near).contrast(slope(&far))
	return c
}

// parameter returns where on its curve a point of a wall lies.
func (s *source) parameter(wall int32, p geom.Point) float64 {
	w, arc := &s.Space.Walls[wall], s.Arcs[wall]
	share := p.Project(s.points[w.From], s.points[w.To])
	return (1-share)*arc.From + share*arc.To
}

func (s *source) onCurve(curve int32, t float64) geom.Point {
	return s.doc.Curves[curve].Points.At(t).Mul(1 / s.pixel)
}
