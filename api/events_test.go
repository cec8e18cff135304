package api

import (
	"bufio"
	"encoding/json"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/diffcurve/diffcurve/internal/job"
	. "github.com/diffcurve/diffcurve/internal/servicetest"
	"github.com/diffcurve/diffcurve/solver"
	"github.com/diffcurve/diffcurve/storage"
)

func onBothQueues(t *testing.T, test func(*testing.T, *service)) {
	t.Parallel()
	t.Run("embedded", func(t *testing.T) { test(t, start(t, nil)) })
	t.Run("redis", func(t *testing.T) {
		t.Parallel()
		test(t, startOn(t, storage.Config{Redis: StartRedis(t).Address, Files: t.TempDir()}, nil))
	})
}

var eventSchemas = map[string]string{"status": "Job", "done": "Job", "progress": "Progress", "pass": "Pass", "curves": "Sketch"}

type sentEvent struct{ id, name, data string }

// stream reads events, and checks that their ids rise and that their data fit openapi.yaml.
type stream struct {
	t      *testing.T
	events chan sentEvent
	lastID int64
	seen   []sentEvent
}

func (s *service) stream(path string, headers ...string) *stream {
	s.t.Helper()
	response, err := http.DefaultClient.Do(s.request("GET "+path, nil, headers...))
	Must(s.t, err)
	checkAgainstSpec(s.t, response, []byte("..."))
	out := &stream{t: s.t, events: make(chan sentEvent, 1000)}
	go func() {
		defer close(out.events)
		defer func() { _ = response.Body.Close() }()
		fields := map[string]string{}
		for lines := bufio.NewScanner(response.Body); lines.Scan(); {
			name, value, _ := strings.Cut(lines.Text(), ": ")
			if fields[name] = value; lines.Text() == "" && fields["event"] != "" {
				out.events <- sentEvent{fields["id"], fields["event"], fields["data"]}
				clear(fields)
			}
		}
	}()
	return out
}

// until reads up to the next event of a name, or to the end if the name is empty.
func (s *stream) until(name string) sentEvent {
	s.t.Helper()
	for {
		e := Receive(s.t, s.events)
		if schema := eventSchemas[e.name]; schema != "" {
			checkSchema(s.t, schema, []byte(e.data))
			id, err := strconv.ParseInt(e.id, 10, 64)
			if err != nil || id <= s.lastID {
				s.t.Errorf("the id %q follows %d", e.id, s.lastID)
			}
			s.lastID, s.seen = id, append(s.seen, e)
		}
		if e.name == name {
			return e
		}
		if e.name == "" {
			s.t.Fatalf("the stream ended with no %s, after %v", name, s.seen)
		}
	}
}

func (s *stream) passes() (passes []int) {
	for _, e := range s.seen {
		if e.name == "pass" {
			var pass job.Pass
			Must(s.t, json.Unmarshal([]byte(e.data), &pass))
			passes = append(passes, pass.Pass)
		}
	}
	return passes
}

func reportPass(run *FakeRun, pass int) {
	run.Report(solver.Progress{Fraction: float64(pass) / 10, Stage: "optimize", Pass: pass, RMSE: 0.1 / float64(pass), Complexity: float64(pass),
		Snapshot: func() solver.Snapshot {
			return solver.Snapshot{Width: 24, Height: 24, Strokes: []solver.Stroke{{Kind: "interior", Points: [][2]float64{{1, 2}, {3, 4}}}}}
		}})
}

func TestEventsFollowAJobAndResume(t *testing.T) {
	onBothQueues(t, func(t *testing.T, s *service) {
		j := s.submit()
		whole, plain := s.stream(j.Links["events"]), s.stream(j.Links["events"]+"?curves=false")
		if e := whole.until("status"); !strings.Contains(e.data, `"status":"queued"`) {
			t.Errorf("first came %v", e)
		}
		run := s.fake().Next(t)
		reportPass(run, 1)
		if e := whole.until("curves"); !strings.Contains(e.data, "[[1,2],[3,4]]") {
			t.Errorf("the sketch is %s", e.data)
		}
		reportPass(run, 2)
		whole.until("pass")
		seen := whole.until("progress")
		if live := s.do(http.StatusOK, "GET "+j.Links["self"], nil).job(); live.Status != job.Running || live.Progress.RMSE != 0.05 || len(live.History) != 1 {
			t.Errorf("while it runs the job is %+v", live)
		}

		reportPass(run, 3)
		reportPass(run, 4)
		whole.until("progress")
		resumed := s.stream(j.Links["events"], "Last-Event-ID: "+seen.id)
		if resumed.until("pass"); len(resumed.seen) > 2 {
			t.Errorf("old events came again: %v", resumed.seen)
		}
		run.End <- nil
		done := whole.until("done")
		late := s.stream(j.Links["events"] + "?last_event_id=" + seen.id)
		for stream, want := range map[*stream][]int{whole: {1, 2, 3, 4}, plain: {1, 2, 3, 4}, resumed: {2, 3, 4}, late: {2, 3, 4}} {
			stream.until("")
			if last := stream.seen[len(stream.seen)-1]; !slices.Equal(stream.passes(), want) || last != done {
				t.Errorf("got the passes %v and then %v; want %v and the end", stream.passes(), last, want)
			}
		}
		if slices.ContainsFunc(plain.seen, func(e sentEvent) bool { return e.name == "curves" }) {
			t.Error("curves=false got a sketch")
		}
		if j = s.do(http.StatusOK, "GET "+j.Links["self"], nil).job(); len(j.History) != 4 || j.History[3].Complexity != j.Result.Complexity {
			t.Errorf("the stored history is %+v", j.History)
		}
		s.do(http.StatusNoContent, "GET "+j.Links["events"], nil, "Last-Event-ID: "+done.id)
		s.do(http.StatusBadRequest, "GET "+j.Links["events"], nil, "Last-Event-ID: latest")
		s.stream(j.Links["events"], "Last-Event-ID: 999999999999").until("done")
	})
}

func TestCloseEndsStreamsAndAnswersWaiters(t *testing.T) {
	s := start(t, nil)
	stream := s.stream(s.submit().Links["events"])
	stream.until("status")
	s.wantMetrics("diffcurve_event_streams 1")
	s.handler.Close()
	stream.until("")
	s.submit("Prefer: wait=3600")
	s.do(http.StatusServiceUnavailable, "GET /readyz", nil).says("unavailable", "shutting down")
}
