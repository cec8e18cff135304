package jobstore

import (
	"context"
	"encoding/json"
	"errors"
	"io/fs"
	"net"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/diffcurve/diffcurve/internal/metrics"
)

const (
	probeTimeout = 2 * time.Second
	probeMaxAge  = 500 * time.Millisecond
)

// healthCache keeps the probes, which anyone may ask for, from loading Redis or storage.
type healthCache struct {
	sync.Mutex
	at     time.Time
	faults map[string]error
}

// probe returns, for "redis" and "storage", why it takes no writes, or nil.
func (s *Store) probe() map[string]error {
	s.health.Lock()
	defer s.health.Unlock()
	if time.Since(s.health.at) > probeMaxAge {
		ctx, cancel := context.WithTimeout(context.Background(), probeTimeout)
		defer cancel()
		storage := make(chan error, 1)
		go func() { storage <- s.config.Files.Probe(ctx) }()
		faults := map[string]error{"redis": s.redis.Set(ctx, keyProbe, "", 0).Err()}
		select {
		case faults["storage"] = <-storage:
		case <-time.After(probeTimeout): // a hung disk heeds no context
			faults["storage"] = context.DeadlineExceeded
		}
		for name, err := range faults {
			if err != nil && s.health.faults[name] == nil {
				s.Log.Error("not ready", "dependency", name, "error", err)
			}
		}
		s.health.at, s.health.faults = time.Now(), faults
	}
	return s.health.faults
}

// cause returns the gist of a failure, without the addresses and paths that only the log may hold.
func cause(err error) string {
	if failed, ok := errors.AsType[*net.OpError](err); ok {
		if _, lookup := errors.AsType[*net.DNSError](err); lookup {
			return "its name does not resolve"
		}
		err = failed.Err
	}
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		err = failed.Err
	}
	text := err.Error()
	if i := strings.LastIndex(text, ": "); i >= 0 {
		text = text[i+2:]
	}
	return text
}

// Readiness serves /readyz. draining tells whether the process is shutting down.
func (s *Store) Readiness(draining func() bool) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		faults := s.probe()
		checks := map[string]string{}
		var reasons []string
		for _, name := range []string{"redis", "storage"} {
			checks[name] = "ok"
			if err := faults[name]; err != nil {
				checks[name] = cause(err)
				reasons = append(reasons, name+": "+checks[name])
			}
		}
		if draining() {
			reasons = append(reasons, "shutting down")
		}
		body := map[string]any{"status": "ready", "checks": checks}
		w.Header().Set("Cache-Control", "no-store")
		w.Header().Set("Content-Type", "application/json")
		if len(reasons) > 0 {
			body = map[string]any{"type": "about:blank", "code": "unavailable", "title": "Not ready",
				"status": http.StatusServiceUnavailable, "detail": strings.Join(reasons, "; "), "checks": checks}
			w.Header().Set("Content-Type", "application/problem+json")
			w.Header().Set("Retry-After", "2")
			w.WriteHeader(http.StatusServiceUnavailable)
		}
		_ = json.NewEncoder(w).Encode(body)
	}
}

// Liveness serves /healthz. It depends on nothing, since a restart would not mend Redis or storage.
func Liveness(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "application/json")
	_, _ = w.Write([]byte(`{"status":"ok"}` + "\n"))
}

// warnOfRedisSettings logs the settings under which Redis would lose accepted jobs.
func (s *Store) warnOfRedisSettings(ctx context.Context) {
	if s.config.Embedded {
		return
	}
	info, err := s.redis.InfoMap(ctx).Result()
	if err != nil {
		return
	}
	if info["Persistence"]["aof_enabled"] == "0" {
		s.Log.Warn("Redis loses jobs when it restarts: set appendonly yes")
	}
	if policy := info["Memory"]["maxmemory_policy"]; strings.HasPrefix(policy, "allkeys") {
		s.Log.Warn("Redis drops jobs when it is full: set maxmemory-policy noeviction", "policy", policy)
	}
}

// collector reads the state of the queue and of the dependencies at each scrape.
type collector struct{ store *Store }

func (collector) Describe(descs chan<- *prometheus.Desc) {
	for _, desc := range []*prometheus.Desc{metrics.QueueDepth, metrics.OldestWait, metrics.Running, metrics.Up} {
		descs <- desc
	}
}

func (c collector) Collect(out chan<- prometheus.Metric) {
	gauge := func(desc *prometheus.Desc, value float64, labels ...string) {
		out <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, value, labels...)
	}
	for name, err := range c.store.probe() {
		if err == nil {
			gauge(metrics.Up, 1, name)
		} else {
			gauge(metrics.Up, 0, name)
		}
	}
	ctx, cancel := context.WithTimeout(context.Background(), probeTimeout)
	defer cancel()
	if stats, err := c.store.queueStats(ctx); err == nil { // no figure is better than a false 0
		gauge(metrics.QueueDepth, float64(stats.queued))
		gauge(metrics.OldestWait, stats.oldestWait.Seconds())
		gauge(metrics.Running, float64(stats.running))
	}
}
