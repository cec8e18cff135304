package field

import "image"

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
