package worker

import (
	"context"
	"errors"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/diffcurve/diffcurve/internal/job"
	"github.com/diffcurve/diffcurve/internal/jobstore"
)

// slots runs the jobs of one asynq server.
type slots struct {
	*worker
	// free repeats asynq's count, since that lets go of a running handler when Redis has been away for
	// half a minute.
	free *semaphore.Weighted
	// next is held by the job that waits for memory. Passing it over could starve it.
	next *semaphore.Weighted
	// held has the ids of the jobs that were taken and not yet begun.
	held sync.Map
}

func newSlots(w *worker, n int) *slots {
	return &slots{worker: w, free: semaphore.NewWeighted(int64(n)), next: semaphore.NewWeighted(1)}
}

// take never fails its task: the store gives a new one to a job that is left waiting.
func (s *slots) take(task jobstore.Task) error {
	// While a job waits here for room it is offered to all workers again, this one among them.
	if _, held := s.held.LoadOrStore(task.JobID, true); held {
		return nil
	}
	attempt, release := s.claim(task.JobID)
	s.held.Delete(task.JobID)
	if attempt != nil {
		defer release()
		s.run(attempt)
	} else if s.taking.Err() != nil {
		s.keepTurn(task.JobID)
	}
	return nil
}

// makeRoom waits for a slot and for memory.
func (s *slots) makeRoom(ctx context.Context, j *job.Job) (release func(), err error) {
	if err := s.next.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer s.next.Release(1)
	if err := s.free.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	releaseMemory, err := s.memory.reserve(ctx, j)
	if err != nil {
		s.free.Release(1)
		return nil, err
	}
	return func() {
		releaseMemory()
		s.free.Release(1)
	}, nil
}

// claim begins an attempt once there is room. It returns nil if the job goes another way meanwhile.
func (s *slots) claim(id string) (attempt *job.Job, release func()) {
	waiting, stop := context.WithCancel(s.taking)
	defer stop()
	var j *job.Job
	if persist(waiting, s.store.Log, func() (err error) { j, err = s.stillQueued(waiting, id); return err }) != nil {
		return nil, nil
	}
	go func() {
		defer stop()
		for jobstore.Pause(waiting, beatInterval) {
			if _, err := s.stillQueued(waiting, id); errors.Is(err, jobstore.ErrNotYours) {
				return
			}
		}
	}()
	release, err := s.makeRoom(waiting, j)
	if err != nil {
		return nil, nil
	}
	if persist(waiting, s.store.JobLog(j), func() (err error) { attempt, err = s.store.Claim(waiting, id); return err }) != nil {
		release()
		return nil, nil
	}
	return attempt, release
}

func (w *worker) stillQueued(ctx context.Context, id string) (*job.Job, error) {
	j, err := w.store.Get(ctx, id)
	if errors.Is(err, jobstore.ErrNotFound) || errors.Is(err, job.ErrUnreadable) || err == nil && j.Status != job.Queued {
		return nil, jobstore.ErrNotYours
	}
	return j, err
}

// keepTurn keeps a job that was taken just before a shutdown from going to the back of its lane.
func (w *worker) keepTurn(id string) {
	ctx, cancel := context.WithTimeout(context.Background(), cleanupTimeout)
	defer cancel()
	if j, err := w.stillQueued(ctx, id); err == nil {
		_ = w.store.Move(ctx, j, job.FirstQueue) // otherwise it loses only its place
	}
}
