package field

import "image"

// Loss says what a codec has done to a raster. The zero value is that of a lossless one.
type Loss struct {
	// Step is about the mean step, in levels of 255, to which its cosine coefficients were rounded.
	Step float64
	// Subsampled says that its chroma has only one sample to 2 × 2 pixels.
	Subsampled bool
	// JPEG is nil unless it holds a YCbCr or grey JPEG's own pixels: not shrunk, turned or converted.
	JPEG *Quantization
	// WebP is nil unless it holds a WebP's, likewise. These are the planes before chroma was
	// interpolated and RGB clipped, with black at 16 and white at 235.
	WebP *image.YCbCr
}

// Quantization says how a JPEG encoder rounded a raster, whose 8 × 8 blocks start at its top left corner.
type Quantization struct {
	// Luma and Chroma hold the step of each cosine coefficient, in levels of 255: that of
	// horizontal frequency u and vertical frequency v is at 8v + u.
	Luma, Chroma [64]uint16
	// SubsampleX and SubsampleY are the pixels that one chroma sample spans: 2 and 2 for 4:2:0.
	SubsampleX, SubsampleY int
	// Grey is whether there is only luma. Chroma is then zero, and the subsampling 1.
	Grey bool
	// Decoded holds the planes before they were turned to RGB and clipped: an *image.YCbCr or an *image.Gray.
	Decoded image.Image
}
