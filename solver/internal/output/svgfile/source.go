package svgfile

import (
	"context"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/output/render"
)

// leastBlur, in working pixels, is the sigma under which an edge is drawn sharp. Antialiasing is as wide.
const leastBlur = 0.3

// source is the solution, seen in working pixels.
type source struct {
	*render.Solution
	doc     *curvedoc.Document
	pixel   float64       // a working pixel, in the document's
	zoom    float64       // how many times finer that is than the canvas calls for
	size    geom.Point    // of the canvas
	blurred *field.Raster // the finished picture, if the document has blur
}

func newSource(ctx context.Context, doc *curvedoc.Document, solution *render.Solution) (s *source, err error) {
	pixel, ofCanvas := workingPixel(doc, solution)
	s = &source{Solution: solution, doc: doc, pixel: pixel, zoom: ofCanvas / pixel, size: geom.Pt(doc.Width/pixel, doc.Height/pixel)}
	if s.Sigma != nil && slices.Max(s.Sigma) > leastBlur*pixel {
		const mostPixels = 1 << 22
		scale := min(2, math.Sqrt(mostPixels/(s.size.X*s.size.Y)))
		s.blurred, err = s.Raster(ctx, int(math.Ceil(scale*s.size.X)), int(math.Ceil(scale*s.size.Y)))
	}
	return s, err
}

func (s *source) point(v int32) geom.Point {
	p := s.Space.Mesh.Points[v]
	return geom.Pt(p.X/s.pixel, p.Y/s.pixel)
}

// patch is the picture on a triangle: the sum of terms times 1, s, t, s², st and t².
type patch struct {
	fem.Chart
	terms [6]tone
}

// newPatch takes the tones at the corners, and then at the middles of the edges opposite them.
func newPatch(chart fem.Chart, u *[6]tone) patch {
	p := patch{Chart: chart}
	for k := range 4 {
		a, b, c := u[0][k], u[1][k], u[2][k]
		bc, ca, ab := u[3][k], u[4][k], u[5][k]
		p.terms[0][k] = a
		p.terms[1][k] = 4*ab - 3*a - b
		p.terms[2][k] = 4*ca - 3*a - c
		p.terms[3][k] = 2*(a+b) - 4*ab
		p.terms[4][k] = 4 * (a + bc - ab - ca)
		p.terms[5][k] = 2*(a+c) - 4*ca
	}
	return p
}

// sharpPatch returns the picture before blurring, on one of the solution's triangles.
func (s *source) sharpPatch(triangle int32) patch {
	v := s.Space.Mesh.Triangles[triangle]
	var u [6]tone
	for i, node := range s.Space.Elements[triangle] {
		u[i] = toneOf(s.Color[node])
	}
	return newPatch(fem.NewChart(s.point(v[0]), s.point(v[1]), s.point(v[2])), &u)
}

// patchWithin returns the finished picture on the triangle abc, which is part of one of the solution's.
func (s *source) patchWithin(triangle int32, a, b, c geom.Point) patch {
	sharp := s.sharpPatch(triangle)
	if s.blurred == nil {
		return sharp
	}
	var u [6]tone
	for i, p := range [6]geom.Point{a, b, c, b.Lerp(c, 0.5), c.Lerp(a, 0.5), a.Lerp(b, 0.5)} {
		sigma := 0.0
		for k, w := range fem.Basis(sharp.Coordinates(p)) {
			sigma += w * s.Sigma[s.Space.Elements[triangle][k]]
		}
		if u[i] = sharp.at(p); sigma > leastBlur*s.pixel {
			u[i] = toneOf(s.blurred.At(geom.Pt(p.X/s.size.X*float64(s.blurred.W), p.Y/s.size.Y*float64(s.blurred.H))))
		}
	}
	return newPatch(fem.NewChart(a, b, c), &u)
}

func (p *patch) at(x geom.Point) (c tone) {
	s, t := p.Coordinates(x)
	for k := range c {
		c[k] = p.terms[0][k] + s*(p.terms[1][k]+s*p.terms[3][k]+t*p.terms[4][k]) + t*(p.terms[2][k]+t*p.terms[5][k])
	}
	return c
}

func (p *patch) gradient(x geom.Point) (dx, dy tone) {
	s, t := p.Coordinates(x)
	for k := range dx {
		byS := p.terms[1][k] + 2*s*p.terms[3][k] + t*p.terms[4][k]
		byT := p.terms[2][k] + 2*t*p.terms[5][k] + s*p.terms[4][k]
		dx[k] = byS*p.DS.X + byT*p.DT.X
		dy[k] = byS*p.DS.Y + byT*p.DT.Y
	}
	return dx, dy
}

// contrast is how the picture changes across a wall, in the channel where it changes most.
type contrast struct {
	blurred bool    // and so neither of the others
	jump    float64 // the greatest
	crease  float64 // the change of slope, per working pixel
}

// contrastAt compares a wall's side with the triangle beyond it.
func (s *source) contrastAt(wall fem.Wall, beyond int32) (c contrast) {
	if s.blurred != nil && min(s.Sigma[wall.Nodes[0]], s.Sigma[wall.Nodes[2]]) > leastBlur*s.pixel {
		return contrast{blurred: true}
	}
	a, b := s.point(wall.From), s.point(wall.To)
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
	share := p.Project(s.point(w.From), s.point(w.To))
	return (1-share)*arc.From + share*arc.To
}

func (s *source) onCurve(curve int32, t float64) geom.Point {
	return s.doc.Curves[curve].Points.At(t).Mul(1 / s.pixel)
}
