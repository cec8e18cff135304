package bezier

import "github.com/diffcurve/diffcurve/solver/internal/numeric/geom"

// power is a cubic by the powers of its parameter, which is quicker to evaluate.
type power struct{ one, t, tt, ttt geom.Point }

func newPower(c *geom.Cubic) *power {
	a, b, d := c[1].Sub(c[0]), c[2].Sub(c[1]), c[3].Sub(c[2])
	return &power{c[0], a.Mul(3), b.Sub(a).Mul(3), a.Add(d).Sub(b.Mul(2))}
}

func (p *power) at(t float64) (point, velocity geom.Point) {
	high := geom.Point{X: p.tt.X + t*p.ttt.X, Y: p.tt.Y + t*p.ttt.Y}
	return geom.Point{X: p.one.X + t*(p.t.X+t*high.X), Y: p.one.Y + t*(p.t.Y+t*high.Y)},
		geom.Point{X: p.t.X + t*(3*high.X-p.tt.X), Y: p.t.Y + t*(3*high.Y-p.tt.Y)}
}

// form is a symmetric 2 × 2 matrix.
type form struct{ xx, xy, yy float64 }

// metric weighs a miss across a direction by 1, and one along it by sliding.
func metric(along geom.Point, sliding float64) form {
	k := (1 - sliding) / (along.Dot(along) + 1e-300)
	return form{1 - k*along.X*along.X, -k * along.X * along.Y, 1 - k*along.Y*along.Y}
}

func (f form) scaled(k float64) form { return form{k * f.xx, k * f.xy, k * f.yy} }

func (f form) plus(k float64, g form) form { return form{f.xx + k*g.xx, f.xy + k*g.xy, f.yy + k*g.yy} }

func (f form) times(p geom.Point) geom.Point {
	return geom.Point{X: f.xx*p.X + f.xy*p.Y, Y: f.xy*p.X + f.yy*p.Y}
}

// normalEquations are those for the moves of a cubic's two handles.
type normalEquations struct {
	blocks [3]form // first by first, first by second, second by second
	pulls  [2]geom.Point
}

// add adds a sample at which the handles have the weights a and b.
func (e *normalEquations) add(a, b float64, f form, miss geom.Point) {
	e.blocks[0] = e.blocks[0].plus(a*a, f)
	e.blocks[1] = e.blocks[1].plus(a*b, f)
	e.blocks[2] = e.blocks[2].plus(b*b, f)
	e.pulls[0] = e.pulls[0].Add(f.times(miss).Mul(a))
	e.pulls[1] = e.pulls[1].Add(f.times(miss).Mul(b))
}

// solve returns the moves along each handle's way and, if it is free, across that.
func (e *normalEquations) solve(ways *[2]geom.Point, free [2]bool) (first, second geom.Point, ok bool) {
	const ridge = 1e-4 // holds a handle that no sample does
	var directions [4]geom.Point
	for i, way := range ways {
		if directions[2*i] = way; free[i] {
			directions[2*i+1] = way.Left()
		}
	}
	var m [4][5]float64
	for j, u := range &directions {
		for k := j; k < 4; k++ {
			m[j][k] = u.Dot(e.blocks[j/2+k/2].times(directions[k]))
		}
		m[j][j] += ridge
		m[j][4] = u.Dot(e.pulls[j/2])
	}
	// Gaussian elimination on the upper triangle.
	for j := range m {
		if !(m[j][j] > 0) {
			return first, second, false
		}
		for i := j + 1; i < 4; i++ {
			factor := m[j][i] / m[j][j]
			for k := i; k < 5; k++ {
				m[i][k] -= factor * m[j][k]
			}
		}
	}
	for j := 3; j >= 0; j-- {
		x := m[j][4] / m[j][j]
		for i := range j {
			m[i][4] -= m[i][j] * x
		}
		directions[j] = directions[j].Mul(x)
	}
	return directions[0].Add(directions[1]), directions[2].Add(directions[3]), true
}
