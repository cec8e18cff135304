// Package ramp recognises a gradient fill: shading whose colour depends only on the distance along a
// line, or from the centre of an ellipse. Its curves are then known outright. They are level lines at the
// gradient's stops and, in a radial one, as many between as make up for diffusion being linear in ln r.
package ramp

import (
	"cmp"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

const (
	// enoughSamples pixels fix a gradient's geometry to a small part of a pixel, and fewer than leastSamples do not tell it from chance.
	enoughSamples, leastSamples = 4000, 60
	// A patch of leastPatch samples or more may be off by patchDoubts. A codec leaves up to about one.
	leastPatch, patchDoubts = 8, 1.5
	// profileSteps is how many places along a gradient may get a curve.
	profileSteps = 128
	// smallestRing is the least radius of a curve, in pixels.
	smallestRing = 2
	// rimDepth is how many pixels from a rim may be tinged by it.
	rimDepth = 1
	// With more than mostLevels curves, shading only happens to be a function of a distance.
	mostLevels = 12
)

// sample is a pixel's colour and its derivatives, in weighed channels.
type sample struct {
	at            geom.Point // from the middle of the picture
	color, dx, dy fem.Value
	distance      float64 // along the gradient
}

// Ramp is a gradient fill.
type Ramp struct {
	shape
	middle geom.Point
	// profile holds its colours by distance, and levels the distances that need a curve.
	profile []sample
	levels  []float64
}

// Find returns the gradient that a face's pixels scatter about by at most doubt, or nil. Its curves draw it to within a tolerance.
func Find(pixels *field.Raster, inside func(geom.Point) bool, doubt, tolerance float64) *Ramp {
	samples, middle := sampled(pixels, inside)
	if len(samples) < leastSamples {
		return nil
	}
	for _, terms := range [3]int{linearTerms, circleTerms, ellipseTerms} {
		shape, ok := fitShape(samples, terms)
		if !ok {
			continue
		}
		shape = refined(shape, samples, terms)
		if sorted := byDistance(samples, shape); scatter(sorted) <= doubt {
			r := &Ramp{shape: shape, middle: middle, profile: binned(sorted)}
			// Diffusion sags further between ellipses than between circles, most at their ends.
			if r.levels = levels(r.profile, shape.radial, tolerance/shape.aspect()); len(r.levels) <= mostLevels && !isStep(r.profile) && r.worstPatch(samples) <= patchDoubts*doubt {
				return r
			}
		}
	}
	return nil
}

// Lines returns the level lines, with nodes a step apart. They may leave the face.
func (r *Ramp) Lines(step float64) (lines []geom.Polyline) {
	for _, distance := range r.levels {
		line := r.line(distance, r.middle.Len(), step)
		for i := range line {
			line[i] = line[i].Add(r.middle)
		}
		lines = append(lines, line)
	}
	return lines
}

// At returns the colour at a point, in weighed channels.
func (r *Ramp) At(p geom.Point) fem.Value {
	distance := r.distance(p.Sub(r.middle))
	k, _ := slices.BinarySearchFunc(r.profile, distance, func(s sample, d float64) int { return cmp.Compare(s.distance, d) })
	a, b := &r.profile[max(k-1, 0)], &r.profile[min(k, len(r.profile)-1)]
	return fem.Mix(a.color, b.color, (distance-a.distance)/max(b.distance-a.distance, 1e-9))
}

func sampled(pixels *field.Raster, inside func(geom.Point) bool) (samples []sample, middle geom.Point) {
	middle = geom.Pt(float64(pixels.W), float64(pixels.H)).Mul(0.5)
	stride := int(math.Sqrt(float64(len(pixels.Pix))/enoughSamples)) + 1
	reach := max(stride/2, 2) // a wide stencil sees through the rounding
	for y := reach + rimDepth; y < pixels.H-reach-rimDepth; y += stride {
		for x := reach + rimDepth; x < pixels.W-reach-rimDepth; x += stride {
			at, d, i := geom.Pt(float64(x)+0.5, float64(y)+0.5), float64(reach+rimDepth), y*pixels.W+x
			if inside(at) && inside(geom.Pt(at.X-d, at.Y)) && inside(geom.Pt(at.X+d, at.Y)) && inside(geom.Pt(at.X, at.Y-d)) && inside(geom.Pt(at.X, at.Y+d)) {
				samples = append(samples, sample{
					at: at.Sub(middle), color: pixels.Weighed(i),
					dx: fem.Sub(pixels.Weighed(i+reach), pixels.Weighed(i-reach)), dy: fem.Sub(pixels.Weighed(i+reach*pixels.W), pixels.Weighed(i-reach*pixels.W)),
				})
			}
		}
	}
	return samples, middle
}

// byDistance gives the samples their distances along a shape, and returns them in that order.
func byDistance(samples []sample, s shape) []*sample {
	sorted := make([]*sample, len(samples))
	for i := range samples {
		samples[i].distance, sorted[i] = s.distance(samples[i].at), &samples[i]
	}
	slices.SortFunc(sorted, func(a, b *sample) int {
		if a.distance != b.distance {
			return cmp.Compare(a.distance, b.distance)
		}
		return cmp.Or(cmp.Compare(a.at.Y, b.at.Y), cmp.Compare(a.at.X, b.at.X))
	})
	return sorted
}

// scatter returns the deviation of sorted samples from a function of their distance alone,
// which the differences between neighbours give without knowing the function (von Neumann, 1941).
func scatter(samples []*sample) float64 {
	sum := 0.0
	for i := range samples[1:] {
		d := fem.Sub(samples[i+1].color, samples[i].color)
		sum += fem.Dot(d, d)
	}
	return math.Sqrt(sum / float64(2*len(samples)))
}

// worstPatch returns how far the ramp is from the mean colour in any small square. The scatter does not
// show a corner that is plainly off, where a gradient of the wrong shape suits most of a face.
func (r *Ramp) worstPatch(samples []sample) (worst float64) {
	const across = 12 // squares, along the picture
	type patch struct {
		miss  fem.Value
		count float64
	}
	var patches [across][across]patch
	side := 2 * max(r.middle.X, r.middle.Y) / across
	for i := range samples {
		at := samples[i].at.Add(r.middle)
		p := &patches[int(at.Y/side)][int(at.X/side)]
		p.miss, p.count = fem.Add(p.miss, fem.Sub(samples[i].color, r.At(at))), p.count+1
	}
	for _, row := range &patches {
		for _, p := range row {
			// A few samples alone may be a codec's artefact.
			worst = max(worst, fem.Norm(p.miss)/max(p.count, leastPatch))
		}
	}
	return worst
}

// binned returns the means of sorted samples, by steps of distance.
func binned(samples []*sample) (profile []sample) {
	width := (samples[len(samples)-1].distance - samples[0].distance) / profileSteps
	for from := 0; from < len(samples); {
		var mean sample
		for n, end := 1.0, samples[from].distance+width; from < len(samples) && samples[from].distance <= end; from, n = from+1, n+1 {
			mean.color, mean.distance = fem.Mix(mean.color, samples[from].color, 1/n), mean.distance+(samples[from].distance-mean.distance)/n
		}
		profile = append(profile, mean)
	}
	return profile
}

// isStep reports whether half of a profile's change is an edge between two even areas.
func isStep(profile []sample) bool {
	const widest, evenWidths = 6, 5 // pixels, and how many such widths the profile spans at least
	total, steepest := 0.0, 0.0
	for from, to := 0, 1; to < len(profile); to++ {
		for from+1 < to && profile[to].distance-profile[from].distance > widest {
			from++
		}
		total = max(total, fem.Norm(fem.Sub(profile[to].color, profile[0].color)))
		steepest = max(steepest, fem.Norm(fem.Sub(profile[to].color, profile[from].color)))
	}
	return steepest > total/2 && profile[len(profile)-1].distance-profile[0].distance > evenWidths*widest
}

// levels returns the fewest distances between which diffusion keeps within a tolerance of a profile.
func levels(profile []sample, radial bool, tolerance float64) (distances []float64) {
	harmonic := make([]float64, len(profile))
	for i, p := range profile {
		if harmonic[i] = p.distance; radial {
			harmonic[i] = math.Log(p.distance + 1e-9)
		}
	}
	// miss returns the squared error between two levels. Inside the first ring the colour is one.
	centred := radial && profile[0].distance < 2*profile[len(profile)-1].distance/profileSteps+smallestRing
	first := max(slices.IndexFunc(profile, func(p sample) bool { return p.distance >= smallestRing }), 1)
	miss := func(from, to int) (sum float64) {
		inner := centred && from == 0
		if inner && to < first {
			return math.Inf(1)
		}
		for i := from; i < to; i++ {
			drawn := profile[to].color
			if !inner {
				drawn = fem.Mix(profile[from].color, drawn, (harmonic[i]-harmonic[from])/(harmonic[to]-harmonic[from]))
			}
			d := fem.Sub(drawn, profile[i].color)
			if fem.Dot(d, d) > tolerance*tolerance && (!inner || to > first) {
				return math.Inf(1)
			}
			sum += fem.Dot(d, d)
		}
		return sum
	}
	// Shortest path, in which a level costs more than any error that is within the tolerance.
	costs, before := make([]float64, len(profile)), make([]int, len(profile))
	for to := 1; to < len(profile); to++ {
		costs[to] = math.Inf(1)
		for from := range to {
			if cost := costs[from] + profileSteps*tolerance*tolerance; cost < costs[to] {
				if cost += miss(from, to); cost < costs[to] {
					costs[to], before[to] = cost, from
				}
			}
		}
	}
	for at := before[len(profile)-1]; at > 0; at = before[at] {
		distances = append(distances, profile[at].distance)
	}
	return distances
}
