package solver

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit"
	"github.com/diffcurve/diffcurve/solver/internal/input/pixels"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
	"github.com/diffcurve/diffcurve/solver/internal/output/pngfile"
	"github.com/diffcurve/diffcurve/solver/internal/output/render"
	"github.com/diffcurve/diffcurve/solver/internal/output/svgfile"
)

// Convert fits curves to the input and draws them. It calls progress, which may be nil, from the
// caller's goroutine. It returns an *[InputError] if the input is at fault, and the context's
// error soon after the context ends.
func Convert(ctx context.Context, in Input, o Options, progress func(Progress)) (result *Result, err error) {
	defer guard(&err)
	defer par.Occupy()()
	start := time.Now()
	j := job{input: in, options: o, report: reporter{listener: progress, schedule: newSchedule(len(in.Frames), o, start)}}
	if j.initial, err = in.checkAllButFrames(o); err != nil {
		return nil, err
	}
	// A bad frame must not come to light after hours of work. The first is opened at once anyway.
	if err := in.checkFrames(1); err != nil {
		return nil, err
	}
	frames := make([]Frame, len(in.Frames))
	// A frame's files are written while the next is fitted.
	var last, next fitted
	for i := 0; i <= len(frames); i++ {
		var fitErr, writeErr error
		par.Do(func() {
			if i < len(frames) {
				next, fitErr = j.fitFrame(ctx, i)
			}
		}, func() {
			if i > 0 {
				frames[i-1], writeErr = last.write(ctx)
			}
		})
		if writeErr != nil {
			return nil, cmp.Or(ctx.Err(), in.inFrame(i-1, writeErr))
		}
		if fitErr != nil {
			return nil, cmp.Or(ctx.Err(), in.inFrame(i, fitErr))
		}
		last = next
	}
	j.report.stage(len(frames)-1, "done", 1)
	result = &Result{Frames: frames}
	result.summarize(secondsSince(start))
	return result, nil
}

// job is what a Convert carries from frame to frame.
type job struct {
	input             Input
	options           Options
	report            reporter
	initial, previous *curvedoc.Document
	memory            *fit.Memory // of the fit that gave previous
	scene             *contours
}

// fitted is a frame without its files, and what they are made from.
type fitted struct {
	Frame
	solution *render.Solution
	// picture is the solution drawn. It is nil if the document was the input, which is its own target.
	picture, target *field.Raster
}

func (j *job) fitFrame(ctx context.Context, index int) (f fitted, err error) {
	start := time.Now()
	j.report.stage(index, "decode", 0)
	var src source
	err = checkFile(j.input.Frames[index], func(data []byte) (err error) {
		src, err = openSource(ctx, data, j.options)
		return err
	})
	if err != nil {
		return f, err
	}
	outcome := fit.Outcome{Document: src.document, StopReason: fit.StopConverged}
	if doc := src.document; doc == nil {
		f.target = src.problem.Field.Pixels()
		outcome, err = j.fit(ctx, index, &src)
	} else {
		if len(j.input.Boundaries)+len(j.input.Depth)+len(j.input.Initial) > 0 {
			outcome.Warnings = []string{"a curve document is drawn, not fitted: boundaries, depth and initial were not used"}
		}
		f.target = field.NewRaster(pixels.Fit(doc.Width, doc.Height, int(min(max(doc.Width, doc.Height, 1), float64(j.options.MaxSize)))))
		outcome.Solution, err = render.Solve(ctx, doc)
	}
	if err != nil {
		return f, err
	}
	if !j.options.Reuse || index == len(j.input.Frames)-1 {
		outcome.Memory = nil // it holds every mesh and factor, as much again as drawing takes
	}
	doc := outcome.Document
	j.previous, j.memory, f.solution, f.picture = doc, outcome.Memory, outcome.Solution, outcome.Picture
	f.Frame = Frame{Width: doc.Width, Height: doc.Height, Document: &Document{doc}, Figures: Figures{RMSE: outcome.RMSE, Complexity: doc.Complexity(), Curves: len(doc.Curves)}}
	f.Components, f.StopReason, f.Seconds = f.solution.Components(), StopReason(outcome.StopReason), secondsSince(start)
	f.Warnings = distinct(slices.Concat(src.warnings, outcome.Warnings, j.advice(&f.Frame, &src)))
	j.report.last.RMSE, j.report.last.Complexity, j.report.last.Components = f.RMSE, f.Complexity, f.Components
	j.report.stage(index, "picture", fitEnds)
	return f, nil
}

func (j *job) fit(ctx context.Context, index int, src *source) (outcome fit.Outcome, err error) {
	if pixels := src.problem.Field.Pixels(); j.scene == nil || j.scene.w != pixels.W || j.scene.h != pixels.H {
		if j.scene, err = readScene(ctx, j.input, pixels.W, pixels.H); err != nil {
			return outcome, err
		}
	}
	j.scene.addTo(src)
	problem := src.problem
	problem.Frame = index
	if problem.Initial = j.initial; j.options.Reuse && j.previous != nil {
		problem.Initial = j.previous
		if now := problem.Field.Pixels(); j.memory != nil && j.memory.Pixels.W == now.W && j.memory.Pixels.H == now.H {
			problem.Previous = j.memory
		}
	}
	settings := j.options.settings()
	settings.Deadline, settings.Progress = j.report.schedule.deadline(index, time.Now()), j.report.fitting(index, problem)
	if outcome, err = fit.Run(ctx, problem, settings); err != nil {
		return outcome, err
	}
	// %v, not %w: this would be our fault, and no fault of the input.
	if err := outcome.Document.Validate(); err != nil {
		return outcome, fmt.Errorf("internal error: the fitted document is invalid: %v", err)
	}
	return outcome, nil
}

// write returns the frame with its SVG and the map of its error.
func (f fitted) write(ctx context.Context) (Frame, error) {
	start := time.Now()
	var pictureErr, mapErr error
	par.Do(
		func() { f.SVG, pictureErr = svgfile.SVG(ctx, f.Document.curves, f.solution, f.picture) },
		func() { f.errorPNG, mapErr = pngfile.ErrorMap(cmp.Or(f.picture, f.target), f.target) },
	)
	f.Seconds += secondsSince(start)
	return f.Frame, cmp.Or(pictureErr, mapErr)
}

// farRMSE is the error from which a result is plainly not its input: ten levels of 255.
const farRMSE = 0.04

// advice names the option that keeps a result far from its input, if one does.
func (j *job) advice(frame *Frame, src *source) (warnings []string) {
	limit := map[StopReason]string{StopMaxComplexity: "max_complexity", StopTimeLimit: "time_limit"}[frame.StopReason]
	if limit != "" && frame.RMSE > max(farRMSE, j.options.Tolerance) {
		warnings = append(warnings, "the result is still far from its input: raise "+limit)
	}
	if src.coarse && j.options.MaxSize < CeilingSize {
		warnings = append(warnings, "the artwork has detail that is too fine for the pixels that were fitted: raise max_size")
	}
	return warnings
}

func secondsSince(start time.Time) float64 {
	return float64(time.Since(start).Microseconds()) / 1e6
}

// distinct never returns nil, so that no warnings are [] in JSON.
func distinct(texts []string) []string {
	kept := []string{}
	for _, text := range texts {
		if !slices.Contains(kept, text) {
			kept = append(kept, text)
		}
	}
	return kept
}
