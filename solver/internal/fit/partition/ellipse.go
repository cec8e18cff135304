package partition

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/bezier"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// fitEllipse makes a loop the four arcs of a circle, or else of an ellipse, if it is as near to that
// as to any Béziers. The ellipse is the one with the loop's area, centroid and second moments.
func (e *Edge) fitEllipse(in bezier.Input) bool {
	line, origin := in.Line, in.Line[0]
	var area, xx, xy, yy float64
	var centre geom.Point
	for i := range len(line) - 1 {
		a, b := line[i].Sub(origin), line[i+1].Sub(origin)
		cross := a.Cross(b)
		area += cross / 2
		centre = centre.Add(a.Add(b).Mul(cross / 6))
		xx += cross * (a.X*a.X + a.X*b.X + b.X*b.X) / 12
		yy += cross * (a.Y*a.Y + a.Y*b.Y + b.Y*b.Y) / 12
		xy += cross * (2*a.X*a.Y + a.X*b.Y + b.X*a.Y + 2*b.X*b.Y) / 24
	}
	centre = centre.Mul(1 / area)
	xx, xy, yy = xx/area-centre.X*centre.X, xy/area-centre.X*centre.Y, yy/area-centre.Y*centre.Y
	centre = centre.Add(origin)
	radius, mean, spread := math.Sqrt(math.Abs(area)/math.Pi), (xx+yy)/2, math.Hypot((xx-yy)/2, xy)
	stretch := math.Pow((mean+spread)/(mean-spread), 0.25)
	sin, cos := math.Sincos(math.Atan2(2*xy, xx-yy) / 2)
	for axes, u := range []geom.Point{{X: radius}, geom.Pt(cos, sin).Mul(radius * stretch)} {
		v := u.Left().Mul(-radius * radius / u.Dot(u) * math.Copysign(1, area))
		worst, squares := 0.0, 0.0
		for i := range len(line) - 1 {
			for _, p := range [2]geom.Point{line[i].Sub(centre), line[i].Lerp(line[i+1], 0.5).Sub(centre)} {
				// The level of s² + t² over its gradient is the distance, to first order.
				s, t := p.Dot(u)/u.Dot(u), p.Dot(v)/v.Dot(v)
				level := math.Hypot(s, t)
				miss := (level - 1) * level / math.Hypot(s/u.Len(), t/v.Len()) / in.Tolerance[i]
				worst = max(worst, math.Abs(miss))
				squares += miss * miss * line[i].Dist(line[i+1]) / 2
			}
		}
		round := stretch < 1.1
		if axes == 0 && !round && math.Abs(area) >= dotArea/3 {
			continue // a comma, not a full stop
		}
		dot := !e.exact && (math.Abs(area) < dotArea && round || math.Abs(area) < dotArea/3)
		// An ellipse has the freedom of one cubic, where a free loop has that of three or four.
		if dot || worst <= 1+in.Slack && (e.exact || squares <= (3.5-float64(axes))*in.Price+2*in.Waver*line.Length()) {
			e.axes, e.Path = axes+1, ellipse(centre, u, v)
			return true
		}
	}
	return false
}

// ellipse returns the four arcs of the ellipse with the half axes u and v.
func ellipse(centre, u, v geom.Point) bezier.Path {
	const handle = 0.5519 // of a unit circle's quarter, with the least radial error
	path := bezier.Path{Spline: geom.Spline{centre.Add(u)}, Straight: make([]bool, 4), Smooth: slices.Repeat([]bool{true}, 5)}
	for range 4 {
		path.Spline = append(path.Spline, centre.Add(u).Add(v.Mul(handle)), centre.Add(v).Add(u.Mul(handle)), centre.Add(v))
		u, v = v, u.Mul(-1)
	}
	return path
}

// addEllipse returns the motions of an ellipse's control points that leave it one, given a shift of them all.
func (b *basis) addEllipse(e *Edge, shift []term) [][]term {
	centre, first := e.Spline[0].Lerp(e.Spline[6], 0.5), int32(b.unknowns)
	b.unknowns += 2*e.axes - 1
	controls := make([][]term, len(e.Spline))
	for k, p := range e.Spline {
		d := p.Sub(centre).Mul(1 / e.Spline[0].Dist(centre))
		controls[k] = slices.Clone(shift)
		for i, by := range []geom.Point{d, {X: d.X, Y: -d.Y}, {X: d.Y, Y: d.X}}[:2*e.axes-1] {
			controls[k] = append(controls[k], term{first + int32(i), by})
		}
	}
	return controls
}
