package strokes

import (
	"math"
	"slices"
	"sort"

	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// An editor bakes a move, a turn or a flip into a path's coordinates. That map is the placement.

const (
	probes = 24 // points of an edited path by which a placement is judged
	// leastSheared is the fewest segments that tell a shear or a stretch from a reshaping: an arch that
	// is dragged through its chord is also the mirror image of a stretched one.
	leastSheared = 3
)

// matcher compares edited splines with their originals.
type matcher struct {
	near float64 // how far, in pixels, a point may be from where it is taken to be
	work int     // segments and stops looked at so far
}

func determinant(m plane.Matrix) float64 { return m[0]*m[3] - m[1]*m[2] }

func placed(s geom.Spline, m plane.Matrix) geom.Spline {
	return geom.Spline(m.Move(geom.Polyline(slices.Clone(s))))
}

func reversed(s geom.Spline) geom.Spline {
	s = slices.Clone(s)
	slices.Reverse(s)
	return s
}

// fits reports whether the placement takes each control point of the original to the edited one.
func (m *matcher) fits(original, edited geom.Spline, placement plane.Matrix) bool {
	return slices.EqualFunc(original, edited, func(a, b geom.Point) bool { return placement.Apply(a).Dist(b) <= m.near })
}

// place returns the placement that lays most of the edited spline on the original.
func (m *matcher) place(original, edited geom.Spline, written plane.Matrix) plane.Matrix {
	if m.fits(original, edited, written) || m.fits(original, reversed(edited), written) {
		return written
	}
	candidates := []plane.Matrix{written, plane.Identity()}
	for k := 0; k < min(len(original), len(edited), 9); k += 3 { // the first nodes and the last, since any may have been dragged
		for _, by := range []geom.Point{edited[k].Sub(original[k]), edited[len(edited)-1-k].Sub(original[len(original)-1-k])} {
			candidates = append(candidates, plane.Translate(by.X, by.Y))
		}
	}
	if len(original) == len(edited) {
		candidates = append(candidates, regressions(original, edited, original.Segments() >= leastSheared)...)
	} else {
		candidates = append(candidates, regressions(evenPoints(original), evenPoints(edited), false)...)
	}
	candidates = slices.DeleteFunc(candidates, func(c plane.Matrix) bool { _, ok := c.Invert(); return !ok })
	if i := slices.IndexFunc(candidates, func(c plane.Matrix) bool { return m.fits(original, edited, c) }); i >= 0 {
		return candidates[i]
	}
	best, most := written, 0.0
	for _, candidate := range candidates {
		// Any two points can be laid on a mirror image, so that needs better proof.
		if share := m.shareOn(placed(original, candidate), edited); share > most && (share == 1 || determinant(candidate)*determinant(written) > 0) {
			best, most = candidate, share
		}
	}
	return best
}

// regressions returns the least-squares similarity from some points to others, its mirrored twin
// and, if asked, the affine map. One that the points do not determine has no inverse.
func regressions(from, to []geom.Point, affine bool) (maps []plane.Matrix) {
	var a, b geom.Point // the means
	for i := range from {
		a = a.Add(from[i].Mul(1 / float64(len(from))))
		b = b.Add(to[i].Mul(1 / float64(len(to))))
	}
	var spread, cross plane.Matrix // Σ p pᵀ and Σ q pᵀ
	for i := range from {
		p, q := from[i].Sub(a), to[i].Sub(b)
		for k, factor := range [2]float64{p.X, p.Y} {
			spread[2*k] += p.X * factor
			spread[2*k+1] += p.Y * factor
			cross[2*k] += q.X * factor
			cross[2*k+1] += q.Y * factor
		}
	}
	norm := spread[0] + spread[3]
	for _, hand := range [2]float64{1, -1} {
		cos, sin := (cross[0]+hand*cross[3])/norm, (cross[1]-hand*cross[2])/norm
		maps = append(maps, plane.Matrix{cos, sin, -hand * sin, hand * cos})
	}
	if inverse, ok := spread.Invert(); ok && affine {
		maps = append(maps, cross.Mul(inverse))
	}
	for i, linear := range maps {
		maps[i] = plane.Translate(b.X, b.Y).Mul(linear).Mul(plane.Translate(-a.X, -a.Y))
	}
	return maps
}

// shareOn returns how much of the edited spline, by its nodes and its segments' middles, lies on the original.
func (m *matcher) shareOn(original, edited geom.Spline) float64 {
	halves := 2 * edited.Segments()
	count, on := min(halves, probes), 0
	for i := range count + 1 {
		if _, ok := m.locate(original, edited.At(float64(i*halves/count)/2)); ok {
			on++
		}
	}
	return float64(on) / float64(count+1)
}

// locate returns the parameter at which a spline passes through p, if it does. A node comes first.
func (m *matcher) locate(s geom.Spline, p geom.Point) (t float64, ok bool) {
	if m.work += s.Segments(); m.work > mostWork {
		return 0, false
	}
	least := m.near
	for i := range s.Segments() {
		c := s.Segment(i)
		if !plane.BoxOf(c[:]...).Grow(m.near).Contains(p) {
			continue
		}
		m.work += searchWork
		for _, u := range [3]float64{0, 1, c.Nearest(p)} {
			away := c.At(u).Dist(p)
			if u == 0 || u == 1 {
				away -= m.near / 2
			}
			if away < least {
				t, least = float64(i)+u, away
			}
		}
	}
	return t, least < m.near
}

// arcTable holds the length along a spline at evenly spaced parameters.
type arcTable []float64

const arcsPerSegment = 16

func newArcTable(s geom.Spline) arcTable { return atSteps(s, arcsPerSegment).Arcs() }

// atSteps returns the points at equal steps of the parameter, a number of them to each segment.
func atSteps(s geom.Spline, perSegment int) geom.Polyline {
	line := append(make(geom.Polyline, 0, perSegment*s.Segments()+1), s[0])
	for i := range s.Segments() {
		line = s.Segment(i).Flatten(line, perSegment)
	}
	return line
}

func (r arcTable) length(t float64) float64 {
	i := min(int(t*arcsPerSegment), len(r)-2)
	return r[i] + (t*arcsPerSegment-float64(i))*(r[i+1]-r[i])
}

// share returns how far t is, by length, from one parameter to another.
func (r arcTable) share(t, from, to float64) float64 {
	if whole := r.length(to) - r.length(from); whole > 0 {
		return (r.length(t) - r.length(from)) / whole
	}
	return (t - from) / (to - from)
}

// at undoes share.
func (r arcTable) at(share, from, to float64) float64 {
	length := r.length(from) + share*(r.length(to)-r.length(from))
	i := min(max(sort.SearchFloat64s(r, length), 1), len(r)-1)
	t := (float64(i) - (r[i]-length)/math.Max(r[i]-r[i-1], math.SmallestNonzeroFloat64)) / arcsPerSegment
	return min(max(t, from), to)
}

// evenPoints returns points at equal lengths along a spline.
func evenPoints(s geom.Spline) (points []geom.Point) {
	r := newArcTable(s)
	for i := range probes + 1 {
		points = append(points, s.At(r.at(float64(i)/probes, 0, float64(s.Segments()))))
	}
	return points
}
