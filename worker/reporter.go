package worker

import (
	"encoding/json"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/diffcurve/diffcurve/internal/job"
	"github.com/diffcurve/diffcurve/internal/jobstore"
	"github.com/diffcurve/diffcurve/solver"
)

const (
	sketchInterval = 250 * time.Millisecond
	// maxSketchPoints keeps an event near 50 KB however many curves there are.
	maxSketchPoints = 4000
	// maxHistory bounds the record of a long sequence. Past it, a frame keeps only its last pass.
	maxHistory = 1000
)

// reporter gathers the solver's reports between beats, and numbers the events that they make.
type reporter struct {
	mu        sync.Mutex
	began     time.Time
	lastEvent int64

	progress    job.Progress
	progressNew bool
	// progressEvent is 0 until the solver has reported.
	progressEvent int64
	pass          *job.Pass // the one under way
	history       []job.PassEvent
	curves        *jobstore.Curves
	sketchedAt    time.Time

	stageBegan   time.Time
	stageTimes   map[string]time.Duration
	stageSeconds *prometheus.HistogramVec
}

func newReporter(j *job.Job, stageSeconds *prometheus.HistogramVec) *reporter {
	now := time.Now()
	return &reporter{began: now, lastEvent: j.StatusEvent(), progress: j.Progress,
		stageBegan: now, stageTimes: map[string]time.Duration{}, stageSeconds: stageSeconds}
}

func (r *reporter) nextEvent() int64 {
	r.lastEvent++
	return r.lastEvent
}

// report is the solver's callback.
func (r *reporter) report(p solver.Progress) {
	var sketch []byte
	if p.Snapshot != nil && time.Since(r.sketchedAt) >= sketchInterval {
		sketch, _ = json.Marshal(curvesEvent{p.Frame, thin(p.Snapshot())}) // none, if a point is not finite
		r.sketchedAt = time.Now()
	}
	if sum := p.Fraction + p.RMSE + p.Complexity; math.IsNaN(sum) || math.IsInf(sum, 0) { // JSON has no such numbers
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.pass != nil && (r.pass.Frame != p.Frame || r.pass.Pass != p.Pass) {
		r.endPass()
	}
	if p.RMSE > 0 {
		r.pass = &job.Pass{Frame: p.Frame, Pass: p.Pass, RMSE: p.RMSE, Complexity: p.Complexity, Components: p.Components, Seconds: r.seconds()}
	}
	if sketch != nil {
		r.curves = &jobstore.Curves{Event: r.nextEvent(), Data: sketch}
	}
	r.setProgress(job.Progress{Fraction: p.Fraction, Stage: p.Stage, Frame: p.Frame, Pass: p.Pass,
		RMSE: p.RMSE, Complexity: p.Complexity, Components: p.Components})
}

func (r *reporter) seconds() float64 { return math.Round(time.Since(r.began).Seconds()*1000) / 1000 }

func (r *reporter) setProgress(p job.Progress) {
	r.chargeStage()
	r.progressNew = r.progressNew || p != r.progress
	r.progress = p
}

func (r *reporter) chargeStage() {
	now := time.Now()
	r.stageTimes[r.progress.Stage] += now.Sub(r.stageBegan)
	r.stageBegan = now
}

func (r *reporter) endPass() {
	if n := len(r.history); n >= maxHistory && r.history[n-1].Frame == r.pass.Frame {
		r.history = r.history[:n-1]
	}
	r.history = append(r.history, job.PassEvent{Pass: *r.pass, Event: r.nextEvent()})
	r.pass = nil
}

// finish ends the history with the figures of the last frame as it was written.
func (r *reporter) finish(result *solver.Result) []job.PassEvent {
	r.mu.Lock()
	defer r.mu.Unlock()
	last := len(result.Frames) - 1
	if r.pass != nil && r.pass.Frame != last {
		r.endPass()
	}
	r.pass = &job.Pass{Frame: last, Pass: r.progress.Pass, Seconds: r.seconds(),
		RMSE: result.Frames[last].RMSE, Complexity: result.Frames[last].Complexity, Components: result.Frames[last].Components}
	r.endPass()
	storing := r.progress
	storing.Stage = "store"
	r.setProgress(storing)
	return slices.Clone(r.history)
}

// since returns what has happened after the given event, and the id of the last event so far.
func (r *reporter) since(event int64) (jobstore.Report, int64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	var report jobstore.Report
	if r.progressNew {
		r.progressEvent, r.progressNew = r.nextEvent(), false
	}
	if r.progressEvent > event {
		report.Progress, report.ProgressEvent = new(r.progress), r.progressEvent
	}
	if n := len(r.history); n > 0 && r.history[n-1].Event > event {
		report.History = slices.Clone(r.history)
	}
	if r.curves != nil && r.curves.Event > event {
		report.Curves = r.curves
	}
	return report, r.lastEvent
}

// close gives the time of each stage to the metrics.
func (r *reporter) close() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.chargeStage()
	for stage, spent := range r.stageTimes {
		r.stageSeconds.WithLabelValues(stage).Observe(spent.Seconds())
	}
}

type curvesEvent struct {
	Frame int `json:"frame"`
	solver.Snapshot
}

// thin keeps every nth point of each stroke, and its ends. If there are too many strokes for even
// that, it keeps the longest.
func thin(s solver.Snapshot) solver.Snapshot {
	strokes := slices.DeleteFunc(slices.Clone(s.Strokes), func(s solver.Stroke) bool { return len(s.Points) < 2 })
	if most := maxSketchPoints / 4; len(strokes) > most {
		slices.SortStableFunc(strokes, func(a, b solver.Stroke) int { return len(b.Points) - len(a.Points) })
		strokes = strokes[:most]
	}
	points := 0
	for _, stroke := range strokes {
		points += len(stroke.Points)
	}
	stride := 1 + points/(maxSketchPoints-2*len(strokes))
	s.Strokes = make([]solver.Stroke, len(strokes))
	for i, stroke := range strokes {
		s.Strokes[i].Kind = stroke.Kind
		for k, p := range stroke.Points {
			if k%stride == 0 || k == len(stroke.Points)-1 || stroke.Kind == "frame" && len(stroke.Points) <= 5 {
				s.Strokes[i].Points = append(s.Strokes[i].Points, p)
			}
		}
	}
	return s
}
