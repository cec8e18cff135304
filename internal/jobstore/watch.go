package jobstore

import (
	"context"
	"errors"
	"time"

	"github.com/hibiken/asynq"
	"github.com/redis/go-redis/v9"

	"github.com/diffcurve/diffcurve/internal/job"
)

// StarvedAfter is how long a small job waits for a regular slot before it is offered a spare one.
const StarvedAfter = 500 * time.Millisecond

// activeTasks notes since when tasks have been seen active. asynq itself takes a task from a dead
// process only after a minute or two.
type activeTasks struct{ before, now map[string]time.Time }

func (a *activeTasks) nextLook() {
	a.before = a.now
	a.now = map[string]time.Time{}
}

func (a *activeTasks) age(id string) time.Duration {
	since, seen := a.before[id]
	if !seen {
		since = time.Now()
	}
	a.now[id] = since
	return time.Since(since)
}

// queueWatcher returns the chore that sees to it that no job waits in vain. It looks only at each
// owner's oldest jobs: one that is passed over soon becomes the oldest.
func (s *Store) queueWatcher() func(context.Context) error {
	const mostOwners = 64 // at each look
	var active activeTasks
	return func(ctx context.Context) error {
		s.renewClient()
		active.nextLook()
		owners, err := s.redis.ZRandMemberWithScores(ctx, keyOwners, mostOwners).Result()
		for _, owner := range owners {
			err = errors.Join(err, s.watchOwner(ctx, owner.Member.(string), int64(owner.Score), &active))
		}
		return err
	}
}

// claimTime is how long a worker may hold a job without beginning it, before others are offered it.
// That worker has died, or has no room.
const claimTime = time.Second

// watchOwner goes through an owner's waiting jobs, up to the first that is safely in the lane.
func (s *Store) watchOwner(ctx context.Context, owner string, lane int64, active *activeTasks) error {
	const page = 32
	oldest, replacing := true, false
	for after := "-"; ; {
		ids, err := s.redis.ZRangeArgs(ctx, redis.ZRangeArgs{Key: keyIndex(owner, job.Queued), ByLex: true, Start: after, Stop: "+", Count: page}).Result()
		if len(ids) == 0 {
			return err
		}
		after = "(" + ids[len(ids)-1]
		for _, id := range ids {
			j, err := s.Get(ctx, id)
			if err != nil || j.Status != job.Queued {
				continue
			}
			waited := time.Since(j.QueuedAt) >= StarvedAfter
			if !waited && j.Moves == 0 && !replacing { // its task may be on its way
				return nil
			}
			if oldest && waited && j.Queue != job.SpareQueue && j.Small() && s.starved(ctx, owner) {
				return s.Move(ctx, j, job.SpareQueue)
			}
			oldest = false
			task, err := s.Inspector().GetTaskInfo(runTask(j, lane))
			switch {
			case errors.Is(err, asynq.ErrTaskNotFound) || errors.Is(err, asynq.ErrQueueNotFound):
				replacing = true
				err = s.replaceTask(ctx, j, lane)
			case err != nil:
			case task.State != asynq.TaskStatePending:
				if active.age(task.ID) >= claimTime {
					err = s.Move(ctx, j, job.FirstQueue)
				}
			case j.Moves == 0:
				return nil
			}
			if err != nil {
				return err
			}
		}
	}
}

// replaceTask reads the record again, since the task may be gone because the job has just moved on.
func (s *Store) replaceTask(ctx context.Context, waiting *job.Job, lane int64) error {
	j, err := s.Get(ctx, waiting.ID)
	if errors.Is(err, ErrNotFound) || err == nil && j.Revision != waiting.Revision {
		return nil
	}
	if err != nil {
		return err
	}
	return s.enqueueRun(ctx, j, lane)
}

// starved tells whether jobs are running, and none of them is the owner's.
func (s *Store) starved(ctx context.Context, owner string) bool {
	var all, own *redis.IntCmd
	_, err := s.redis.TxPipelined(ctx, func(tx redis.Pipeliner) error {
		all = tx.ZCard(ctx, keyLeases)
		own = tx.ZCard(ctx, keyIndex(owner, job.Running))
		return nil
	})
	return err == nil && all.Val() > 0 && own.Val() == 0
}

// WebhookTimeout is how long a receiver has to answer.
const WebhookTimeout = 10 * time.Second

// webhookWatcher returns the chore that repeats a try whose worker has died.
func (s *Store) webhookWatcher() func(context.Context) error {
	var active activeTasks
	return func(ctx context.Context) error {
		active.nextLook()
		tasks, err := s.Inspector().ListActiveTasks(WebhookQueue, asynq.PageSize(upkeepBatch))
		if errors.Is(err, asynq.ErrQueueNotFound) {
			return nil
		}
		for _, t := range tasks {
			if active.age(t.ID) > WebhookTimeout+s.config.Lease/5 {
				// The repeat is retained until asynq has taken back the original, so that there is only one.
				err = errors.Join(err, s.enqueue(ctx, WebhookQueue, t.ID+"-again", decodeTask(t.Type, t.Payload), asynq.Retention(5*time.Minute)))
			}
		}
		return err
	}
}
