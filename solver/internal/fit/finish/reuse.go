package finish

import (
	"github.com/diffcurve/diffcurve/solver/internal/numeric/bezier"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// onCubic returns the part of c that line follows as a path, or false if the line has left it.
func onCubic(c geom.Cubic, line geom.Polyline) (bezier.Path, bool) {
	params := make([]float64, len(line))
	for i, p := range line {
		if params[i] = c.Nearest(p); c.At(params[i]).Dist(p) > 2*exactTolerance {
			return bezier.Path{}, false
		}
	}
	from, to := params[0], params[len(params)-1]
	for i, t := range params {
		if params[i] = (t - from) / (to - from); i > 0 && !(params[i] > params[i-1]) {
			return bezier.Path{}, false
		}
	}
	if from > to {
		c, from, to = geom.Cubic{c[3], c[2], c[1], c[0]}, 1-from, 1-to
	}
	c = c.Between(from, to)
	c[0], c[3] = line[0], line[len(line)-1]
	return bezier.Path{Spline: c[:], Params: params, Straight: []bool{false}, Smooth: []bool{false, false}}, true
}
