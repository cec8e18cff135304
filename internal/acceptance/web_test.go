//go:build unix

package acceptance

import (
	"path/filepath"
	"testing"

	. "github.com/diffcurve/diffcurve/internal/servicetest"
	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver"
)

func chromium(t *testing.T) string {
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
