package jobstore

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/diffcurve/diffcurve/internal/job"
	"github.com/diffcurve/diffcurve/solver"
)

// Claim begins an attempt at a queued job, which [Store.Beat] must then keep alive. It and the
// methods that take its result return [ErrNotYours] once the job has gone another way.
func (s *Store) Claim(ctx context.Context, id string) (*job.Job, error) {
	j, err := s.update(ctx, id, func(j *job.Job) error {
		if j.Status != job.Queued {
			return ErrNotYours
		}
		j.Start(now())
		return nil
	})
	if errors.Is(err, ErrNotFound) {
		return nil, ErrNotYours
	}
	return j, err
}

// endAttempt applies edit if the attempt still holds the job.
func (s *Store) endAttempt(ctx context.Context, attempt *job.Job, edit func(*job.Job)) (*job.Job, error) {
	j, err := s.update(ctx, attempt.ID, func(j *job.Job) error {
		if j.Status != job.Running || j.Attempt != attempt.Attempt {
			return ErrNotYours
		}
		edit(j)
		return nil
	})
	if errors.Is(err, ErrNotFound) {
		return nil, ErrNotYours
	}
	return j, err
}

// Succeed ends the job. The attempt's files must all be stored.
func (s *Store) Succeed(ctx context.Context, attempt *job.Job, result *solver.Result, history []job.PassEvent) error {
	_, err := s.endAttempt(ctx, attempt, func(j *job.Job) { j.Succeed(now(), result, history) })
	return err
}

// Fail ends the job for a reason that another try would not mend.
func (s *Store) Fail(ctx context.Context, attempt *job.Job, reason job.Problem) error {
	_, err := s.endAttempt(ctx, attempt, func(j *job.Job) { j.Fail(now(), reason) })
	return err
}

// GiveBack puts the job in the queue again, with nothing counted against it.
func (s *Store) GiveBack(ctx context.Context, attempt *job.Job) error {
	_, err := s.endAttempt(ctx, attempt, func(j *job.Job) { j.Enqueue(now()) })
	if err == nil {
		s.Metrics.Retries.WithLabelValues("shutdown").Inc()
	}
	return err
}

// recoverAttempt takes the job from an attempt whose worker is dead.
func (s *Store) recoverAttempt(ctx context.Context, attempt *job.Job) error {
	j, err := s.endAttempt(ctx, attempt, func(j *job.Job) { j.Crash(now()) })
	if errors.Is(err, ErrNotYours) {
		return nil
	}
	if err != nil {
		return err
	}
	s.JobLog(j).Warn("worker lost", "crashes", j.Crashes)
	if j.Status == job.Queued {
		s.Metrics.Retries.WithLabelValues("crash").Inc()
	}
	return nil
}

// Report is what an attempt has to tell since its last beat. Any part may be missing.
type Report struct {
	Progress      *job.Progress
	ProgressEvent int64
	History       []job.PassEvent // all of it
	Curves        *Curves
}

// Curves is a sketch of a running job's curves, as the JSON of its event.
type Curves struct {
	Event int64           `json:"event"`
	Data  json.RawMessage `json:"data"`
}

// beatScript renews the lease (KEYS[2]) of job ARGV[1] (KEYS[1]) by ARGV[3] milliseconds, if attempt
// ARGV[2] holds it. The arguments after the channel ARGV[4] are fields to set. It removes before it
// adds so that a full Redis runs it.
var beatScript = timedScript(`
local held = redis.call('HMGET', KEYS[1], 'status', 'attempt')
if held[1] ~= 'running' or held[2] ~= ARGV[2] then return 0 end
redis.call('ZREM', KEYS[2], ARGV[1])
redis.call('ZADD', KEYS[2], now + tonumber(ARGV[3]), ARGV[1])
if #ARGV > 4 then
  redis.call('HSET', KEYS[1], unpack(ARGV, 5))
  redis.pcall('PUBLISH', ARGV[4], ARGV[1])
end
return 1`)

// Beat renews the attempt's lease, and publishes its report.
func (s *Store) Beat(ctx context.Context, attempt *job.Job, report Report) error {
	args := []any{attempt.ID, attempt.Attempt, s.config.Lease.Milliseconds(), keyChanges}
	fields := map[string]any{}
	if report.Progress != nil {
		fields["live"] = map[string]any{"progress": report.Progress, "progress_event": report.ProgressEvent}
	}
	if report.History != nil {
		fields["history"] = map[string]any{"history": report.History}
	}
	if report.Curves != nil {
		fields["curves"] = report.Curves
	}
	for name, value := range fields {
		data, err := json.Marshal(value)
		if err != nil {
			return err
		}
		args = append(args, name, data)
	}
	held, err := beatScript.Run(ctx, s.redis, []string{keyJob(attempt.ID), keyLeases}, args...).Bool()
	if err == nil && !held {
		return ErrNotYours
	}
	return err
}

// GetWithCurves returns a job and the latest sketch of its curves, which may be nil.
func (s *Store) GetWithCurves(ctx context.Context, id string) (*job.Job, *Curves, error) {
	fields, err := s.redis.HMGet(ctx, keyJob(id), "record", "live", "history", "curves").Result()
	if err != nil {
		return nil, nil, err
	}
	j, err := decodeFields(fields[:3])
	var curves *Curves
	if data, ok := fields[3].(string); ok && err == nil {
		err = json.Unmarshal([]byte(data), &curves)
	}
	return j, curves, err
}

// WatchChanges calls changed with the id of each job that changes, until the context ends. It
// passes an empty id whenever it has connected, since changes before that were missed.
// Without the right to the channel it passes one several times a second.
func (s *Store) WatchChanges(ctx context.Context, changed func(id string)) {
	const pollInterval = 250 * time.Millisecond
	poll := time.NewTicker(pollInterval)
	defer poll.Stop()
	subscription := s.redis.Subscribe(ctx, keyChanges)
	defer func() { _ = subscription.Close() }()
	messages := subscription.ChannelWithSubscriptions(redis.WithChannelSize(1024))
	for {
		select {
		case <-ctx.Done():
			return
		case <-poll.C:
			if s.noChannel.Load() {
				changed("")
			}
		case received, open := <-messages:
			if !open {
				return
			}
			if message, ok := received.(*redis.Message); ok {
				changed(message.Payload)
			} else {
				changed("")
			}
		}
	}
}

// RecordDelivery stores a webhook's state after one more try, and schedules the next if there is one.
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
