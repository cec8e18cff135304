// Package fit turns a colour field into a curve document: it cuts the picture into components along
// its boundaries, places and optimizes curves in each that is shaded, within one length budget, and
// writes them all as Béziers with colour stops.
package fit

import (
	"time"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/partition"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/output/render"
)

// The settings that suit photographs, icons and meshes alike.
const (
	DefaultTolerance      = 0.005
	DefaultMaxComplexity  = 30.0
	DefaultRegularization = 2e-8
)

// Problem is what to fit.
type Problem struct {
	Field field.Field
	// Width and Height are those of the document to write.
	Width, Height float64
	// Outlines are known boundaries, in the field's pixels. They may cross or end on each other.
	Outlines []geom.Polyline
	// ExactOutlines says that the outlines are exact geometry, which never moves.
	ExactOutlines bool
	// DetectEdges asks for boundaries to be looked for in the pixels too.
	DetectEdges bool
	// Loss says what a codec has done to the field's pixels.
	Loss field.Loss
	// Initial holds curves to start from, at any size. It may be nil.
	Initial *curvedoc.Document
	// Previous, if set, is the fit of the frame before in a sequence, at the same size. Initial is its document.
	Previous *Memory
	// Frame is the number of the frame in its sequence.
	Frame int
}

// Settings are the job's options, already validated.
type Settings struct {
	// Tolerance is the RMSE at which no more curves are added.
	Tolerance float64
	// MaxComplexity is the most curve length, over the longest side.
	MaxComplexity float64
	// Ceiling, if greater, is the most once the boundaries between components are counted too.
	// MaxComplexity then bounds only the curves inside them.
	Ceiling float64
	// Regularization is α in the cost ½·∫error²/side² + α·complexity.
	Regularization float64
	// EdgeThreshold is Canny's upper threshold as a share of the strongest gradient; 0 chooses one.
	EdgeThreshold float64
	Optimize      bool
	SampledColors bool
	// Blur is "auto", "on" or "off"; empty is off.
	Blur string
	// Gradient fits the curves to the field's gradient rather than to its colours.
	Gradient bool
	// Deadline is when to stop with the best curves so far; zero is never.
	Deadline time.Time
	// Progress, if set, is called from the goroutine that called Run.
	Progress func(Progress)
}

// Progress is the state of a run.
type Progress struct {
	Fraction         float64
	Stage            string
	Pass             int
	RMSE, Complexity float64
	Components       int
	// Curves returns a light copy of the curves. It is valid only during the call that was given it.
	Curves func() []Stroke
}

// Stroke is the course of a curve, in the document's pixels.
type Stroke struct {
	Kind   curvedoc.Kind
	Points geom.Polyline
}

// The reasons for which a run ends.
const (
	StopTolerance     = "tolerance"
	StopMaxComplexity = "max_complexity"
	StopTimeLimit     = "time_limit"
	StopConverged     = "converged"
)

// Outcome is what a run gives.
type Outcome struct {
	Document   *curvedoc.Document
	StopReason string
	Warnings   []string
	// Solution is the document solved, and Picture that drawn at the fitted size.
	Solution *render.Solution
	Picture  *field.Raster
	// RMSE is Picture's, against the field.
	RMSE   float64
	Memory *Memory
}

// Memory is what a frame leaves for the next.
type Memory struct {
	// Pixels is its input.
	Pixels *field.Raster

	picture    *field.Raster        // its document, drawn
	partition  *partition.Partition // if it was found in those
	components []*component
	limit      float64
	shortened  bool
}
