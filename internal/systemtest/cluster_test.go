//go:build linux

package systemtest

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/diffcurve/diffcurve/internal/job"
	. "github.com/diffcurve/diffcurve/internal/servicetest"
	"github.com/diffcurve/diffcurve/internal/testenv"

	// These make a change to the service drop the cached results of the tests.
	_ "github.com/diffcurve/diffcurve/api"
	_ "github.com/diffcurve/diffcurve/worker"
)

// program is the path of diffcurve, built for these tests.
var program string

func TestMain(m *testing.M) {
	var remove func()
	program, remove = BuildProgram()
	defer remove()
	UseTestCredentials()
	m.Run()
}

// cluster is a service: one process in embedded mode, or Redis, an API and workers.
type cluster struct {
	t          testing.TB
	folder     string
	redis, api *Process
	workers    []*Process
}

// inBothModes runs a test on an embedded service, and on one with Redis and two workers.
func inBothModes[T interface {
	testing.TB
	Run(string, func(T)) bool
}](t T, test func(T, *cluster), env ...string) {
	t.Run("embedded", func(t T) { test(t, startEmbedded(t, env...)) })
	t.Run("redis", func(t T) { test(t, startShared(t, 2, env...)) })
}

func startEmbedded(t testing.TB, env ...string) *cluster {
	c := &cluster{t: t, folder: t.TempDir()}
	c.api = c.run(env, "serve")
	return c
}

func startShared(t testing.TB, workers int, env ...string) *cluster {
	c := &cluster{t: t, folder: t.TempDir(), redis: StartRedis(t, "--requirepass", "secret")}
	env = append(env, "DIFFCURVE_REDIS=redis://:secret@"+c.redis.Address)
	c.api = c.run(env, "serve", "--no-worker")
	for range workers {
		c.workers = append(c.workers, c.run(env, "worker"))
	}
	return c
}

func (c *cluster) run(env []string, args ...string) *Process {
	address := FreeAddress(c.t)
	return StartProcess(c.t, address, env, append(append([]string{program}, args...), "--listen", address, "--storage", c.folder)...)
}

// runners returns the processes that run jobs.
func (c *cluster) runners() []*Process {
	if c.redis == nil {
		return []*Process{c.api}
	}
	return c.workers
}

var client = &http.Client{Timeout: 5 * time.Minute, Transport: &http.Transport{MaxIdleConnsPerHost: 200}}

// try makes a request from "METHOD PATH" and headers of the form "Name: value". Any status but 2xx is an error.
func (c *cluster) try(line string, body []byte, headers ...string) ([]byte, error) {
	method, path, _ := strings.Cut(line, " ")
	request, err := http.NewRequestWithContext(c.t.Context(), method, "http://"+c.api.Address+path, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		request.Header.Set(name, value)
	}
	response, err := client.Do(request)
	if err != nil {
		return nil, err
	}
	defer func() { _ = response.Body.Close() }()
	if body, err = io.ReadAll(response.Body); err == nil && response.StatusCode/100 != 2 {
		err = fmt.Errorf("%s: %s: %s", line, response.Status, body)
	}
	return body, err
}

func (c *cluster) tryJSON(into any, line string, body []byte, headers ...string) error {
	answer, err := c.try(line, body, headers...)
	if err != nil {
		return err
	}
	return json.Unmarshal(answer, into)
}

func (c *cluster) job(line string, body []byte, headers ...string) (j job.View) {
	c.t.Helper()
	Must(c.t, c.tryJSON(&j, line, body, headers...))
	return j
}

func (c *cluster) awaitThat(j job.View, what string, holds func(job.View) bool) (latest job.View) {
	c.t.Helper()
	Eventually(c.t, what, func() bool { return c.tryJSON(&latest, "GET "+j.Links["self"], nil) == nil && holds(latest) })
	return latest
}

// startLongJob returns a job that is being fitted, and would be for minutes.
func (c *cluster) startLongJob() job.View {
	c.t.Helper()
	const boundary = "frame"
	part := fmt.Sprintf("--%s\r\nContent-Disposition: form-data; name=file; filename=a.png\r\n\r\n%s\r\n", boundary, noise(256))
	j := c.job("POST /v1/jobs?reuse=false&tolerance=0", []byte(strings.Repeat(part, 100)+"--"+boundary+"--\r\n"),
		"Content-Type: multipart/form-data; boundary="+boundary)
	return c.awaitThat(j, "it is being fitted", func(j job.View) bool { return j.Progress.Fraction > 0 })
}

// cpuTime returns what the processes have used so far, to a hundredth of a second.
func cpuTime(t testing.TB, processes []*Process) (total time.Duration) {
	for _, p := range processes {
		fields := strings.Fields(string(testenv.Read(t, fmt.Sprintf("/proc/%d/stat", p.PID()))))
		for _, field := range fields[13:15] {
			ticks, err := strconv.Atoi(field)
			Must(t, err)
			total += time.Duration(ticks) * 10 * time.Millisecond
		}
	}
	return total
}

// metric returns a gauge of a process.
func (c *cluster) metric(p *Process, name string) (value int) {
	metrics, err := (&cluster{t: c.t, api: p}).try("GET /metrics", nil)
	Must(c.t, err)
	_, rest, _ := strings.Cut(string(metrics), "\n"+name+" ")
	_, err = fmt.Sscan(rest, &value)
	Must(c.t, err)
	return value
}

func (c *cluster) busyWorkers() (busy int) {
	for _, p := range c.runners() {
		busy += c.metric(p, "diffcurve_workers_busy")
	}
	return busy
}
