package partition

import (
	"github.com/diffcurve/diffcurve/solver/internal/field"
)

// Lengths are in pixels, angles in radians, and colours in weighed channels.
const (
	// A face with less area than leastArea, or a mean width under leastWidth, is an artefact of tracing.
	leastArea, leastWidth = 0.2, 0.15
	// A face with a mean width under widestFringe goes if that adds less than fringeLoss to the squared error:
	// as much as three pixels that are each off by a tenth.
	widestFringe, fringeLoss = 1.3, 0.03
	// However long, it goes if its width times its difference from its neighbours' blends is under faintestFringe. An outline
	// that is drawn twice leaves that much. A fringe that was traced as fewestBeads or more pieces, which
	// are under longestBead on average, looks worse than none, and goes up to faintestBeads.
	faintestFringe, faintestBeads, fewestBeads, longestBead = 0.05, 0.25, 3, 24
	// A face whose colour is within wedgeMiss of a mixture of its neighbours', as a share of their contrast, may be cut short
	// where it is narrower than widestWedge. That spoils up to bluntEnd of its sides. Its taper is taken over taperSpan times as much.
	wedgeMiss, widestWedge, bluntEnd, taperSpan = 0.2, 2.2, 4, 1.5
	// It is carried on by wedgeReach of the way to where straight sides would meet, since those of a crescent
	// meet sooner, if that is from shortestWedge, which the alignment does by itself, to longestWedge.
	wedgeReach, shortestWedge, longestWedge = 0.7, 1.5, 20
	// A dot is false if the pixels under it show less than leastShown of its ink. A true one has 1, and less under a wide filter.
	// That is asked of a round one, whose rim is under roundRim times the root of its area; a square's is 4.
	leastShown, roundRim = 0.6, 4.4
	// A dot is a needle's tip if it is within tipGap of its end, and would have under largestTip pixels² in its colour.
	largestTip, tipGap = 1.5, 2.5
	// A needle widens by leastTaper from bluntTip to shortestNeedle behind its end, which the stem of a
	// small i or ! does not. It aims at its tip with a cosine of leastAim.
	bluntTip, shortestNeedle, leastTaper, leastAim = 2, 8, 1.2, 0.9
	// Junctions nearer than leastEdge to each other are one.
	leastEdge = 0.5
	// A flat face's colour is in doubt by paintSigmas times the noise, and by paintDoubt over the root of its pixels.
	paintSigmas, paintDoubt = 2, 30
	// RestShift is the move between frames below which an edge is at rest, and apparition the change
	// of colour from which something has appeared.
	RestShift, apparition = 0.15, 12 * field.Level
	// firstLobe and secondLobe are the most by which a sharpening filter overshoots and then falls short, as shares of the jump.
	firstLobe, secondLobe = 0.1, 0.025
	// mostPaints bounds the search for a colour that another face has.
	mostPaints = 256
	// No step brings edges nearer than half the clearance. That outlasts rounding and flattening,
	// so that no colour leaks through a crossing when the document is drawn.
	clearance = 0.08

	// The nodes of a polyline are between these distances apart, as its sag allows.
	closestNodes, furthestNodes, nodeSag = 0.6, 2.5, 0.012
	// mostHook is the angle by which a handle at a junction may turn from its first chord.
	mostHook = 0.3
	// splineSag is the sag of a flattened spline, which biases its fit by two thirds of that.
	splineSag = 0.006
	// roundingNoise is the deviation of an 8-bit pixel.
	roundingNoise = 0.4 * field.Level
	// firstScatter is assumed until it is measured, and leastScatter is that of the best antialiasing.
	firstScatter, leastScatter = 0.06, 0.02
	// scatterPerLevel is the least for each level of noise that cleaning has left; beside edges it leaves most.
	scatterPerLevel = 0.07
	// An edge without antialiasing is up to jaggedTolerance off, even once its stairs are slopes.
	// The polyline follows that, with jaggedScatter, and the Béziers ignore jaggedWaver of squared tolerance.
	jaggedScatter, jaggedTolerance, jaggedWaver = 0.1, 0.4, 0.2
	// The change of turn from node to node has a Laplace prior of the scale turnScale, rounded within
	// turnKnee. turnMemory is the share of its turn that a curve is expected to keep: 1 would favour circles alone.
	turnScale, turnKnee, turnMemory = 0.05, 0.05, 0.85
	// A bend that turns by leastCorner within a pixel of its middle may be a corner, if that lowers
	// the cost by cornerPrice variances. One that turns by leastCap within two may be a stroke's square end.
	leastCorner, leastCap, cornerPrice = 0.3, 2.3, 18
	// A stroke thinner than cornerlessPerLevel for each level of noise has no corners.
	cornerlessPerLevel = 1.5
	// needlePrice is added for each radian by which one corner turns beyond leastCap.
	needlePrice = 60

	// Damping is the Levenberg term, as a share of the data's stiffness across an edge.
	// A point that has stopped a step gets pinnedDamping. Any more, and the curves beside it swing round it.
	nodeDamping, splineDamping, pinnedDamping = 0.01, 0.002, 0.1
	// longestStep is the most that an unknown moves at once: a pixel's coverage is linear only so far.
	longestStep = 0.8

	// A Bézier may pass toleranceScatters times the scatter from its polyline, and at least leastTolerance.
	toleranceScatters, leastTolerance = 2, 0.1
	// Béziers of at most cornerLength in all, which pass within cornerDepth of where their neighbours
	// would meet, are that corner. A right angle rounded with a radius of 0.5 px does so.
	cornerLength, cornerDepth = 4, 0.2
	// A loop with less than dotArea, in pixels², shows too little of its shape to be anything but round.
	dotArea = 3.5
	// Beside a thin feature that is no more than thinTolerance of its width.
	thinTolerance = 0.1
	// waverShare is the share of the scatter that runs alike along an edge, so that the polyline follows it.
	waverShare = 0.4
	// Renderers flatten curves to within 0.1 to 0.25 px, which leaves a deviation of about facetWaver, and
	// facetTolerances times that at worst. The polyline does not resolve facets under shortestFacets long.
	facetWaver, facetTolerances, shortestFacets = 0.04, 4.5, 6
	// cubicPrice is the squared error, in tolerances² times pixels, that one more cubic must save.
	cubicPrice = 0.3
	// exactTolerance is how far a Bézier may pass from exact geometry.
	exactTolerance = 0.04
	// exactCorner is the least turn of exact geometry, flattened, that may be a corner.
	exactCorner = 0.27
	// statedGap is the widest gap that is closed in outlines traced from a rendering's passes.
	statedGap = 3
)
