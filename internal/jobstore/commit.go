package jobstore

import (
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"strconv"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/diffcurve/diffcurve/internal/job"
)

// timedScript gives a script `now`, in milliseconds by the clock of Redis, so that leases do not
// depend on the clocks of other machines.
func timedScript(source string) *redis.Script {
	return redis.NewScript("local clock = redis.call('TIME')\n" +
		"local now = tonumber(clock[1]) * 1000 + math.floor(tonumber(clock[2]) / 1000)\n" + source)
}

//go:embed commit.lua
var commitSource string

var commitScript = timedScript(commitSource)

var commitErrors = map[string]error{
	"conflict": errConflict, "duplicate": errDuplicate, "swept": errUploadSwept, "full": ErrQueueFull,
}

// change is what commit.lua needs to know of a record.
type change struct {
	Prefix      string     `json:"prefix"`
	ID          string     `json:"id"`
	Owner       string     `json:"owner"`
	Idempotency string     `json:"idempotency"`
	Expected    string     `json:"expected"`
	Revision    string     `json:"revision"`
	Status      job.Status `json:"status"`
	Attempt     string     `json:"attempt"`
	Lease       int64      `json:"lease"` // in milliseconds
	Lanes       int        `json:"lanes"`
	// Admit marks a new job. With MaxQueued waiting, only an owner of fewer than Reserved gets in.
	Admit     bool `json:"admit"`
	MaxQueued int  `json:"max_queued"`
	Reserved  int  `json:"reserved"`
}

func (s *Store) changeTo(j *job.Job, expected int64) change {
	return change{
		Prefix: prefix, ID: j.ID, Owner: j.Owner, Idempotency: idempotencyField(j),
		Expected: strconv.FormatInt(expected, 10), Revision: strconv.FormatInt(j.Revision, 10),
		Status: j.Status, Attempt: j.Attempt, Lease: s.config.Lease.Milliseconds(), Lanes: Lanes,
	}
}

func idempotencyField(j *job.Job) string {
	if j.IdempotencyKey == "" {
		return ""
	}
	return j.Owner + ":" + j.IdempotencyKey
}

func now() time.Time { return time.Now().UTC() }

// commit stores a record, or removes it if it is nil, and returns the owner's lane. The caller
// holds the job's lock.
func (s *Store) commit(ctx context.Context, c change, j *job.Job) (lane int64, err error) {
	ctx = context.WithoutCancel(ctx) // the journal and Redis must not come apart
	var record []byte
	if j != nil {
		if record, err = j.Encode(); err != nil {
			return 0, err
		}
	}
	if err := s.writeAhead(ctx, c.ID, record); err != nil {
		return 0, err
	}
	return s.commitToRedis(ctx, c, record)
}

func (s *Store) commitToRedis(ctx context.Context, c change, record []byte) (lane int64, err error) {
	arg, err := json.Marshal(c)
	if err != nil {
		return 0, err
	}
	reply := commitScript.Run(ctx, s.redis, []string{keyJob(c.ID)}, arg, record)
	if refusal, refused := reply.Val().(string); refused {
		return 0, commitErrors[refusal]
	}
	return reply.Int64()
}

// update applies edit to the latest record until the result is stored or edit returns an error.
// With that error it returns the record that edit refused.
func (s *Store) update(ctx context.Context, id string, edit func(*job.Job) error) (*job.Job, error) {
	defer s.journal.lock(id)()
	for {
		j, err := s.Get(ctx, id)
		if err != nil {
			return nil, err
		}
		before := *j
		if err := edit(j); err != nil {
			return j, err
		}
		j.Revision++
		lane, err := s.commit(ctx, s.changeTo(j, before.Revision), j)
		if errors.Is(err, errConflict) {
			continue
		}
		if err != nil {
			return nil, err
		}
		if j.Status != before.Status {
			s.announce(j)
		}
		s.dispatch(ctx, &before, j, lane)
		return j, nil
	}
}

// announce logs and counts a change of status.
func (s *Store) announce(j *job.Job) {
	log := s.JobLog(j)
	switch j.Status {
	case job.Running:
		s.Metrics.WaitSeconds.Observe(j.StartedAt.Sub(j.QueuedAt).Seconds())
	case job.Succeeded:
		s.Metrics.RunSeconds.Observe(j.FinishedAt.Sub(j.StartedAt).Seconds())
		s.Metrics.RMSE.Observe(j.Result.RMSE)
		log = log.With("rmse", j.Result.RMSE, "seconds", j.Result.Seconds)
	case job.Failed:
		s.Metrics.Failures.WithLabelValues(j.Error.Code).Inc()
		log = log.With("code", j.Error.Code, "detail", j.Error.Detail)
	}
	if j.Status.Ended() {
		s.Metrics.Ended.WithLabelValues(string(j.Status)).Inc()
	}
	log.Info("job "+string(j.Status), "owner", j.Owner, "attempts", j.Attempts)
}

// Cancel ends a job that is queued or running. A job that was canceled before is no error.
func (s *Store) Cancel(ctx context.Context, id string) (*job.Job, error) {
	j, err := s.update(ctx, id, func(j *job.Job) error {
		if j.Status.Ended() {
			return ErrEnded
		}
		j.Cancel(now())
		return nil
	})
	if errors.Is(err, ErrEnded) && j.Status == job.Canceled {
		return j, nil
	}
	return j, err
}

// Delete removes a job and its files, and stops it if it runs.
func (s *Store) Delete(ctx context.Context, id string) error {
	j, err := s.deleteRecord(ctx, id)
	if err != nil {
		return err
	}
	if !j.Status.Ended() {
		s.Metrics.Ended.WithLabelValues(string(job.Canceled)).Inc()
	}
	s.JobLog(j).Info("job removed")
	s.Tidy(ctx, id)
	return nil
}

func (s *Store) deleteRecord(ctx context.Context, id string) (*job.Job, error) {
	defer s.journal.lock(id)()
	for {
		j, err := s.Get(ctx, id)
		if err != nil {
			return nil, err
		}
		c := s.changeTo(j, j.Revision)
		c.Status = ""
		c.Revision = strconv.FormatInt(j.Revision+1, 10)
		lane, err := s.commit(ctx, c, nil)
		if err == nil {
			s.dispatch(ctx, j, nil, lane)
		}
		if !errors.Is(err, errConflict) {
			return j, err
		}
	}
}
