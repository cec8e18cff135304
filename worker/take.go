package worker

import (
	"context"
	"errors"
	"time"

	"github.com/hibiken/asynq"

	"github.com/diffcurve/diffcurve/internal/job"
	"github.com/diffcurve/diffcurve/internal/jobstore"
)

// starvedAfter is how long a small job waits for any worker's regular slot before it takes a spare one.
const starvedAfter = time.Second

// takeTurn handles a ticket: it runs whichever job is next. It never fails the ticket, because the
// store replaces tickets that were spent in vain.
func (w *worker) takeTurn(context.Context, *asynq.Task) error {
	select {
	case w.room.slots <- struct{}{}:
		defer func() { <-w.room.slots }()
	case <-w.taking.Done():
		return nil
	}
	if !w.attempts.TryRLock() { // only during shutdown
		return nil
	}
	defer w.attempts.RUnlock()
	attempt, memory, err := w.claimNext()
	if attempt != nil {
		defer w.room.memory.Release(memory)
		w.room.occupants.Store(attempt, attempt.Owner)
		defer w.room.occupants.Delete(attempt)
		w.run(attempt)
	} else if err != nil && w.taking.Err() == nil {
		w.store.Log.Warn("cannot take a job", "error", err)
		jobstore.Pause(w.taking, time.Second)
	}
	return nil
}

// claimNext waits for room for the next job and claims it. The job stays queued meanwhile, free
// for another worker to take.
func (w *worker) claimNext() (attempt *job.Job, memory int64, err error) {
	w.room.choosing.Lock()
	defer w.room.choosing.Unlock()
	for {
		candidates, err := w.store.Candidates(w.taking)
		if err != nil || len(candidates) == 0 {
			return nil, 0, err
		}
		for _, c := range candidates {
			memory = w.room.need(c.Job)
			if !w.room.memory.TryAcquire(memory) {
				// Wait for this job's room rather than pass it over, which could starve it. Then look
				// again, since the order may have changed.
				jobstore.Pause(w.taking, pollInterval)
				break
			}
			if attempt, err = w.claim(c.ID, memory); !errors.Is(err, jobstore.ErrNotYours) {
				return attempt, memory, err
			}
		}
	}
}

// claim gives the memory back unless it returns an attempt.
func (w *worker) claim(id string, memory int64) (*job.Job, error) {
	attempt, err := w.store.Claim(w.taking, id)
	if err != nil {
		w.room.memory.Release(memory)
		return nil, err
	}
	return attempt, nil
}

// relieveStarved runs the spare slot. While long jobs hold every regular one, it takes small jobs
// of owners that have none running.
func (w *worker) relieveStarved() {
	for jobstore.Pause(w.taking, starvedAfter/4) {
		if !w.room.full() {
			continue
		}
		candidates, _ := w.store.Candidates(w.taking) // the regular slots report failures
		for _, c := range candidates {
			memory := w.room.need(c.Job)
			starved := c.OwnerRunning == 0 && time.Since(c.QueuedAt) >= starvedAfter && w.room.heldByOthers(c.Owner)
			if !starved || !isSmall(c.Job) || !w.room.memory.TryAcquire(memory) {
				continue
			}
			if attempt, err := w.claim(c.ID, memory); err == nil {
				w.run(attempt)
				w.room.memory.Release(memory)
			}
			break
		}
	}
}
