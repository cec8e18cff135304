//go:build unix

package acceptance

import (
	"path/filepath"
	"strconv"
	"testing"

	. "github.com/diffcurve/diffcurve/internal/servicetest"
	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver"
)

func chromium(t testing.TB) string {
	return testenv.Tool(t, "chromium", "chromium-browser", "google-chrome")
}

func TestThePlaygroundInChromium(t *testing.T) {
	t.Parallel()
	npmTool(t, "playwright-core")
	testenv.Tool(t, "curl")
	run(t, workspace(t, "browser"), []string{
		"CHROMIUM=" + chromium(t),
		"OPEN_SERVICE=" + serve(t, FreeAddress(t)),
		"KEYED_SERVICE=" + serve(t, FreeAddress(t), "--api-keys", "sesame"),
	}, testenv.Tool(t, "node"), "--test-reporter=spec", "playground.js")
}

func TestEditingInChromium(t *testing.T) {
	t.Parallel()
	npmTool(t, "playwright-core")
	run(t, workspace(t, "browser"), []string{"CHROMIUM=" + chromium(t), "OPEN_SERVICE=" + serve(t, FreeAddress(t))},
		testenv.Tool(t, "node"), "--test-reporter=spec", "editing.js")
}

func BenchmarkDraggingInChromium(b *testing.B) {
	npmTool(b, "playwright-core")
	folder := workspace(b, "browser")
	env := []string{"CHROMIUM=" + chromium(b), "OPEN_SERVICE=" + serve(b, FreeAddress(b)), "DOCUMENT=" + filepath.Join(root, "internal/systemtest/testdata/knot.json")}
	for b.Loop() {
		run(b, folder, env, testenv.Tool(b, "node"), "--test-reporter=dot", "dragspeed.js")
	}
	rate, err := strconv.ParseFloat(string(testenv.Read(b, filepath.Join(folder, "rate"))), 64)
	Must(b, err)
	b.ReportMetric(rate, "pictures/s")
}

func TestAGeneratedClientRunsAJob(t *testing.T) {
	t.Parallel()
	folder := workspace(t, "generated")
	run(t, folder, nil, npmTool(t, "openapi-typescript"), filepath.Join(root, "openapi.yaml"), "-o", "schema.d.ts")
	run(t, folder, nil, npmTool(t, "tsc"), "--checkJs", "--allowJs", "--strict", "--noEmit", "--skipLibCheck", "--module", "nodenext", "client.js")
	run(t, folder, []string{"API_KEY=sesame"}, testenv.Tool(t, "node"), "client.js", serve(t, FreeAddress(t), "--api-keys", "sesame"))
	doc, err := solver.ReadDocument(testenv.Read(t, filepath.Join(folder, "photo.svg")))
	Must(t, err)
	if width, _ := doc.Size(); width != 64 {
		t.Errorf("the picture is %v wide", width)
	}
}
