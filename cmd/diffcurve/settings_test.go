package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/diffcurve/diffcurve/internal/testenv"
)

func TestTheManualsTableOfSettingsMatchesTheFlags(t *testing.T) {
	var want []string
	ofWorker := new(settings).flags("worker")
	new(settings).flags("serve").VisitAll(func(f *flag.Flag) {
		operand, usage := flag.UnquoteUsage(f)
		commands := "serve"
		if ofWorker.Lookup(f.Name) != nil {
			commands = "both"
		}
		want = append(want, fmt.Sprintf("| `%s` | %s | %s | %s |", strings.TrimSpace("--"+f.Name+" "+operand), commands, f.DefValue, usage))
	})
	got := regexp.MustCompile("(?m)^\\| `--.*$").FindAllString(string(testenv.Read(t, "../../docs/operations.md")), -1)
	slices.Sort(want)
	if slices.Sort(got); !slices.Equal(got, want) {
		t.Errorf("docs/operations.md should have these rows, in any order:\n%s", strings.Join(want, "\n"))
	}
}

func TestFlagsOverrideTheEnvironment(t *testing.T) {
	t.Setenv("DIFFCURVE_API_KEYS", "from-environment")
	t.Setenv("DIFFCURVE_RETENTION", "1.5d")
	t.Setenv("DIFFCURVE_MAX_UPLOAD_MB", "3")
	s, err := readSettings("serve", []string{"--api-keys", "ann:a, b"}, io.Discard)
	if err != nil || !slices.Equal(s.api.APIKeys, []string{"ann:a", "b"}) || s.api.Retention != 36*time.Hour || s.api.MaxUploadBytes != 3<<20 {
		t.Errorf("got %+v, %v", s, err)
	}
	t.Setenv("DIFFCURVE_CONCURRENCY", "-1")
	if _, err := readSettings("worker", nil, io.Discard); err == nil || !strings.Contains(err.Error(), "DIFFCURVE_CONCURRENCY") {
		t.Errorf("a bad variable: %v", err)
	}
}

func TestTheServiceRefusesToStartOnBadSettings(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context()) // a server that does start stops at once
	cancel()
	t.Setenv("DIFFCURVE_STORAGE", t.TempDir())
	t.Setenv("DIFFCURVE_LISTEN", "127.0.0.1:0")
	for line, want := range map[string]string{
		"serve --listen :0":              "--allow-anonymous",
		"serve --listen 0.0.0.0:0":       "--api-keys",
		"serve --listen 8080":            "--listen",
		"serve --api-keys ,":             "no key",
		"serve --retention week":         "retention",
		"serve --webhook-secret plain!":  "whsec_",
		"serve --max-upload-mb 0":        "above 0",
		"serve --public-url example.com": "https://HOST",
		"worker":                         "--redis",
	} {
		var stderr strings.Builder
		if status := run(ended, strings.Fields(line), io.Discard, &stderr); status != 2 || !strings.Contains(stderr.String(), want) {
			t.Errorf("%s: status %d and %q; want 2 and %q", line, status, stderr.String(), want)
		}
	}
}
