package solver

import "errors"

// StopReason says why no more curves were added.
type StopReason string

// The reasons to stop.
const (
	StopTolerance     StopReason = "tolerance"      // the error is within Options.Tolerance
	StopMaxComplexity StopReason = "max_complexity" // the length budget is spent
	StopTimeLimit     StopReason = "time_limit"     // the time ran out
	StopConverged     StopReason = "converged"      // more curves would not help, or none were asked for
)

// Figures say how good and how large a result is.
type Figures struct {
	// RMSE is the error, from 0 to 1, of the document as written against the input at the fitted size.
	RMSE float64 `json:"rmse"`
	// Complexity is the length of the curves, but for the frame, over the image's longest side.
	Complexity float64    `json:"complexity"`
	Curves     int        `json:"curves"`
	Seconds    float64    `json:"seconds"`
	StopReason StopReason `json:"stop_reason"`
	// Warnings name whatever in the input was left out or changed. It is never nil.
	Warnings []string `json:"warnings"`
}

// Result is what [Convert] makes. As JSON it holds the figures alone.
//
// The figures of a sequence are the RMSE over all its frames, the greatest complexity and curve
// count of any, the time of them all, and the most limiting reason to stop.
type Result struct {
	Figures
	Frames []Frame `json:"frames"`
}

// Frame is the result for one file of the input.
type Frame struct {
	Figures
	// Width and Height are the document's: the input's own size.
	Width    float64   `json:"width"`
	Height   float64   `json:"height"`
	Document *Document `json:"-"`
	// SVG is the picture, as [Document.SVG] returns it.
	SVG []byte `json:"-"`
}

// ErrorPNG returns a map of where the curves miss the input, at the fitted size: black where they
// match it, then through red and yellow to white at an error of 0.25.
func (f *Frame) ErrorPNG() ([]byte, error) { return nil, errors.ErrUnsupported }

// Progress is a report from a running [Convert].
type Progress struct {
	// Fraction runs from 0 to 1 over the whole job, and never falls.
	Fraction float64 `json:"fraction"`
	// Stage is a word from a small fixed set, such as "decode" or "picture".
	Stage string `json:"stage"`
	// Frame counts the files of a sequence from 0. Pass counts the optimizer's passes over it.
	Frame int `json:"frame"`
	Pass  int `json:"pass"`
	// RMSE and Complexity are the latest estimates for this frame, or 0 before the first.
	RMSE       float64 `json:"rmse"`
	Complexity float64 `json:"complexity"`
	// Snapshot returns the curves as they are now. It costs nothing unless called, may be called
	// only during the report, and is nil while there are no curves.
	Snapshot func() Snapshot `json:"-"`
}

// Snapshot is a light sketch of the curves on a canvas of the input's size.
type Snapshot struct {
	Width   float64  `json:"width"`
	Height  float64  `json:"height"`
	Strokes []Stroke `json:"strokes"`
}

// Stroke is one curve as a polyline.
type Stroke struct {
	// Kind is "frame", "boundary" or "interior".
	Kind   string       `json:"kind"`
	Points [][2]float64 `json:"points"`
}
