//go:build unix

package acceptance

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/diffcurve/diffcurve/internal/servicetest"
	"github.com/diffcurve/diffcurve/internal/testenv"
)

// startNginx runs nginx with a server block in which 8000 is its port and 8080 the service's. Its default
// read timeout is one second rather than sixty, so that a short wait shows whether the block lifts it.
func startNginx(t *testing.T, block, address, service string) {
	folder := t.TempDir()
	settings := "daemon off; master_process off; pid nginx.pid; events {}\nhttp { access_log off; proxy_read_timeout 1s;\n"
	for _, kind := range []string{"client_body", "proxy", "fastcgi", "uwsgi", "scgi"} {
		settings += fmt.Sprintf("%s_temp_path %[1]s;\n", kind)
	}
	settings += strings.NewReplacer("127.0.0.1:8000", address, "127.0.0.1:8080", service).Replace(block) + "}\n"
	Must(t, os.WriteFile(filepath.Join(folder, "nginx.conf"), []byte(settings), 0o600))
	StartProcess(t, address, nil, testenv.Tool(t, "nginx", "/usr/sbin/nginx"), "-p", folder, "-c", "nginx.conf", "-e", "stderr")
}

// proxied is an API with no worker, behind nginx as deploy/nginx has it.
type proxied struct {
	t   *testing.T
	url string
	api *Process
	env []string
}

func startProxied(t *testing.T) *proxied {
	front, back := FreeAddress(t), FreeAddress(t)
	p := &proxied{t: t, url: "http://" + front + "/diffcurve", env: []string{"DIFFCURVE_REDIS=" + StartRedis(t).Address, "DIFFCURVE_STORAGE=" + t.TempDir()}}
	p.api = StartProcess(t, back, p.env, program, "serve", "--no-worker", "--listen", back, "--public-url", p.url)
	startNginx(t, string(testenv.Read(t, filepath.Join(root, "deploy/nginx/diffcurve.conf"))), front, back)
	return p
}

func (p *proxied) startWorker() {
	address := FreeAddress(p.t)
	StartProcess(p.t, address, p.env, program, "worker", "--listen", address, "--allow-private-webhooks")
}

func expect(t *testing.T, status int, method, url, wait string, body []byte) []byte {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, url, bytes.NewReader(body))
	Must(t, err)
	request.Header.Set("Prefer", "wait="+wait)
	response, err := http.DefaultClient.Do(request)
	Must(t, err)
	defer func() { _ = response.Body.Close() }()
	if body, err = io.ReadAll(response.Body); err != nil || response.StatusCode != status {
		t.Fatalf("%s %s: %s, %v: %.300s", method, url, response.Status, err, body)
	}
	return body
}

func TestLongWaitsLargeFilesAndLinksThroughNginx(t *testing.T) {
	t.Parallel()
	p, large := startProxied(t), append(PNG(16, 0), make([]byte, 2<<20)...)
	plain := FreeAddress(t)
	startNginx(t, "server { listen 127.0.0.1:8000; location / { proxy_pass http://127.0.0.1:8080; } }", plain, p.api.Address)
	expect(t, http.StatusGatewayTimeout, "POST", "http://"+plain+"/v1/jobs", "2", Document(32))
	expect(t, http.StatusRequestEntityTooLarge, "POST", "http://"+plain+"/v1/jobs", "0", large)

	receiver, hooked := StartReceiver(t)
	expect(t, http.StatusAccepted, "POST", p.url+"/v1/jobs?webhook_url="+receiver, "2", large)
	p.startWorker()
	links := Receive(t, hooked).Links
	for _, link := range links {
		expect(t, http.StatusOK, "GET", link, "0", nil)
	}
	if !bytes.Equal(expect(t, http.StatusOK, "GET", links["input"], "0", nil), large) {
		t.Error("the file has changed on its way")
	}
	expect(t, http.StatusOK, "GET", p.url, "0", nil)
	for _, private := range []string{"/metrics", "/readyz", "/diffcurve/metrics"} {
		expect(t, http.StatusNotFound, "GET", p.url+private, "0", nil)
	}
}

func TestThePlaygroundAndTheManualsEventSourceThroughNginx(t *testing.T) {
	t.Parallel()
	npmTool(t, "playwright-core")
	p, example := startProxied(t), ""
	for _, block := range fence.FindAllStringSubmatch(string(testenv.Read(t, filepath.Join(root, "docs/api.md"))), -1) {
		if strings.Contains(block[2], "new EventSource") {
			example = block[2]
		}
	}
	// The script says when each process is to go or come.
	steps := http.NewServeMux()
	steps.HandleFunc("/kill-api", func(http.ResponseWriter, *http.Request) { p.api.Kill() })
	steps.HandleFunc("/start-api", func(http.ResponseWriter, *http.Request) { p.api.Start() })
	steps.HandleFunc("/start-worker", func(http.ResponseWriter, *http.Request) { p.startWorker() })
	operator := httptest.NewServer(steps)
	defer operator.Close()
	run(t, workspace(t, "browser"), []string{"CHROMIUM=" + chromium(t), "OPEN_SERVICE=" + p.url + "/", "OPERATOR=" + operator.URL, "EXAMPLE=" + example},
		testenv.Tool(t, "node"), "--test-reporter=spec", "proxy.js")
}
