package jobstore

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"path"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/diffcurve/diffcurve/internal/job"
)

// journal holds the locks of embedded mode. There each record goes to storage before it goes to
// Redis, so nothing that a client has seen is lost with the process. That order is safe only if
// the commit cannot then conflict, which the locks see to.
type journal struct{ jobs, keys stripedLock }

type stripedLock [256]sync.Mutex

func (l *stripedLock) lock(name string) (unlock func()) {
	m := &l[crc32.ChecksumIEEE([]byte(name))%uint32(len(l))]
	m.Lock()
	return m.Unlock
}

// lock locks a job. Without a journal it does nothing.
func (j *journal) lock(id string) (unlock func()) {
	if j == nil {
		return func() {}
	}
	return j.jobs.lock(id)
}

// lockKey locks an idempotency key. It comes before any job's lock.
func (j *journal) lockKey(key string) (unlock func()) { return j.keys.lock(key) }

// writeAhead stores a record in the journal, or removes it if it is nil.
func (s *Store) writeAhead(ctx context.Context, id string, record []byte) error {
	if s.journal == nil {
		return nil
	}
	name := path.Join(s.root, id, recordFile)
	if record != nil {
		return s.put(ctx, name, record)
	}
	if err := s.config.Files.Remove(ctx, name); err != nil {
		return &FilesError{err}
	}
	return nil
}

// restore fills an empty Redis from the journal, and removes what a kill left half written. The
// tasks follow from the outbox.
func (s *Store) restore(ctx context.Context) error {
	ids, err := s.config.Files.List(ctx, s.root)
	if err != nil {
		return &FilesError{err}
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(16)
	for _, id := range ids {
		if job.ValidID(id) {
			group.Go(func() error { return s.restoreJob(ctx, id) })
		}
	}
	if err := group.Wait(); err != nil {
		return fmt.Errorf("restoring jobs: %w", err)
	}
	return nil
}

func (s *Store) restoreJob(ctx context.Context, id string) error {
	record, err := ReadAll(s.open(ctx, path.Join(s.root, id, recordFile)))
	if errors.Is(err, fs.ErrNotExist) {
		s.Tidy(ctx, id)
		return nil
	}
	if err != nil {
		return err
	}
	j, err := job.Decode(record)
	if err != nil {
		s.Log.Error("unreadable job, left as it is", "job_id", id, "error", err)
		return nil
	}
	if _, err := s.commitToRedis(ctx, s.changeTo(j, 0), record); err != nil {
		return err
	}
	if j.Status == job.Running {
		if err := s.recoverAttempt(ctx, j); err != nil { // its lease runs out, and the upkeep tries again
			s.JobLog(j).Warn("interrupted job not queued yet", "error", err)
		}
	}
	s.Tidy(ctx, id)
	return nil
}
