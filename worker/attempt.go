package worker

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"runtime/debug"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/diffcurve/diffcurve/internal/job"
	"github.com/diffcurve/diffcurve/internal/jobstore"
	"github.com/diffcurve/diffcurve/solver"
)

// beatInterval is how often progress goes out, and so how soon a cancel is noticed.
const beatInterval = 200 * time.Millisecond

// cleanupTimeout bounds what is done for a job after its work has stopped.
const cleanupTimeout = 3 * time.Second

var errTimeout = errors.New("the job ran past its time")

// attempt is one run of a job.
type attempt struct {
	job      *job.Job
	store    *jobstore.Store
	log      *slog.Logger
	reporter *reporter
}

// run takes a claimed job to its end, unless the job is taken away or the worker stops.
func (w *worker) run(j *job.Job) {
	w.store.Metrics.Busy.Inc()
	defer w.store.Metrics.Busy.Dec()
	a := &attempt{job: j, store: w.store, log: w.store.JobLog(j), reporter: newReporter(j, w.store.Metrics.StageSeconds)}
	defer a.reporter.close()
	ctx, stop := context.WithCancelCause(w.running)
	defer stop(nil)
	go a.beat(ctx, stop)

	err := a.work(ctx, w.config)
	if err == nil {
		return
	}
	if ctx.Err() == nil {
		reason := a.explain(err, w.config)
		err = persist(ctx, a.log, func() error { return a.store.Fail(ctx, j, reason) })
	}
	cleanup, cancel := context.WithTimeout(context.WithoutCancel(ctx), cleanupTimeout)
	defer cancel()
	if err != nil && errors.Is(context.Cause(ctx), errShutdown) {
		if err := a.store.GiveBack(cleanup, j); err != nil && !errors.Is(err, jobstore.ErrNotYours) {
			a.log.Warn("job not given back; it runs again when its lease ends", "error", err)
		}
	}
	a.store.Tidy(cleanup, j.ID)
}

// beat keeps the lease, and stops the work once the job is canceled, deleted or another's. While
// Redis is away the work goes on, since the job may well still be ours when it is back.
func (a *attempt) beat(ctx context.Context, stop context.CancelCauseFunc) {
	var sent int64
	for jobstore.Pause(ctx, min(beatInterval, a.store.Lease()/10)) {
		report, upTo := a.reporter.since(sent)
		if err := a.store.Beat(ctx, a.job, report); err == nil {
			sent = upTo
		} else if errors.Is(err, jobstore.ErrNotYours) {
			stop(err)
		}
	}
}

func (a *attempt) work(ctx context.Context, config Config) (err error) {
	defer recoverInto(&err)
	var in solver.Input
	for i, input := range a.job.Inputs {
		var data []byte
		err := persist(ctx, a.log, func() (err error) {
			data, err = jobstore.ReadAll(a.store.OpenInput(ctx, a.job, i))
			return err
		})
		if err != nil {
			return err
		}
		input.AddTo(&in, data)
	}
	result, err := a.convert(ctx, config, in)
	if err != nil {
		return err
	}
	history := a.reporter.finish(result)
	if _, err := json.Marshal(result); err != nil { // or storing it would be tried for ever
		return fmt.Errorf("the result's figures: %w", err)
	}
	if err := a.storeFrames(ctx, result.Frames); err != nil {
		return err
	}
	return persist(ctx, a.log, func() error { return a.store.Succeed(ctx, a.job, result, history) })
}

func recoverInto(err *error) {
	if v := recover(); v != nil {
		*err = fmt.Errorf("panic: %v\n%s", v, debug.Stack())
	}
}

func (a *attempt) convert(ctx context.Context, config Config, in solver.Input) (*solver.Result, error) {
	options := a.job.Options
	if limit := config.MaxJobTime; limit > 0 {
		if options.TimeLimit == 0 || options.TimeLimit > limit.Seconds() {
			options.TimeLimit = limit.Seconds()
		}
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, 2*limit, errTimeout)
		defer cancel()
	}
	result, err := config.Convert(ctx, in, options, a.reporter.report)
	if err != nil && ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	return result, err
}

func (a *attempt) storeFrames(ctx context.Context, frames []solver.Frame) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(6)
	for k := range frames {
		frame := &frames[k]
		for name, encode := range map[string]func() ([]byte, error){
			job.ResultSVG:  func() ([]byte, error) { return frame.SVG, nil },
			job.CurvesJSON: func() ([]byte, error) { return frame.Document.JSON(), nil },
			job.ErrorPNG:   frame.ErrorPNG,
		} {
			group.Go(func() (err error) {
				defer recoverInto(&err)
				data, err := encode()
				if err != nil {
					return err
				}
				return persist(ctx, a.log, func() error { return a.store.PutOutput(ctx, a.job, k, name, data) })
			})
		}
	}
	return group.Wait()
}

// persist repeats a step while Redis or storage is down or full: that is not the job's fault, and
// the work done is worth keeping. A missing file or a missing right does not pass by waiting.
func persist(ctx context.Context, log *slog.Logger, step func() error) error {
	const lostAfter = 5 // tries; a network folder can be slow to show a new file or its mode
	for try, delay := 1, 50*time.Millisecond; ; try, delay = try+1, min(2*delay, 2*time.Second) {
		err := step()
		lasting := errors.As(err, new(*jobstore.FilesError)) && (errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrPermission))
		if err == nil || errors.Is(err, jobstore.ErrNotYours) || lasting && try >= lostAfter {
			return err
		}
		if try == 1 && ctx.Err() == nil {
			log.Warn("waiting for Redis or storage", "error", err)
		}
		if !jobstore.Pause(ctx, delay) {
			return context.Cause(ctx)
		}
	}
}

// explain turns an error into what the client is told. Only the log gets the text of our own faults.
func (a *attempt) explain(err error, config Config) job.Problem {
	if input, ok := errors.AsType[*solver.InputError](err); ok {
		return job.InputProblem(input)
	}
	if errors.Is(err, errTimeout) {
		return job.Problem{Code: job.CodeTimeout, Title: "The job took too long",
			Detail: fmt.Sprintf("it had no result after %v; try fewer frames or a lower max_size", 2*config.MaxJobTime)}
	}
	if !errors.Is(err, jobstore.ErrNotYours) {
		a.log.Error("attempt failed", "error", err)
	}
	detail := "the conversion failed through a fault of the service; its log has the cause under this job's id"
	if errors.Is(err, fs.ErrNotExist) {
		detail = "the uploaded file is missing from the worker's storage; the API and the workers must share one"
	} else if errors.Is(err, fs.ErrPermission) {
		detail = "the worker has no right to the job's folder; the API and the workers must share a user or a group"
	}
	return job.Problem{Code: job.CodeInternal, Title: "Internal error", Detail: detail}
}
