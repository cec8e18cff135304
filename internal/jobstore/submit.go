package jobstore

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/diffcurve/diffcurve/internal/job"
)

// reservedShare is the part of the queue limit that an owner may still fill when others have
// filled the queue, so that one owner's flood does not lock the rest out.
const reservedShare = 10

// holdScript puts ARGV[1] in the schedule KEYS[1], ARGV[2] milliseconds from now. ARGV[3] is NX to
// add it or XX to move it.
var holdScript = timedScript(`return redis.call('ZADD', KEYS[1], ARGV[3], now + tonumber(ARGV[2]), ARGV[1])`)

// Submit stores a new job, whose Inputs describe the files, and queues it. If the owner has used
// the job's idempotency key before, it returns that job instead. A maxQueued of 0 is no limit.
func (s *Store) Submit(ctx context.Context, j *job.Job, files []io.Reader, maxQueued int) (stored *job.Job, err error) {
	if earlier, err := s.replay(ctx, j); earlier != nil || err != nil {
		return earlier, err
	}
	j.Version, j.Revision, j.CreatedAt = job.FormatVersion, 1, now()
	j.ID = job.NewID(j.CreatedAt)
	j.Enqueue(j.CreatedAt)

	release, err := s.holdUpload(ctx, j.ID)
	if err != nil {
		return nil, err
	}
	defer func() { release(stored == j) }()
	for i, file := range files {
		if err := s.config.Files.Put(ctx, s.inputName(j, i), file, j.Inputs[i].Bytes); err != nil {
			s.health.noteFailedWrite(err)
			return nil, &FilesError{err}
		}
	}
	return s.admit(ctx, j, maxQueued)
}

func (s *Store) admit(ctx context.Context, j *job.Job, maxQueued int) (*job.Job, error) {
	if j.IdempotencyKey != "" && s.journal != nil {
		// Look again under a lock, so that the journal never holds two jobs with one key.
		defer s.journal.lockKey(idempotencyField(j))()
		if earlier, err := s.replay(ctx, j); earlier != nil || err != nil {
			return earlier, err
		}
	}
	defer s.journal.lock(j.ID)()
	c := s.changeTo(j, 0)
	c.Admit, c.MaxQueued, c.Reserved = true, maxQueued, max(1, maxQueued/reservedShare)
	for {
		lane, err := s.commit(ctx, c, j)
		if err == nil {
			if err := s.enqueueRun(context.WithoutCancel(ctx), j, lane); err != nil {
				s.JobLog(j).Warn("task not enqueued yet", "error", err)
			}
		}
		if err == nil || errors.Is(err, errConflict) { // a conflict: sent twice, and a worker came between
			s.Metrics.Submitted.Inc()
			s.announce(j)
			return j, nil
		}
		if !errors.Is(err, errDuplicate) {
			return nil, err
		}
		if earlier, err := s.replay(ctx, j); earlier != nil || err != nil {
			return earlier, err
		}
	}
}

// replay returns the job that was made with the same idempotency key, if there is one.
func (s *Store) replay(ctx context.Context, j *job.Job) (*job.Job, error) {
	if j.IdempotencyKey == "" {
		return nil, nil
	}
	id, err := s.redis.HGet(ctx, keyIdempotency, idempotencyField(j)).Result()
	if err != nil && !errors.Is(err, redis.Nil) {
		return nil, err
	}
	earlier, err := s.Get(ctx, id)
	if errors.Is(err, ErrNotFound) {
		return nil, nil
	}
	if err == nil && earlier.Fingerprint != j.Fingerprint {
		return nil, ErrKeyReused
	}
	return earlier, err
}

// KeyInUse tells whether the owner has a job with this idempotency key.
func (s *Store) KeyInUse(ctx context.Context, owner, key string) (bool, error) {
	return s.redis.HExists(ctx, keyIdempotency, idempotencyField(&job.Job{Owner: owner, IdempotencyKey: key})).Result()
}

// holdUpload notes that files are being stored under id, so that they are removed if this process
// dies before their record exists. It renews the note until release is called.
func (s *Store) holdUpload(ctx context.Context, id string) (release func(admitted bool), err error) {
	ctx = context.WithoutCancel(ctx)
	hold := func(mode string) error {
		return holdScript.Run(ctx, s.redis, []string{keyUploads}, id, s.config.Lease.Milliseconds(), mode).Err()
	}
	if err := hold("NX"); err != nil {
		return nil, err
	}
	renewing, stop := context.WithCancel(ctx)
	go func() {
		for Pause(renewing, s.config.Lease/5) {
			_ = hold("XX") // if the hold runs out, the commit says so
		}
	}()
	return func(admitted bool) {
		stop()
		if admitted {
			return
		}
		// The commit may have gone through although its reply was lost, so the record decides.
		go func() {
			if s.abandonUpload(ctx, id) == nil {
				s.Tidy(ctx, id)
			}
		}()
	}, nil
}

var abandonScript = timedScript(`
redis.call('ZREM', KEYS[1], ARGV[1])
return redis.call('ZADD', KEYS[2], now, ARGV[1])`)

// abandonUpload makes sure that the job can no longer be admitted, and has its files swept.
func (s *Store) abandonUpload(ctx context.Context, id string) error {
	return abandonScript.Run(ctx, s.redis, []string{keyUploads, keyOutbox}, id).Err()
}

// rateScript is the generic cell rate algorithm. KEYS[1] holds when the owner's allowance is whole
// again; each call adds ARGV[1] milliseconds to that, as long as it stays within a minute. It
// returns 0, or the milliseconds to wait.
var rateScript = timedScript(`
local whole = math.max(tonumber(redis.call('GET', KEYS[1]) or '0'), now) + tonumber(ARGV[1])
if whole - now > 60000.5 then return math.ceil(whole - now - 60000) end
redis.call('SET', KEYS[1], string.format('%.3f', whole), 'PX', 61000)
return 0`)

// Throttle counts a submission against the owner's allowance, which all processes share. It
// returns 0 if that is within perMinute, or else how long to wait.
func (s *Store) Throttle(ctx context.Context, owner string, perMinute int) (time.Duration, error) {
	wait, err := rateScript.Run(ctx, s.redis, []string{prefix + "rate:" + owner}, 60000/float64(perMinute)).Int64()
	return time.Duration(wait) * time.Millisecond, err
}

// Pause sleeps, and tells whether the context is still alive.
func Pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
