package api

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"log/slog"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/diffcurve/diffcurve/internal/job"
	. "github.com/diffcurve/diffcurve/internal/servicetest"
	"github.com/diffcurve/diffcurve/solver"
	"github.com/diffcurve/diffcurve/storage"
	"github.com/diffcurve/diffcurve/worker"
)

var picture = PNG(24, 0)

// service is an API on loopback. Every response that passes through it is checked against openapi.yaml.
type service struct {
	t       *testing.T
	url     string
	handler *Server
	store   *storage.Store
	folder  string
	log     *logBuffer
}

type logBuffer struct {
	sync.Mutex
	text strings.Builder
}

func (b *logBuffer) Write(p []byte) (int, error) {
	b.Lock()
	defer b.Unlock()
	return b.text.Write(p)
}

func (b *logBuffer) String() string {
	b.Lock()
	defer b.Unlock()
	return b.text.String()
}

// start runs an API in embedded mode, with no worker. change, if not nil, edits the settings.
func start(t *testing.T, change func(*Config)) *service {
	t.Parallel()
	return startOn(t, storage.Config{Files: t.TempDir()}, change)
}

func startOn(t *testing.T, place storage.Config, change func(*Config)) *service {
	s := &service{t: t, folder: place.Files, log: new(logBuffer)}
	place.Log = slog.New(slog.NewJSONHandler(s.log, nil))
	var err error
	s.store, err = storage.Open(t.Context(), place)
	Must(t, err)
	config := DefaultConfig()
	if change != nil {
		change(&config)
	}
	s.handler, err = New(s.store, config)
	Must(t, err)
	server := httptest.NewServer(s.handler)
	s.url = server.URL
	t.Cleanup(func() {
		s.handler.Close()
		server.Close()
		Must(t, s.store.Close())
	})
	return s
}

// work adds a worker.
func (s *service) work(convert func(context.Context, solver.Input, solver.Options, func(solver.Progress)) (*solver.Result, error)) *service {
	stopped := make(chan error)
	go func() {
		stopped <- worker.Run(s.t.Context(), s.store, worker.Config{Concurrency: 1, Convert: convert, AllowPrivateWebhooks: true})
	}()
	s.t.Cleanup(func() { Must(s.t, <-stopped) })
	return s
}

func (s *service) fake() FakeSolver {
	fake := make(FakeSolver)
	s.work(fake.Convert)
	return fake
}

// request builds a request from "METHOD PATH" and headers of the form "Name: value".
func (s *service) request(line string, body []byte, headers ...string) *http.Request {
	method, path, _ := strings.Cut(line, " ")
	r, err := http.NewRequestWithContext(s.t.Context(), method, s.url+path, bytes.NewReader(body))
	Must(s.t, err)
	for _, header := range headers {
		if name, value, _ := strings.Cut(header, ": "); name == "Host" {
			r.Host = value
		} else {
			r.Header.Add(name, value)
		}
	}
	return r
}

type reply struct {
	*http.Response
	t    *testing.T
	body []byte
}

// do makes a request, which must get the given status.
func (s *service) do(status int, line string, body []byte, headers ...string) reply {
	s.t.Helper()
	response, err := http.DefaultClient.Do(s.request(line, body, headers...))
	Must(s.t, err)
	r := reply{Response: response, t: s.t}
	r.body, err = io.ReadAll(response.Body)
	Must(s.t, err)
	Must(s.t, response.Body.Close())
	if response.StatusCode != status {
		s.t.Fatalf("%s: status %d, want %d: %.400s", line, response.StatusCode, status, r.body)
	}
	checkAgainstSpec(s.t, response, r.body)
	return r
}

func (s *service) submit(headers ...string) job.View {
	s.t.Helper()
	return s.do(http.StatusAccepted, "POST /v1/jobs", picture, headers...).job()
}

// finished submits a job and waits for its end.
func (s *service) finished(headers ...string) job.View {
	s.t.Helper()
	return s.do(http.StatusOK, "POST /v1/jobs", picture, append(headers, "Prefer: wait=60")...).job()
}

func (r reply) into(value any) {
	r.t.Helper()
	Must(r.t, json.Unmarshal(r.body, value))
}

func (r reply) job() (v job.View) {
	r.t.Helper()
	r.into(&v)
	return v
}

// says checks a problem's code, and that its detail holds the given words.
func (r reply) says(code, words string) {
	r.t.Helper()
	var p problem
	r.into(&p)
	if p.Code != code || !strings.Contains(p.Detail, words) || p.Status != r.StatusCode {
		r.t.Errorf("got %s; want the code %s and the words %q", r.body, code, words)
	}
}

func (r reply) has(header, want string) reply {
	r.t.Helper()
	if got := r.Header.Get(header); got != want {
		r.t.Errorf("%s is %q, want %q", header, got, want)
	}
	return r
}

// part is a form's file if it has a file name, and otherwise a field.
type part struct {
	name, fileName string
	content        []byte
}

func field(name, value string) part { return part{name: name, content: []byte(value)} }

func form(t *testing.T, parts ...part) (body []byte, header string) {
	var out bytes.Buffer
	writer := multipart.NewWriter(&out)
	for _, p := range parts {
		if p.fileName == "" {
			Must(t, writer.WriteField(p.name, string(p.content)))
			continue
		}
		file, err := writer.CreateFormFile(p.name, p.fileName)
		Must(t, err)
		_, err = file.Write(p.content)
		Must(t, err)
	}
	Must(t, writer.Close())
	return out.Bytes(), "Content-Type: " + writer.FormDataContentType()
}

func (s *service) post(status int, parts ...part) reply {
	s.t.Helper()
	body, header := form(s.t, parts...)
	return s.do(status, "POST /v1/jobs", body, header)
}
