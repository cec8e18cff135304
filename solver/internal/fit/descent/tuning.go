package descent

// Lengths are in pixels. Weights of the shape's terms are in prices of a pixel of length.
const (
	// overrun is the length past the limit at which the price has doubled.
	overrun = 8
	// tipRebate is the share of the price that a free end is let off, or open curves would shrink to dots.
	tipRebate = 0.5
	// A boundary moves by slack before its spring pulls, with foundSpring per square pixel, or knownSpring if the input states it.
	slack, foundSpring, knownSpring = 0.4, 3, 15
	// cornerTurn is the turn at a node, in radians, beyond which a crisp boundary's bending cost levels off, so that corners stay sharp.
	cornerTurn = 0.3

	// blendedBand is how far from an edge a sample is clear of its antialiasing.
	blendedBand = 1.5
	// anchorage is the width of picture with whose weight a colour is drawn towards the input beside it.
	// It settles colours that the picture hardly depends on.
	anchorage = 0.03
	// tipAnchorage is the like weight at a free end, as a share of the area that it colours.
	tipAnchorage = 0.25
	// creaseShare scales the cost of a crease against the error that the crease removes.
	creaseShare = 0.012
	// channelWeight is the weight of each of red, green and blue in the error.
	channelWeight = 1.0 / 3

	// closest is how near a point may come to a mesh edge that it was further from.
	closest = 0.35
	// stuck is what remains of a point's mobility each time that the mesh stops it.
	stuck = 0.7
	// mostWorsening is how many times its first error a descent may reach, so that no step buys fairness at the picture's expense.
	mostWorsening = 1.5
	// memory is how many steps L-BFGS remembers, and maxHalvings how often it shortens one.
	memory, maxHalvings = 4, 3
)
