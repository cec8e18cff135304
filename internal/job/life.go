package job

import (
	"crypto/rand"
	"fmt"
	"strings"
	"time"

	"github.com/diffcurve/diffcurve/solver"
)

// MaxCrashes is how many workers may die on a job before it fails.
const MaxCrashes = 3

// EventsPerStep is the room for event ids between two changes of status. An attempt numbers its
// events within it, so that ids keep rising although a lost attempt's count is stored nowhere.
const EventsPerStep = 10_000_000

// StatusEvent returns the id of the event that announced the present status.
func (j *Job) StatusEvent() int64 { return j.Step * EventsPerStep }

func (j *Job) enter(s Status) {
	j.Status = s
	j.Step++
	j.ProgressEvent = 0
}

// Enqueue makes a new or an interrupted job wait for a worker.
func (j *Job) Enqueue(now time.Time) {
	j.enter(Queued)
	j.QueuedAt, j.StartedAt = now, time.Time{}
	j.Attempt, j.History = "", nil
	j.Progress = Progress{Stage: string(Queued)}
	if j.Attempts > 0 {
		j.MoveTo(FirstQueue)
	}
}

// The asynq queues that are served ahead of the owners' lanes.
const (
	// FirstQueue holds jobs that have had their turn, and lost it through no fault of their own.
	// Older versions queued empty tasks under this name, which thus get drained.
	FirstQueue = "diffcurve"
	// SpareQueue holds small jobs of owners who would otherwise be starved.
	SpareQueue = "diffcurve:spare"
)

// MoveTo has the job wait in one of those queues.
func (j *Job) MoveTo(queue string) {
	j.Queue = queue
	j.Moves++
}

// Interrupted tells whether an attempt has stopped short, and so may have left files behind.
func (j *Job) Interrupted() bool { return j.Attempts > 1 || j.Attempts == 1 && j.Attempt == "" }

// Start begins a new attempt.
func (j *Job) Start(now time.Time) {
	j.enter(Running)
	j.StartedAt = now
	j.Attempt = "attempt-" + strings.ToLower(rand.Text()[:12])
	j.Attempts++
	j.Progress = Progress{Stage: "load"}
}

// Crash records that the worker vanished: the job waits again, or fails if that keeps happening.
func (j *Job) Crash(now time.Time) {
	j.Crashes++
	if j.Crashes < MaxCrashes {
		j.Enqueue(now)
		return
	}
	j.Fail(now, Problem{Code: CodeCrashed, Title: "The job kept stopping its worker",
		Detail: fmt.Sprintf("the worker died in each of %d tries, perhaps for lack of memory; try a smaller file or a lower max_size", j.Crashes)})
}

// Succeed ends the job with the files of the present attempt.
func (j *Job) Succeed(now time.Time, result *solver.Result, history []PassEvent) {
	j.end(now, Succeeded)
	j.Result, j.History = result, history
	j.Progress = Progress{Fraction: 1, Stage: "done", Frame: len(result.Frames) - 1,
		RMSE: result.RMSE, Complexity: result.Complexity, Components: result.Components}
	if len(history) > 0 {
		j.Progress.Pass = history[len(history)-1].Pass.Pass
	}
}

// Fail ends the job with a reason.
func (j *Job) Fail(now time.Time, reason Problem) {
	j.end(now, Failed)
	j.Attempt, j.Error = "", &reason
}

// Cancel ends the job at the client's wish.
func (j *Job) Cancel(now time.Time) {
	j.end(now, Canceled)
	j.Attempt = ""
}

func (j *Job) end(now time.Time, s Status) {
	j.enter(s)
	j.FinishedAt = now
	if j.Webhook != nil {
		j.Webhook.NextAt = now
	}
}
