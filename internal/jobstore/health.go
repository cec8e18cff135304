package jobstore

import (
	"context"
	"encoding/json"
	"errors"
	"io/fs"
	"maps"
	"net"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/redis/go-redis/v9"

	"github.com/diffcurve/diffcurve/internal/job"
	"github.com/diffcurve/diffcurve/internal/metrics"
)

const (
	probeTimeout = 2 * time.Second
	probeMaxAge  = 500 * time.Millisecond
	// denialMaxAge is how long a write that was refused for lack of rights counts against readiness.
	denialMaxAge = time.Minute
)

var errOldRedis = errors.New("it is too old; Redis 6.2 or later is needed")

// fault is why a dependency takes no writes.
type fault struct {
	err error
	// full says that it is only out of room, so that jobs can still be read and removed.
	full bool
}

// healthCache keeps the probes, which anyone may ask for, from loading Redis or storage.
type healthCache struct {
	sync.Mutex
	at     time.Time
	faults map[string]fault
	// deniedAt is in Unix seconds. A probe cannot try the rights to each job's own folder.
	deniedAt atomic.Int64
}

func (h *healthCache) noteFailedWrite(err error) {
	if errors.Is(err, fs.ErrPermission) {
		h.deniedAt.Store(time.Now().Unix())
	}
}

// probe returns the faults of "redis" and "storage", whose errors are nil if they have none.
func (s *Store) probe() map[string]fault {
	s.health.Lock()
	defer s.health.Unlock()
	if time.Since(s.health.at) > probeMaxAge {
		ctx, cancel := context.WithTimeout(context.Background(), probeTimeout)
		defer cancel()
		storage := make(chan fault, 1)
		go func() { storage <- s.probeFiles(ctx) }()
		faults := map[string]fault{"redis": s.probeRedis(ctx)}
		select {
		case faults["storage"] = <-storage:
		case <-time.After(probeTimeout): // a hung disk heeds no context
			faults["storage"] = fault{err: context.DeadlineExceeded}
		}
		for name, f := range faults {
			if f.err != nil && s.health.faults[name].err == nil {
				s.Log.Error("no job can be accepted", "dependency", name, "error", f.err)
			}
		}
		s.health.at, s.health.faults = time.Now(), faults
	}
	return s.health.faults
}

func (s *Store) probeRedis(ctx context.Context) fault {
	if err := s.checkRedisVersion(ctx); err != nil {
		return fault{err: err}
	}
	err := s.redis.Set(ctx, keyProbe, "", 0).Err()
	return fault{err, redis.IsOOMError(err)}
}

// checkRedisVersion tries a command that came with 6.2, since a user may have no right to INFO.
func (s *Store) checkRedisVersion(ctx context.Context) error {
	err := s.redis.ZRandMember(ctx, keyOwners, 1).Err()
	if redis.HasErrorPrefix(err, "unknown command") {
		return errOldRedis
	}
	return err
}

// probeFiles takes storage for full if it can be read but not written, since stores have no common
// word for that. Missing rights are this process's own fault, which another's may not share.
func (s *Store) probeFiles(ctx context.Context) fault {
	err := s.config.Files.Probe(ctx, s.root)
	if err == nil && time.Since(time.Unix(s.health.deniedAt.Load(), 0)) < denialMaxAge {
		err = fs.ErrPermission
	}
	if err == nil || errors.Is(err, fs.ErrPermission) {
		return fault{err: err}
	}
	_, unreadable := s.config.Files.List(ctx, ProbeFolder)
	return fault{err, unreadable == nil}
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
		status, checks := "ready", map[string]string{}
		var reasons []string
		for _, name := range []string{"redis", "storage"} {
			checks[name] = "ok"
			f := faults[name]
			if f.err == nil {
				continue
			}
			if checks[name] = cause(f.err); f.full {
				status = "degraded"
			} else {
				reasons = append(reasons, name+": "+checks[name])
			}
		}
		if draining() {
			reasons = append(reasons, "shutting down")
		}
		if len(reasons) > 0 {
			notReady(w, map[string]any{"detail": strings.Join(reasons, "; "), "checks": checks})
			return
		}
		w.Header().Set("Cache-Control", "no-store")
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(map[string]any{"status": status, "checks": checks})
	}
}

func notReady(w http.ResponseWriter, problem map[string]any) {
	maps.Copy(problem, map[string]any{"type": "about:blank", "code": "unavailable", "title": "Not ready", "status": http.StatusServiceUnavailable})
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("Content-Type", "application/problem+json")
	w.Header().Set("Retry-After", "2")
	w.WriteHeader(http.StatusServiceUnavailable)
	_ = json.NewEncoder(w).Encode(problem)
}

// StartingProbes holds, by path, the probes of a process whose store is not open yet.
var StartingProbes = map[string]http.HandlerFunc{
	"/healthz": Liveness,
	"/readyz": func(w http.ResponseWriter, _ *http.Request) {
		notReady(w, map[string]any{"detail": "the store is being opened"})
	},
}

// Liveness serves /healthz. It depends on nothing, since a restart would not mend Redis or storage.
func Liveness(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "application/json")
	_, _ = w.Write([]byte(`{"status":"ok"}` + "\n"))
}

// settingsWatcher returns the chore that says, as soon as Redis answers, what is wrong with it.
func (s *Store) settingsWatcher() func(context.Context) error {
	said := false
	return func(ctx context.Context) error {
		if err := s.checkRedisVersion(ctx); err != nil && !errors.Is(err, errOldRedis) {
			return err
		} else if err != nil && !said {
			s.Log.Error("Redis 6.2 or later is needed")
		}
		denied := redis.HasErrorPrefix(s.redis.Publish(ctx, keyChanges, "probe").Err(), "NOPERM")
		if !s.noChannel.Swap(denied) && denied {
			s.Log.Warn("the Redis user has no channel rights, so jobs are followed by polling: add &diffcurve:* to its ACL")
		}
		if !said {
			s.warnOfRedisSettings(ctx)
		}
		said = true
		return nil
	}
}

// warnOfRedisSettings logs the settings under which Redis would lose accepted jobs.
func (s *Store) warnOfRedisSettings(ctx context.Context) {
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
	for name, f := range c.store.probe() {
		if f.err == nil {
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

type queueStats struct {
	queued, running int64
	oldestWait      time.Duration
}

// queueStats counts records rather than tasks, of which a dead worker's linger.
func (s *Store) queueStats(ctx context.Context) (stats queueStats, err error) {
	const oldestFew = 4 // of an owner; the very oldest may have been queued again just now
	owners, err := s.redis.ZRange(ctx, keyOwners, 0, -1).Result()
	if err != nil {
		return stats, err
	}
	pipe := s.redis.Pipeline()
	running := pipe.ZCard(ctx, keyLeases)
	counts, oldest := make([]*redis.IntCmd, len(owners)), make([]*redis.StringSliceCmd, len(owners))
	for i, owner := range owners {
		counts[i] = pipe.ZCard(ctx, keyIndex(owner, job.Queued))
		oldest[i] = pipe.ZRange(ctx, keyIndex(owner, job.Queued), 0, oldestFew-1)
	}
	if _, err := pipe.Exec(ctx); err != nil {
		return stats, err
	}
	var ids []string
	for i := range owners {
		stats.queued += counts[i].Val()
		ids = append(ids, oldest[i].Val()...)
	}
	stats.running = running.Val()
	jobs, err := s.getAll(ctx, ids)
	for _, j := range jobs {
		stats.oldestWait = max(stats.oldestWait, time.Since(j.QueuedAt))
	}
	return stats, err
}
