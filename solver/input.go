package solver

import (
	"errors"
	"fmt"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/fault"
	"github.com/diffcurve/diffcurve/solver/internal/input/pixels"
	"github.com/diffcurve/diffcurve/solver/internal/input/scene/gltf"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg"
	"github.com/diffcurve/diffcurve/solver/internal/input/textfile"
)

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
	// Boundaries is an optional object-ID image, an SVG of contour paths, or a glTF scene with a camera.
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
	if _, err := in.checkAllButFrames(o); err != nil {
		return err
	}
	return in.checkFrames(0)
}

// checkAllButFrames also returns the initial document, if there is one.
func (in Input) checkAllButFrames(o Options) (initial *curvedoc.Document, err error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	if len(in.Frames) == 0 {
		return nil, fault.Invalidf("there is no file to convert")
	}
	if len(in.Frames) > MaxFrames {
		return nil, fault.TooLargef("the sequence has %d frames, more than the limit of %d", len(in.Frames), MaxFrames)
	}
	for _, extra := range []struct {
		name  string
		data  []byte
		check func([]byte) error
	}{
		{"boundaries", in.Boundaries, checkBoundaries},
		{"depth", in.Depth, checkDepth},
		{"initial", in.Initial, func(data []byte) (err error) { initial, err = readCurves(data); return err }},
	} {
		if len(extra.data) > 0 {
			if err := checkFile(extra.data, extra.check); err != nil {
				return nil, fmt.Errorf("%s: %w", extra.name, err)
			}
		}
	}
	return initial, nil
}

func (in Input) checkFrames(first int) error {
	for i := first; i < len(in.Frames); i++ {
		if err := checkFile(in.Frames[i], checkFrame); err != nil {
			return in.inFrame(i, err)
		}
	}
	return nil
}

// inFrame says which frame of a sequence an error belongs to.
func (in Input) inFrame(i int, err error) error {
	if len(in.Frames) == 1 {
		return err
	}
	return fmt.Errorf("frame %d: %w", i, err)
}

func checkFile(data []byte, check func([]byte) error) error {
	if len(data) > MaxFileBytes {
		return fault.TooLargef("the file is larger than the limit of %d MB", MaxFileBytes>>20)
	}
	return check(data)
}

func checkFrame(data []byte) error {
	if !textfile.IsMarkup(data) {
		return pixels.Check(data)
	}
	_, err := readCurves(data)
	if errors.Is(err, curvedoc.ErrArtwork) {
		return svg.Check(data)
	}
	return err
}

func checkBoundaries(data []byte) error {
	if gltf.Is(data) {
		_, err := gltf.Open(data)
		return err
	}
	if textfile.IsMarkup(data) {
		return svg.Check(data)
	}
	return pixels.Check(data)
}

func checkDepth(data []byte) error {
	if textfile.IsMarkup(data) {
		return fault.Unsupportedf("the file is not a pixel image: use %s", pixels.Readable)
	}
	return pixels.Check(data)
}
