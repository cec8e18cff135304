package svgfile

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// moments are integrals over a cluster. They add up when clusters merge, and are enough to tell how
// well a gradient could paint the cluster. Positions are taken from the middle of the canvas.
type moments struct {
	shape  [15]float64 // of 1, x, y, x², xy, y², x³, … y⁴
	tones  [6]tone     // of the tone times 1, x, y, x², xy, y²
	energy float64     // of the tone's square
	slopes [3]float64  // of the structure tensor: xx, xy, yy
}

// add takes in a sample, but for its slopes.
func (m *moments) add(s *sample, origin geom.Point) {
	x, y := s.at.X-origin.X, s.at.Y-origin.Y
	w := s.weight
	wx, wy := w*x, w*y
	wxx, wxy, wyy := wx*x, wx*y, wy*y
	xx, yy := x*x, y*y
	for i, v := range &[15]float64{w, wx, wy, wxx, wxy, wyy, wxx * x, wxx * y, wyy * x, wyy * y, wxx * xx, wxy * xx, wxx * yy, wxy * yy, wyy * yy} {
		m.shape[i] += v
	}
	for i, v := range &[6]float64{w, wx, wy, wxx, wxy, wyy} {
		m.tones[i] = m.tones[i].plus(v, s.tone)
	}
	m.energy += w * s.tone.square()
}

func (m *moments) setSum(a, b *moments) {
	for i := range m.shape {
		m.shape[i] = a.shape[i] + b.shape[i]
	}
	for i := range m.tones {
		m.tones[i] = a.tones[i].add(b.tones[i])
	}
	m.energy = a.energy + b.energy
	for i := range m.slopes {
		m.slopes[i] = a.slopes[i] + b.slopes[i]
	}
}

func (m *moments) area() float64 { return m.shape[0] }

// steepest returns the direction of the steepest slopes.
func (m *moments) steepest() geom.Point {
	return leadingVector(m.slopes[0], m.slopes[1], m.slopes[1], m.slopes[2])
}

// leadingVector returns the eigenvector of the greater eigenvalue of a matrix, given by rows, whose eigenvalues are real.
func leadingVector(a, b, c, d float64) geom.Point {
	half := (a - d) / 2
	root := math.Sqrt(max(half*half+b*c, 0))
	v := geom.Pt(half+root, c)
	if half < 0 {
		v = geom.Pt(b, root-half)
	}
	if length := v.Len(); length > 0 {
		return v.Mul(1 / length)
	}
	return geom.Pt(1, 0)
}

// bestPlane returns the n that maximizes nᵀBn / nᵀCn, where C is the covariance of position and B
// the Gram matrix of the covariances of position with tone.
func (m *moments) bestPlane() geom.Point {
	s := &m.shape
	x, y := s[1]/s[0], s[2]/s[0]
	cxx, cxy, cyy := s[3]-x*s[1], s[4]-x*s[2], s[5]-y*s[2]
	u, v := m.tones[1].plus(-x, m.tones[0]), m.tones[2].plus(-y, m.tones[0])
	bxx, bxy, byy := u.dot(u), u.dot(v), v.dot(v)
	return leadingVector(cyy*bxx-cxy*bxy, cyy*bxy-cxy*byy, cxx*bxy-cxy*bxx, cxx*byy-cxy*bxy)
}

// linearCost returns the cost of the best tone that varies along the steepest slopes as a parabola, which
// stands in for a linear gradient: its squared error, and the price of a third stop if that pays.
func (m *moments) linearCost() float64 {
	const (
		// These stand above the rounding error of the second and fourth central moments, in powers of
		// pixels, and matter only in specks.
		varianceFloor, bendFloor = 1e-4, 0.01
		// A third stop leaves a sixteenth of a parabola's error, and further stops leave less.
		leftOfBend = 1.0 / 40
	)
	n, s, inverse := m.steepest(), &m.shape, 1/m.shape[0]
	xx, xy, yy := n.X*n.X, 2*n.X*n.Y, n.Y*n.Y
	mean := (n.X*s[1] + n.Y*s[2]) * inverse
	t2 := (xx*s[3] + xy*s[4] + yy*s[5]) * inverse
	t3 := (xx*(n.X*s[6]+3*n.Y*s[7]) + yy*(3*n.X*s[8]+n.Y*s[9])) * inverse
	t4 := (xx*(xx*s[10]+2*xy*s[11]+6*yy*s[12]) + yy*(2*xy*s[13]+yy*s[14])) * inverse
	square := mean * mean
	variance := t2 - square
	third := t3 - mean*(3*t2-2*square)
	fourth := t4 - 4*mean*t3 + square*(6*t2-3*square)
	perVariance := 1 / (max(variance, 0) + varianceFloor)
	skew := third * perVariance
	perBend := 1 / (max(fourth-skew*third-variance*variance, 0) + bendFloor)

	b0, b1 := m.tones[0], m.tones[1].times(n.X).plus(n.Y, m.tones[2])
	b2 := m.tones[3].times(xx).plus(xy, m.tones[4]).plus(yy, m.tones[5]).plus(-2*mean, b1).plus(square, b0)
	b1 = b1.plus(-mean, b0)
	b2 = b2.plus(-skew, b1).plus(-variance, b0)
	flat, ramp, bend := b0.square()*inverse, b1.square()*inverse*perVariance, b2.square()*inverse*perBend
	return max(m.energy-flat-ramp-bend, 0) + min(bend, stopShare*leastPrice+leftOfBend*bend)
}

// bestQuadric returns, about the given origin of the moments, the quadratic that best follows the tone's
// chief way of changing.
func (m *moments) bestQuadric(origin geom.Point) quadric {
	// With the monomials in the order of the moments, the product of the i-th and the j-th is the product[i][j]-th.
	product := [6][6]uint8{{0, 1, 2, 3, 4, 5}, {1, 3, 4, 6, 7, 8}, {2, 4, 5, 7, 8, 9}, {3, 6, 7, 10, 11, 12}, {4, 7, 8, 11, 12, 13}, {5, 8, 9, 12, 13, 14}}
	inverse := 1 / m.area()
	var gram system
	var sides [4][5]float64
	for i := range 5 {
		mean := m.shape[i+1] * inverse
		for j := range i + 1 {
			gram[i][j] = m.shape[product[i+1][j+1]] - mean*m.shape[j+1]
		}
		gram[i][i] *= 1 + 1e-11 // above the rounding error of taking out the mean
		for k, v := range m.tones[i+1].plus(-mean, m.tones[0]).channels() {
			sides[k][i] = v
		}
	}
	gram.factor(5)
	var chief [5]float64
	most := 0.0
	for k := range sides {
		if gram.forward(&sides[k], 5); dot5(&sides[k], &sides[k]) > most {
			chief, most = sides[k], dot5(&sides[k], &sides[k])
		}
	}
	// One step of the power method, from the channel that changes most.
	var c [5]float64
	for k := range sides {
		weight := dot5(&sides[k], &chief) / most
		for i := range c {
			c[i] += weight * sides[k][i]
		}
	}
	gram.backward(&c, 5)
	return quadric{origin, c}
}
