package jobstore

import (
	"context"
	"slices"
	"time"

	"github.com/hibiken/asynq"
	"github.com/redis/go-redis/v9"

	"github.com/diffcurve/diffcurve/internal/job"
)

// scanInterval is how often storage is searched for files that nothing names.
const scanInterval = time.Hour

// ProbeFolder holds the files of [Files.Probe] in a store where a file cannot be nameless.
const ProbeFolder = "probe"

// enqueueScan adds a task whose id stays taken for the interval, so that one process does each scan.
func (s *Store) enqueueScan(ctx context.Context) error {
	return s.enqueue(ctx, upkeepQueue, "scan", Task{Type: taskScan}, asynq.Retention(scanInterval))
}

// scan schedules the removal of folders that have no record. The grace runs from now, whatever their
// age, and is kept in Redis: if that is the wrong one, going back to the right one calls it all off.
func (s *Store) scan(ctx context.Context) error {
	_ = s.config.Files.Remove(ctx, ProbeFolder) // what killed processes left; the next scan tries again
	if s.config.Embedded || s.config.OrphanGrace == 0 {
		return nil
	}
	names, err := s.config.Files.List(ctx, s.root)
	if err != nil {
		return err
	}
	orphans, due := 0, now().Add(s.config.OrphanGrace)
	for ids := range slices.Chunk(slices.DeleteFunc(names, func(name string) bool { return !job.ValidID(name) }), upkeepBatch) {
		pipe := s.redis.Pipeline()
		uploading := pipe.ZMScore(ctx, keyUploads, ids...)
		recorded := make([]*redis.IntCmd, len(ids))
		for i, id := range ids {
			recorded[i] = pipe.Exists(ctx, keyJob(id))
		}
		if _, err := pipe.Exec(ctx); err != nil {
			return err
		}
		for i, id := range ids {
			if recorded[i].Val() == 0 && uploading.Val()[i] == 0 {
				if err := s.enqueue(ctx, upkeepQueue, id+"-orphan", Task{Type: taskOrphan, JobID: id, Due: due}); err != nil {
					return err
				}
				orphans++
			}
		}
	}
	if orphans > 0 {
		s.Log.Warn("storage holds jobs that this Redis does not know; their files are to be removed, so check --redis",
			"jobs", orphans, "grace", s.config.OrphanGrace.String())
	}
	return nil
}

func (s *Store) sweepOrphan(ctx context.Context, task Task) error {
	// A task that is long overdue lay in a Redis that was out of use, and may be the wrong one again.
	// The next scan begins a new grace.
	if s.config.OrphanGrace == 0 || time.Since(task.Due) > scanInterval {
		return nil
	}
	return s.sweep(ctx, task.JobID)
}
