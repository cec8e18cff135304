package storage

import (
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/hibiken/asynq"
	"github.com/redis/go-redis/v9"

	"github.com/diffcurve/diffcurve/internal/job"
	"github.com/diffcurve/diffcurve/internal/jobstore"
	. "github.com/diffcurve/diffcurve/internal/servicetest"
	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver"
)

func TestMain(m *testing.M) {
	UseTestCredentials()
	os.Exit(m.Run())
}

// shortLease is for tests of what follows a death. The others must not lose a lease on a slow machine.
const shortLease, longLease = time.Second, 10 * time.Minute

// place is a Redis and a storage, on which stores can be opened.
type place struct {
	t      *testing.T
	config Config
	redis  *Process
	s3     *S3
}

func newPlace(t *testing.T, queue, files string) *place {
	p := &place{t: t, config: Config{Files: t.TempDir(), Log: slog.New(slog.DiscardHandler)}}
	if queue == "redis" {
		p.redis = StartRedis(t)
		p.config.Redis = "redis://" + p.redis.Address
	}
	if files == "s3" {
		p.s3 = StartS3(t)
		p.config.Files, p.config.CAFile = p.s3.URL, p.s3.CertFile
	}
	return p
}

// everywhere runs a test on each kind of queue with each kind of storage.
func everywhere(t *testing.T, test func(*testing.T, *place)) {
	t.Parallel()
	for _, queue := range []string{"embedded", "redis"} {
		for _, files := range []string{"folder", "s3"} {
			t.Run(queue+"+"+files, func(t *testing.T) {
				t.Parallel()
				test(t, newPlace(t, queue, files))
			})
		}
	}
}

// files returns the names of all stored files, but for the store's own.
func (p *place) files() []string {
	names := FilesUnder(p.config.Files)
	if p.s3 != nil {
		names = p.s3.Keys(p.t)
	}
	return slices.DeleteFunc(names, func(name string) bool { return name == "lock" || strings.HasSuffix(name, "/secret") })
}

func (p *place) hasFile(part string) bool {
	return slices.ContainsFunc(p.files(), func(name string) bool { return strings.Contains(name, part) })
}

type testStore struct {
	*jobstore.Store
	t     *testing.T
	close func()
}

func (p *place) open(lease time.Duration) testStore {
	p.t.Helper()
	store, err := open(p.t.Context(), p.config, lease)
	Must(p.t, err)
	s := testStore{(*jobstore.Store)(store), p.t, sync.OnceFunc(func() { Must(p.t, store.Close()) })}
	p.t.Cleanup(s.close)
	return s
}

func draft(owner string) *job.Job {
	return &job.Job{Owner: owner, Options: solver.DefaultOptions(), Inputs: []job.Input{{Role: job.RoleFile, Bytes: 5}}}
}

func (s testStore) trySubmit(j *job.Job, maxQueued int) (*job.Job, error) {
	return s.Submit(s.t.Context(), j, []io.Reader{strings.NewReader("image")}, maxQueued)
}

func (s testStore) submit(j *job.Job) *job.Job {
	s.t.Helper()
	j, err := s.trySubmit(j, 0)
	Must(s.t, err)
	return j
}

func (s testStore) get(id string) *job.Job {
	s.t.Helper()
	j, err := s.Get(s.t.Context(), id)
	Must(s.t, err)
	return j
}

func (s testStore) claim(id string) *job.Job {
	s.t.Helper()
	attempt, err := s.Claim(s.t.Context(), id)
	Must(s.t, err)
	return attempt
}

// succeed stores a picture, and ends the job with it.
func (s testStore) succeed(attempt *job.Job, picture string) error {
	s.t.Helper()
	Must(s.t, s.PutOutput(s.t.Context(), attempt, 0, job.ResultSVG, []byte(picture)))
	return s.Succeed(s.t.Context(), attempt, &solver.Result{Frames: make([]solver.Frame, 1)}, nil)
}

func (s testStore) picture(id string) string {
	s.t.Helper()
	data, err := jobstore.ReadAll(s.OpenOutput(s.t.Context(), s.get(id), 0, job.ResultSVG))
	Must(s.t, err)
	return string(data)
}

func (s testStore) await(id string, status job.Status) {
	s.t.Helper()
	Eventually(s.t, "the job is "+string(status), func() bool { return s.get(id).Status == status })
}

// awaitReadiness waits until /readyz has the given status and says the given words.
func (s testStore) awaitReadiness(status int, words string) {
	s.t.Helper()
	Eventually(s.t, "/readyz says "+words, func() bool {
		response := httptest.NewRecorder()
		s.Readiness(func() bool { return false })(response, nil)
		return response.Code == status && strings.Contains(response.Body.String(), words)
	})
}

func (s testStore) awaitReady() {
	s.t.Helper()
	s.awaitReadiness(http.StatusOK, "ready")
}

// awaitTasks waits until a queue's pending tasks have exactly these ids, in this order.
func (s testStore) awaitTasks(queue string, want ...string) {
	s.t.Helper()
	Eventually(s.t, fmt.Sprint(queue, " holds ", want), func() bool {
		tasks, _ := s.Inspector().ListPendingTasks(queue, asynq.PageSize(1000))
		return slices.EqualFunc(tasks, want, func(task *asynq.TaskInfo, id string) bool { return task.ID == id })
	})
}

// client returns a connection of the test's own to the place's Redis.
func (p *place) client() *redis.Client {
	client := redis.NewClient(&redis.Options{Addr: p.redis.Address})
	p.t.Cleanup(func() { Must(p.t, client.Close()) })
	return client
}

// keepLog returns what the stores that are opened next have logged.
func (p *place) keepLog() func() string {
	file, err := os.Create(filepath.Join(p.t.TempDir(), "log"))
	Must(p.t, err)
	p.t.Cleanup(func() { Must(p.t, file.Close()) })
	p.config.Log = slog.New(slog.NewTextHandler(file, nil))
	return func() string { return string(testenv.Read(p.t, file.Name())) }
}
