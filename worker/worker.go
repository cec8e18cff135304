// Package worker runs the jobs of a store and delivers their webhooks.
package worker

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"runtime"
	"sync"
	"time"

	"github.com/go-chi/chi/v5"
	"github.com/hibiken/asynq"

	"github.com/diffcurve/diffcurve/internal/job"
	"github.com/diffcurve/diffcurve/internal/jobstore"
	"github.com/diffcurve/diffcurve/solver"
	"github.com/diffcurve/diffcurve/storage"
)

// Config says how much a worker takes on. The zero value is usable.
type Config struct {
	// Concurrency is the number of jobs to run at once. 0 is the number of CPUs that the process
	// may use. One small job more may run, for an API key that would otherwise be starved.
	Concurrency int
	// MemoryBytes bounds the estimated memory of the jobs that run together. 0 is the container's
	// limit, or else the machine's memory.
	MemoryBytes int64
	// MaxJobTime caps the time_limit of every job. A job that runs on for as long again fails.
	// 0 is no cap.
	MaxJobTime time.Duration
	// DrainTimeout is how long running jobs get to end at shutdown. The rest go back to the queue.
	DrainTimeout time.Duration
	// AllowPrivateWebhooks lets webhooks go to loopback, private and link-local addresses.
	AllowPrivateWebhooks bool
	// PublicURL is where users reach the service. It begins the links in the webhook of a job whose
	// API had none.
	PublicURL string
	// Convert does the work. Nil is [solver.Convert].
	Convert func(context.Context, solver.Input, solver.Options, func(solver.Progress)) (*solver.Result, error)
}

// pollInterval is how long an idle worker waits between looks at the queue.
const pollInterval = 50 * time.Millisecond

var errShutdown = errors.New("the worker is shutting down")

type worker struct {
	config Config
	store  *jobstore.Store
	memory memory
	// taking ends when no more jobs are to be begun, and running when those begun must stop.
	taking, running context.Context
	// handlers is read-locked for each task, so that taking the write lock waits for them all.
	handlers sync.RWMutex
}

// Run works until the context ends, and then drains.
func Run(ctx context.Context, store *storage.Store, config Config) (err error) {
	if config.PublicURL, err = job.CleanPublicURL(config.PublicURL); err != nil {
		return err
	}
	config.Concurrency = cmp.Or(config.Concurrency, runtime.GOMAXPROCS(0))
	config.MemoryBytes = cmp.Or(config.MemoryBytes, availableMemory())
	if config.Convert == nil {
		config.Convert = solver.Convert
	}
	running, abort := context.WithCancelCause(context.WithoutCancel(ctx))
	defer abort(nil)
	w := &worker{config: config, store: (*jobstore.Store)(store), taking: ctx, running: running,
		memory: newMemory(config.MemoryBytes)}
	w.store.Metrics.Slots.Set(float64(config.Concurrency))

	webhooks := newWebhookSender(w.store, config)
	servers := []*asynq.Server{
		w.serve(jobstore.JobQueues(), config.Concurrency, newSlots(w, config.Concurrency).take),
		w.serve(map[string]int{job.SpareQueue: 1}, 1, newSlots(w, 1).take),
		w.serve(map[string]int{jobstore.WebhookQueue: 1}, concurrentWebhooks, func(task jobstore.Task) error { return webhooks.deliver(running, task) }),
	}
	w.store.Log.Info("worker started", "concurrency", config.Concurrency, "memory_mb", config.MemoryBytes>>20)

	<-ctx.Done()
	deadline := time.AfterFunc(config.DrainTimeout, func() { abort(errShutdown) })
	defer deadline.Stop()
	for _, server := range servers {
		server.Stop()
	}
	w.handlers.Lock()
	for _, server := range servers {
		server.Shutdown()
	}
	w.store.Log.Info("worker stopped")
	return nil
}

// serve starts a server whose handlers the drain waits for.
func (w *worker) serve(queues map[string]int, concurrency int, handle func(jobstore.Task) error) *asynq.Server {
	return w.store.Serve(queues, concurrency, pollInterval, func(task jobstore.Task) error {
		if !w.handlers.TryRLock() {
			return jobstore.PutOff(0)
		}
		defer w.handlers.RUnlock()
		return handle(task)
	})
}

// Probes serves /healthz, /readyz and /metrics for a process that has no API. It is no longer
// ready once the context has ended.
func Probes(ctx context.Context, store *storage.Store) http.Handler {
	s := (*jobstore.Store)(store)
	r := chi.NewRouter()
	r.Get("/healthz", jobstore.Liveness)
	r.Get("/readyz", s.Readiness(func() bool { return ctx.Err() != nil }))
	r.Handle("/metrics", s.Metrics.Handler())
	return r
}
