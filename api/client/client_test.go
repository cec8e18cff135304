package client_test

import (
	"bytes"
	"context"
	"errors"
	"image/png"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/diffcurve/diffcurve/api"
	"github.com/diffcurve/diffcurve/api/client"
	. "github.com/diffcurve/diffcurve/internal/servicetest"
	"github.com/diffcurve/diffcurve/solver"
	"github.com/diffcurve/diffcurve/storage"
	"github.com/diffcurve/diffcurve/worker"
)

var disc = client.Request{Files: []client.File{{Name: "a \"disc\"\né.png", Data: PNG(32, 0)}}}

// service is the real API with a worker. Its solver is a fake, unless that is nil.
type service struct {
	*client.Client
	t      *testing.T
	server *httptest.Server
	// meddle, once set, takes the place of the API for one request.
	meddle atomic.Pointer[func(w http.ResponseWriter, r *http.Request, api http.Handler)]
}

func start(t *testing.T, fake FakeSolver, rateLimit int) *service {
	t.Parallel()
	store, err := storage.Open(t.Context(), storage.Config{Files: t.TempDir(), Log: slog.New(slog.DiscardHandler)})
	Must(t, err)
	settings, work := api.DefaultConfig(), worker.Config{AllowPrivateWebhooks: true}
	settings.APIKeys, settings.RateLimit = []string{"right"}, rateLimit
	if fake != nil {
		work.Convert = fake.Convert
	}
	handler, err := api.New(store, settings)
	Must(t, err)
	s := &service{t: t}
	s.server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if meddle := s.meddle.Swap(nil); meddle != nil {
			(*meddle)(w, r, handler)
		} else {
			handler.ServeHTTP(w, r)
		}
	}))
	s.Client = &client.Client{URL: s.server.URL + "/", Key: "right\n", HTTPClient: s.server.Client()}
	stopped := make(chan error)
	go func() { stopped <- worker.Run(t.Context(), store, work) }()
	t.Cleanup(func() {
		handler.Close()
		s.server.Close()
		Must(t, errors.Join(<-stopped, store.Close()))
	})
	return s
}

func (s *service) submit(request client.Request) *client.Job {
	s.t.Helper()
	job, err := s.Submit(s.t.Context(), request)
	Must(s.t, err)
	return job
}

// wait follows a job in the background.
func (s *service) wait(id string) (<-chan client.Progress, <-chan error) {
	reports, ended := make(chan client.Progress, 100), make(chan error, 1)
	go func() {
		_, err := s.Wait(s.t.Context(), id, func(p client.Progress) { reports <- p })
		ended <- err
	}()
	return reports, ended
}

func expectCode(t *testing.T, err error, code, words string) *client.Error {
	t.Helper()
	refused, ok := errors.AsType[*client.Error](err)
	if !ok || refused.Code != code || !strings.Contains(err.Error(), words) {
		t.Fatalf("got %#v, want the code %q and the words %q", err, code, words)
	}
	return refused
}

func TestSubmitWaitDownloadAndDelete(t *testing.T) {
	s, ctx := start(t, nil, 0), t.Context()
	job, err := s.Wait(ctx, s.submit(client.Request{
		Files:   []client.File{{Name: "first.png", Data: PNG(32, 0)}, {Data: PNG(32, 200)}},
		Options: map[string]any{"max_complexity": 4, "tolerance": 1e-7, "reuse": false, "blur": "off"},
	}).ID, nil)
	Must(t, err)
	if r := job.Result; job.Status != client.Succeeded || job.FileName != "first.png" || r.Complexity <= 0 || r.Complexity > 4 || r.Frames[1].Width != 32 {
		t.Fatalf("got %+v with %+v", job, r)
	}
	first, err := s.Download(ctx, job.ID, client.Output{})
	Must(t, err)
	second, err := s.Download(ctx, job.ID, client.Output{Frame: 1})
	Must(t, err)
	if _, err := solver.ReadDocument(first); err != nil || !bytes.Contains(first, []byte("<svg")) || bytes.Equal(first, second) {
		t.Errorf("the frames are not two pictures: %v", err)
	}
	drawn, err := s.Download(ctx, job.ID, client.Output{Name: "render.png", Width: 80})
	Must(t, err)
	if size, err := png.DecodeConfig(bytes.NewReader(drawn)); err != nil || size.Width != 80 {
		t.Errorf("render.png is %d wide: %v", size.Width, err)
	}
	Must(t, s.Delete(ctx, job.ID))
	_, err = s.Get(ctx, job.ID)
	_ = expectCode(t, err, "not_found", "")
}

func TestEveryFileReachesTheSolver(t *testing.T) {
	fake := make(FakeSolver)
	request := disc
	request.Boundaries, request.Depth, request.Initial = PNG(32, 1), PNG(32, 2), Document(32)
	start(t, fake, 0).submit(request)
	if in := fake.Next(t).Input; !slices.EqualFunc([][]byte{in.Frames[0], in.Boundaries, in.Depth, in.Initial},
		[][]byte{disc.Files[0].Data, request.Boundaries, request.Depth, request.Initial}, bytes.Equal) {
		t.Error("the solver got other files")
	}
}

func TestWaitReportsProgressAcrossABrokenConnection(t *testing.T) {
	fake := make(FakeSolver)
	s := start(t, fake, 0)
	reports, ended := s.wait(s.submit(disc).ID)
	run := fake.Next(t)
	for _, fraction := range []float64{0.25, 0.5} {
		run.Report(solver.Progress{Fraction: fraction, Stage: "fit"})
		for Receive(t, reports).Fraction != fraction {
		}
		s.server.CloseClientConnections()
	}
	run.End <- nil
	Must(t, Receive(t, ended))
}

func TestWaitSaysWhyAJobDidNotSucceed(t *testing.T) {
	fake := make(FakeSolver)
	s := start(t, fake, 0)
	for code, end := range map[string]func(id string, run *FakeRun) error{
		"internal":  func(_ string, run *FakeRun) error { run.End <- errors.New("a fault"); return nil },
		"canceled":  func(id string, _ *FakeRun) error { _, err := s.Cancel(t.Context(), id); return err },
		"not_found": func(id string, _ *FakeRun) error { return s.Delete(t.Context(), id) },
	} {
		job := s.submit(disc)
		_, ended := s.wait(job.ID)
		Must(t, end(job.ID, fake.Next(t)))
		_ = expectCode(t, Receive(t, ended), code, "")
	}
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if _, err := s.Wait(ctx, s.submit(disc).ID, nil); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("past its deadline Wait gave %v", err)
	}
}

func TestRefusalsNameTheirCause(t *testing.T) {
	s, ctx := start(t, nil, 0), t.Context()
	_, err := s.Submit(ctx, client.Request{Files: []client.File{{Data: []byte("no picture")}}})
	if refused := expectCode(t, err, "unsupported", ""); refused.HTTPStatus != 415 || refused.RequestID == "" {
		t.Errorf("got %+v", refused)
	}
	_, err = s.Submit(ctx, client.Request{Files: disc.Files, Options: map[string]any{"sharpness": 3}})
	_ = expectCode(t, err, "invalid", "sharpness")
	_, err = (&client.Client{URL: s.URL, Key: "wrong"}).Submit(ctx, disc)
	_ = expectCode(t, err, "unauthorized", "key")
	if _, err = s.Submit(ctx, client.Request{Files: []client.File{disc.Files[0], {}}}); err == nil {
		t.Error("an empty frame was dropped")
	}
	if _, err = (&client.Client{URL: "localhost:8080"}).Get(ctx, "x"); err == nil || !strings.Contains(err.Error(), "http://") {
		t.Errorf("a URL with no scheme gave %v", err)
	}
}

func TestALostAnswerMakesNoSecondJob(t *testing.T) {
	s := start(t, make(FakeSolver), 0)
	lost := httptest.NewRecorder()
	s.meddle.Store(new(func(_ http.ResponseWriter, r *http.Request, api http.Handler) {
		api.ServeHTTP(lost, r)
		panic(http.ErrAbortHandler)
	}))
	job := s.submit(disc)
	if first := lost.Header().Get("Location"); first != "/v1/jobs/"+job.ID {
		t.Errorf("the first try made %s, and the second %s", first, job.ID)
	}
	named := disc
	named.IdempotencyKey = "order 7"
	if first := s.submit(named); s.submit(named).ID != first.ID || s.submit(disc).ID == job.ID {
		t.Error("two submissions are one job only if they are given one key")
	}
}

func TestADownloadThatBreaksOffIsBegunAgain(t *testing.T) {
	s := start(t, nil, 0)
	job, err := s.Wait(t.Context(), s.submit(client.Request{Files: []client.File{{Data: Document(32)}}}).ID, nil)
	Must(t, err)
	s.meddle.Store(new(func(w http.ResponseWriter, _ *http.Request, _ http.Handler) {
		w.Header().Set("Content-Length", "1000")
		_, _ = io.WriteString(w, "<svg")
	}))
	svg, err := s.Download(t.Context(), job.ID, client.Output{})
	if err != nil || !bytes.Contains(svg, []byte("</svg>")) {
		t.Errorf("got %.40q, %v", svg, err)
	}
}

func TestRetryAfterIsHonoured(t *testing.T) {
	s := start(t, make(FakeSolver), 1)
	s.meddle.Store(new(func(w http.ResponseWriter, _ *http.Request, _ http.Handler) {
		w.Header().Set("Retry-After", "1")
		http.Error(w, "<h1>a proxy's page</h1>", http.StatusServiceUnavailable)
	}))
	began := time.Now()
	if s.submit(disc); time.Since(began) < time.Second {
		t.Errorf("came back after %v", time.Since(began))
	}
	s.RetryFor = 2 * time.Second // less than the minute that the rate limit now asks for
	_, err := s.Submit(t.Context(), disc)
	if refused := expectCode(t, err, "rate_limited", "minute"); refused.RetryAfter < time.Second {
		t.Errorf("RetryAfter is %v", refused.RetryAfter)
	}
}

func TestVerifyWebhook(t *testing.T) {
	s := start(t, nil, 0)
	secret, err := s.WebhookSecret(t.Context())
	Must(t, err)
	verified := make(chan *client.Job, 2)
	receiver := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		verify := func(body []byte, secret string) (*client.Job, error) {
			r.Body = io.NopCloser(bytes.NewReader(body))
			return client.VerifyWebhook(r, secret)
		}
		_, altered := verify(bytes.Replace(body, []byte("succeeded"), []byte("failed"), 1), secret)
		_, foreign := verify(body, "whsec_b3RoZXI=")
		job, err := verify(body, secret)
		if altered == nil || foreign == nil || err != nil {
			t.Errorf("altered: %v; by another secret: %v; as sent: %v", altered, foreign, err)
		}
		verified <- job
	}))
	defer receiver.Close()
	job := s.submit(client.Request{Files: []client.File{{Data: Document(32)}}, WebhookURL: receiver.URL})
	if got := Receive(t, verified); got == nil || got.ID != job.ID || got.Status != client.Succeeded {
		t.Errorf("the webhook told of %+v", got)
	}
}

func TestImportingItPullsInNeitherTheSolverNorRedis(t *testing.T) {
	t.Parallel()
	listed, err := exec.Command("go", "list", "-deps", "-f", "{{if not .Standard}}{{.ImportPath}}{{end}}", ".").Output()
	Must(t, err)
	const module = "github.com/diffcurve/diffcurve/"
	if got := strings.Fields(string(listed)); !slices.Equal(got, []string{module + "internal/webhooksig", module + "api/client"}) {
		t.Errorf("beyond the standard library it needs %v", got)
	}
}

func TestConvertRenderAndMetadata(t *testing.T) {
	s, ctx := start(t, nil, 0), t.Context()
	width := func(data []byte, err error) int {
		t.Helper()
		Must(t, err)
		if config, err := png.DecodeConfig(bytes.NewReader(data)); err == nil {
			return config.Width
		}
		doc, err := solver.ReadDocument(data)
		Must(t, err)
		canvas, _ := doc.Size()
		return int(canvas)
	}
	large := client.Picture{Format: client.PNG, Width: 80}
	got := []int{width(s.Convert(ctx, disc, client.Picture{})), width(s.Convert(ctx, disc, large)),
		width(s.Render(ctx, Document(40), client.Picture{})), width(s.Render(ctx, Document(40), large))}
	if !slices.Equal(got, []int{32, 80, 40, 80}) {
		t.Errorf("the widths are %v", got)
	}
	_, err := s.Render(ctx, disc.Files[0].Data, client.Picture{})
	_ = expectCode(t, err, "unsupported", "curve document")

	labelled := disc
	labelled.Metadata = map[string]string{"order": "<7>"}
	if job := s.submit(labelled); job.Metadata["order"] != "<7>" {
		t.Errorf("the metadata is %v", job.Metadata)
	}
}
