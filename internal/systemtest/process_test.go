//go:build linux

package systemtest

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"image/png"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/diffcurve/diffcurve/internal/job"
	. "github.com/diffcurve/diffcurve/internal/servicetest"
	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver"
)

// noise returns a PNG of about 3·size² bytes.
func noise(size int) []byte {
	picture := image.NewRGBA(image.Rect(0, 0, size, size))
	_, _ = rand.NewChaCha8([32]byte{}).Read(picture.Pix)
	for i := 3; i < len(picture.Pix); i += 4 {
		picture.Pix[i] = 255
	}
	var file bytes.Buffer
	_ = (&png.Encoder{CompressionLevel: png.NoCompression}).Encode(&file, picture) // a buffer takes any write
	return file.Bytes()
}

func TestOneCurlTurnsAFileIntoAnSVG(t *testing.T) {
	t.Parallel()
	curl, input := testenv.Tool(t, "curl"), filepath.Join(t.TempDir(), "disc.png")
	Must(t, os.WriteFile(input, PNG(48, 0), 0o600))
	inBothModes(t, func(t *testing.T, c *cluster) {
		for _, upload := range [][]string{{"-F", "file=@" + input}, {"--data-binary", "@" + input}} {
			svg, err := exec.Command(curl, append(upload, "-fsS", "--noproxy", "*", "http://"+c.api.Address+"/v1/convert")...).Output()
			Must(t, err)
			doc, err := solver.ReadDocument(svg)
			Must(t, err)
			if width, _ := doc.Size(); width != 48 || !bytes.Contains(svg, []byte("<svg")) {
				t.Errorf("curl %v got %.200s", upload, svg)
			}
		}
	})
}

func TestCancelFreesTheCPU(t *testing.T) {
	t.Parallel()
	c := startShared(t, 1)
	j := c.startLongJob()
	c.job("POST "+j.Links["self"]+"/cancel", nil)
	Eventually(t, "the worker is free", func() bool { return c.busyWorkers() == 0 })
	before := cpuTime(t, c.workers)
	time.Sleep(time.Second)
	if used, j := cpuTime(t, c.workers)-before, c.job("GET "+j.Links["self"], nil); used > 200*time.Millisecond || j.Status != job.Canceled || j.Attempts != 1 {
		t.Errorf("the worker used another %v, and the job is %s after %d attempts", used, j.Status, j.Attempts)
	}
}

func TestSIGTERMGivesBackALongJobAndLogsOnlyJSON(t *testing.T) {
	t.Parallel()
	inBothModes(t, func(t *testing.T, c *cluster) {
		j := c.startLongJob()
		all := append([]*Process{c.api}, c.workers...)
		for _, p := range all {
			p.Signal(syscall.SIGTERM)
		}
		for _, p := range all {
			if status := p.Wait(); status != 0 {
				t.Errorf("a process ended with status %d", status)
			}
		}
		for _, p := range all {
			p.Start()
		}
		c.awaitThat(j, "it runs again", func(j job.View) bool { return j.Attempts >= 2 })
		c.job("POST "+j.Links["self"]+"/cancel", nil)
		for _, p := range all {
			for line := range strings.Lines(string(testenv.Read(t, p.Log))) {
				if strings.HasSuffix(line, "\n") && !json.Valid([]byte(line)) || strings.Contains(line, "worker lost") || strings.Contains(line, "secret@") {
					t.Errorf("the log says %s", line)
				}
			}
		}
	}, "DIFFCURVE_DRAIN_TIMEOUT=200ms")
}

func TestAnAPIAndAWorkerAsTwoUsersOfOneGroup(t *testing.T) {
	t.Parallel()
	if os.Getuid() != 0 {
		t.Skip("only root can start processes as other users")
	}
	const apiUser, workerUser, group = 61001, 61002, 61000
	home, err := os.MkdirTemp("", "diffcurve-group-") // nobody else may enter a test's own
	Must(t, err)
	t.Cleanup(func() { Must(t, os.RemoveAll(home)) })
	folder, copied := filepath.Join(home, "storage"), filepath.Join(home, "diffcurve")
	Must(t, errors.Join(os.Chmod(home, 0o755), os.WriteFile(copied, testenv.Read(t, program), 0o755),
		os.Mkdir(folder, 0o700), os.Chown(folder, 0, group), os.Chmod(folder, 0o770)))
	env := []string{"DIFFCURVE_REDIS=" + StartRedis(t).Address, "DIFFCURVE_STORAGE=" + folder}
	runAs := func(user int, command string) *cluster {
		address := FreeAddress(t)
		return &cluster{t: t, api: StartProcess(t, address, env, testenv.Tool(t, "setpriv"), fmt.Sprint("--reuid=", user), fmt.Sprint("--regid=", user),
			fmt.Sprint("--groups=", group), "sh", "-c", "umask 022; exec "+copied+" "+command+" --listen "+address)}
	}
	api := runAs(apiUser, "serve --no-worker")
	older := api.job("POST /v1/jobs", Document(32))
	api.api.Kill()
	succeeds(t, "chmod", "-R", "g-ws", folder+"/v1", folder+"/spool") // as the first release made them
	succeeds(t, "chgrp", "-R", fmt.Sprint(apiUser), folder+"/v1", folder+"/spool")
	api.api.Start()
	locked := api.job("POST /v1/jobs", Document(32))
	Must(t, os.Chmod(filepath.Join(folder, "v1/jobs", locked.ID), 0o750))

	worker := runAs(workerUser, "worker")
	for _, j := range []job.View{older, api.job("POST /v1/jobs", Document(32))} {
		_, err := api.try("GET "+api.job("GET "+j.Links["self"], nil, "Prefer: wait=60").Links["self"]+"/result.svg", nil)
		Must(t, err)
		_, err = api.try("DELETE "+j.Links["self"], nil)
		Must(t, err)
		if _, err := os.Stat(filepath.Join(folder, "v1/jobs", j.ID)); err == nil {
			t.Error("the API could not remove the worker's files")
		}
	}
	if j := api.job("GET "+locked.Links["self"], nil, "Prefer: wait=60"); j.Status != job.Failed || !strings.Contains(j.Error.Detail, "a user or a group") {
		t.Errorf("the job whose folder is locked is %s: %+v", j.Status, j.Error)
	}
	if _, err := worker.try("GET /readyz", nil); err == nil || !strings.Contains(err.Error(), "permission denied") {
		t.Errorf("the worker's readiness: %v", err)
	}
}

func TestTheProbesAnswerWhileTheStoreOpens(t *testing.T) {
	t.Parallel()
	c := &cluster{t: t, folder: t.TempDir()}
	record := filepath.Join(c.folder, "v1/embedded", job.NewID(time.Now()), "record.json")
	Must(t, os.MkdirAll(filepath.Dir(record), 0o700))
	Must(t, syscall.Mkfifo(record, 0o600)) // opening it takes until the test does too
	c.api = c.run(nil, "serve")
	_, err := c.try("GET /healthz", nil)
	Must(t, err)
	if _, err := c.try("GET /readyz", nil); err == nil || !strings.Contains(err.Error(), "being opened") {
		t.Errorf("readiness: %v", err)
	}
	submitted := make(chan error)
	go func() { submitted <- c.requester("POST /v1/convert", Document(32))() }()
	Must(t, os.WriteFile(record, nil, 0o600))
	Must(t, Receive(t, submitted))
	Must(t, c.requester("GET /readyz", nil)())
}
