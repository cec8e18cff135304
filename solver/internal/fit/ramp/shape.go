package ramp

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// A gradient's level lines are those of a sum of the first few of x, y, (x² + y²)/2, (x² − y²)/2 and xy.
const linearTerms, circleTerms, ellipseTerms = 2, 3, 5

// shape is a gradient's geometry. The distance of p is normal·p, or for a radial one |(u·d, v·d)| with d = p − centre.
type shape struct {
	radial               bool
	normal, centre, u, v geom.Point
}

// fitShape finds the sum q whose gradient is most nearly parallel to the colour's: it minimizes Σ|∇c × ∇q|² / Σ|∇q|²,
// a generalized eigenproblem that noise does not bias (Taubin, 1991).
func fitShape(samples []sample, terms int) (s shape, ok bool) {
	var crosses, norms [ellipseTerms * ellipseTerms]float64
	for k := range samples {
		p := &samples[k]
		fields := [ellipseTerms]geom.Point{{X: 1}, {Y: 1}, p.at, {X: p.at.X, Y: -p.at.Y}, {X: p.at.Y, Y: p.at.X}}
		xx, xy, yy := fem.Dot(p.dx, p.dx), fem.Dot(p.dx, p.dy), fem.Dot(p.dy, p.dy)
		for i, f := range fields[:terms] {
			for j, g := range fields[:terms] {
				crosses[i*terms+j] += xx*f.Y*g.Y - xy*(f.X*g.Y+f.Y*g.X) + yy*f.X*g.X
				norms[i*terms+j] += f.Dot(g)
			}
		}
	}
	var factor mat.Cholesky
	var root mat.TriDense
	if !factor.Factorize(mat.NewSymDense(terms, norms[:terms*terms])) {
		return s, false
	}
	if factor.UTo(&root); root.InverseTri(&root) != nil {
		return s, false
	}
	var reduced, vectors, solutions mat.Dense
	var eigen mat.EigenSym
	reduced.Product(root.T(), mat.NewDense(terms, terms, crosses[:terms*terms]), &root)
	if !eigen.Factorize(mat.NewSymDense(terms, reduced.RawMatrix().Data), true) {
		return s, false
	}
	eigen.VectorsTo(&vectors)
	solutions.Mul(&root, &vectors)
	var q [ellipseTerms]float64
	mat.Col(q[:terms], 0, &solutions)
	if terms == linearTerms {
		return shape{normal: geom.Pt(q[0], q[1]).Unit()}, true
	}
	// The Hessian of q is [a c; c b], and u and v are the rows of its Cholesky factor, scaled to a unit determinant.
	a, b, c := q[2]+q[3], q[2]-q[3], q[4]
	det := a*b - c*c
	s = shape{radial: true, centre: geom.Pt(c*q[1]-b*q[0], c*q[0]-a*q[1]).Mul(1 / det)}
	first := math.Sqrt(math.Abs(a) / math.Sqrt(det))
	s.u, s.v = geom.Pt(first, first*c/a), geom.Pt(0, 1/first)
	return s, det > 0
}

func (s *shape) distance(p geom.Point) float64 {
	if d := p.Sub(s.centre); s.radial {
		return geom.Pt(s.u.Dot(d), s.v.Dot(d)).Len()
	}
	return s.normal.Dot(p)
}

// aspect returns the ratio of an ellipse's axes, and 1 for a linear shape. With a unit determinant, |u|² + |v|² is aspect + 1/aspect.
func (s *shape) aspect() float64 {
	half := max((s.u.Dot(s.u)+s.v.Dot(s.v))/2, 1)
	return half + math.Sqrt(half*half-1)
}

// line returns the level line at a distance, at least as far as it lies within reach of the origin.
func (s *shape) line(distance, reach, step float64) (line geom.Polyline) {
	if !s.radial {
		for along := -reach; along < reach+step; along += step {
			line = append(line, s.normal.Mul(distance).Add(s.normal.Left().Mul(along)))
		}
		return line
	}
	const leastNodes = 12 // keep a small ring round
	n := int(2*math.Pi*distance*max(s.u.Len(), s.v.Len())/step) + leastNodes
	for k := range n + 1 {
		sin, cos := math.Sincos(2 * math.Pi * float64(k%n) / float64(n))
		y := distance * sin / s.v.Y
		line = append(line, s.centre.Add(geom.Pt((distance*cos-s.u.Y*y)/s.u.X, y)))
	}
	return line
}
