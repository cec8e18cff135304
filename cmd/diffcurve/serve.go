package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"runtime"
	"time"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/redis/go-redis/v9"

	"github.com/diffcurve/diffcurve/api"
	"github.com/diffcurve/diffcurve/internal/heap"
	"github.com/diffcurve/diffcurve/internal/jobstore"
	"github.com/diffcurve/diffcurve/storage"
	"github.com/diffcurve/diffcurve/worker"
)

// requestGrace is how long requests under way get to end, at least, once the jobs have drained.
const requestGrace = 3 * time.Second

func runServe(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	s, err := readSettings("serve", args, stdout)
	if err != nil {
		return err
	}
	address, err := net.ResolveTCPAddr("tcp", s.listen)
	if err != nil {
		return usagef("--listen: %v", err)
	}
	if !address.IP.IsLoopback() && len(s.api.APIKeys) == 0 && !s.api.AllowAnonymous {
		return usagef("anyone who can reach %s could use the service and see all its jobs; give --api-keys, or --allow-anonymous if that is meant", s.listen)
	}
	return withStore(ctx, s, stderr, func(ctx context.Context, store *storage.Store, serve func(http.Handler)) error {
		handler, err := api.New(store, s.api)
		if err != nil {
			return usageError{err}
		}
		defer handler.Close()
		if s.noWorker && s.storage.Redis == "" {
			s.storage.Log.Warn("jobs will wait: with no --redis, only this process could run them")
		}
		serve(handler)
		context.AfterFunc(ctx, handler.Drain)
		if s.noWorker {
			heap.NoJobs()
			<-ctx.Done()
			return nil
		}
		// The API stays up while the worker drains, so that clients get the results of the last jobs.
		s.worker.Concurrency = cmp.Or(s.worker.Concurrency, runtime.GOMAXPROCS(0))
		defer keepSpareProcessors()()
		return worker.Run(ctx, store, s.worker)
	})
}

// keepSpareProcessors keeps the API quick beside busy jobs. While they hold all of Go's processors,
// a request waits for a time slice at every read from the network. With some to spare, it is the
// kernel that shares out the CPUs, and that favours a thread which has slept. The solver starts no
// more threads than there are CPUs. Under a CPU quota this would only get the process throttled.
func keepSpareProcessors() (restore func()) {
	const spare = 10
	usual := runtime.GOMAXPROCS(0)
	if usual != runtime.NumCPU() {
		return func() {}
	}
	runtime.GOMAXPROCS(usual + spare)
	return func() { runtime.GOMAXPROCS(usual) }
}

func runWorker(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	s, err := readSettings("worker", args, stdout)
	if err != nil {
		return err
	}
	if s.storage.Redis == "" {
		return usagef("a worker needs --redis, and the same --storage as the API; `diffcurve serve` alone runs both")
	}
	return withStore(ctx, s, stderr, func(ctx context.Context, store *storage.Store, serve func(http.Handler)) error {
		serve(worker.Probes(ctx, store))
		return worker.Run(ctx, store, s.worker)
	})
}

// withStore sets up the process, and calls run with an open store. run says what to serve.
func withStore(ctx context.Context, s *settings, stderr io.Writer, run func(context.Context, *storage.Store, func(http.Handler)) error) error {
	s.storage.Log = s.logger(stderr)
	redis.SetLogger(redisLog{s.storage.Log})
	// Go reads the container's CPU limit by itself, but not its memory limit. GOMEMLIMIT overrides this.
	if _, err := memlimit.Set(); err != nil {
		s.storage.Log.Debug("no memory limit found", "error", err)
	}
	listener, err := net.Listen("tcp", s.listen)
	if err != nil {
		return fmt.Errorf("%w; choose another address with --listen", err)
	}
	startup := &gate{opened: make(chan struct{})}
	ctx, server := startHTTP(ctx, s, listener, startup)
	store, err := storage.Open(ctx, s.storage)
	if err != nil {
		return errors.Join(err, server.server.Close())
	}
	err = run(ctx, store, startup.open)
	if startup.handler == nil { // it never served, so there is nothing to wait for
		return errors.Join(err, server.server.Close(), store.Close())
	}
	return errors.Join(err, server.stop(), store.Close())
}

// gate answers the probes while the store opens, which takes a large embedded one a while. Other
// requests wait.
type gate struct {
	opened  chan struct{}
	handler http.Handler
}

func (g *gate) open(handler http.Handler) {
	g.handler = handler
	close(g.opened)
}

func (g *gate) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	select {
	case <-g.opened:
	default:
		if probe, ok := jobstore.StartingProbes[r.URL.Path]; ok {
			probe(w, r)
			return
		}
	}
	select {
	case <-g.opened:
		g.handler.ServeHTTP(w, r)
	case <-r.Context().Done():
	}
}

type httpServer struct {
	server   *http.Server
	ended    chan error
	deadline chan time.Time
}

// startHTTP serves in the background. The context that it returns also ends if serving fails.
func startHTTP(ctx context.Context, s *settings, listener net.Listener, handler http.Handler) (context.Context, httpServer) {
	h := httpServer{ended: make(chan error, 1), deadline: make(chan time.Time, 1), server: &http.Server{
		Handler: handler, ReadHeaderTimeout: min(10*time.Second, s.api.ClientTimeout), IdleTimeout: 2 * time.Minute, MaxHeaderBytes: 64 << 10,
		ErrorLog: slog.NewLogLogger(s.storage.Log.Handler(), slog.LevelWarn),
	}}
	ctx, cancel := context.WithCancel(ctx)
	go func() {
		defer cancel()
		h.ended <- h.server.Serve(listener)
	}()
	context.AfterFunc(ctx, func() { h.deadline <- time.Now().Add(s.worker.DrainTimeout) })
	s.storage.Log.Info("listening", "url", "http://"+listener.Addr().String(), "version", buildVersion(), "embedded", s.storage.Redis == "")
	return ctx, h
}

// stop lets requests end in what is left of the drain timeout, and then cuts them off.
func (h httpServer) stop() error {
	patience := requestGrace
	select {
	case deadline := <-h.deadline:
		patience = max(patience, time.Until(deadline))
	case <-time.After(requestGrace): // the worker failed, and nobody asked for a shutdown
	}
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	if h.server.Shutdown(ctx) != nil {
		_ = h.server.Close()
	}
	if err := <-h.ended; !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

// redisLog keeps go-redis from writing unstructured lines. Its failures are reported where they matter.
type redisLog struct{ log *slog.Logger }

func (r redisLog) Printf(ctx context.Context, format string, args ...any) {
	r.log.DebugContext(ctx, "redis", "detail", fmt.Sprintf(format, args...))
}
