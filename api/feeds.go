package api

import (
	"context"
	"errors"
	"iter"
	"net/http"
	"sync"
	"time"

	"github.com/diffcurve/diffcurve/internal/job"
	"github.com/diffcurve/diffcurve/internal/jobstore"
)

// refreshInterval is how often a followed job is read although no change was announced. It makes
// up for lost announcements, and sets the pace of a stream's keep-alives.
const refreshInterval = 5 * time.Second

// feeds reads each followed job once for each change, however many requests follow it, and needs
// one subscription to Redis for them all.
type feeds struct {
	store *jobstore.Store
	// closed ends when the server closes. Each feed then reads its job a last time.
	closed context.Context
	mu     sync.Mutex
	byJob  map[string]*feed
}

type feed struct {
	followers int
	stop      context.CancelFunc
	changed   chan struct{}
	latest    *jobState
}

// jobState is one reading of a job, shared by its followers, who must not change it.
type jobState struct {
	job    *job.Job // nil once it is deleted
	curves *jobstore.Curves
	// read is false before the first reading and after a failed one. last is true when no more follow.
	read, last bool
	// stale is closed when there is a newer reading.
	stale chan struct{}
}

func newFeeds(closed context.Context, store *jobstore.Store) *feeds {
	f := &feeds{store: store, closed: closed, byJob: map[string]*feed{}}
	go store.WatchChanges(closed, f.wake)
	return f
}

// wake has a job read again, or every job if id is empty.
func (f *feeds) wake(id string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if id == "" {
		for _, one := range f.byJob {
			one.wake()
		}
	} else if one := f.byJob[id]; one != nil {
		one.wake()
	}
}

func (one *feed) wake() {
	select {
	case one.changed <- struct{}{}:
	default:
	}
}

func (f *feeds) join(id string) (one *feed, leave func()) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if one = f.byJob[id]; one == nil {
		ctx, stop := context.WithCancel(context.Background())
		one = &feed{stop: stop, changed: make(chan struct{}, 1), latest: &jobState{stale: make(chan struct{})}}
		f.byJob[id] = one
		go f.read(ctx, id, one)
	}
	one.followers++
	return one, func() {
		f.mu.Lock()
		defer f.mu.Unlock()
		if one.followers--; one.followers == 0 {
			one.stop()
			delete(f.byJob, id)
		}
	}
}

func (f *feeds) read(ctx context.Context, id string, one *feed) {
	for ctx.Err() == nil {
		state := &jobState{last: f.closed.Err() != nil, stale: make(chan struct{})}
		var err error
		state.job, state.curves, err = f.store.GetWithCurves(context.WithoutCancel(ctx), id)
		if state.read = err == nil || errors.Is(err, jobstore.ErrNotFound); state.read {
			state.last = state.last || state.job == nil || state.job.Status.Ended()
		}
		f.mu.Lock()
		close(one.latest.stale)
		one.latest = state
		f.mu.Unlock()
		if state.last {
			return
		}
		select {
		case <-one.changed:
		case <-time.After(refreshInterval):
		case <-f.closed.Done():
		case <-ctx.Done():
		}
	}
}

func (f *feeds) latest(one *feed) *jobState {
	f.mu.Lock()
	defer f.mu.Unlock()
	return one.latest
}

// follow yields the states of a job until it ends, the context does or the server closes. A slow
// follower skips states. While Redis is away it yields nothing.
func (s *Server) follow(ctx context.Context, r *http.Request, id string) iter.Seq[*jobState] {
	return func(yield func(*jobState) bool) {
		began := time.Now()
		defer func() { noteOf(r).waited = time.Since(began) }()
		one, leave := s.feeds.join(id)
		defer leave()
		for {
			state := s.feeds.latest(one)
			if state.read && !yield(state) || state.last {
				return
			}
			select {
			case <-state.stale:
			case <-ctx.Done():
				return
			}
		}
	}
}
