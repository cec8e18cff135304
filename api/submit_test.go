package api

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/diffcurve/diffcurve/internal/job"
	. "github.com/diffcurve/diffcurve/internal/servicetest"
	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver"
	"github.com/diffcurve/diffcurve/storage"
)

// padded returns a picture with bytes after its end, which is enough to send it through the spool.
func padded(variant, extra int) []byte { return append(PNG(24, variant), make([]byte, extra)...) }

func TestEveryPartAndOptionReachesTheSolver(t *testing.T) {
	s := start(t, nil)
	fake := s.fake()
	frames := [][]byte{padded(1, 300<<10), PNG(24, 2), padded(3, 400<<10)}
	body, header := form(t, field("tolerance", "0.02"), part{"depth", "z.png", PNG(24, 4)},
		part{"file", "C:\\photos\\<b>é\u202e.png", frames[0]}, part{"file", "1.png", frames[1]}, part{"file", "2.png", frames[2]},
		part{"boundaries", "ids.png", PNG(24, 5)}, part{"initial", "start.json", Document(32)}, field("blur", "off"), field("domain", ""))
	accepted := s.do(http.StatusAccepted, "POST /v1/jobs?max_size=64&blur=on", body, header)
	j := accepted.job()
	accepted.has("Location", "/v1/jobs/"+j.ID)
	if j.Status != job.Queued || j.Frames != 3 || j.FileName != "<b>é.png" || j.Inputs[1].Pixels != 24*24 {
		t.Errorf("the job is %+v", j)
	}

	run, want := fake.Next(t), solver.DefaultOptions()
	want.AutoSize = false
	if want.Tolerance, want.MaxSize, want.Blur = 0.02, 64, "off"; run.Options != want {
		t.Errorf("the options are %+v, want %+v", run.Options, want)
	}
	if in := run.Input; !slices.EqualFunc(in.Frames, frames, bytes.Equal) || !bytes.Equal(in.Depth, PNG(24, 4)) ||
		!bytes.Equal(in.Boundaries, PNG(24, 5)) || !bytes.Equal(in.Initial, Document(32)) {
		t.Error("the files have changed on their way")
	}
	if got := s.do(http.StatusOK, "GET "+j.Links["input"]+"?frame=2", nil).has("Content-Type", "image/png"); !bytes.Equal(got.body, frames[2]) {
		t.Error("the input came back changed")
	}
}

func TestARawBodyOfAnyTypeIsTheFile(t *testing.T) {
	s := start(t, nil)
	for _, mediaType := range []string{"application/x-www-form-urlencoded", "image/jpeg", "text/plain", "", "no type"} {
		j := s.do(http.StatusAccepted, "POST /v1/jobs?file_name=a.png&tolerance=0.5", picture, "Content-Type: "+mediaType).job()
		if j.Inputs[0].Bytes != int64(len(picture)) || j.FileName != "a.png" || j.Options.Tolerance != 0.5 {
			t.Errorf("as %q the job is %+v", mediaType, j)
		}
	}
}

func TestBadSubmissionsAreNamedAndLeaveNothing(t *testing.T) {
	s := start(t, func(c *Config) { c.MaxUploadBytes = 1 << 20 })
	file := part{"file", "a.png", picture}
	s.post(http.StatusUnsupportedMediaType, part{"file", "a.png", []byte("plain words")}).says("unsupported", "not an image")
	s.post(http.StatusBadRequest, part{"file", "a.png", picture[:len(picture)/2]}).says("invalid", "PNG")
	s.post(http.StatusBadRequest, file, field("tolerance", "7")).says("invalid", "tolerance")
	s.post(http.StatusBadRequest, file, field("tolerence", "")).says("invalid", "tolerence")
	s.post(http.StatusBadRequest, part{"image", "a.png", picture}).says("invalid", `unknown file part "image"`)
	s.post(http.StatusBadRequest, field("blur", "on")).says("invalid", "there is no file")
	s.post(http.StatusBadRequest, part{"file", "a.png", nil}).says("invalid", "is empty")
	s.post(http.StatusBadRequest, file, part{"depth", "z", picture}, part{"depth", "z", picture}).says("invalid", "depth is given twice")
	s.post(http.StatusBadRequest, file, field("webhook_url", "ftp://localhost")).says("invalid", "webhook_url")
	s.post(http.StatusRequestEntityTooLarge, part{"file", "a", padded(0, 600<<10)}, part{"file", "b", padded(0, 430<<10)}).says("too_large", "1 MB")
	s.post(http.StatusRequestEntityTooLarge, slices.Repeat([]part{file}, solver.MaxFrames+1)...).says("too_large", "frames")
	s.do(http.StatusBadRequest, "POST /v1/jobs", nil).says("invalid", "there is no file")
	s.do(http.StatusBadRequest, "POST /v1/jobs?max_size=huge", picture).says("invalid", "max_size")
	s.do(http.StatusBadRequest, "POST /v1/jobs", picture, "Content-Type: multipart/form-data").says("invalid", "boundary")
	s.do(http.StatusBadRequest, "POST /v1/jobs", picture, "Idempotency-Key: "+strings.Repeat("k", 256)).says("invalid", "Idempotency-Key")
	body, header := form(t, file, file)
	for _, cut := range []int{len(body) - 70, len(body)/2 + 20, len(body) / 4} {
		s.do(http.StatusBadRequest, "POST /v1/jobs", body[:cut], header).says("invalid", "cut short")
	}
	if files := FilesUnder(s.folder); len(files) != 1 || len(s.list("").Jobs) != 0 {
		t.Errorf("something was kept: %v", files)
	}
}

func TestAClientThatSendsEverythingFirstStillGetsItsRefusal(t *testing.T) {
	s := start(t, func(c *Config) { c.MaxUploadBytes = 1 << 20 })
	for _, chunked := range []bool{false, true} {
		conn, err := net.Dial("tcp", strings.TrimPrefix(s.url, "http://"))
		Must(t, err)
		request := s.request("POST /v1/jobs", make([]byte, 40<<20))
		if chunked {
			request.ContentLength = -1
		}
		Must(t, request.Write(conn))
		if response, err := http.ReadResponse(bufio.NewReader(conn), nil); err != nil || response.StatusCode != http.StatusRequestEntityTooLarge {
			t.Errorf("chunked %v: got %v, %v", chunked, response, err)
		}
		Must(t, conn.Close())
	}
}

func TestPreferWait(t *testing.T) {
	s := start(t, nil)
	j := s.do(http.StatusAccepted, "POST /v1/jobs", picture, "Prefer: respond-async, wait=0.05", "Accept: image/svg+xml").job()
	s.work(QuickConvert)
	if j = s.do(http.StatusOK, "GET "+j.Links["self"], nil, "Prefer: wait=60").has("Preference-Applied", "wait=60").job(); j.Status != job.Succeeded {
		t.Errorf("after the wait the job is %s", j.Status)
	}
	direct := s.do(http.StatusOK, "POST /v1/jobs", picture, "Prefer: wait=60", "Accept: image/svg+xml").has("Content-Type", svgType)
	if stored := s.do(http.StatusOK, "GET "+direct.Header.Get("Content-Location"), nil); !bytes.Equal(direct.body, stored.body) {
		t.Error("the answer is not result.svg")
	}
	if j := s.finished("Accept: image/svg+xml;q=0.5, application/json"); j.Result == nil {
		t.Errorf("the job is %+v", j)
	}
}

func TestAFailedJobSaysWhyButKeepsOurFaultsToTheLog(t *testing.T) {
	s := start(t, nil)
	fake := s.fake()
	go func() {
		(<-fake).End <- &solver.InputError{Kind: solver.Invalid, Detail: "the pixels are damaged"}
		(<-fake).End <- errors.New("stack of secrets")
	}()
	s.do(http.StatusBadRequest, "POST /v1/jobs", picture, "Prefer: wait=60", "Accept: image/svg+xml").says("invalid", "pixels are damaged")
	j := s.finished()
	if j.Status != job.Failed || j.Error.Code != "internal" || strings.Contains(j.Error.Detail, "secrets") || !strings.Contains(s.log.String(), "secrets") {
		t.Errorf("the job is %s with %+v", j.Status, j.Error)
	}
	s.do(http.StatusConflict, "GET "+j.Links["self"]+"/result.svg", nil).says("no_result", "failed")
}

func TestIdempotencyKey(t *testing.T) {
	s := start(t, func(c *Config) { c.MaxQueued = 1 })
	const key = "Idempotency-Key: order 17"
	first := s.do(http.StatusAccepted, "POST /v1/jobs?blur=off", picture, key).has("Idempotent-Replayed", "").job()
	body, header := form(t, part{"file", "a.png", picture}, field("blur", "off"))
	if again := s.do(http.StatusAccepted, "POST /v1/jobs", body, header, key).has("Idempotent-Replayed", "true").job(); again.ID != first.ID {
		t.Error("the same request made a second job")
	}
	s.do(http.StatusUnprocessableEntity, "POST /v1/jobs?blur=on", picture, key).says("idempotency_key_reused", "")
	s.do(http.StatusUnprocessableEntity, "POST /v1/jobs?blur=off", PNG(24, 1), key).says("idempotency_key_reused", "")
}

func TestRateAndQueueLimits(t *testing.T) {
	s := start(t, func(c *Config) { c.APIKeys, c.RateLimit, c.MaxQueued = []string{"ann:a", "bob:b"}, 3, 2 })
	s.submit(ann)
	s.submit(ann)
	s.do(http.StatusServiceUnavailable, "POST /v1/jobs", picture, ann).says("queue_full", "")
	limited := s.do(http.StatusTooManyRequests, "POST /v1/jobs", picture, ann)
	limited.says("rate_limited", "3 submissions a minute")
	if wait, _ := strconv.Atoi(limited.Header.Get("Retry-After")); wait < 1 || wait > 20 {
		t.Errorf("Retry-After is %d", wait)
	}
	s.submit(bob)
	s.wantMetrics(`diffcurve_jobs_refused_total{reason="queue_full"} 1`, `diffcurve_jobs_refused_total{reason="rate_limited"} 1`, "diffcurve_queue_depth 3")
}

func TestOutagesGet503AndServiceResumes(t *testing.T) {
	t.Parallel()
	redis, s3 := StartRedis(t), StartS3(t)
	s := startOn(t, storage.Config{Redis: redis.Address, Files: s3.URL, CAFile: s3.CertFile}, nil).work(QuickConvert)
	ready := func(want bool) func() bool {
		return func() bool {
			response, err := http.Get(s.url + "/readyz")
			return err == nil && response.Body.Close() == nil && (response.StatusCode == http.StatusOK) == want
		}
	}
	earlier := s.finished()
	for _, outage := range []struct {
		name       string
		begin, end func()
	}{{"storage", func() { s3.Full.Store(true) }, func() { s3.Full.Store(false) }}, {"Redis", redis.Kill, redis.Start}} {
		outage.begin()
		s.do(http.StatusServiceUnavailable, "POST /v1/jobs", picture).says("unavailable", outage.name)
		s.do(http.StatusOK, "POST /v1/render", Document(32))
		if outage.name == "storage" { // it is only full, so the process is still of use
			Eventually(t, "it is degraded", func() bool { return bytes.Contains(s.do(http.StatusOK, "GET /readyz", nil).body, []byte("degraded")) })
			s.do(http.StatusOK, "GET "+earlier.Links["result_svg"], nil)
			s.do(http.StatusNoContent, "DELETE "+earlier.Links["self"], nil)
		} else {
			Eventually(t, "it is not ready", ready(false))
			s.do(http.StatusServiceUnavailable, "GET /readyz", nil).says("unavailable", "redis: ")
		}
		s.do(http.StatusOK, "GET /healthz", nil)
		s.wantMetrics(fmt.Sprintf(`diffcurve_dependency_up{dependency=%q} 0`, strings.ToLower(outage.name)))
		outage.end()
		Eventually(t, "it is ready", ready(true))
		s.do(http.StatusOK, "GET "+s.finished().Links["result_svg"], nil)
	}
}

func TestSlowClientsTimeOutButWaitingOnesDoNot(t *testing.T) {
	const timeout = time.Second
	s := start(t, func(c *Config) { c.ClientTimeout = timeout })
	for name, pause := range map[string]time.Duration{"stalled": time.Hour, "trickling": timeout / 5} {
		conn, err := net.Dial("tcp", strings.TrimPrefix(s.url, "http://"))
		Must(t, err)
		Must(t, conn.SetDeadline(time.Now().Add(Patience)))
		go func() {
			_, err := io.WriteString(conn, "POST /v1/jobs HTTP/1.1\r\nHost: localhost\r\nContent-Length: 100000\r\n\r\n")
			for ; err == nil; _, err = conn.Write([]byte{0}) {
				time.Sleep(pause)
			}
		}()
		if response, err := http.ReadResponse(bufio.NewReader(conn), nil); err != nil || response.StatusCode != http.StatusRequestTimeout {
			t.Errorf("a %s upload got %v, %v", name, response, err)
		}
		Must(t, conn.Close())
	}
	fake := s.fake()
	go func() {
		run := <-fake
		time.Sleep(2 * timeout)
		run.End <- nil
	}()
	body, header := form(t, part{"file", "a.png", picture})
	s.do(http.StatusOK, "POST /v1/jobs", body, header, "Prefer: wait=60")
}

func TestOnlyALimitThatWasNotGivenMayBeRaised(t *testing.T) {
	s := start(t, nil)
	fake, usual := s.fake(), solver.DefaultOptions()
	wantAuto := func(query string, complexity, size bool) reply {
		t.Helper()
		accepted := s.do(http.StatusAccepted, "POST /v1/jobs?"+query, picture)
		run := fake.Next(t)
		if run.Options.AutoComplexity != complexity || run.Options.AutoSize != size {
			t.Errorf("%q runs with %+v", query, run.Options)
		}
		run.End <- nil
		return accepted
	}
	wantAuto(fmt.Sprint("max_complexity=", usual.MaxComplexity), false, true)
	wantAuto(fmt.Sprint("max_size=", usual.MaxSize), true, false)
	var shown struct{ Options map[string]any }
	wantAuto("", true, true).into(&shown)
	again := url.Values{}
	for name, value := range shown.Options {
		again.Set(name, fmt.Sprint(value))
	}
	wantAuto(again.Encode(), false, false)
}

func TestTheComponentsReachTheProgressTheHistoryAndTheResult(t *testing.T) {
	reported := make(chan struct{})
	s := start(t, nil).work(func(ctx context.Context, in solver.Input, o solver.Options, report func(solver.Progress)) (*solver.Result, error) {
		report(solver.Progress{RMSE: 0.2, Components: 3})
		report(solver.Progress{Pass: 1, RMSE: 0.1, Components: 4})
		<-reported
		result, err := QuickConvert(ctx, in, o, nil)
		result.Components, result.Frames[0].Components = 5, 5
		return result, err
	})
	self := "GET " + s.submit().Links["self"]
	Eventually(t, "the progress has them", func() bool { return s.do(http.StatusOK, self, nil).job().Progress.Components == 4 })
	close(reported)
	j := s.do(http.StatusOK, self, nil, "Prefer: wait=60").job()
	if j.History[0].Components != 3 || j.History[1].Components != 5 || j.Progress.Components != 5 || j.Result.Components != 5 {
		t.Errorf("the job is %+v", j)
	}
}

func TestAReplayDoesNotSpendTheRateLimit(t *testing.T) {
	s := start(t, func(c *Config) { c.RateLimit = 2 })
	for range 4 {
		s.submit("Idempotency-Key: first")
	}
	s.submit("Idempotency-Key: second")
	s.do(http.StatusTooManyRequests, "POST /v1/jobs", picture, "Idempotency-Key: third")
	s.do(http.StatusAccepted, "POST /v1/jobs", picture, "Idempotency-Key: first").has("Idempotent-Replayed", "true")
}

func TestOptionsAsAFormSendsThem(t *testing.T) {
	s := start(t, nil)
	got := s.do(http.StatusAccepted, "POST /v1/jobs?tolerance=&blur=+&webhook_url=&metadata=&optimize=on&reuse=off&max_size=256.0", picture).job()
	want := solver.DefaultOptions()
	if got.Options.Tolerance != want.Tolerance || got.Options.Blur != want.Blur || !got.Options.Optimize || got.Options.Reuse || got.Options.MaxSize != 256 || got.Webhook != nil {
		t.Errorf("the job is %+v", got)
	}
	s.do(http.StatusBadRequest, "POST /v1/jobs?tolerence=", picture).says("invalid", "tolerence")
}

func TestARedisUserWithTheManualsRightsOrWithNoChannels(t *testing.T) {
	t.Parallel()
	rule := regexp.MustCompile(`ACL SETUSER (.*)`).FindSubmatch(testenv.Read(t, "../docs/operations.md"))
	documented := strings.Fields(string(rule[1]))
	withoutChannels := slices.DeleteFunc(slices.Clone(documented), func(word string) bool { return word[0] == '&' })
	for name, rights := range map[string][]string{"documented": documented, "no channels": withoutChannels} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			server := StartRedis(t, append([]string{"--user"}, rights...)...)
			s := startOn(t, storage.Config{Redis: "diffcurve:PASSWORD@" + server.Address, Files: t.TempDir()}, nil).work(QuickConvert)
			s.do(http.StatusOK, "POST /v1/convert", picture)
			s.do(http.StatusOK, "GET /readyz", nil)
			s.do(http.StatusNoContent, "DELETE "+s.submit().Links["self"], nil)
			if name == "no channels" {
				Eventually(t, "the log says what to add", func() bool { return strings.Contains(s.log.String(), "add &diffcurve:*") })
			} else if strings.Contains(s.log.String(), "channel") {
				t.Errorf("the log says:\n%s", s.log)
			}
			if log := s.log.String(); strings.Contains(log, "NOPERM") || strings.Contains(log, `"ERROR"`) {
				t.Errorf("the log says:\n%s", log)
			}
		})
	}
}
