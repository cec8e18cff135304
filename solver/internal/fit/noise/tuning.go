package noise

import "github.com/diffcurve/diffcurve/solver/internal/field"

// Deviations are in levels of 255.
const (
	// leastNoise is the deviation below which there is only rounding.
	leastNoise = 0.6
	// From leastOvershoot of their jumps, a picture's edges have been through a sharpening filter. Lanczos and bicubic ones leave 1 to 5%.
	// An unsharp mask leaves up to mostOvershoot; more is a drawn outline. Softening by over mostSoftening would blur thin lines away.
	leastOvershoot, mostOvershoot, mostSoftening = 0.01, 0.16, 0.12
	// With leastEven of the pixels round its edges even, once it is smoothed, a picture may be artwork.
	// Photographs have 0.15 to 0.5, and artwork 0.45 to 0.85.
	leastEven, surelyEven = 0.42, 0.55
	// On a flat ground of up to iconSide pixels, which is seldom a photograph's, edges are so close that artwork may have only iconEven.
	iconSide, iconEven = 128, 0.3
)

// Restoring a JPEG. Strengths and what is left are for the usual quality, 75, and grow with its steps.
const (
	// usualStep is that of luma's first coefficient at the usual quality.
	usualStep = 8
	// lumaStrength, chromaStrength and restoreEdge are the smoother's λ and edge.
	lumaStrength, chromaStrength, restoreEdge = 3, 12, 10
	// chromaTrust is the weight of chroma in finding edges.
	chromaTrust = 0.3
	// stepShare is how far a restored coefficient may be from the file's, in steps. Most were nearer than a half.
	stepShare = 0.4
	// restoreRounds is the number of steps, and dualDamping damps the multipliers, since the prior is not convex.
	restoreRounds, dualDamping = 14, 0.9
	// jpegLeft is the deviation that restoring leaves.
	jpegLeft = 0.7
)

// Other lossy pictures. A step is the mean of a codec's, in levels.
const (
	// usualMeanStep is that of a WebP at the usual quality, 75. Under leastStep a codec's errors are like rounding.
	usualMeanStep, leastStep = 15, 1.5
	// lowestStep is the share of it that a block's mean gets. Broad errors are small, and smoothing would tinge whole areas.
	lowestStep = 0.2
	// leftPerStep gives the deviation that restoring leaves.
	leftPerStep = 0.1
	// stepPerRinging gives the step from the deviation beside edges. JPEGs have 7 to 10, and too much would lose faint edges.
	stepPerRinging = 8
)

// Grain and dither, which are everywhere and average out within a few pixels.
const (
	// These are the smoother's λ and edge, and the deviation that it leaves, in multiples of the measured one.
	grainStrength, grainEdge, grainLeft = 4, 3, 0.25
	// grainChromaTrust is the weight of chroma in finding edges.
	grainChromaTrust           = 0.5
	grainRounds, grainTwicings = 4, 2
)

// Seams between shapes.
const (
	// widestSeam is the most of a pixel that the backdrop shows in: a(1−a) ≤ 1/4, and a little for shapes that do not quite meet.
	widestSeam = 0.3
	// leastSeam is by how many the pixels between two colours that fit a seam must outnumber those that do not.
	leastSeam = 12
	// seamReach is how far from a seam, in pixels, both its shapes are pure.
	seamReach = 2
	// A seam's pixel is within seamMiss of a blend of its three colours, and the backdrop's share within seamDoubt of a(1−a).
	seamMiss, seamDoubt = 4 * field.Level, 0.06
)

// Enlarged pictures. Softness is the RMS first difference over the RMS second, which for an edge blurred by σ is √2·σ.
const (
	// Antialiased artwork has a softness of 0.7 to 0.95.
	leastSoftness = 1.05
	// The factor of an enlargement is these multiples of its softness.
	leastFactor, usualFactor, mostFactor = 1.1, 1.45, 2.5
	// Up to leastEnlargement, edges are still crisp enough to trace.
	leastEnlargement = 1.4
	// leastEvidence is the correlation with the samples' lattice, in deviations, that neither chance nor a JPEG's blocks reach.
	leastEvidence = 6
)
