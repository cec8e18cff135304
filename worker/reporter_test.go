package worker

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/diffcurve/diffcurve/internal/job"
	"github.com/diffcurve/diffcurve/internal/metrics"
	"github.com/diffcurve/diffcurve/solver"
)

func TestSketchesAreLightAndKeepTheirEnds(t *testing.T) {
	for _, shape := range [][2]int{{3, 10}, {20, 5000}, {900, 30}, {20000, 3}} {
		var sketch solver.Snapshot
		for range shape[0] {
			points := make([][2]float64, shape[1])
			points[0], points[len(points)-1] = [2]float64{1, 1}, [2]float64{2, 2}
			sketch.Strokes = append(sketch.Strokes, solver.Stroke{Points: points})
		}
		total := 0
		for _, stroke := range thin(sketch).Strokes {
			total += len(stroke.Points)
			if stroke.Points[0][0] != 1 || stroke.Points[len(stroke.Points)-1][0] != 2 {
				t.Fatalf("%v: a stroke lost an end", shape)
			}
		}
		if total > maxSketchPoints || total < min(shape[0]*shape[1], maxSketchPoints/2) {
			t.Errorf("%v: %d points are left", shape, total)
		}
	}
}

func TestALongSequenceIsThrottledAndKeepsEachFramesLastPass(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const frames, passes = 200, 20
		r, sketches := newReporter(&job.Job{Step: 2}, metrics.New().StageSeconds), 0
		for frame := range frames {
			for pass := range passes {
				r.report(solver.Progress{Frame: frame, Pass: pass, RMSE: 0.1, Snapshot: func() solver.Snapshot { sketches++; return solver.Snapshot{} }})
				time.Sleep(sketchInterval / 10)
			}
		}
		history := r.finish(&solver.Result{Frames: make([]solver.Frame, frames)})
		lastPasses := 0
		for _, entry := range history {
			if entry.Pass.Pass == passes-1 {
				lastPasses++
			}
		}
		if len(history) > maxHistory+frames || lastPasses != frames || sketches != frames*passes/10 {
			t.Errorf("%d entries, %d of them last passes, and %d sketches", len(history), lastPasses, sketches)
		}
	})
}
