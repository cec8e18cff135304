package jobstore

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/hibiken/asynq"
	"github.com/redis/go-redis/v9"

	"github.com/diffcurve/diffcurve/internal/job"
)

// TicketQueue is the asynq queue from which workers take tickets.
//
// A ticket stands for one turn of a worker and names no job: the worker that gets it takes
// whichever job is next in fairness. So a lost ticket loses no job, a spare one runs none twice,
// and a flood of tickets from one owner serves the others too.
const TicketQueue = "diffcurve"

// ticketTimeout keeps asynq from ever freeing a slot by itself. Workers have their own time limit.
const ticketTimeout = 365 * 24 * time.Hour

// QueueClient returns the connection for an asynq server.
func (s *Store) QueueClient() redis.UniversalClient { return s.queue }

func (s *Store) issueTicket(ctx context.Context) {
	_, err := s.tickets.EnqueueContext(context.WithoutCancel(ctx), asynq.NewTask("diffcurve:run", nil),
		asynq.Queue(TicketQueue), asynq.MaxRetry(0), asynq.Timeout(ticketTimeout))
	if err != nil {
		s.Log.Warn("ticket not issued yet", "error", err)
	}
}

// replaceTickets issues tickets if jobs have been waiting with none left.
func (s *Store) replaceTickets(ctx context.Context) error {
	const patience, batch = 500 * time.Millisecond, 64
	stats, err := s.queueStats(ctx)
	if err != nil || stats.oldestWait < patience {
		return err
	}
	pending, err := asynq.NewInspectorFromRedisClient(s.queue).ListPendingTasks(TicketQueue, asynq.PageSize(1))
	if len(pending) > 0 || err != nil && !errors.Is(err, asynq.ErrQueueNotFound) {
		return err
	}
	for range min(stats.queued, batch) {
		s.issueTicket(ctx)
	}
	return nil
}

// Candidate is a queued job, with the number of jobs that its owner has running.
type Candidate struct {
	*job.Job
	OwnerRunning int64
}

// Candidates returns a few queued jobs in the order of fairness: first the owner with the fewest
// running, then the one served longest ago, and of an owner's jobs the oldest.
func (s *Store) Candidates(ctx context.Context) ([]Candidate, error) {
	const maxOwners, perOwner, most = 64, 4, 16
	owners, err := s.redis.ZRange(ctx, keyOwners, 0, maxOwners-1).Result()
	if err != nil || len(owners) == 0 {
		return nil, err
	}
	running := map[string]*redis.IntCmd{}
	queued := map[string]*redis.StringSliceCmd{}
	pipe := s.redis.Pipeline()
	for _, owner := range owners {
		running[owner] = pipe.ZCard(ctx, keyIndex(owner, job.Running))
		queued[owner] = pipe.ZRange(ctx, keyIndex(owner, job.Queued), 0, perOwner-1)
	}
	if _, err := pipe.Exec(ctx); err != nil {
		return nil, err
	}
	slices.SortStableFunc(owners, func(a, b string) int { return cmp.Compare(running[a].Val(), running[b].Val()) })
	var ids []string
	for _, owner := range owners {
		ids = append(ids, queued[owner].Val()...)
	}
	jobs, err := s.getAll(ctx, ids[:min(len(ids), most)])
	var candidates []Candidate
	for _, j := range jobs {
		candidates = append(candidates, Candidate{j, running[j.Owner].Val()})
	}
	return candidates, err
}

type queueStats struct {
	queued, running int64
	oldestWait      time.Duration
}

func (s *Store) queueStats(ctx context.Context) (queueStats, error) {
	pipe := s.redis.Pipeline()
	queued, running := pipe.ZCard(ctx, keyQueued), pipe.ZCard(ctx, keyLeases)
	oldest := pipe.ZRangeWithScores(ctx, keyQueued, 0, 0)
	if _, err := pipe.Exec(ctx); err != nil {
		return queueStats{}, err
	}
	stats := queueStats{queued: queued.Val(), running: running.Val()}
	if first := oldest.Val(); len(first) > 0 {
		stats.oldestWait = max(0, time.Since(time.UnixMilli(int64(first[0].Score))))
	}
	return stats, nil
}

// pauseOnFailure slows a client down while Redis fails, because asynq then polls with no delay.
type pauseOnFailure struct{}

func (pauseOnFailure) DialHook(next redis.DialHook) redis.DialHook { return next }

func (pauseOnFailure) ProcessPipelineHook(next redis.ProcessPipelineHook) redis.ProcessPipelineHook {
	return next
}

func (pauseOnFailure) ProcessHook(next redis.ProcessHook) redis.ProcessHook {
	return func(ctx context.Context, cmd redis.Cmder) error {
		err := next(ctx, cmd)
		if err != nil && cmd.Name() == "evalsha" && !errors.Is(err, redis.Nil) && !redis.HasErrorPrefix(err, "NOSCRIPT") {
			Pause(ctx, 100*time.Millisecond)
		}
		return err
	}
}
