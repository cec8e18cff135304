package svgfile

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/output/render"
)

// tone is a colour in coordinates where squared distance is the error of field.SquaredError.
type tone [4]float64

func toneOf(c fem.Value) tone {
	const third = 0.5773502691896258 // sqrt(1/3)
	half := c[3] / 2
	return tone{(c[0] - half) * third, (c[1] - half) * third, (c[2] - half) * third, half}
}

func (a tone) plus(k float64, b tone) tone {
	return tone{a[0] + k*b[0], a[1] + k*b[1], a[2] + k*b[2], a[3] + k*b[3]}
}

func (a tone) times(k float64) tone { return tone{k * a[0], k * a[1], k * a[2], k * a[3]} }
func (a tone) dot(b tone) float64   { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] + a[3]*b[3] }

func (a tone) distance(b tone) float64 {
	d := a.plus(-1, b)
	return math.Sqrt(d.dot(d))
}

// source is the solution, seen in working pixels.
type source struct {
	*render.Solution
	doc   *curvedoc.Document
	pixel float64    // a working pixel, in the document's
	size  geom.Point // of the canvas
}

func newSource(doc *curvedoc.Document, s *render.Solution) *source {
	pixel := workingPixel(doc)
	return &source{Solution: s, doc: doc, pixel: pixel, size: geom.Pt(doc.Width/pixel, doc.Height/pixel)}
}

func (s *source) point(v int32) geom.Point {
	p := s.Space.Mesh.Points[v]
	return geom.Pt(p.X/s.pixel, p.Y/s.pixel)
}

// patch is the solution on one of its triangles: the sum of terms times 1, s, t, s², st and t².
type patch struct {
	fem.Chart
	terms [6]tone
}

func (s *source) patch(triangle int32) patch {
	v := s.Space.Mesh.Triangles[triangle]
	p := patch{Chart: fem.NewChart(s.point(v[0]), s.point(v[1]), s.point(v[2]))}
	var u [6]tone
	for i, node := range s.Space.Elements[triangle] {
		u[i] = toneOf(s.Color[node])
	}
	for k := range 4 {
		a, b, c, bc, ca, ab := u[0][k], u[1][k], u[2][k], u[3][k], u[4][k], u[5][k]
		p.terms[0][k], p.terms[1][k], p.terms[2][k] = a, 4*ab-3*a-b, 4*ca-3*a-c
		p.terms[3][k], p.terms[4][k], p.terms[5][k] = 2*(a+b)-4*ab, 4*(a+bc-ab-ca), 2*(a+c)-4*ca
	}
	return p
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
		dx[k], dy[k] = byS*p.DS.X+byT*p.DT.X, byS*p.DS.Y+byT*p.DT.Y
	}
	return dx, dy
}

// jump returns the greatest difference in tone between a wall's side and the triangle beyond it, if any.
// A crease counts as the change that it makes over a short way, since a very sharp one must be
// followed, and kept from melting, just like a jump.
func (s *source) jump(wall fem.Wall, beyond int32) (most float64) {
	const shortWay = 0.12
	a, b := s.point(wall.From), s.point(wall.To)
	normal := b.Sub(a).Unit().Left()
	slope := func(p *patch) tone {
		dx, dy := p.gradient(a.Lerp(b, 0.5))
		return dx.times(shortWay*normal.X).plus(shortWay*normal.Y, dy)
	}
	near := s.patch(wall.Triangle)
	if beyond == none {
		return slope(&near).distance(tone{})
	}
	far := s.patch(beyond)
	for _, share := range [3]float64{0.1, 0.5, 0.9} {
		most = max(most, near.at(a.Lerp(b, share)).distance(far.at(a.Lerp(b, share))))
	}
	return max(most, slope(&near).distance(slope(&far)))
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
