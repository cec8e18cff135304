package svgfile

import (
	"math"
	"slices"
	"sync"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// sample is the picture's tone at a point. Its weight is the area that it stands for.
type sample struct {
	at     geom.Point
	weight float64
	tone   tone
}

// fitter finds gradients for a set of samples.
type fitter struct {
	rim      []sample // room for those round a cell
	samples  []sample // less their mean tone
	area     float64
	centre   geom.Point
	spread   [3]float64 // the covariance of position: xx, xy, yy
	mean     tone
	variance float64 // the squared error of the mean

	// The result of polish, with the squared error of its ramp.
	form  form
	error float64
	ramp  []stop

	offsets   []float64 // of the samples, in the form that was last tried
	histogram histogram
}

var fitters = sync.Pool{New: func() any { return new(fitter) }}

// perTask returns a size of task for pieces of very unequal work, such as shapes. Each is its own, unless there are many.
func perTask(count int) int {
	const mostTasks = 128
	return 1 + count/mostTasks
}

// eachFitting calls work for each index under count, in parallel tasks of the given size.
func eachFitting(count, size int, work func(f *fitter, i int)) {
	par.Ranges(count, size, func(lo, hi int) {
		f := fitters.Get().(*fitter)
		defer fitters.Put(f)
		for i := lo; i < hi; i++ {
			work(f, i)
		}
	})
}

func (f *fitter) load(parts ...[]sample) {
	f.samples = f.samples[:0]
	for _, part := range parts {
		f.samples = append(f.samples, part...)
	}
	f.offsets = slices.Grow(f.offsets[:0], len(f.samples))[:len(f.samples)]
	var area, variance float64
	var centre geom.Point
	var mean tone
	for i := range f.samples {
		s := &f.samples[i]
		area += s.weight
		centre = centre.Add(s.at.Mul(s.weight))
		mean = mean.plus(s.weight, s.tone)
	}
	centre, mean = centre.Mul(1/area), mean.times(1/area)
	var xx, xy, yy float64
	for i := range f.samples {
		s := &f.samples[i]
		s.tone = s.tone.sub(mean)
		variance += s.weight * s.tone.dot(s.tone)
		d := s.at.Sub(centre)
		xx += s.weight * d.X * d.X
		xy += s.weight * d.X * d.Y
		yy += s.weight * d.Y * d.Y
	}
	f.area, f.centre = area, centre
	f.mean, f.variance = mean, variance
	f.spread = [3]float64{xx / area, xy / area, yy / area}
}

func (f *fitter) flat() paint { return paint{stops: []stop{{tone: f.mean}}} }

// deviation returns the standard deviation of the samples' positions in a direction.
func (f *fitter) deviation(n geom.Point) float64 {
	const least = 1e-4 // square pixels
	return math.Sqrt(least + n.X*n.X*f.spread[0] + 2*n.X*n.Y*f.spread[1] + n.Y*n.Y*f.spread[2])
}

// project sets the samples' offsets, and returns their range.
func (f *fitter) project(form *form) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	origin, u, v, radial := form.origin, form.u, form.v, form.radial
	offsets := f.offsets[:len(f.samples)]
	for i := range f.samples {
		d := f.samples[i].at.Sub(origin)
		t := u.Dot(d)
		if radial {
			across := v.Dot(d)
			t = math.Sqrt(t*t + across*across)
		}
		if offsets[i] = t; t < low {
			low = t
		}
		if t > high {
			high = t
		}
	}
	return low, high
}

// try solves for a ramp of equal intervals over a form, and returns its squared error.
func (f *fitter) try(form *form, intervals int) float64 {
	low, high := f.project(form)
	if !(high > low) {
		return math.Inf(1)
	}
	f.histogram.fill(f.samples, f.offsets, low, (high-low)/float64(intervals), intervals)
	return max(f.variance-f.histogram.solve(everyKnot[:intervals+1]), 0)
}

// keep makes the form that was last tried the result, with the error that it had.
func (f *fitter) keep(form form, squared float64, intervals int) {
	f.form, f.error, f.ramp = form, squared, append(f.ramp[:0], stop{})
	if !math.IsInf(squared, 1) {
		f.ramp = f.histogram.appendStops(f.ramp[:0], everyKnot[:intervals+1])
	}
}

// polished returns the result of polish, whose ramp has equal intervals.
func (f *fitter) polished() paint { return f.restored(paint{f.form, slices.Clone(f.ramp)}) }

// restored adds the mean tone back to a paint.
func (f *fitter) restored(p paint) paint {
	for i := range p.stops {
		p.stops[i].tone = p.stops[i].tone.add(f.mean)
	}
	return p
}

// improve takes one step of polish.
func (f *fitter) improve(start form) { f.polish(start, intervalsFor(len(f.samples)), 1) }

// polish improves a form by up to the given number of Gauss-Newton steps.
func (f *fitter) polish(start form, intervals, rounds int) {
	const (
		slightGain = 0.03 // of the error
		// A step that fails is tried again this many times shorter, up to tries in all.
		shortening, tries = 3, 2
		slightError       = leastPrice / 8 // less than a stop costs
	)
	f.keep(start, f.try(&start, intervals), intervals)
	for range rounds {
		if !(f.error > slightError) || math.IsInf(f.error, 1) {
			return
		}
		q, change := f.form.quadric().about(f.centre), f.step()
		before := f.error
		for try, share := 0, 1.0; try < tries && f.error == before; try, share = try+1, share/shortening {
			moved := q
			for i := range moved.c {
				moved.c[i] += share * change[i]
			}
			form := linearForm(geom.Pt(moved.c[0], moved.c[1]).Unit())
			if f.form.radial {
				form = f.ellipse(moved)
			}
			if e := f.try(&form, intervals); e < f.error {
				f.keep(form, e, intervals)
			}
		}
		if f.error > (1-slightGain)*before {
			return
		}
	}
}

// mostIntervals bounds those of a ramp that is polished.
const mostIntervals = 48

// step returns the Gauss-Newton change to the terms of f.form's quadric about the centre.
//
// Each sample asks the quadric to change by y = residual·slope/|slope|², with the weight |slope|².
// The ramp will be solved again, and can make up for any change that is linear in the offset. So, as
// in Kaufman's variable projection, that part is taken out of the terms, interval by interval.
func (f *fitter) step() (change [5]float64) {
	const (
		damping = 1e-4 // of the diagonal, for terms that the samples hardly settle
		// These keep divisors from zero: a squared change of tone, and a variance in intervals.
		leastSteepness, leastSpread = 1e-12, 1e-6
	)
	h := &f.histogram
	intervals := len(h.before) - 1
	var slopes [mostIntervals]tone
	var steepness [mostIntervals]float64
	for i := range intervals {
		slopes[i] = h.tones[i+1].sub(h.tones[i])
		steepness[i] = slopes[i].dot(slopes[i])
	}
	var bins [mostIntervals]struct {
		w, t, tt float64
		z, tz    [6]float64 // of the five terms and of y
	}
	var gram system
	n := 2
	if f.form.radial {
		n = 5
	}
	perWidth := 1 / h.width
	for i := range f.samples {
		s := &f.samples[i]
		t := (f.offsets[i] - h.start) * perWidth
		k := max(min(int(t), intervals-1), 0)
		if t -= float64(k); steepness[k] < leastSteepness {
			continue
		}
		stretch := h.width // the quadric's change over an interval
		if f.form.radial {
			stretch *= max(f.offsets[i], h.width/2)
		}
		w := s.weight * steepness[k] / (stretch * stretch)
		y := stretch * ((s.tone.dot(slopes[k])-h.tones[k].dot(slopes[k]))/steepness[k] - t)
		d := s.at.Sub(f.centre)
		bin := &bins[k]
		bin.w += w
		bin.t += w * t
		bin.tt += w * t * t
		bin.z[5] += w * y
		bin.tz[5] += w * t * y
		// This is the writer's hottest loop, so the five terms are written out.
		add := func(a int, wz float64) *[5]float64 {
			bin.z[a] += wz
			bin.tz[a] += wz * t
			change[a] += wz * y
			return &gram[a]
		}
		wx, wy := w*d.X, w*d.Y
		add(0, wx)[0] += wx * d.X
		row := add(1, wy)
		row[0] += wy * d.X
		row[1] += wy * d.Y
		if f.form.radial {
			wxx, wxy, wyy := wx*d.X, wx*d.Y, wy*d.Y
			row = add(2, wxx)
			row[0] += wxx * d.X
			row[1] += wxx * d.Y
			row[2] += wxx * d.X * d.X
			add(3, wxy)[2] += wxy * d.X * d.X
			row = add(4, wyy)
			row[0] += wyy * d.X
			row[1] += wyy * d.Y
			row[2] += wyy * d.X * d.X
			row[3] += wyy * d.X * d.Y
			row[4] += wyy * d.Y * d.Y
		}
	}
	// These are the same monomials: x²y, xy² and x²y².
	gram[3][0], gram[3][1], gram[3][3] = gram[2][1], gram[4][0], gram[4][2]
	for a := range n {
		gram[a][a] *= 1 + damping
	}
	for k := range intervals {
		bin := &bins[k]
		if bin.w == 0 {
			continue
		}
		perWeight := 1 / bin.w
		perSpread := 1 / (bin.tt - bin.t*bin.t*perWeight + leastSpread*bin.w)
		for a := range bin.tz {
			bin.tz[a] -= bin.t * perWeight * bin.z[a]
		}
		for a := range n {
			mean, trend := bin.z[a]*perWeight, bin.tz[a]*perSpread
			change[a] -= mean*bin.z[5] + trend*bin.tz[5]
			for b := range a + 1 {
				gram[a][b] -= mean*bin.z[b] + trend*bin.tz[b]
			}
		}
	}
	gram.factor(n)
	gram.forward(&change, n)
	gram.backward(&change, n)
	return change
}

// ellipse returns the radial form whose lines of equal offset are most like a quadric's, over the samples.
//
// With t along its gradient at the centre and s across, a quadric is g·t + (ν·t² + 2μ·ts + κ·s²)/2.
// κ bends those lines and μ fans them out, but ν hardly moves them, and a ramp can undo it. So ν is
// raised until the lines close into ellipses that viewers draw well.
func (f *fitter) ellipse(q quadric) form {
	const (
		mostFan     = 3.0  // |μ|/κ
		leastAspect = 0.01 // the squared ratio of the axes
		// farthest is the radius in deviations of the samples. A viewer that looks colours up in a
		// table needs the ramp to take a fair part of it.
		farthest = 100
	)
	c := q.about(f.centre).c
	slope := geom.Pt(c[0], c[1])
	g := slope.Len()
	t := geom.Pt(1, 0)
	if g > 0 {
		t = slope.Mul(1 / g)
	}
	s := t.Left()
	hessian := func(a, b geom.Point) float64 { return 2*c[2]*a.X*b.X + c[3]*(a.X*b.Y+a.Y*b.X) + 2*c[4]*a.Y*b.Y }
	nu, mu, kappa := hessian(t, t), hessian(t, s), hessian(s, s)
	deviation := f.deviation(t)
	ridge := math.Abs(nu)*deviation > g // which the ellipses must lie along
	if ridge && nu < 0 || !ridge && kappa < 0 {
		t, s = t.Mul(-1), s.Mul(-1)
		nu, mu, kappa = -nu, -mu, -kappa
	}
	least := g / (farthest * deviation)
	kappa = max(kappa, math.Abs(mu)/mostFan, leastAspect*max(nu, least))
	lean := mu * mu / kappa
	rest := max(nu-lean, least, leastAspect*(kappa+lean)*(kappa+lean)/kappa) // the Schur complement
	nu = lean + rest

	centre := f.centre.Add(s.Mul(mu / kappa).Sub(t).Mul(g / rest))
	xy := nu*t.X*t.Y + mu*(t.X*s.Y+t.Y*s.X) + kappa*s.X*s.Y
	yy := nu*t.Y*t.Y + 2*mu*t.Y*s.Y + kappa*s.Y*s.Y
	return shearedForm(centre, 1, -xy/yy, math.Sqrt(kappa*rest)/yy)
}
