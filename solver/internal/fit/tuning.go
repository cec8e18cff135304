package fit

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/fit/budget"
	"github.com/diffcurve/diffcurve/solver/internal/fit/misfit"
	"github.com/diffcurve/diffcurve/solver/internal/fit/network"
)

// The budget.
const (
	// headroom is the share of the length kept back for what fitting Béziers and rounding add.
	headroom = 0.004
	// firstShare is the most of the length that boundaries get before any shading's error is known.
	firstShare = 0.8
	// Below spareShare of the length there is plenty left, and from spentShare none.
	spareShare, spentShare = 0.6, 0.97
	// mostCubics keeps the boundaries of a page of text within the points that a document may have.
	mostCubics = 120_000
	// mostWindows bounds the memory of the components, in canvases. Rings within rings would need one each.
	mostWindows = 12
)

// The price of length.
const (
	// floorShare is the least price, as a share of the error for each unit of the budget.
	floorShare = 0.1
	// descentShare discounts the price within a descent, since appraised worths run high.
	descentShare = 0.7
	// finalPrice is about where a whole run leaves it, as a share of the error for each pixel of length.
	finalPrice = 0.7
	// trialShare is the share of the price that a new curve must promise. It is low, since the
	// estimate leaves out what optimizing the curve will gain.
	trialShare = 0.1
)

// A component's passes.
const (
	// cooling is the share of the churn that is gone by the last exchange.
	cooling = 0.85
	// growth is the most that a pass adds, as a share of the length so far.
	growth = 0.6
	// A pass that removes less than leastProgress of the error has stalled. One that removes more
	// than breakthrough shows that there is more to gain, and does not count against the effort.
	leastProgress, breakthrough = 0.025, 0.35
	maxPasses                   = 40
	// In drawn shading the eye finds the worst patch, not the mean. So the worst stainShare of a
	// component that is no photograph may be off by no more than stainTolerances.
	stainShare, stainTolerances = 0.005, 1.6
)

// Open boundaries.
const (
	// With no threshold given, edges down to autoThreshold of the strongest may be used, and the
	// budget chooses among them. Those below firstThreshold wait until the residual calls for them.
	autoThreshold, firstThreshold = 0.02, 0.08
	// drawnCrispness is the least share of a drawn edge's change that lies within 1.2 px of it: a blur of 1 px.
	drawnCrispness = 0.75
	// rimMargin is how near, in pixels, an interior curve may come to a shared boundary. Open boundaries
	// keep rimClearance from it, since its ringing looks like one, and are then carried on to meet it.
	rimMargin, rimClearance = 1.4, 2
	// landingGap is how far short of a shared boundary, in pixels, an open one is written as ending.
	// It is more than flattening and rounding move them, so the end never pokes into the neighbour.
	landingGap = 0.06
)

// effort is how hard a run tries.
type effort struct {
	steps int // of descent in each pass
	// exchanges is how many rounds go over the budget, so that the next can drop the worst curves.
	exchanges int
	churn     float64 // how far over the first of them goes, as a share of the budget
	stalls    int     // how many passes may fail to make progress
	hasty     bool    // any pass but a breakthrough has stalled
	closing   int     // descents in the final pass
	polish    int     // steps of descent on the Béziers
}

var (
	// usualEffort leaves about 3% more error than fullEffort, in half the time. That is for a
	// caller who asks for the least error, by a tolerance of zero.
	usualEffort = effort{steps: 6, exchanges: 2, stalls: 2, churn: 0.15, closing: 1, polish: 10}
	fullEffort  = effort{steps: 10, exchanges: 8, stalls: 2, churn: 0.15, closing: 3, polish: 30}
	// followEffort is enough to carry curves on to a frame that is much like the last.
	followEffort = effort{steps: 4, exchanges: 1, stalls: 1, hasty: true, churn: 0.05, closing: 1, polish: 6}
	// chaseEffort is for a frame in which edges have moved.
	chaseEffort = effort{steps: 8, exchanges: 2, stalls: 2, hasty: true, churn: 0.2, closing: 2, polish: 8}
)

// scale holds the lengths, in fitted pixels, that follow from a component's size. They grow with it,
// so that its unknowns follow its complexity and not its pixels, or those of the canvas round it.
type scale struct {
	spacing    float64 // between the nodes of a boundary
	detail     float64 // the finest feature looked for
	band       float64 // the width of the blended band beside a boundary
	stub       float64 // the length below which a curve with a free end is a dot
	ends       budget.Ends
	widestBlur float64 // of a boundary
	gap        float64 // the widest gap that is closed
}

func newScale(side float64) scale {
	ratio := side / 512
	if ratio < 1 {
		ratio = max(math.Sqrt(ratio), 0.5) // features are no smaller than a pixel, however few there are
	}
	coarse := max(1, ratio)
	return scale{
		spacing:    4.5 * ratio,
		detail:     math.Pow(coarse, 0.75),
		band:       1.4 * coarse,
		stub:       4.5 * max(ratio, 0.7),
		ends:       budget.Ends{Boundary: 4 * ratio, Interior: 16 * ratio},
		widestBlur: 6 * coarse,
		gap:        3.5 * max(ratio, 0.85),
	}
}

func (s scale) sampling(c *network.Curve) network.Spacing {
	switch {
	case c.Fixed:
		return network.Spacing{Longest: 1.4 * s.spacing, Shortest: 0.1, Sag: 0.03}
	case c.Kind == curvedoc.Boundary:
		return network.Spacing{Longest: 1.4 * s.spacing, Shortest: 1.2 * s.detail, Sag: 0.2 * s.detail}
	}
	return network.Spacing{Longest: 2.6 * s.spacing, Shortest: 0.4 * s.spacing, Sag: 0.1 * s.spacing}
}

func (s scale) meshing() misfit.Meshing {
	return misfit.Meshing{MinAngle: 20, Clearance: 0.55 * s.spacing}
}
