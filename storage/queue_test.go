package storage

import (
	"fmt"
	"testing"

	"github.com/redis/go-redis/v9"

	"github.com/diffcurve/diffcurve/internal/job"
	"github.com/diffcurve/diffcurve/internal/jobstore"
	. "github.com/diffcurve/diffcurve/internal/servicetest"
)

// onBothQueues runs a test on each kind of queue.
func onBothQueues(t *testing.T, test func(*testing.T, *place)) {
	t.Parallel()
	for _, queue := range []string{"embedded", "redis"} {
		t.Run(queue, func(t *testing.T) {
			t.Parallel()
			test(t, newPlace(t, queue, "folder"))
		})
	}
}

func TestEachOwnerWaitsInALaneOfItsOwn(t *testing.T) {
	onBothQueues(t, func(t *testing.T, p *place) {
		s := p.open(longLease)
		lanes := make([][]string, jobstore.Lanes)
		for round := range 3 {
			for lane := range lanes {
				if round < 2 || lane != 5 {
					lanes[lane] = append(lanes[lane], s.submit(draft(fmt.Sprint("owner", lane))).ID)
				}
			}
		}
		lanes[5] = append(lanes[5], s.submit(draft("one too many")).ID) // it shares the shortest
		_, err := s.Cancel(t.Context(), lanes[2][0])
		Must(t, err)
		for _, id := range lanes[2][1:] {
			Must(t, s.Delete(t.Context(), id))
		}
		lanes[2] = []string{s.submit(draft("newcomer")).ID}
		for lane, ids := range lanes {
			s.awaitTasks(jobstore.LaneQueue(int64(lane)), ids...)
		}
	})
}

func TestLostTasksAreReplacedOnceAndInOrder(t *testing.T) {
	onBothQueues(t, func(t *testing.T, p *place) {
		s, lane := p.open(longLease), jobstore.LaneQueue(0)
		ids := make([]string, 40)
		for i := range ids {
			ids[i] = s.submit(draft("ann")).ID
		}
		if lost, err := s.Inspector().DeleteAllPendingTasks(lane); lost != len(ids) {
			t.Fatalf("there were %d tasks: %v", lost, err)
		}
		s.awaitTasks(lane, ids...)
	})
}

func TestTheInspectorSeesJobsThatFollowAFlush(t *testing.T) {
	t.Parallel()
	p := newPlace(t, "redis", "folder")
	s := p.open(longLease)
	s.submit(draft("ann"))
	Must(t, p.client().FlushAll(t.Context()).Err())
	s.awaitTasks(jobstore.LaneQueue(0), s.submit(draft("ann")).ID, s.submit(draft("ann")).ID)
}

func TestAnInterruptedJobGoesAheadOfTheLanes(t *testing.T) {
	onBothQueues(t, func(t *testing.T, p *place) {
		s := p.open(longLease)
		id := s.submit(draft("ann")).ID
		Must(t, s.GiveBack(t.Context(), s.claim(id)))
		s.awaitTasks(job.FirstQueue, id+"-1")
	})
}

// hang takes a task as a worker does that dies at once.
func (s testStore) hang(queue string) {
	taken, released := make(chan jobstore.Task), make(chan struct{})
	server := s.Serve(map[string]int{queue: 1}, 1, shortLease/20, func(task jobstore.Task) error {
		taken <- task
		<-released
		return nil
	})
	Receive(s.t, taken)
	server.Stop()
	s.t.Cleanup(func() {
		close(released)
		server.Shutdown()
	})
}

func TestWorkIsOfferedAgainIfItsWorkerDiesBeforeAnyHeartbeat(t *testing.T) {
	onBothQueues(t, func(t *testing.T, p *place) {
		s := p.open(shortLease)
		hooked := draft("bob")
		hooked.Webhook = &job.Webhook{WebhookState: job.WebhookState{Status: job.WebhookPending}}
		_, err := s.Cancel(t.Context(), s.submit(hooked).ID)
		Must(t, err)
		s.hang(jobstore.WebhookQueue)
		id := s.submit(draft("ann")).ID
		s.hang(jobstore.LaneQueue(0))
		s.awaitTasks(job.FirstQueue, id+"-1")
		s.awaitTasks(jobstore.WebhookQueue, hooked.ID+"-webhook-1-again")
		if j := s.get(id); j.Crashes != 0 || j.Attempts != 0 {
			t.Errorf("it was counted against the job: %+v", j)
		}
	})
}

func TestTasksThatCouldNotBeEnqueuedFollowFromTheOutbox(t *testing.T) {
	t.Parallel()
	p := newPlace(t, "redis", "folder")
	s, ctx, admin := p.open(shortLease), t.Context(), p.client()
	hooked := draft("ann")
	hooked.Webhook = &job.Webhook{WebhookState: job.WebhookState{Status: job.WebhookPending}}
	s.submit(hooked)
	Must(t, admin.ConfigSet(ctx, "maxmemory", "1").Err())
	_, err := s.Cancel(ctx, hooked.ID)
	Must(t, err)
	if _, err := s.trySubmit(draft("ann"), 0); !redis.IsOOMError(err) {
		t.Fatalf("Redis is not full: %v", err)
	}
	s.awaitTasks(jobstore.WebhookQueue)
	Must(t, admin.ConfigSet(ctx, "maxmemory", "0").Err())
	s.awaitTasks(jobstore.WebhookQueue, hooked.ID+"-webhook-1")
	Eventually(t, "the outbox is empty", func() bool { return admin.Exists(ctx, "diffcurve:v1:outbox").Val() == 0 })
}
