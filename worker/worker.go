// Package worker runs the jobs of a store and delivers their webhooks.
package worker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"runtime"
	"sync"
	"time"

	"github.com/go-chi/chi/v5"
	"github.com/hibiken/asynq"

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
	// Convert does the work. Nil is [solver.Convert].
	Convert func(context.Context, solver.Input, solver.Options, func(solver.Progress)) (*solver.Result, error)
}

// pollInterval is how long an idle worker waits between looks at the queue.
const pollInterval = 50 * time.Millisecond

var errShutdown = errors.New("the worker is shutting down")

type worker struct {
	config Config
	store  *jobstore.Store
	room   *room
	// taking ends when no more jobs are to be begun, and running when those begun must stop.
	taking, running context.Context
	// attempts is read-locked by each attempt, so that taking the write lock waits for them all.
	attempts sync.RWMutex
}

// Run works until the context ends, and then drains.
func Run(ctx context.Context, store *storage.Store, config Config) error {
	config.Concurrency = cmp.Or(config.Concurrency, runtime.GOMAXPROCS(0))
	config.MemoryBytes = cmp.Or(config.MemoryBytes, availableMemory())
	if config.Convert == nil {
		config.Convert = solver.Convert
	}
	running, abort := context.WithCancelCause(context.WithoutCancel(ctx))
	defer abort(nil)
	w := &worker{config: config, store: (*jobstore.Store)(store), taking: ctx, running: running,
		room: newRoom(config.Concurrency, config.MemoryBytes)}
	w.store.Metrics.Slots.Set(float64(config.Concurrency))

	queue := asynq.NewServerFromRedisClient(w.store.QueueClient(), asynq.Config{
		Concurrency: config.Concurrency, Queues: map[string]int{jobstore.TicketQueue: 1},
		TaskCheckInterval: pollInterval, Logger: queueLog{w.store.Log}, LogLevel: asynq.WarnLevel,
	})
	if err := queue.Start(asynq.HandlerFunc(w.takeTurn)); err != nil {
		return err
	}
	w.store.Log.Info("worker started", "concurrency", config.Concurrency, "memory_mb", config.MemoryBytes>>20)
	var helpers sync.WaitGroup
	helpers.Go(w.relieveStarved)
	helpers.Go(func() { newCourier(w.store, config.AllowPrivateWebhooks).run(ctx, running) })

	<-ctx.Done()
	deadline := time.AfterFunc(config.DrainTimeout, func() { abort(errShutdown) })
	defer deadline.Stop()
	queue.Stop()
	w.attempts.Lock()
	queue.Shutdown()
	w.attempts.Unlock()
	helpers.Wait()
	w.store.Log.Info("worker stopped")
	return nil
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

// queueLog turns asynq's messages into structured ones.
type queueLog struct{ log *slog.Logger }

func (q queueLog) Debug(args ...any) { q.write(slog.LevelDebug, args) }
func (q queueLog) Info(args ...any)  { q.write(slog.LevelInfo, args) }
func (q queueLog) Warn(args ...any)  { q.write(slog.LevelWarn, args) }
func (q queueLog) Error(args ...any) { q.write(slog.LevelError, args) }
func (q queueLog) Fatal(args ...any) { q.write(slog.LevelError, args) }

func (q queueLog) write(level slog.Level, args []any) {
	q.log.Log(context.Background(), level, "queue", "detail", fmt.Sprint(args...))
}
