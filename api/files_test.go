package api

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"image/png"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/diffcurve/diffcurve/api/client"
	"github.com/diffcurve/diffcurve/internal/job"
	. "github.com/diffcurve/diffcurve/internal/servicetest"
	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver"
	"github.com/diffcurve/diffcurve/storage"
)

func (r reply) isPNG(width, height int) {
	r.t.Helper()
	if size, err := png.DecodeConfig(bytes.NewReader(r.body)); err != nil || size.Width != width || size.Height != height {
		r.t.Errorf("the PNG is %dx%d (%v), want %dx%d", size.Width, size.Height, err, width, height)
	}
}

func TestEachFrameOfASequenceHasItsFiles(t *testing.T) {
	s := start(t, nil)
	j := s.post(http.StatusAccepted, part{"file", `a "1".json`, Document(32)}, part{"file", "b.json", Document(48)}).job()
	s.do(http.StatusConflict, "GET "+j.Links["self"]+"/result.svg", nil).has("Retry-After", "1").says("not_ready", "queued")
	j = s.work(solver.Convert).do(http.StatusOK, "GET "+j.Links["self"], nil, "Prefer: wait=60").job()
	for frame, width := range []int{32, 48} {
		get := func(link string) reply {
			return s.do(http.StatusOK, fmt.Sprintf("GET %s?frame=%d", j.Links[link], frame), nil)
		}
		for _, link := range []string{"result_svg", "curves_json", "curves_xml"} {
			doc, err := solver.ReadDocument(get(link).body)
			Must(t, err)
			if w, _ := doc.Size(); w != float64(width) || j.Result.Frames[frame].Width != w {
				t.Errorf("%s of frame %d is %v wide", link, frame, w)
			}
		}
		get("render_png").isPNG(width, width/2)
		get("error_png").isPNG(width, width/2)
		if !bytes.Contains(get("curves_svg").has("Content-Security-Policy", filePolicy).body, []byte("<path")) {
			t.Error("curves.svg has no stroke")
		}
	}
	s.do(http.StatusOK, "GET "+j.Links["result_svg"], nil).has("Content-Disposition", `inline; filename="a \"1\".svg"`).
		has("Content-Security-Policy", filePolicy).has("X-Content-Type-Options", "nosniff")
	s.do(http.StatusNotFound, "GET "+j.Links["result_svg"]+"?frame=2", nil).says("not_found", "0 to 1")
	s.do(http.StatusBadRequest, "GET "+j.Links["result_svg"]+"?frame=-1", nil).says("invalid", "frame")
}

func TestETagsAndGzip(t *testing.T) {
	s := start(t, nil).work(QuickConvert)
	j := s.finished()
	tags := map[string]bool{}
	for _, link := range []string{j.Links["result_svg"], j.Links["curves_xml"], j.Links["render_png"], j.Links["render_png"] + "?width=9", "/openapi.yaml"} {
		plain := s.do(http.StatusOK, "GET "+link, nil, "Accept-Encoding: gzip;q=0").has("Content-Encoding", "")
		tag := plain.Header.Get("ETag")
		if tags[tag] {
			t.Errorf("%s shares its ETag", link)
		}
		tags[tag] = true
		s.do(http.StatusNotModified, "GET "+link, nil, `If-None-Match: "other", `+tag).has("ETag", tag)
		s.do(http.StatusOK, "HEAD "+link, nil).has("Content-Length", fmt.Sprint(len(plain.body)))
		packed := s.do(http.StatusOK, "GET "+link, nil, "Accept-Encoding: gzip", `If-None-Match: "other"`).has("Vary", "Accept-Encoding")
		if strings.Contains(link, ".png") {
			packed.has("Content-Encoding", "")
			continue
		}
		reader, err := gzip.NewReader(bytes.NewReader(packed.has("Content-Encoding", "gzip").body))
		Must(t, err)
		if unpacked, err := io.ReadAll(reader); err != nil || !bytes.Equal(unpacked, plain.body) {
			t.Errorf("%s differs under gzip (%v)", link, err)
		}
	}
}

func TestRenderingIsBoundedInSizeAndConcurrency(t *testing.T) {
	s := start(t, func(c *Config) { c.MaxRenderPixels = 20 * 10 }).work(QuickConvert)
	link := s.finished().Links["render_png"]
	s.do(http.StatusOK, "GET "+link, nil).isPNG(20, 10)
	s.do(http.StatusOK, "GET "+link+"?width=8", nil).isPNG(8, 4)
	for _, width := range []string{"21", "0", "1e3"} {
		s.do(http.StatusBadRequest, "GET "+link+"?width="+width, nil).says("invalid", "from 1 to 20")
	}

	release, err := s.handler.drawing.take(t.Context(), 150, Patience)
	Must(t, err)
	if _, err := s.handler.drawing.take(t.Context(), 100, time.Millisecond); err == nil || asProblem(err).Code != "busy" {
		t.Errorf("past the budget: %v", err)
	}
	began := time.Now()
	time.AfterFunc(300*time.Millisecond, release)
	if s.do(http.StatusOK, "GET "+link, nil); time.Since(began) < 300*time.Millisecond {
		t.Error("a drawing did not wait its turn")
	}
}

// The folder testdata/v1 is frozen. Never rewrite it: add another for a new version.
func TestStorageOfFormatVersion1IsStillRead(t *testing.T) {
	t.Parallel()
	const succeeded, queued = "06630686b3126339ca88eae6a12407f1", "06630686d5eec61b35f2d6cd745bf2d9"
	folder := t.TempDir()
	Must(t, os.CopyFS(filepath.Join(folder, "v1"), os.DirFS("testdata/v1")))
	s := startOn(t, storage.Config{Files: folder}, func(c *Config) { c.APIKeys = []string{"a"} })
	run := s.fake().Next(t)
	if run.Options.AutoComplexity || run.Options.AutoSize {
		t.Errorf("the queued job may exceed its options: %+v", run.Options)
	}
	run.End <- nil
	j := s.do(http.StatusOK, "GET /v1/jobs/"+succeeded, nil, ann).job()
	if j.Status != job.Succeeded || j.FileName != "edit.json" || j.Options.MaxSize != 64 || j.Result.Curves != 1 ||
		len(j.History) != 1 || j.Webhook.Status != job.WebhookFailed {
		t.Errorf("the job reads as %+v", j)
	}
	for _, link := range j.Links {
		s.do(http.StatusOK, "GET "+link, nil)
	}
	upload := testenv.Read(t, filepath.Join("testdata/v1/embedded", succeeded, "input-0"))
	s.do(http.StatusAccepted, "POST /v1/jobs?max_size=64&webhook_url="+j.Webhook.URL, upload, ann, "Idempotency-Key: frozen").
		has("Location", "/v1/jobs/"+succeeded)
	if answer := s.do(http.StatusOK, "GET /v1/webhook-secret", nil, ann); !bytes.Contains(answer.body, []byte("NKDBHWLeVOhB")) {
		t.Errorf("the key's webhook secret has changed: %s", answer.body)
	}
	if j := s.do(http.StatusOK, "GET /v1/jobs/"+queued, nil, ann, "Prefer: wait=60").job(); j.Status != job.Succeeded {
		t.Errorf("the queued job is %s", j.Status)
	}
}

// testdata/v1-redis.txt is frozen too. It holds the commands that make a Redis as the first release
// left it, with the files in testdata/v1/jobs.
func TestARedisOfTheFirstReleaseIsStillRead(t *testing.T) {
	t.Parallel()
	const secret = "whsec_Ami+d+ACvQcn7SHDetbfMzMq3Nhr2DUUm2edYZjFY98="
	verified := make(chan error, 1)
	receiver := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		_, err := client.VerifyWebhook(r, secret)
		verified <- err
	}))
	defer receiver.Close()
	server, folder := StartRedis(t), t.TempDir()
	redisCLI := func(commands []byte) string {
		cli := exec.Command(testenv.Tool(t, "redis-cli"), "-p", Port(server.Address))
		cli.Stdin = bytes.NewReader(commands)
		out, err := cli.Output()
		Must(t, err)
		return string(out)
	}
	redisCLI(bytes.ReplaceAll(testenv.Read(t, "testdata/v1-redis.txt"), []byte("http://RECEIVER"), []byte(receiver.URL)))
	Must(t, os.CopyFS(filepath.Join(folder, "v1/jobs"), os.DirFS("testdata/v1/jobs")))
	open := func() *service {
		return startOn(t, storage.Config{Redis: server.Address, Files: folder}, func(c *Config) { c.APIKeys = []string{"ann:a", "bob:b"} })
	}

	s := open().work(QuickConvert)
	var names []string
	for _, key := range []string{ann, bob} {
		for _, j := range s.list("", key).Jobs {
			j = s.do(http.StatusOK, "GET "+j.Links["self"], nil, "Prefer: wait=60").job()
			names = append(names, fmt.Sprint(j.FileName, ": ", j.Status))
			for _, link := range j.Links {
				s.do(http.StatusOK, "GET "+link, nil)
			}
			Eventually(t, "it is due to expire", func() bool {
				task, err := s.handler.store.Inspector().GetTaskInfo("diffcurve:upkeep", j.ID+"-expire")
				return err == nil && task.NextProcessAt.Sub(j.ExpiresAt).Abs() <= time.Second
			})
		}
	}
	if want := []string{"canceled: canceled", "queued: succeeded", "running: succeeded", "succeeded: succeeded", "queued: succeeded"}; !slices.Equal(names, want) {
		t.Errorf("the jobs are %q", names)
	}
	Must(t, Receive(t, verified))
	upload := testenv.Read(t, "testdata/v1/jobs/0663097fefefe643d8cdeec266dbf4b7/input-0")
	s.do(http.StatusAccepted, "POST /v1/jobs?max_size=64", upload, ann, "Idempotency-Key: frozen").has("Idempotent-Replayed", "true")
	if left := redisCLI([]byte("EXISTS diffcurve:v1:queued diffcurve:v1:webhooks diffcurve:v1:expiry asynq:{diffcurve}:pending")); left != "0\n" {
		t.Errorf("%s of the old queues are left", left)
	}

	wantSecret := func(s *service) {
		var answer struct{ Secret string }
		if s.do(http.StatusOK, "GET /v1/webhook-secret", nil, ann).into(&answer); answer.Secret != secret {
			t.Errorf("the webhook secret is %s", answer.Secret)
		}
	}
	wantSecret(s)
	redisCLI([]byte("FLUSHALL"))
	wantSecret(open())
}
