//go:build linux

package systemtest

import (
	"bytes"
	"encoding/json"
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
			svg, err := exec.Command(curl, append(upload, "-fsS", "--noproxy", "*", "-H", "Prefer: wait=60", "-H", "Accept: image/svg+xml",
				"http://"+c.api.Address+"/v1/jobs")...).Output()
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
