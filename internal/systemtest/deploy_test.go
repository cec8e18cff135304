//go:build linux

package systemtest

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	. "github.com/diffcurve/diffcurve/internal/servicetest"
	"github.com/diffcurve/diffcurve/internal/testenv"
)

const root = "../.."

func succeeds(t *testing.T, command ...string) string {
	t.Helper()
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Dir = root
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v\n%s", command, err, out)
	}
	return string(out)
}

// deployment returns the text of every file that deploys the service.
func deployment(t *testing.T) string {
	text := testenv.Read(t, root+"/docker-compose.yml")
	for _, name := range FilesUnder(root + "/deploy") {
		if !strings.Contains(name, "_test.") {
			text = append(text, testenv.Read(t, root+"/deploy/"+name)...)
		}
	}
	return string(text)
}

func TestComposeAndPrometheusAcceptTheirFiles(t *testing.T) {
	t.Parallel()
	promtool := testenv.Tool(t, "promtool")
	succeeds(t, promtool, "check", "config", "deploy/prometheus/prometheus.yml")
	succeeds(t, promtool, "test", "rules", "deploy/prometheus/rules_test.yml")
	var compose struct {
		Services map[string]struct{ Volumes []any }
	}
	succeeds(t, testenv.Tool(t, "docker-compose"), "config", "--quiet")
	Must(t, yaml.Unmarshal(testenv.Read(t, root+"/docker-compose.yml"), &compose))
	for _, service := range compose.Services {
		for _, volume := range service.Volumes {
			if source, _, _ := strings.Cut(volume.(string), ":"); strings.HasPrefix(source, ".") {
				_, err := os.Stat(filepath.Join(root, source))
				Must(t, err)
			}
		}
	}
}

func TestDeploymentsUseOnlyRealSettings(t *testing.T) {
	t.Parallel()
	help := succeeds(t, program, "serve", "--help")
	for _, match := range regexp.MustCompile(`DIFFCURVE_(\w+)`).FindAllStringSubmatch(deployment(t), -1) {
		if flag := "--" + strings.ToLower(strings.ReplaceAll(match[1], "_", "-")); !regexp.MustCompile(flag + `\s`).MatchString(help) {
			t.Errorf("%s is no setting", match[0])
		}
	}
}

func TestTheManifestsCommandsStartAndAnswerTheirProbes(t *testing.T) {
	t.Parallel()
	type probe struct {
		Get struct{ Path string } `yaml:"httpGet"`
	}
	type container struct {
		Args      []string
		Liveness  probe `yaml:"livenessProbe"`
		Readiness probe `yaml:"readinessProbe"`
	}
	var kustomization struct{ Resources []string }
	Must(t, yaml.Unmarshal(testenv.Read(t, root+"/deploy/kubernetes/kustomization.yaml"), &kustomization))
	var containers []container
	env := []string{"DIFFCURVE_REDIS=" + StartRedis(t).Address}
	for _, name := range kustomization.Resources {
		for documents := yaml.NewDecoder(bytes.NewReader(testenv.Read(t, root+"/deploy/kubernetes/"+name))); ; {
			var manifest struct {
				Data map[string]string
				Spec struct {
					Template struct {
						Spec struct{ Containers []container }
					}
				}
			}
			err := documents.Decode(&manifest)
			if errors.Is(err, io.EOF) {
				break
			}
			Must(t, err)
			containers = append(containers, manifest.Spec.Template.Spec.Containers...)
			delete(manifest.Data, "DIFFCURVE_STORAGE") // the test has its own
			for name, value := range manifest.Data {
				env = append(env, name+"="+value)
			}
		}
	}
	if len(containers) != 2 {
		t.Fatalf("found %d containers", len(containers))
	}
	for _, container := range containers {
		c := &cluster{t: t, folder: t.TempDir()}
		c.api = c.run(env, container.Args...)
		for _, probe := range []probe{container.Liveness, container.Readiness} {
			Eventually(t, fmt.Sprint(container.Args, " answers ", probe.Get.Path), func() bool {
				answer, err := c.try("GET "+probe.Get.Path, nil)
				return err == nil && bytes.Contains(answer, []byte(`"status"`))
			})
		}
	}
}

func TestPrometheusScrapesEveryMetricThatIsUsedOrDocumented(t *testing.T) {
	t.Parallel()
	c := startShared(t, 1)
	c.job("POST /v1/jobs", PNG(32, 0), "Prefer: wait=60")
	address, settings := FreeAddress(t), filepath.Join(t.TempDir(), "prometheus.yml")
	Must(t, os.WriteFile(settings, fmt.Appendf(nil, "scrape_configs: [{job_name: diffcurve, scrape_interval: 3s, static_configs: [{targets: [%q, %q]}]}]",
		c.api.Address, c.workers[0].Address), 0o600))
	prometheus := &cluster{t: t, api: StartProcess(t, address, nil, testenv.Tool(t, "prometheus"),
		"--config.file", settings, "--web.listen-address", address, "--storage.tsdb.path", t.TempDir())}
	query := func(expression string) (series int, err error) {
		var answer struct{ Data struct{ Result []any } }
		err = prometheus.tryJSON(&answer, "GET /api/v1/query?query="+url.QueryEscape(expression), nil)
		return len(answer.Data.Result), err
	}
	Eventually(t, "both processes are scraped", func() bool {
		series, _ := query(`sum(up) == 2 and sum(diffcurve_jobs_submitted_total) == 1 and sum(diffcurve_jobs_total{outcome="succeeded"}) == 1`)
		return series == 1
	})

	// A name with its selector, so that a misspelt label fails too. No 5xx or refusal has to have happened.
	used := regexp.MustCompile(`\b(diffcurve|process)_[a-z_]+(\{[a-z]+=~?"[a-z_|]+"\})?`)
	manual := string(testenv.Read(t, root+"/docs/operations.md"))
	for _, name := range used.FindAllString(deployment(t)+manual, -1) {
		if series, err := query(name + " or " + regexp.MustCompile(`^\w+`).FindString(name) + "_count"); series == 0 {
			t.Errorf("there is no metric %s (%v)", name, err)
		}
	}
	exposed, err := (&cluster{t: t, api: c.workers[0]}).try("GET /metrics", nil)
	Must(t, err)
	for _, match := range regexp.MustCompile(`# TYPE (diffcurve_\w+)`).FindAllSubmatch(exposed, -1) {
		if !strings.Contains(manual, "`"+string(match[1])+"`") {
			t.Errorf("%s is not in docs/operations.md", match[1])
		}
	}
	var dashboard struct {
		Panels []struct{ Targets []struct{ Expr string } }
	}
	Must(t, yaml.Unmarshal(testenv.Read(t, root+"/deploy/grafana/dashboard.json"), &dashboard))
	for _, panel := range dashboard.Panels {
		for _, target := range panel.Targets {
			_, err := query(strings.ReplaceAll(target.Expr, "$__rate_interval", "1m"))
			Must(t, err)
		}
	}
}

func TestKEDADoesNotTakeMissingGaugesForAnEmptyQueue(t *testing.T) {
	t.Parallel()
	var scaled struct {
		Spec struct {
			Triggers []struct{ Metadata map[string]string }
		}
	}
	Must(t, yaml.Unmarshal(testenv.Read(t, root+"/deploy/kubernetes/scaling.yaml"), &scaled))
	if trigger := scaled.Spec.Triggers[0].Metadata; trigger["ignoreNullValues"] != "false" {
		t.Errorf("the trigger is %v", trigger)
	}
}
