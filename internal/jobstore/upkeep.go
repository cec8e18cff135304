package jobstore

import (
	"context"
	"errors"
	"strconv"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/diffcurve/diffcurve/internal/job"
)

const upkeepBatch = 256

// startUpkeep runs the chores that mend what a dead process left. Every process runs them all.
func (s *Store) startUpkeep(ctx context.Context) {
	ctx, s.stopUpkeep = context.WithCancel(context.WithoutCancel(ctx))
	repeat := func(name string, chore func(context.Context) error) {
		s.upkeep.Go(func() {
			failing := false
			for Pause(ctx, s.config.Lease/20) {
				err := chore(ctx)
				if err != nil && !failing && ctx.Err() == nil {
					s.Log.Warn("upkeep is failing", "chore", name, "error", err)
				}
				failing = err != nil
			}
		})
	}
	repeat("leases", s.leaseWatcher())
	repeat("tickets", s.replaceTickets)
	repeat("retention", func(ctx context.Context) error { return s.eachDue(ctx, keyExpiry, s.expire) })
	repeat("sweeps", func(ctx context.Context) error { return s.eachDue(ctx, keySweeps, s.sweep) })
	s.upkeep.Go(func() { s.warnOfRedisSettings(ctx) })
}

// leaseWatcher returns the chore that takes jobs from dead workers and files from dead uploads.
// After Redis was away every lease looks run out, so it first gives the living time to renew theirs.
func (s *Store) leaseWatcher() func(context.Context) error {
	var inContactSince, lastContact time.Time
	return func(ctx context.Context) error {
		clock, err := s.redis.Time(ctx).Result()
		if err != nil {
			return err
		}
		if time.Since(lastContact) > s.config.Lease/2 {
			inContactSince = time.Now()
		}
		lastContact = time.Now()
		if time.Since(inContactSince) < s.config.Lease/4 {
			return nil
		}
		return errors.Join(
			s.eachLapsed(ctx, keyLeases, clock, func(ctx context.Context, id string) error { return s.recoverLapsed(ctx, id, clock) }),
			s.eachLapsed(ctx, keyUploads, clock, s.abandonUpload))
	}
}

func (s *Store) eachLapsed(ctx context.Context, key string, clock time.Time, handle func(context.Context, string) error) error {
	ids, err := s.redis.ZRangeArgs(ctx, redis.ZRangeArgs{Key: key, ByScore: true,
		Start: "-inf", Stop: strconv.FormatInt(clock.UnixMilli(), 10), Count: upkeepBatch}).Result()
	for _, id := range ids {
		err = errors.Join(err, handle(ctx, id))
	}
	return err
}

func (s *Store) recoverLapsed(ctx context.Context, id string, clock time.Time) error {
	j, err := s.Get(ctx, id)
	if err == nil {
		// Read the lease again: another process may have been quicker, and j be a new attempt.
		var lease float64
		if lease, err = s.redis.ZScore(ctx, keyLeases, id).Result(); err == nil && int64(lease) <= clock.UnixMilli() {
			return s.recoverAttempt(ctx, j)
		}
	}
	if errors.Is(err, ErrNotFound) || errors.Is(err, redis.Nil) {
		return nil
	}
	return err
}

func (s *Store) expire(ctx context.Context, id string) error {
	if err := s.Delete(ctx, id); !errors.Is(err, ErrNotFound) {
		return err
	}
	return nil
}

// takeScript postpones by ARGV[1] milliseconds up to ARGV[2] of the ids that are due in KEYS[1],
// so that one process works on each, and another does if it dies. It returns the new time, then the
// ids. It removes before it adds so that a full Redis runs it.
var takeScript = timedScript(`
local ids = redis.call('ZRANGEBYSCORE', KEYS[1], '-inf', now, 'LIMIT', 0, ARGV[2])
local later = string.format('%.0f', now + tonumber(ARGV[1]))
for _, id in ipairs(ids) do
  redis.call('ZREM', KEYS[1], id)
  redis.call('ZADD', KEYS[1], later, id)
end
table.insert(ids, 1, later)
return ids`)

// settleScript removes ARGV[1] from KEYS[1], unless it was scheduled anew since it was postponed to ARGV[2].
var settleScript = redis.NewScript(`
if tonumber(redis.call('ZSCORE', KEYS[1], ARGV[1]) or '0') == tonumber(ARGV[2]) then redis.call('ZREM', KEYS[1], ARGV[1]) end
return 0`)

func (s *Store) take(ctx context.Context, key string, hold time.Duration, limit int) (ids []string, until string, err error) {
	reply, err := takeScript.Run(ctx, s.redis, []string{key}, hold.Milliseconds(), limit).StringSlice()
	if err != nil {
		return nil, "", err
	}
	return reply[1:], reply[0], nil
}

// eachDue handles what is due in a schedule. An id that fails comes due again.
func (s *Store) eachDue(ctx context.Context, key string, handle func(context.Context, string) error) error {
	ids, until, err := s.take(ctx, key, s.config.Lease, upkeepBatch)
	for _, id := range ids {
		failure := handle(ctx, id)
		if failure == nil {
			failure = settleScript.Run(ctx, s.redis, []string{key}, id, until).Err()
		}
		if err == nil {
			err = failure
		}
	}
	return err
}

// TakeWebhooks returns jobs whose webhook is due. Each is the caller's to deliver for the time of
// hold, and comes due again then unless [Store.RecordDelivery] was called.
func (s *Store) TakeWebhooks(ctx context.Context, hold time.Duration, limit int) ([]string, error) {
	ids, _, err := s.take(ctx, keyWebhooks, hold, limit)
	return ids, err
}

// RecordDelivery stores a webhook's state after one more try.
func (s *Store) RecordDelivery(ctx context.Context, id string, after job.Webhook) error {
	_, err := s.update(ctx, id, func(j *job.Job) error {
		if j.Webhook.Status != job.WebhookPending {
			return errNotDue
		}
		j.Webhook = &after
		return nil
	})
	if errors.Is(err, errNotDue) || errors.Is(err, ErrNotFound) {
		return nil
	}
	return err
}
