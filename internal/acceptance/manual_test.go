//go:build unix

package acceptance

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	. "github.com/diffcurve/diffcurve/internal/servicetest"
	"github.com/diffcurve/diffcurve/internal/testenv"
)

var (
	fence = regexp.MustCompile("(?ms)^ *```([^\n]*)\n(.*?)^ *```$")
	// forDevelopers matches the commands that a page may show without their being run.
	forDevelopers = regexp.MustCompile(`^(#|$|(\w+=\S* +)*(go (test|install|build|vet|run \./internal/)|git |cd |docker |npm |npx |golangci-lint |\.ci/run))`)
	loopback      = regexp.MustCompile(`(?:127\.0\.0\.1|localhost):(\d+)`)
	outputFlag    = regexp.MustCompile(`\s-o +'?([\w./%{}-]+)`)
	frameNumber   = regexp.MustCompile(`%\d*d|\{name\}`)
	packagePath   = regexp.MustCompile(`\s\./([\w/]+)`)
	relativeLink  = regexp.MustCompile(`\]\(([^:)#]*)(?:#([^)]*))?\)`)
	heading       = regexp.MustCompile(`(?m)^#+ (.*)`)
	punctuation   = regexp.MustCompile(`[^\pL\pN _-]`)
)

// prelude makes a server, which a reader would leave in a terminal of its own, go to the background.
const prelude = `set -eu -o pipefail
diffcurve() {
  if [[ $1 != serve && $1 != worker ]]; then "$PROGRAM" "$@"; return; fi
  local log; log=$(mktemp "$LOGS/XXXXXX")
  "$PROGRAM" "$@" >"$log" 2>&1 &
  until grep -q listening "$log"; do kill -0 $! || { cat "$log"; exit 1; }; sleep 0.05; done
}
trap 'echo "failed: $BASH_COMMAND"' ERR
`

func eachPage(t *testing.T, test func(t *testing.T, path, text string)) {
	pages, err := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	Must(t, err)
	for _, path := range append(pages, filepath.Join(root, "README.md")) {
		t.Run(filepath.Base(path), func(t *testing.T) { test(t, path, string(testenv.Read(t, path))) })
	}
}

// docs/development.md describes the marks on the blocks.
func TestTheManualsExamplesRun(t *testing.T) {
	t.Parallel()
	eachPage(t, func(t *testing.T, path, text string) {
		e := examples{t: t, folder: t.TempDir(), addresses: map[string]string{"8080": FreeAddress(t)}}
		for _, block := range fence.FindAllStringSubmatch(text, -1) {
			e.add(block[1], block[2])
		}
		if e.script != "" {
			e.run()
		} else if filepath.Base(path) == "README.md" {
			t.Error("no block is marked to be run")
		}
	})
}

// examples gathers the blocks of one page into one script.
type examples struct {
	t              *testing.T
	folder, script string
	// addresses holds, for each port that the page names, the free address that stands for it.
	addresses    map[string]string
	needsService bool
}

func (e *examples) add(info, code string) {
	switch info {
	case "sh test":
		e.script += strings.NewReplacer("go run ./cmd/diffcurve", "diffcurve", "./diffcurve ", "diffcurve ", " /srv/", " ./srv/").Replace(e.readdress(code))
	case "go test":
		source := e.write("main.go", e.readdress(code))
		run(e.t, root, nil, "go", "build", "-ldflags=-s", "-o", source+".exe", source)
		e.script += fmt.Sprintf("'%s.exe'\n", source)
	case "json test":
		e.script += fmt.Sprintf("diffcurve render '%s' -o example.svg\n", e.write("curves.json", code))
	case "sh", "bash", "shell", "console":
		for line := range strings.Lines(strings.ReplaceAll(code, "\\\n", " ")) {
			if !forDevelopers.MatchString(strings.TrimSpace(line)) {
				e.t.Errorf("this is never run; mark its block `sh test`: %s", line)
			}
			for _, path := range packagePath.FindAllStringSubmatch(line, -1) {
				_, err := os.Stat(filepath.Join(root, path[1]))
				Must(e.t, err)
			}
		}
	}
}

func (e *examples) write(name, content string) string {
	path := filepath.Join(e.t.TempDir(), name)
	Must(e.t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func (e *examples) readdress(code string) string {
	return loopback.ReplaceAllStringFunc(code, func(address string) string {
		port := Port(address)
		e.needsService = e.needsService || port == "8080"
		if e.addresses[port] == "" && port == "6379" {
			e.addresses[port] = StartRedis(e.t).Address
		} else if e.addresses[port] == "" {
			e.addresses[port] = FreeAddress(e.t)
		}
		return e.addresses[port]
	})
}

func (e *examples) run() {
	t := e.t
	testenv.Tool(t, "curl")
	writePictures(t, e.folder)
	if e.needsService && !strings.Contains(e.script, "diffcurve serve") {
		serve(t, e.addresses["8080"])
	}
	run(t, e.folder, []string{"PROGRAM=" + program, "LOGS=" + t.TempDir(), "DIFFCURVE_LISTEN=" + e.addresses["8080"]},
		testenv.Tool(t, "bash"), "-c", prelude+e.script)
	for _, output := range outputFlag.FindAllStringSubmatch(e.script, -1) {
		written, err := filepath.Glob(filepath.Join(e.folder, frameNumber.ReplaceAllString(output[1], "*")))
		if err != nil || len(written) == 0 {
			t.Fatalf("%s was not written", output[1])
		}
		// A curl that waits too briefly would save the job's JSON under this name.
		if data := string(testenv.Read(t, written[0])); data == "" || strings.HasSuffix(output[1], ".svg") && !strings.Contains(data, "</svg>") {
			t.Errorf("%s holds %.200q", output[1], data)
		}
	}
}

func TestTheManualsLinksLeadSomewhere(t *testing.T) {
	eachPage(t, func(t *testing.T, path, text string) {
		for _, link := range relativeLink.FindAllStringSubmatch(fence.ReplaceAllString(text, ""), -1) {
			target := path
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(path), link[1])
			}
			if _, err := os.Stat(target); err != nil {
				t.Error(err)
			} else if link[2] != "" && !slices.Contains(anchors(string(testenv.Read(t, target))), link[2]) {
				t.Errorf("%s has no heading for #%s", target, link[2])
			}
		}
	})
}

func anchors(text string) (names []string) {
	for _, title := range heading.FindAllStringSubmatch(text, -1) {
		names = append(names, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(title[1]), ""), " ", "-"))
	}
	return names
}
