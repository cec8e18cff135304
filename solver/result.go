package solver

import (
	"fmt"
	"math"
	"slices"
)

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
	Complexity float64 `json:"complexity"`
	Curves     int     `json:"curves"`
	// Components is how many connected components the boundary curves cut the picture into.
	Components int        `json:"components"`
	Seconds    float64    `json:"seconds"`
	StopReason StopReason `json:"stop_reason"`
	// Warnings name whatever in the input was left out or changed. It is never nil.
	Warnings []string `json:"warnings"`
}

// Result is what [Convert] makes. As JSON it holds the figures alone.
//
// The figures of a sequence are the RMSE over all its frames, the greatest complexity and
// counts of any, the time of them all, and the most limiting reason to stop.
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

	errorPNG []byte
}

// ErrorPNG returns a map of where the curves miss the input, at the fitted size: black where they
// match it, then through red and yellow to white at an error of 0.25.
func (f *Frame) ErrorPNG() ([]byte, error) { return slices.Clone(f.errorPNG), nil }

// summarize fills in the job's figures from its frames.
func (r *Result) summarize(seconds float64) {
	byWeight := []StopReason{StopTolerance, StopConverged, StopMaxComplexity, StopTimeLimit}
	r.Figures = Figures{Seconds: seconds, StopReason: StopTolerance, Warnings: []string{}}
	framesWarned := map[string]int{}
	for _, f := range r.Frames {
		r.RMSE += f.RMSE * f.RMSE / float64(len(r.Frames))
		r.Complexity, r.Curves = max(r.Complexity, f.Complexity), max(r.Curves, f.Curves)
		r.Components = max(r.Components, f.Components)
		if slices.Index(byWeight, f.StopReason) > slices.Index(byWeight, r.StopReason) {
			r.StopReason = f.StopReason
		}
		for _, warning := range f.Warnings {
			framesWarned[warning]++
		}
	}
	r.RMSE = math.Sqrt(r.RMSE)
	for i, f := range r.Frames {
		for _, warning := range f.Warnings {
			if framesWarned[warning] < len(r.Frames) {
				r.Warnings = append(r.Warnings, fmt.Sprintf("frame %d: %s", i, warning))
			} else if i == 0 {
				r.Warnings = append(r.Warnings, warning)
			}
		}
	}
}
