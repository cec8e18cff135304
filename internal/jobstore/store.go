// Package jobstore keeps job records in Redis, their files in a [Files], and their work in asynq.
//
// A record changes only by compare-and-swap, in one script that also derives every index from it
// (commit.lua). So a job ends once, and an attempt that has lost its job can write nothing to it.
package jobstore

import (
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hibiken/asynq"
	"github.com/redis/go-redis/v9"

	"github.com/diffcurve/diffcurve/internal/job"
	"github.com/diffcurve/diffcurve/internal/metrics"
)

// The keys in Redis. Those not described are sorted sets of job ids, by the time in milliseconds
// at which something is due. commit.lua spells the same names.
const (
	prefix         = "diffcurve:v1:"
	keyOwners      = prefix + "owners"      // owners with queued jobs; the score, modulo Lanes, is their lane
	keyIdempotency = prefix + "idempotency" // hash from owner:key to job id
	keyLeases      = prefix + "leases"      // running jobs, until their workers count as dead
	keyUploads     = prefix + "uploads"     // files being stored for a record that is still to come
	keyOutbox      = prefix + "outbox"      // changes whose tasks may not be enqueued yet
	keySecret      = prefix + "secret"      // string
	keyProbe       = prefix + "probe"       // string
	keyChanges     = prefix + "changes"
)

// keyJob is a hash: record, revision, status, attempt, and while it runs, live, history and curves.
func keyJob(id string) string { return prefix + "job:" + id }

// keyIndex is an owner's job ids in lexical order, which is by age. An empty status means any.
func keyIndex(owner string, status job.Status) string {
	return prefix + "index:" + owner + ":" + string(status)
}

// The refusals of a store. Any other error means that Redis or storage failed.
var (
	ErrNotFound    = errors.New("no such job")
	ErrQueueFull   = errors.New("the queue is full")
	ErrKeyReused   = errors.New("the idempotency key was used for another request")
	ErrEnded       = errors.New("the job has already ended")
	ErrNotYours    = errors.New("the job is no longer this worker's to run")
	errNotDue      = errors.New("nothing is due")
	errConflict    = errors.New("the record changed meanwhile")
	errDuplicate   = errors.New("the idempotency key is taken")
	errUploadSwept = errors.New("the upload lost its hold on storage")
)

// DefaultLease is how long a worker or an upload may be silent before it counts as dead.
const DefaultLease = 10 * time.Second

// Config says what a store is made of.
type Config struct {
	// Connect returns a new client of the same Redis on each call.
	Connect func() *redis.Client
	Files   Files
	// Embedded says that Redis forgets everything with this process, which is its only user.
	// Each record is then written to Files first, and read back from there by [Open].
	Embedded bool
	Lease    time.Duration
	// OrphanGrace is how long a job's folder is kept once it is found to have no record. 0 is for ever.
	OrphanGrace time.Duration
	Log         *slog.Logger
	// Release frees whatever Redis and Files stand on. It may be nil.
	Release func() error
}

// Store is safe for concurrent use.
type Store struct {
	Metrics *metrics.Set
	Log     *slog.Logger

	config  Config
	redis   *redis.Client
	queue   *redis.Client // that of asynq's servers
	tasks   atomic.Pointer[asynq.Client]
	root    string   // the folder, in Files, that holds a folder for each job
	journal *journal // nil unless embedded
	health  healthCache
	secret  secretCache
	// noChannel says that the Redis user may not use the channel that announces changes.
	noChannel atomic.Bool

	stopUpkeep context.CancelFunc
	upkeep     sync.WaitGroup
}

// Open returns a store and starts its upkeep. Unless embedded, it succeeds though Redis or storage
// is down.
func Open(ctx context.Context, config Config) (*Store, error) {
	s := &Store{Metrics: metrics.New(), Log: config.Log, config: config,
		redis: config.Connect(), queue: config.Connect(), root: sharedRoot, stopUpkeep: func() {}}
	s.queue.AddHook(pauseOnFailure{})
	s.renewClient()
	s.Metrics.Registry.MustRegister(collector{s})
	if config.Embedded {
		s.root, s.journal = embeddedRoot, new(journal)
		if err := s.restore(ctx); err != nil {
			return nil, errors.Join(err, s.Close())
		}
	}
	s.startUpkeep(ctx)
	return s, nil
}

// Close stops the upkeep and frees the store.
func (s *Store) Close() error {
	s.stopUpkeep()
	s.upkeep.Wait()
	err := errors.Join(s.redis.Close(), s.queue.Close())
	if s.config.Release != nil {
		err = errors.Join(err, s.config.Release())
	}
	return err
}

// Lease returns how long a worker may be silent before it counts as dead.
func (s *Store) Lease() time.Duration { return s.config.Lease }

// Get returns a job, with the latest progress if it is running.
func (s *Store) Get(ctx context.Context, id string) (*job.Job, error) {
	if !job.ValidID(id) {
		return nil, ErrNotFound
	}
	fields, err := s.redis.HMGet(ctx, keyJob(id), "record", "live", "history").Result()
	if err != nil {
		return nil, err
	}
	return decodeFields(fields)
}

// decodeFields reads the record, and lays over it the parts that a running attempt rewrites.
func decodeFields(fields []any) (*job.Job, error) {
	record, ok := fields[0].(string)
	if !ok {
		return nil, ErrNotFound
	}
	j, err := job.Decode([]byte(record))
	if err != nil {
		return nil, err
	}
	for _, field := range fields[1:] {
		if part, ok := field.(string); ok {
			if err := json.Unmarshal([]byte(part), j); err != nil {
				return nil, err
			}
		}
	}
	return j, nil
}

// List returns an owner's jobs, newest first, from below the cursor if there is one. An empty
// status means any. The cursor of the next page is empty at the end.
func (s *Store) List(ctx context.Context, owner string, status job.Status, cursor string, limit int) (jobs []*job.Job, next string, err error) {
	top := "+"
	if cursor != "" {
		top = "(" + cursor
	}
	ids, err := s.redis.ZRangeArgs(ctx, redis.ZRangeArgs{
		Key: keyIndex(owner, status), ByLex: true, Rev: true, Start: top, Stop: "-", Count: int64(limit + 1)}).Result()
	if err != nil {
		return nil, "", err
	}
	if len(ids) > limit {
		ids, next = ids[:limit], ids[limit-1]
	}
	jobs, err = s.getAll(ctx, ids)
	matching := jobs[:0]
	for _, j := range jobs {
		if status == "" || j.Status == status { // it may have moved on since the index was read
			matching = append(matching, j)
		}
	}
	return matching, next, err
}

// getAll leaves out jobs that are gone, and logs those that cannot be read.
func (s *Store) getAll(ctx context.Context, ids []string) ([]*job.Job, error) {
	pipe := s.redis.Pipeline()
	replies := make([]*redis.SliceCmd, len(ids))
	for i, id := range ids {
		replies[i] = pipe.HMGet(ctx, keyJob(id), "record", "live")
	}
	if _, err := pipe.Exec(ctx); err != nil {
		return nil, err
	}
	var jobs []*job.Job
	for i, reply := range replies {
		if j, err := decodeFields(reply.Val()); err == nil {
			jobs = append(jobs, j)
		} else if !errors.Is(err, ErrNotFound) {
			s.Log.Error("unreadable job", "job_id", ids[i], "error", err)
		}
	}
	return jobs, nil
}

// JobLog returns a logger that names the job and the request that made it.
func (s *Store) JobLog(j *job.Job) *slog.Logger {
	return s.Log.With("job_id", j.ID, "request_id", j.RequestID)
}
