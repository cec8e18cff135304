package storage

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/diffcurve/diffcurve/internal/job"
	"github.com/diffcurve/diffcurve/internal/jobstore"
	. "github.com/diffcurve/diffcurve/internal/servicetest"
)

// race runs f(0) to f(n-1) at once, and counts the calls that return no error.
func race(n int, f func(i int) error) int {
	var wins atomic.Int32
	var group sync.WaitGroup
	for i := range n {
		group.Go(func() {
			if f(i) == nil {
				wins.Add(1)
			}
		})
	}
	group.Wait()
	return int(wins.Load())
}

func TestAJobIsClaimedOnceAndEndsOnce(t *testing.T) {
	everywhere(t, func(t *testing.T, p *place) {
		s, ctx := p.open(longLease), t.Context()
		for range 5 {
			id := s.submit(draft("ann")).ID
			if wins := race(8, func(int) error { _, err := s.Claim(ctx, id); return err }); wins != 1 {
				t.Fatalf("%d claims won", wins)
			}
			attempt := s.get(id)
			ends := []func() error{
				func() error { return s.succeed(attempt, "picture") },
				func() error { return s.Fail(ctx, attempt, job.Problem{Code: job.CodeInternal}) },
				func() error { _, err := s.Cancel(ctx, id); return err },
			}
			if wins := race(3, func(i int) error { return ends[i]() }); wins != 1 {
				t.Fatalf("the job ended %d times", wins)
			}
			if _, err := s.Claim(ctx, id); !errors.Is(err, jobstore.ErrNotYours) {
				t.Fatalf("claiming a job that has ended: %v", err)
			}
		}
	})
}

func TestAnOldAttemptCannotOverwriteANewOne(t *testing.T) {
	everywhere(t, func(t *testing.T, p *place) {
		s := p.open(longLease)
		id := s.submit(draft("ann")).ID
		old := s.claim(id)
		Must(t, s.GiveBack(t.Context(), old))
		current := s.claim(id)
		if err := s.Beat(t.Context(), old, jobstore.Report{Progress: &job.Progress{Stage: "stale"}}); !errors.Is(err, jobstore.ErrNotYours) {
			t.Errorf("the old attempt's beat: %v", err)
		}
		if err := s.succeed(old, "old"); !errors.Is(err, jobstore.ErrNotYours) || s.get(id).Progress.Stage == "stale" {
			t.Errorf("the old attempt got through: %v", err)
		}
		Must(t, s.succeed(current, "new"))
		if err := s.succeed(old, "old"); !errors.Is(err, jobstore.ErrNotYours) {
			t.Errorf("the old attempt's late success: %v", err)
		}
		s.Tidy(t.Context(), id)
		if got := s.picture(id); got != "new" || p.hasFile(old.Attempt) {
			t.Errorf("the picture is %q, and the files are %v", got, p.files())
		}
	})
}

func TestAJobThatKeepsKillingWorkersFailsAfterThreeTries(t *testing.T) {
	everywhere(t, func(t *testing.T, p *place) {
		s := p.open(shortLease)
		id := s.submit(draft("ann")).ID
		Must(t, s.GiveBack(t.Context(), s.claim(id))) // a shutdown is no crash
		for range 3 {
			s.await(id, job.Queued)
			Must(t, s.PutOutput(t.Context(), s.claim(id), 0, job.ResultSVG, []byte("half done")))
		}
		s.await(id, job.Failed)
		if j := s.get(id); j.Error.Code != job.CodeCrashed || !strings.Contains(j.Error.Detail, "3 tries") || j.Attempts != 4 {
			t.Errorf("%d attempts, and the error is %+v", j.Attempts, j.Error)
		}
		Eventually(t, "the dead attempts' files are gone", func() bool { return !p.hasFile("attempt-") })
	})
}

func TestRetentionAndDeleteRemoveRecordsAndFiles(t *testing.T) {
	everywhere(t, func(t *testing.T, p *place) {
		s, ctx := p.open(4*shortLease), t.Context()
		brief := draft("ann")
		brief.RetentionSeconds = 0.05
		expiring, kept, deleted := s.submit(brief), s.submit(draft("ann")), s.submit(draft("ann"))
		for _, j := range []*job.Job{kept, expiring} {
			_, err := s.Cancel(ctx, j.ID)
			Must(t, err)
		}
		attempt := s.claim(deleted.ID)
		Must(t, s.Delete(ctx, deleted.ID))
		if err := s.succeed(attempt, "late"); !errors.Is(err, jobstore.ErrNotYours) {
			t.Errorf("ending a deleted job: %v", err)
		}
		s.Tidy(ctx, deleted.ID) // as its worker does
		Eventually(t, "their files are gone", func() bool { return !p.hasFile(expiring.ID) && !p.hasFile(deleted.ID) })
		jobs, _, err := s.List(ctx, "ann", "", "", 10)
		if err != nil || len(jobs) != 1 || jobs[0].ID != kept.ID || !p.hasFile(kept.ID) {
			t.Errorf("left: %v, %v, with the files %v", jobs, err, p.files())
		}
	})
}

func TestOneIdempotencyKeyMakesOneJob(t *testing.T) {
	everywhere(t, func(t *testing.T, p *place) {
		s := p.open(longLease)
		keyed := func(owner, fingerprint string) *job.Job {
			j := draft(owner)
			j.IdempotencyKey, j.Fingerprint = "key", fingerprint
			return j
		}
		ids := make([]string, 8)
		race(len(ids), func(i int) error {
			j, err := s.trySubmit(keyed("ann", "same"), 0)
			if err == nil {
				ids[i] = j.ID
			}
			return err
		})
		if ids = slices.Compact(ids); len(ids) != 1 || ids[0] == "" {
			t.Fatalf("the jobs are %q", ids)
		}
		Eventually(t, "the losers' files are gone", func() bool {
			return !slices.ContainsFunc(p.files(), func(name string) bool { return !strings.Contains(name, ids[0]) })
		})
		if _, err := s.trySubmit(keyed("ann", "other"), 0); !errors.Is(err, jobstore.ErrKeyReused) {
			t.Errorf("the key with another request: %v", err)
		}
		if s.submit(keyed("bob", "same")).ID == ids[0] {
			t.Error("another owner got the job")
		}
		Must(t, s.Delete(t.Context(), ids[0]))
		s.submit(keyed("ann", "other"))
	})
}

func TestAFloodDoesNotLockOutAnotherOwner(t *testing.T) {
	everywhere(t, func(t *testing.T, p *place) {
		s := p.open(longLease)
		if accepted := race(12, func(int) error { _, err := s.trySubmit(draft("flood"), 6); return err }); accepted != 6 {
			t.Fatalf("a queue of 6 took %d jobs", accepted)
		}
		_, err := s.trySubmit(draft("small"), 6)
		Must(t, err)
		if _, err := s.trySubmit(draft("small"), 6); !errors.Is(err, jobstore.ErrQueueFull) {
			t.Errorf("past the reserved share: %v", err)
		}
	})
}

func TestTheRateLimitAllowsABurstAndThenPaces(t *testing.T) {
	everywhere(t, func(t *testing.T, p *place) {
		s := p.open(longLease)
		for i, owner := range []string{"ann", "ann", "ann", "bob"} {
			wait, err := s.Throttle(t.Context(), owner, 2)
			if refused := i == 2; err != nil || (wait > 0) != refused || wait > 30*time.Second {
				t.Errorf("submission %d, by %s: wait %v, %v", i, owner, wait, err)
			}
		}
	})
}

func TestEverythingSurvivesARestart(t *testing.T) {
	everywhere(t, func(t *testing.T, p *place) {
		s, ctx := p.open(longLease), t.Context()
		hooked := draft("ann")
		hooked.IdempotencyKey, hooked.Webhook = "key", &job.Webhook{WebhookState: job.WebhookState{Status: job.WebhookPending}}
		done, running, queued, deleted := s.submit(hooked), s.submit(draft("ann")), s.submit(draft("ann")), s.submit(draft("ann"))
		Must(t, s.succeed(s.claim(done.ID), "picture"))
		lost := s.claim(running.ID)
		Must(t, s.PutOutput(ctx, lost, 0, job.ResultSVG, nil))
		Must(t, s.Delete(ctx, deleted.ID))
		secret, err := s.Derive(ctx, "test")
		Must(t, err)
		s.close()
		if p.redis != nil {
			p.redis.Kill()
			p.redis.Start()
		}

		s = p.open(longLease)
		s.awaitReady()
		if s.picture(done.ID) != "picture" || s.get(queued.ID).Status != job.Queued {
			t.Error("the finished job or the queued one has changed")
		}
		if _, err := s.Get(ctx, deleted.ID); !errors.Is(err, jobstore.ErrNotFound) {
			t.Errorf("the deleted job: %v", err)
		}
		if j := s.get(running.ID); p.redis == nil && (j.Status != job.Queued || j.Crashes != 1 || p.hasFile(lost.Attempt)) {
			t.Errorf("the interrupted job is %s after %d crashes, with the files %v", j.Status, j.Crashes, p.files())
		}
		again := draft("ann")
		again.IdempotencyKey = "key"
		if s.submit(again).ID != done.ID {
			t.Error("the idempotency key was forgotten")
		}
		s.awaitTasks(jobstore.WebhookQueue, done.ID+"-webhook-1")
		Eventually(t, "the queued job has a task", func() bool {
			_, err := s.Inspector().GetTaskInfo(jobstore.LaneQueue(0), queued.ID)
			return err == nil
		})
		if same, err := s.Derive(ctx, "test"); !bytes.Equal(same, secret) {
			t.Errorf("the secret has changed (%v)", err)
		}
	})
}
