package worker

import (
	"bytes"
	"context"
	"errors"
	"io"
	"log/slog"
	"math"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/hibiken/asynq"

	"github.com/diffcurve/diffcurve/internal/job"
	"github.com/diffcurve/diffcurve/internal/jobstore"
	. "github.com/diffcurve/diffcurve/internal/servicetest"
	"github.com/diffcurve/diffcurve/solver"
	"github.com/diffcurve/diffcurve/storage"
)

func TestMain(m *testing.M) {
	UseTestCredentials()
	os.Exit(m.Run())
}

// rig is a store with a fake for a solver. Each job's file holds its name.
type rig struct {
	t     *testing.T
	store *jobstore.Store
	fake  FakeSolver
}

func newRig(t *testing.T) *rig {
	t.Parallel()
	return newRigOn(t, storage.Config{Files: t.TempDir()})
}

func newRigOn(t *testing.T, place storage.Config) *rig {
	place.Log = slog.New(slog.DiscardHandler)
	store, err := storage.Open(t.Context(), place)
	Must(t, err)
	t.Cleanup(func() { Must(t, store.Close()) })
	return &rig{t, (*jobstore.Store)(store), make(FakeSolver)}
}

// start runs a worker. The function that it returns drains it.
func (r *rig) start(config Config) (drain func()) {
	if config.Convert == nil {
		config.Convert = r.fake.Convert
	}
	if config.MemoryBytes == 0 {
		config.MemoryBytes = 1 << 40
	}
	ctx, stop := context.WithCancel(r.t.Context())
	stopped := make(chan error)
	go func() { stopped <- Run(ctx, (*storage.Store)(r.store), config) }()
	drain = sync.OnceFunc(func() {
		stop()
		if err := <-stopped; err != nil {
			r.t.Error(err)
		}
	})
	r.t.Cleanup(drain)
	return drain
}

func (r *rig) submit(owner, name string, changes ...func(*job.Job)) string {
	r.t.Helper()
	j := &job.Job{Owner: owner, Options: solver.DefaultOptions(), Inputs: []job.Input{{Role: job.RoleFile, Bytes: int64(len(name)), Pixels: 100}}}
	for _, change := range changes {
		change(j)
	}
	j, err := r.store.Submit(r.t.Context(), j, []io.Reader{strings.NewReader(name)}, 0)
	Must(r.t, err)
	return j.ID
}

func (r *rig) expect(name string) *FakeRun {
	r.t.Helper()
	run := r.fake.Next(r.t)
	if got := string(run.Input.Frames[0]); got != name {
		r.t.Fatalf("%q runs, want %q", got, name)
	}
	return run
}

// expectNone checks that no job begins in the time that a spare slot would take.
func (r *rig) expectNone() {
	r.t.Helper()
	select {
	case run := <-r.fake:
		r.t.Fatalf("%q runs", run.Input.Frames[0])
	case <-time.After(3 * jobstore.StarvedAfter):
	}
}

func (r *rig) awaitThat(id, what string, holds func(*job.Job) bool) (j *job.Job) {
	r.t.Helper()
	Eventually(r.t, what, func() bool {
		var err error
		j, err = r.store.Get(r.t.Context(), id)
		return err == nil && holds(j)
	})
	return j
}

func (r *rig) await(id string, status job.Status) *job.Job {
	r.t.Helper()
	return r.awaitThat(id, "the job is "+string(status), func(j *job.Job) bool { return j.Status == status })
}

func TestLongJobsDoNotStarveAnotherKeysSmallOne(t *testing.T) {
	r := newRig(t)
	r.start(Config{Concurrency: 1})
	r.submit("flood", "long")
	long := r.expect("long")
	r.submit("flood", "more")
	r.submit("third", "large", func(j *job.Job) { j.Options.MaxComplexity = 400 })
	r.expectNone()
	small := r.submit("other", "small")
	r.expect("small").End <- nil
	r.await(small, job.Succeeded)
	long.End <- nil
	for range 2 { // "large" and "more", whose lanes are served at random
		r.fake.Next(t).End <- nil
	}
}

func TestAFloodDoesNotHoldUpAnotherKeysLargeJob(t *testing.T) {
	r := newRig(t)
	const flood = 60
	for range flood {
		r.submit("flood", "flood")
	}
	r.submit("other", "large", func(j *job.Job) { j.Options.MaxComplexity = 400 })
	var ran atomic.Int32
	before := make(chan int32, 1)
	r.start(Config{Concurrency: 1, Convert: func(_ context.Context, in solver.Input, _ solver.Options, _ func(solver.Progress)) (*solver.Result, error) {
		if n := ran.Add(1); string(in.Frames[0]) == "large" {
			before <- n - 1
		}
		return nil, &solver.InputError{Kind: solver.Invalid}
	}})
	if n := Receive(t, before); n > flood/2 { // each turn is an even chance
		t.Errorf("%d jobs of the flood ran first", n)
	}
}

func TestAsynqListsWaitingAndRunningJobsByTheirIDs(t *testing.T) {
	t.Parallel()
	for _, address := range []string{"", StartRedis(t).Address} {
		r := newRigOn(t, storage.Config{Redis: address, Files: t.TempDir()})
		r.start(Config{Concurrency: 1})
		running := r.submit("ann", "running")
		run := r.expect("running")
		waiting := []string{r.submit("ann", "first"), r.submit("ann", "second")}
		inspector := r.store.Inspector()
		ids := func(list func(string, ...asynq.ListOption) ([]*asynq.TaskInfo, error)) (ids []string) {
			for queue := range jobstore.JobQueues() {
				tasks, _ := list(queue) // a queue that was never used is an error
				for _, task := range tasks {
					ids = append(ids, task.ID)
				}
			}
			return ids
		}
		if active, pending := ids(inspector.ListActiveTasks), ids(inspector.ListPendingTasks); !slices.Equal(active, []string{running}) || !slices.Equal(pending, waiting) {
			t.Errorf("active: %v; pending: %v", active, pending)
		}
		run.End <- nil
		r.expect("first").End <- nil
		r.expect("second").End <- nil
		Eventually(t, "no task is left", func() bool { return len(ids(inspector.ListActiveTasks))+len(ids(inspector.ListPendingTasks)) == 0 })
	}
}

func TestAJobThatWaitsForMemoryBlocksNeitherSmallJobsNorOtherWorkers(t *testing.T) {
	r := newRig(t)
	r.start(Config{Concurrency: 3, MemoryBytes: 1 << 30})
	r.submit("ann", "icon")
	r.expect("icon")
	r.submit("ann", "poster", func(j *job.Job) { j.Inputs[0].Pixels = 50e6 })
	r.expectNone()
	r.submit("bob", "small")
	r.expect("small")
	r.start(Config{Concurrency: 1})
	r.expect("poster")
}

func TestJobsRunTogetherOnlyIfTheyFitInMemory(t *testing.T) {
	r := newRig(t)
	r.start(Config{Concurrency: 3, MemoryBytes: 1 << 30})
	r.submit("ann", "icon")
	icon := r.expect("icon")
	r.submit("ann", "second icon")
	r.expect("second icon").End <- nil
	poster := r.submit("ann", "poster", func(j *job.Job) { j.Inputs[0].Pixels = 50e6 })
	r.expectNone()
	r.await(poster, job.Queued)
	icon.End <- nil
	r.expect("poster") // alone, although it is larger than the budget
}

func TestALastTryRunsAlone(t *testing.T) {
	r := newRig(t)
	r.submit("ann", "suspect", func(j *job.Job) { j.Crashes = job.MaxCrashes - 1 })
	r.start(Config{Concurrency: 2})
	suspect := r.expect("suspect")
	r.submit("bob", "neighbour")
	r.expectNone()
	suspect.End <- nil
	r.expect("neighbour")
}

func TestShutdownFinishesWhatItCanAndGivesBackTheRest(t *testing.T) {
	r := newRig(t)
	drain := r.start(Config{Concurrency: 1, DrainTimeout: Patience})
	quick := r.submit("ann", "quick")
	run := r.expect("quick")
	slow := r.submit("ann", "slow")
	time.AfterFunc(300*time.Millisecond, func() { run.End <- nil })
	drain()
	r.await(quick, job.Succeeded)
	if j := r.await(slow, job.Queued); j.Attempts != 0 {
		t.Error("a job was begun during the drain")
	}

	drain = r.start(Config{Concurrency: 1, DrainTimeout: 50 * time.Millisecond})
	r.expect("slow")
	drain()
	if j, err := r.store.Get(t.Context(), slow); err != nil || j.Status != job.Queued || j.Crashes != 0 {
		t.Errorf("after the drain the job is %+v, %v", j, err)
	}
}

func TestTheTimeOfAJobIsCapped(t *testing.T) {
	r := newRig(t)
	r.start(Config{Concurrency: 1, MaxJobTime: time.Second})
	for asked, want := range map[float64]float64{0: 1, 0.5: 0.5, 99: 1} {
		id := r.submit("ann", "job", func(j *job.Job) { j.Options.TimeLimit = asked })
		if got := r.expect("job").Options.TimeLimit; got != want {
			t.Errorf("a time_limit of %v became %v", asked, got)
		}
		if j := r.await(id, job.Failed); j.Error.Code != job.CodeTimeout {
			t.Errorf("the error is %+v", j.Error)
		}
	}
}

func TestAFaultOfTheSolverFailsOnlyItsJob(t *testing.T) {
	r := newRig(t)
	r.start(Config{Convert: func(ctx context.Context, in solver.Input, o solver.Options, report func(solver.Progress)) (*solver.Result, error) {
		result, err := QuickConvert(ctx, in, o, nil)
		switch string(in.Frames[0]) {
		case "panics":
			panic("index out of range")
		case "diverges":
			result.RMSE = math.NaN()
		case "wobbles":
			report(solver.Progress{RMSE: math.Inf(1), Complexity: math.NaN()})
			report(solver.Progress{Pass: 1, RMSE: 0.1})
		}
		return result, err
	}})
	for _, name := range []string{"panics", "diverges"} {
		if j := r.await(r.submit("ann", name), job.Failed); j.Error.Code != job.CodeInternal {
			t.Errorf("the job that %s has the error %+v", name, j.Error)
		}
	}
	r.await(r.submit("ann", "wobbles"), job.Succeeded)
}

func TestAJobOutlastsOutagesWithoutRunningAgain(t *testing.T) {
	t.Parallel()
	redis, s3 := StartRedis(t), StartS3(t)
	r := newRigOn(t, storage.Config{Redis: redis.Address, Files: s3.URL, CAFile: s3.CertFile})
	r.start(Config{Concurrency: 1})
	id := r.submit("ann", "job")
	run := r.expect("job")
	s3.Full.Store(true)
	run.End <- nil
	r.awaitThat(id, "it tries to store", func(j *job.Job) bool { return j.Progress.Stage == "store" })
	redis.Kill()
	s3.Full.Store(false)
	Eventually(t, "the files are stored", func() bool { return len(s3.Keys(t)) == 4 })
	redis.Start()
	j := r.await(id, job.Succeeded)
	svg, err := jobstore.ReadAll(r.store.OpenOutput(t.Context(), j, 0, job.ResultSVG))
	if j.Attempts != 1 || !bytes.Contains(svg, []byte("</svg>")) {
		t.Errorf("%d attempts, and a picture of %d bytes (%v)", j.Attempts, len(svg), err)
	}
}

func TestAWorkerOnTheWrongStorageSaysSo(t *testing.T) {
	t.Parallel()
	redis := StartRedis(t)
	r := newRigOn(t, storage.Config{Redis: redis.Address, Files: t.TempDir()})
	newRigOn(t, storage.Config{Redis: redis.Address, Files: t.TempDir()}).start(Config{
		Convert: func(context.Context, solver.Input, solver.Options, func(solver.Progress)) (*solver.Result, error) {
			return nil, errors.New("it ran")
		}})
	if j := r.await(r.submit("ann", "job"), job.Failed); !strings.Contains(j.Error.Detail, "must share") {
		t.Errorf("the error is %+v", j.Error)
	}
}

func TestTheEstimateAllowsForArtworkAboveTheDefaultSize(t *testing.T) {
	estimate := func(size string) int64 {
		j := &job.Job{Options: solver.DefaultOptions(), Inputs: []job.Input{{Role: job.RoleFile, Pixels: 3000 * 3000}}}
		if size != "" {
			Must(t, j.Options.Set("max_size", size))
		}
		return estimateMemory(j)
	}
	if auto := estimate(""); auto != estimate("2048") || auto <= estimate("1024") {
		t.Errorf("with no max_size the estimate is %d MB", auto>>20)
	}
}
