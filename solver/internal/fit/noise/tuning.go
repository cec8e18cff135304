package noise

import "github.com/diffcurve/diffcurve/solver/internal/field"

// Deviations are in levels of 255.
const (
	// leastNoise is the deviation below which there is only rounding.
	leastNoise = 0.6
	// From leastOvershoot of their jumps, a picture's edges have been through a sharpening filter. Lanczos and bicubic ones leave 1 to 5%.
	leastOvershoot = 0.01
	// With leastEven of the pixels round its edges even, once it is smoothed, a picture may be artwork.
	// Photographs have 0.15 to 0.5, and artwork 0.45 to 0.85.
	leastEven, surelyEven = 0.42, 0.55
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

// kind says how to smooth a kind of noise, in multiples of its measured deviation.
type kind struct {
	strength, edge   float32 // the smoother's
	chromaTrust      float32
	rounds, twicings int
	left             float64
}

var (
	// whiteNoise is grain or dither, which is everywhere and averages out within a few pixels.
	whiteNoise = kind{strength: 4, edge: 3, chromaTrust: 0.5, rounds: 4, twicings: 2, left: 0.25}
	// ringingNoise is that of a codec whose steps are not known. It is broad, so most of it is not measured.
	ringingNoise = kind{strength: 30, edge: 1, chromaTrust: 0.2, rounds: 4, twicings: 2, left: 0.7}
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
