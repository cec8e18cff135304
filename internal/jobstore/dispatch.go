package jobstore

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/redis/go-redis/v9"

	"github.com/diffcurve/diffcurve/internal/job"
)

// A record and its tasks cannot be written in one step. So commit.lua leaves a note in an outbox,
// which is removed once the tasks are enqueued, by the same process or else by the upkeep.

func outboxNote(id string, revision int64) string { return fmt.Sprint(id, ":", revision) }

// runTask returns the queue and the id of a waiting job's task.
func runTask(j *job.Job, lane int64) (queue, id string) {
	if j.Moves == 0 {
		return LaneQueue(lane), j.ID
	}
	return j.Queue, fmt.Sprint(j.ID, "-", j.Moves)
}

func expireTaskID(id string) string { return id + "-expire" }

func (s *Store) enqueueRun(ctx context.Context, j *job.Job, lane int64) error {
	queue, id := runTask(j, lane)
	return s.enqueue(ctx, queue, id, Task{Type: taskRun, JobID: j.ID})
}

// enqueueSweep leaves an attempt that has lost the job time to notice, and to stop writing files.
func (s *Store) enqueueSweep(ctx context.Context, id string, step int64) error {
	return s.enqueue(ctx, upkeepQueue, fmt.Sprint(id, "-sweep-", step), Task{Type: taskSweep, JobID: id, Due: now().Add(s.config.Lease / 4)})
}

// enqueueTasks enqueues all that a record calls for.
func (s *Store) enqueueTasks(ctx context.Context, j *job.Job, lane int64) (err error) {
	if j.Status == job.Queued {
		err = s.enqueueRun(ctx, j, lane)
	}
	if hook := j.Webhook; j.Status.Ended() && hook != nil && hook.Status == job.WebhookPending {
		err = errors.Join(err, s.enqueue(ctx, WebhookQueue, fmt.Sprint(j.ID, "-webhook-", hook.Attempts+1),
			Task{Type: taskWebhook, JobID: j.ID, Tries: hook.Attempts, Due: hook.NextAt}))
	}
	if at := j.ExpiresAt(); !at.IsZero() {
		err = errors.Join(err, s.enqueue(ctx, upkeepQueue, expireTaskID(j.ID), Task{Type: taskExpire, JobID: j.ID, Due: at}))
	}
	if j.Interrupted() {
		err = errors.Join(err, s.enqueueSweep(ctx, j.ID, j.Step))
	}
	return err
}

// dispatch makes the queues agree with a change from before to after, which is nil for a removal.
func (s *Store) dispatch(ctx context.Context, before, after *job.Job, lane int64) {
	if after != nil && after.Status == job.Running { // the task that was waiting now runs it
		return
	}
	ctx = context.WithoutCancel(ctx)
	// A task that cannot be deleted does no harm.
	if before.Status == job.Queued {
		_ = s.Inspector().DeleteTask(runTask(before, lane))
	}
	var err error
	if after == nil {
		_ = s.Inspector().DeleteTask(upkeepQueue, expireTaskID(before.ID))
		err = s.enqueueSweep(ctx, before.ID, 0)
	} else {
		err = s.enqueueTasks(ctx, after, lane)
	}
	if err == nil {
		err = s.redis.ZRem(ctx, keyOutbox, outboxNote(before.ID, before.Revision+1)).Err()
	}
	if err != nil {
		s.JobLog(before).Warn("tasks not enqueued yet", "error", err)
	}
}

// dispatchNote does the work of a note that was left in the outbox.
func (s *Store) dispatchNote(ctx context.Context, note string) error {
	id, _, _ := strings.Cut(note, ":")
	j, err := s.Get(ctx, id)
	if errors.Is(err, ErrNotFound) {
		err = s.enqueueSweep(ctx, id, 0)
	} else if err == nil {
		var lane float64
		if lane, err = s.redis.ZScore(ctx, keyOwners, j.Owner).Result(); err == nil || errors.Is(err, redis.Nil) {
			err = s.enqueueTasks(ctx, j, int64(lane))
		}
	}
	if err != nil {
		return err
	}
	return s.redis.ZRem(ctx, keyOutbox, note).Err()
}

// adoptSchedules takes over the sorted sets in which older versions kept what was to be done.
func (s *Store) adoptSchedules(ctx context.Context) error {
	old := []string{prefix + "queued", prefix + "webhooks", prefix + "expiry", prefix + "sweeps"}
	if found, err := s.redis.Exists(ctx, old...).Result(); found == 0 {
		return err
	}
	_, err := s.redis.TxPipelined(ctx, func(tx redis.Pipeliner) error {
		tx.ZUnionStore(ctx, keyOutbox, &redis.ZStore{Keys: append(old, keyOutbox), Weights: []float64{0, 0, 0, 0, 1}})
		tx.Del(ctx, old...)
		return nil
	})
	return err
}

// Move gives a waiting job a new task in another queue, unless the job has changed since it was read.
func (s *Store) Move(ctx context.Context, waiting *job.Job, queue string) error {
	_, err := s.update(ctx, waiting.ID, func(j *job.Job) error {
		if j.Revision != waiting.Revision {
			return errNotDue
		}
		j.MoveTo(queue)
		return nil
	})
	if errors.Is(err, errNotDue) || errors.Is(err, ErrNotFound) {
		return nil
	}
	return err
}
