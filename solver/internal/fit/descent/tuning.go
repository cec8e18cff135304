package descent

// These values are empirical. Lengths are in pixels, or in spacings: the usual length of a segment.

// The terms in the points. Their weights are in prices of a pixel of length.
const (
	// overrun is the length past the limit at which the price has doubled.
	overrun = 8
	// tipRebate is the share of the price that a free end is let off, or open curves would shrink to dots.
	tipRebate = 0.5
	// A boundary moves by slack before its spring pulls, with foundSpring per square pixel, or knownSpring if the input states it.
	slack, foundSpring, knownSpring = 0.4, 3, 15
	// cornerTurn is the turn at a node, in radians, beyond which a crisp boundary's bending cost levels off, so that corners stay sharp.
	cornerTurn = 0.3
	// Ripples are smoothed out below boundaryFairing spacings on a boundary, and interiorFairing gaps on an interior curve.
	boundaryFairing, interiorFairing = 0.25, 0.3
	// shortestBend, in spacings, keeps crowded nodes from being rigid.
	shortestBend = 0.25
	// widestGap, in spacings, bounds the weights that grow with the gap.
	widestGap = 8
	// wavelength is the length of curve that shifts together, in spacings.
	wavelength = 6
	// jumpStiffness is the error's second derivative by a shift of a unit jump, per unit length. Antialiasing puts it below 1.
	jumpStiffness = 0.8
)

// The terms in the colours.
const (
	// blendedBand is how far from an edge a sample is clear of its antialiasing.
	blendedBand = 1.5
	// anchorage is the width of picture with whose weight a colour is drawn towards the input beside it.
	// It settles colours that the picture hardly depends on.
	anchorage = 0.03
	// tipAnchorage and flatAnchorage are the like weights at a free end and beside a flat area, in areas that the colour paints.
	tipAnchorage, flatAnchorage = 0.25, 5
	// An area is flat if it changes by less than flatChange, out to flatReaches of the side's reach or flatDepth
	// pixels. A colour further than flatMiss from it is not that area's. Colours run from 0 to 1.
	flatChange, flatReaches, flatDepth, flatMiss = 0.3 / 255, 1.5, 12, 0.1
	// Alpha is pinned where the input's is within wholeInput of 0 or 1, and the curve's within wholeCurve.
	wholeInput, wholeCurve = 0.02, 0.25
	// The weight of roughness is smoothing cubic spacings, and at least leastSmoothing cubic pixels.
	smoothing, leastSmoothing = 0.01, 0.8
	// creaseShare scales the cost of a crease against the error that the crease removes.
	creaseShare = 0.012
	// channelWeight is the weight of each of red, green and blue in the error.
	channelWeight = 1.0 / 3
)

// The preconditioners. They change the way to a minimum, and not where it is.
const (
	// The first step moves a node or a control point by at most about these many spacings, since the mesh has no more room.
	interiorStep, boundaryStep, controlStep = 0.6, 0.25, 0.15
	// tipStep is the like limit for a free end along its curve, as a share of its segment.
	tipStep = 0.7
	// slackening divides a spring's stiffness, since most are within their slack.
	slackening = 3
	// coupling is the share of a segment's stiffness that ties its two ends together.
	coupling = 0.3
	// slidingTurn is the 1 − cos θ beyond which a node is a corner, and so may move along its curve.
	slidingTurn = 0.15
	// controlDamping is a control point's stiffness along its curve, as a share of that across it.
	controlDamping = 0.1
	// controlBending is the share of a node's bending weight, per square spacing, that its controls feel.
	controlBending = 1.0 / 8
)

// The steps.
const (
	// closest is how near a point may come to a mesh edge that it was further from.
	closest = 0.35
	// A triangle keeps at least flattest of its height, and may always go down to leastGive of it.
	flattest, leastGive = 0.25, 0.95
	// leastRetreat is the distance from its start within which a point that is stopped goes all the way back.
	leastRetreat = 0.1
	// stuck is what remains of a point's mobility each time that the mesh stops it.
	stuck = 0.7
	// A descent may reach mostWorsening times its first error, plus errorSlack, so that no step buys fairness at the picture's expense.
	mostWorsening, errorSlack = 1.5, 1e-3
	// memory is how many steps L-BFGS remembers, and maxHalvings how often it shortens one.
	memory, maxHalvings = 4, 3
	// The preconditioner is scaled by firstScale, and then by the curvature met, between leastScale and mostScale.
	firstScale, leastScale, mostScale = 0.7, 0.05, 3
	// leastShrink is the least share of a failed step that is tried next.
	leastShrink = 0.15
)
