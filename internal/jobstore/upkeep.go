package jobstore

import (
	"context"
	"errors"
	"strconv"
	"time"

	"github.com/hibiken/asynq"
	"github.com/redis/go-redis/v9"
)

const (
	upkeepBatch = 256
	// upkeepSlots is how many removals a process makes at once, and upkeepPoll how often it looks for more.
	upkeepSlots = 4
	upkeepPoll  = 100 * time.Millisecond
)

// startUpkeep runs the chores that mend what a dead process left, and the tasks that remove jobs
// and files. Every process runs them all.
func (s *Store) startUpkeep(ctx context.Context) {
	ctx, s.stopUpkeep = context.WithCancel(context.WithoutCancel(ctx))
	repeat := func(name string, interval time.Duration, chore func(context.Context) error) {
		s.upkeep.Go(func() {
			for failing, alive := false, true; alive; alive = Pause(ctx, interval) {
				err := chore(ctx)
				if err != nil && !failing && ctx.Err() == nil {
					s.Log.Warn("upkeep is failing", "chore", name, "error", err)
				}
				failing = err != nil
			}
		})
	}
	often, seldom := min(s.config.Lease/20, StarvedAfter), s.config.Lease/2
	repeat("leases", often, s.leaseWatcher())
	repeat("outbox", often, func(ctx context.Context) error { return s.eachDue(ctx, keyOutbox, s.dispatchNote) })
	repeat("queue", often, s.queueWatcher())
	repeat("webhooks", 2*often, s.webhookWatcher())
	repeat("scan", seldom, s.enqueueScan)
	if !s.config.Embedded {
		repeat("settings", seldom, s.settingsWatcher())
		repeat("secret", seldom, s.copySecret)
		repeat("upgrade", seldom, s.adoptSchedules)
		repeat("full Redis", seldom, s.expireWhileFull)
	}
	server := s.Serve(map[string]int{upkeepQueue: 1}, upkeepSlots, upkeepPoll, func(task Task) error { return s.runUpkeep(ctx, task) })
	s.upkeep.Go(func() {
		<-ctx.Done()
		server.Shutdown()
	})
}

func (s *Store) runUpkeep(ctx context.Context, task Task) error {
	switch task.Type {
	case taskExpire:
		if err := s.Delete(ctx, task.JobID); !errors.Is(err, ErrNotFound) {
			return err
		}
	case taskSweep:
		return s.sweep(ctx, task.JobID)
	case taskScan:
		return s.scan(ctx)
	case taskOrphan:
		return s.sweepOrphan(ctx, task)
	}
	return nil
}

// expireWhileFull removes the jobs that are past their retention. asynq can hand out no task while
// Redis is full, and only their removal makes room.
func (s *Store) expireWhileFull(ctx context.Context) error {
	if !redis.IsOOMError(s.redis.Set(ctx, keyProbe, "", 0).Err()) {
		return nil
	}
	inspector, page := s.Inspector(), asynq.PageSize(upkeepBatch)
	tasks, err := inspector.ListScheduledTasks(upkeepQueue, page)
	for _, t := range tasks {
		if task := decodeTask(t.Type, t.Payload); time.Now().After(task.Due) && s.runUpkeep(ctx, task) == nil {
			_ = inspector.DeleteTask(upkeepQueue, t.ID) // a removed job's is gone already
		}
	}
	return err
}

// leaseWatcher returns the chore that takes jobs from dead workers and files from dead uploads.
// After Redis was away every lease looks run out, so it first gives the living time to renew theirs.
func (s *Store) leaseWatcher() func(context.Context) error {
	var inContactSince, lastContact time.Time
	return func(ctx context.Context) error {
		if err := s.redis.Ping(ctx).Err(); err != nil {
			return err
		}
		if time.Since(lastContact) > s.config.Lease/2 {
			inContactSince = time.Now()
		}
		lastContact = time.Now()
		if time.Since(inContactSince) < s.config.Lease/4 {
			return nil
		}
		return errors.Join(s.eachDue(ctx, keyLeases, s.recoverLapsed), s.eachDue(ctx, keyUploads, s.abandonUpload))
	}
}

// eachDue handles the members of a sorted set whose time has come by the clock of Redis.
func (s *Store) eachDue(ctx context.Context, key string, handle func(context.Context, string) error) error {
	clock, err := s.redis.Time(ctx).Result()
	for more := true; more && err == nil; {
		var due []string
		due, err = s.redis.ZRangeArgs(ctx, redis.ZRangeArgs{Key: key, ByScore: true,
			Start: "-inf", Stop: strconv.FormatInt(clock.UnixMilli(), 10), Count: upkeepBatch}).Result()
		for _, member := range due {
			if failure := handle(ctx, member); err == nil {
				err = failure
			}
		}
		more = len(due) == upkeepBatch
	}
	return err
}

// lapsedScript tells whether the time of ARGV[1] in KEYS[1] has come.
var lapsedScript = timedScript(`
local due = redis.call('ZSCORE', KEYS[1], ARGV[1])
return due and tonumber(due) <= now and 1 or 0`)

func (s *Store) recoverLapsed(ctx context.Context, id string) error {
	j, err := s.Get(ctx, id)
	if errors.Is(err, ErrNotFound) {
		return s.redis.ZRem(ctx, keyLeases, id).Err()
	}
	if err != nil {
		return err
	}
	// Read the lease again: another process may have been quicker, and j be a new attempt.
	if lapsed, err := lapsedScript.Run(ctx, s.redis, []string{keyLeases}, id).Bool(); !lapsed {
		return err
	}
	return s.recoverAttempt(ctx, j)
}
