package solver

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/fit"
)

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
	// Components is how many connected components the frame is cut into, or 0 before that is known.
	Components int `json:"components"`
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

// The shares of a frame's time at which fitting starts and ends.
const fitStarts, fitEnds = 0.02, 0.9

// reporter turns the progress of each frame into that of the job.
type reporter struct {
	listener func(Progress)
	schedule schedule
	last     Progress
}

// stage reports a stage outside the optimizer, at a share of the frame's work.
func (r *reporter) stage(frame int, name string, share float64) {
	p := Progress{Stage: name, Frame: frame}
	if frame == r.last.Frame {
		p = r.last
		p.Stage, p.Snapshot = name, nil
	}
	r.send(p, share)
}

func (r *reporter) fitting(frame int, problem fit.Problem) func(fit.Progress) {
	if r.listener == nil {
		return nil
	}
	return func(state fit.Progress) {
		p := Progress{Stage: state.Stage, Frame: frame, Pass: state.Pass, RMSE: state.RMSE, Complexity: state.Complexity, Components: state.Components}
		if state.Curves != nil {
			p.Snapshot = func() Snapshot { return sketch(problem.Width, problem.Height, state.Curves()) }
		}
		r.send(p, fitStarts+(fitEnds-fitStarts)*min(state.Fraction, 1))
	}
}

func (r *reporter) send(p Progress, share float64) {
	p.Fraction = max(r.last.Fraction, r.schedule.fraction(p.Frame, share))
	if r.last = p; r.listener != nil {
		r.listener(p)
	}
}

// sketch rounds to four digits of the canvas size, which keeps a snapshot short as JSON.
func sketch(width, height float64, strokes []fit.Stroke) Snapshot {
	scale := math.Pow(10, max(0, 4-math.Ceil(math.Log10(max(width, height)))))
	s := Snapshot{Width: width, Height: height, Strokes: make([]Stroke, len(strokes))}
	for i, stroke := range strokes {
		points := make([][2]float64, len(stroke.Points))
		for k, p := range stroke.Points {
			points[k] = [2]float64{math.Round(p.X*scale) / scale, math.Round(p.Y*scale) / scale}
		}
		s.Strokes[i] = Stroke{Kind: string(stroke.Kind), Points: points}
	}
	return s
}
