package api

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	standard "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/diffcurve/diffcurve/internal/job"
	. "github.com/diffcurve/diffcurve/internal/servicetest"
)

type page struct {
	Jobs []job.View `json:"jobs"`
	Next string     `json:"next_cursor"`
}

func (s *service) list(query string, headers ...string) (p page) {
	s.t.Helper()
	s.do(http.StatusOK, "GET /v1/jobs?"+query, nil, headers...).into(&p)
	return p
}

func (s *service) wantMetrics(lines ...string) {
	s.t.Helper()
	for _, line := range lines {
		Eventually(s.t, "the metrics hold "+line, func() bool {
			return strings.Contains(string(s.do(http.StatusOK, "GET /metrics", nil).body), "\n"+line+"\n")
		})
	}
}

func TestListingIsPagedAndFilteredOnBothQueues(t *testing.T) {
	onBothQueues(t, func(t *testing.T, s *service) {
		byStatus := map[string][]string{}
		for i := range 7 {
			j := s.submit()
			if i%3 == 0 {
				j = s.do(http.StatusOK, "POST "+j.Links["self"]+"/cancel", nil).job()
			}
			for _, status := range []string{"", string(j.Status)} {
				byStatus[status] = slices.Insert(byStatus[status], 0, j.ID)
			}
		}
		for _, status := range []string{"", "queued", "canceled", "failed"} {
			var got []string
			for p := s.list("limit=2&status=" + status); ; p = s.list("limit=2&status=" + status + "&cursor=" + p.Next) {
				for _, j := range p.Jobs {
					got = append(got, j.ID)
				}
				if p.Next == "" {
					break
				}
			}
			if !slices.Equal(got, byStatus[status]) {
				t.Errorf("status %q: got %v, want %v", status, got, byStatus[status])
			}
		}
		for _, query := range []string{"status=done", "limit=0", "limit=201", "cursor=x", "page=2"} {
			s.do(http.StatusBadRequest, "GET /v1/jobs?"+query, nil).says("invalid", strings.Split(query, "=")[0])
		}
	})
}

func TestCancelStopsTheWorkForGood(t *testing.T) {
	s := start(t, nil)
	fake := s.fake()
	running, queued, last := s.submit(), s.submit(), s.do(http.StatusAccepted, "POST /v1/jobs?max_size=99", picture).job()
	run := fake.Next(t)
	for _, j := range []job.View{queued, running, running} {
		if got := s.do(http.StatusOK, "POST "+j.Links["self"]+"/cancel", nil).job(); got.Status != job.Canceled {
			t.Errorf("the job is %s", got.Status)
		}
	}
	Receive(t, run.Context.Done())
	if run = fake.Next(t); run.Options.MaxSize != 99 {
		t.Fatal("a canceled job ran")
	}
	run.End <- nil
	s.do(http.StatusOK, "GET "+last.Links["self"], nil, "Prefer: wait=60")
	s.do(http.StatusConflict, "POST "+last.Links["self"]+"/cancel", nil).says("ended", "succeeded")
	s.do(http.StatusConflict, "GET "+running.Links["self"]+"/curves.json", nil).says("no_result", "canceled")
	s.wantMetrics(`diffcurve_jobs_total{outcome="canceled"} 2`, `diffcurve_jobs_total{outcome="succeeded"} 1`,
		"diffcurve_job_wait_seconds_count 2", "diffcurve_job_rmse_count 1", "diffcurve_workers_busy 0")
}

func TestDeleteStopsTheWorkAndRemovesTheFiles(t *testing.T) {
	s := start(t, nil)
	fake := s.fake()
	j := s.submit()
	run := fake.Next(t)
	stream := s.stream(j.Links["events"])
	stream.until("status")
	s.do(http.StatusNoContent, "DELETE "+j.Links["self"], nil)
	Receive(t, run.Context.Done())
	stream.until("deleted")
	s.do(http.StatusNotFound, "GET "+j.Links["self"], nil).says("not_found", "")
	s.do(http.StatusNotFound, "DELETE "+j.Links["self"], nil)
	if files := FilesUnder(s.folder); len(files) != 1 {
		t.Errorf("the files are %v", files)
	}
}

func TestRetentionIsShownAndKept(t *testing.T) {
	s := start(t, func(c *Config) { c.Retention = 2 * time.Second })
	j := s.do(http.StatusOK, "POST "+s.submit().Links["self"]+"/cancel", nil).job()
	if j.ExpiresAt.Sub(j.FinishedAt) != 2*time.Second {
		t.Errorf("it ended at %v and expires at %v", j.FinishedAt, j.ExpiresAt)
	}
	Eventually(t, "the job is gone", func() bool { return len(s.list("").Jobs) == 0 && len(FilesUnder(s.folder)) == 1 })
	if time.Now().Before(j.ExpiresAt.Truncate(time.Millisecond)) {
		t.Error("it went early")
	}
}

func TestWebhooksAreSignedAndRetried(t *testing.T) {
	s := start(t, func(c *Config) { c.APIKeys = []string{"ann:a", "bob:b"} }).work(QuickConvert)
	type delivery struct {
		header http.Header
		body   []byte
	}
	deliveries := make(chan delivery, 2)
	receiver := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if len(deliveries) == 0 {
			w.WriteHeader(http.StatusBadGateway)
		}
		body, _ := io.ReadAll(r.Body)
		deliveries <- delivery{r.Header, body}
	}))
	defer receiver.Close()
	j := s.do(http.StatusAccepted, "POST /v1/jobs?webhook_url="+receiver.URL, picture, ann).job()
	Eventually(t, "it is delivered", func() bool {
		j = s.do(http.StatusOK, "GET "+j.Links["self"], nil).job()
		return j.Webhook.Status == job.WebhookDelivered
	})
	first, second := <-deliveries, <-deliveries
	if j.Webhook.Attempts != 2 || first.header.Get("webhook-id") != second.header.Get("webhook-id") || string(first.body) != string(second.body) {
		t.Errorf("after %d tries: %v, then %v", j.Webhook.Attempts, first.header, second.header)
	}
	checkSchema(t, "WebhookEvent", second.body)
	if !strings.Contains(string(second.body), `"type":"job.succeeded"`) {
		t.Errorf("the body is %s", second.body)
	}
	for _, key := range []string{ann, bob} {
		var answer struct{ Secret string }
		s.do(http.StatusOK, "GET /v1/webhook-secret", nil, key).into(&answer)
		verifier, err := standard.NewWebhook(answer.Secret)
		Must(t, err)
		if err := verifier.Verify(second.body, second.header); (err == nil) != (key == ann) {
			t.Errorf("the reference library, with the secret of %q: %v", key, err)
		}
	}
	s.wantMetrics(`diffcurve_webhook_deliveries_total{outcome="retried"} 1`, `diffcurve_webhook_deliveries_total{outcome="delivered"} 1`)
}

func TestLogsTieRequestsToJobsAndLabelsAreBounded(t *testing.T) {
	s := start(t, func(c *Config) { c.APIKeys = []string{"hunter2"} }).work(QuickConvert)
	j := s.do(http.StatusOK, "POST /v1/jobs", picture, "Authorization: Bearer hunter2", "X-Request-Id: trace-7", "Prefer: wait=60").has("X-Request-Id", "trace-7").job()
	s.do(http.StatusOK, "GET "+j.Links["result_svg"], nil)
	if id := s.do(http.StatusNotFound, "GET /made-up", nil, "X-Request-Id: <b>").Header.Get("X-Request-Id"); id == "<b>" || id == "" {
		t.Errorf("the request id is %q", id)
	}
	s.do(http.StatusMethodNotAllowed, "BREW /v1/jobs/"+j.ID, nil).has("Allow", "GET").says("method_not_allowed", "")
	s.wantMetrics(`diffcurve_http_requests_total{code="200",method="GET",route="/v1/jobs/{id}/result.svg"} 1`,
		`diffcurve_http_requests_total{code="404",method="GET",route="other"} 1`, `diffcurve_http_requests_total{code="405",method="other",route="other"} 1`)

	Eventually(t, "the log has the job's life", func() bool {
		var messages []string
		for line := range strings.Lines(s.log.String()) {
			var entry map[string]any
			Must(t, json.Unmarshal([]byte(line), &entry))
			if entry["job_id"] == j.ID && entry["request_id"] == "trace-7" {
				messages = append(messages, entry["msg"].(string))
			}
		}
		slices.Sort(messages)
		return slices.Equal(messages, []string{"job queued", "job running", "job succeeded", "request"})
	})
	if log := s.log.String(); strings.Contains(log, "hunter2") || strings.Contains(log, "token=") {
		t.Errorf("the log holds a key or a token:\n%s", log)
	}
}
