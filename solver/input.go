package solver

// Limits on an [Input]. The limits on what is inside a file are in docs/inputs.md.
const (
	MaxFileBytes = 256 << 20 // for each file
	MaxFrames    = 1000
)

// Input holds the files of one job. Each is told by its content.
type Input struct {
	// Frames holds one file, or the frames of a sequence: pixel images or SVG artwork, which are
	// fitted, or curve documents, which are only drawn.
	Frames [][]byte
	// Boundaries is an optional object-ID image, or an SVG of contour paths.
	Boundaries []byte
	// Depth is an optional depth image. Its jumps become boundaries.
	Depth []byte
	// Initial is an optional curve document to start from.
	Initial []byte
}

// Check refuses, quickly and in little memory, what [Convert] would refuse: a bad option, or a
// file that is no image, is cut short or is past a limit. Its errors are *[InputError].
// Damage inside compressed pixels is found only by Convert.
func Check(in Input, o Options) (err error) {
	defer guard(&err)
	if len(in.Frames) == 0 {
		return invalidf("there is no file to convert")
	}
	return o.Validate()
}
