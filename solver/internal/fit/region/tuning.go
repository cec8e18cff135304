package region

import "github.com/diffcurve/diffcurve/solver/internal/field"

// Differences of colour are in weighed channels, lengths in pixels.
const (
	// roundingTolerance is just over the step of one level in every channel that rounding makes in a gradient.
	roundingTolerance = 1.3 * field.Level
	// noiseSigmas is how many deviations of noise a difference must exceed to count.
	noiseSigmas = 3
	// noisyChroma is the weight of chroma in a noisy picture, where codecs and sensors keep it worst.
	noisyChroma = 0.5
	// jumpRatio is how many times the slope two pixels away a jump must exceed. The steepest step of
	// an edge blurred by σ is exp(2/σ²) times that slope, so edges up to σ = 1.35 px are jumps.
	jumpRatio = 3
	// leastCore is the size of the smallest area between jumps that is trusted to show one colour.
	leastCore = 4

	// blendRadius is how far from a blended pixel its regions' pure pixels lie, with a wide antialiasing filter.
	blendRadius = 3
	// blendError is the share of the contrast by which antialiasing in another colour space misses a blend.
	blendError = 0.05
	// fringeError is the share of it that a backdrop showing between two shapes reaches.
	fringeError = 0.2
	// drift is the share of the contrast by which the next piece of a narrow band of shading differs.
	drift = 0.07
	// speckJump is the least by which a speck stands out from shading.
	speckJump = 12 * field.Level
	// ringing is the share of an edge's contrast that a sharpening filter leaves further out.
	ringing = 0.06
	// remoteness is the miss, as a share of the contrast, that a region is charged for each pixel of its distance.
	// It only decides between blends that are otherwise as good.
	remoteness = 0.015
	// leastShare is the least of a pixel that a thin feature is followed through: half of one 0.4 px wide.
	leastShare = 0.2
	// peakSigmas is how many times the noise left a thin feature's fullest pixels differ by.
	peakSigmas = 40
	// speckSigmas is how many times the tolerance all pixels of a new feature must miss by together.
	speckSigmas = 4
	// A feature takes a known ink of which its fullest pixel shows at least solidShare. One that is at
	// most two pixels across may cover no pixel fully, so it takes an ink within inkReach tiles from faintShare.
	solidShare, faintShare, inkReach = 0.85, 0.35, 2
	// A colour beyond solidReach tiles is another drawing's, however like it is.
	solidReach = 8

	// A line that covers no pixel by trailShare is followed through fewer than longestTrail of them.
	trailShare, longestTrail = 0.65, 20
	// longestTail is the most pixels that a needle's point covers by less than leastShare. More are a faint line.
	longestTail = 8
	// leastPlateau is how many flat tops of one colour make it an ink. Fewer happen by chance.
	leastPlateau = 3
	// In an edge of at least terraceHeight, a step under terraceSlope of that is a band's shading, and no part of a jump.
	terraceHeight, terraceSlope = 0.15, 0.15
	// groundReach is how far from the counter of a small letter its ground is looked for.
	groundReach = 7

	// tileSide is that of the squares by which texture and inks are found.
	tileSide = 16
	// A picture with photoJumps of its pixels beside jumps, and under photoFlat in flat areas, is all texture.
	photoJumps, photoFlat = 0.3, 0.05
	// leastEven is the least share of a drawn tile whose pixels are like their neighbours.
	leastEven = 0.1
	// Each piece of another colour that is merged into a region counts as fragmentArea of texture. A region
	// with leastRough of that, making up roughShare of it, is a photograph. One that is plainly drawn has
	// a pixel of it in drawnPerRough at most.
	fragmentArea, leastRough, roughShare, drawnPerRough = 16, 200, 0.02, 200
	// What is drawn on or beside a photograph has a core of leastDrawn pixels, and stands out by photoJump.
	leastDrawn, photoJump = 24, 24 * field.Level
	// leastPeak is the share of a pixel below which a region is not widened to show.
	leastPeak = 0.25
	// inkFavour multiplies a thin feature's strength. A false bridge is thinned away, but no fit mends a break.
	inkFavour = 2
	// leastSide is the shortest run of pixels that is a side, and no stair, where two meet.
	leastSide = 4
	// largestSprite is the side up to which a picture without antialiasing is pixel art, however round its shapes.
	largestSprite = 64
	// widestBlend is the mean width, Σ 4f(1−f) across it, of the softest edge that parts regions: σ ≈ 0.9 px.
	widestBlend = 1.6
)
