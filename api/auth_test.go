package api

import (
	"maps"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	. "github.com/diffcurve/diffcurve/internal/servicetest"
	"github.com/diffcurve/diffcurve/storage"
)

const ann, bob = "Authorization: Bearer a", "Authorization: Bearer b"

func TestAKeySeesOnlyItsOwnJobs(t *testing.T) {
	s := start(t, func(c *Config) { c.APIKeys = []string{"ann:a", "ann:next", "b"} }).work(QuickConvert)
	j := s.finished(ann)
	lines := []string{"POST /v1/jobs/" + j.ID + "/cancel", "DELETE /v1/jobs/" + j.ID}
	for _, link := range j.Links {
		path, _, _ := strings.Cut(link, "?")
		lines = append(lines, "GET "+path)
		s.do(http.StatusOK, "GET "+path, nil, "Authorization: bearer next")
	}
	for _, line := range lines {
		s.do(http.StatusNotFound, line, nil, bob)
	}
	for _, line := range append(lines, "GET /v1/jobs", "POST /v1/jobs", "POST /v1/convert", "POST /v1/render", "GET /v1/webhook-secret") {
		s.do(http.StatusUnauthorized, line, nil).has("WWW-Authenticate", `Bearer realm="diffcurve"`)
		s.do(http.StatusUnauthorized, line, nil, "Authorization: Bearer ann").says("unauthorized", "not known")
	}
	if len(s.list("", ann).Jobs) != 1 || len(s.list("", bob).Jobs) != 0 {
		t.Error("the lists are mixed up")
	}
}

func TestSignedLinksReadOneJobUntilTheyExpire(t *testing.T) {
	t.Parallel()
	place := storage.Config{Redis: StartRedis(t).Address, Files: t.TempDir()}
	withKeys := func(keys ...string) *service { return startOn(t, place, func(c *Config) { c.APIKeys = keys }) }
	s, second, withdrawn := withKeys("ann:a").work(QuickConvert), withKeys("ann:a"), withKeys("bob:b")
	j, other := s.finished(ann), s.finished(ann)
	if left := time.Until(j.LinksExpireAt); left < 55*time.Minute || left > 67*time.Minute {
		t.Errorf("the links last for %v", left)
	}
	for _, link := range j.Links {
		second.do(http.StatusOK, "GET "+link, nil)
	}
	path, token, _ := strings.Cut(j.Links["self"], "?token=")
	s.do(http.StatusUnauthorized, "DELETE "+path+"?token="+token, nil)
	s.do(http.StatusUnauthorized, "POST "+path+"/cancel?token="+token, nil)
	s.do(http.StatusUnauthorized, "GET /v1/jobs?token="+token, nil)
	s.do(http.StatusUnauthorized, "GET /v1/jobs/"+other.ID+"?token="+token, nil).says("unauthorized", "not valid")
	s.do(http.StatusUnauthorized, "GET "+path+"?token=1"+token, nil).says("unauthorized", "not valid")
	withdrawn.do(http.StatusUnauthorized, "GET "+j.Links["self"], nil).says("unauthorized", "withdrawn")

	lasting := func(d time.Duration) string {
		token, err := s.handler.sign(t.Context(), j.ID, time.Now().Add(d))
		Must(t, err)
		return path + "?token=" + token
	}
	s.do(http.StatusUnauthorized, "GET "+lasting(-time.Second), nil).says("unauthorized", "expired")
	if link := lasting(5 * time.Minute); s.do(http.StatusOK, "GET "+link, nil).job().Links["self"] != link {
		t.Error("a link renewed itself")
	}
}

func TestBadKeysAreRefusedWithoutBeingShown(t *testing.T) {
	for _, keys := range [][]string{{""}, {"ann:"}, {"ann:hunter2", "bob:hunter2"}} {
		if _, err := parseKeys(keys); err == nil || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%q: %v", keys, err)
		}
	}
}

func TestCORSAndTheGuardsOfAKeylessService(t *testing.T) {
	s := start(t, func(c *Config) { c.CORSOrigins = []string{"https://app.example", "https://*.preview.example"} })
	for origin, allowed := range map[string]bool{"https://app.example": true, "https://7.preview.example": true,
		"https://app.example.net": false, "http://app.example": false, "https://preview.example": false} {
		status, echo := http.StatusForbidden, ""
		if allowed {
			status, echo = http.StatusAccepted, origin
		}
		s.do(http.StatusOK, "OPTIONS /v1/jobs", nil, "Origin: "+origin, "Access-Control-Request-Method: POST",
			"Access-Control-Request-Headers: authorization,idempotency-key,prefer,traceparent,x-requested-with").has("Access-Control-Allow-Origin", echo)
		s.do(status, "POST /v1/jobs", picture, "Origin: "+origin, "Sec-Fetch-Site: cross-site").has("Access-Control-Allow-Origin", echo)
	}
	s.submit("Origin: "+s.url, "Sec-Fetch-Site: same-origin")
	for _, host := range []string{"localhost:8080", "[::1]:8080", "curves.localhost"} {
		s.list("", "Host: "+host)
	}
	s.do(http.StatusForbidden, "GET /v1/jobs", nil, "Host: curves.example").says("forbidden", "--allow-anonymous")

	open := startOn(t, storage.Config{Files: t.TempDir()}, func(c *Config) { c.AllowAnonymous = true })
	open.do(http.StatusOK, "GET /v1/jobs", nil, "Host: curves.example", "Origin: https://app.example").has("Access-Control-Allow-Origin", "")
}

func TestAPublicURLBeginsEveryLink(t *testing.T) {
	const public = "https://curves.example/tools/curves"
	s := start(t, func(c *Config) { c.PublicURL = public + "/" }).work(QuickConvert)
	receiver, hooked := StartReceiver(t)
	// A browser on plain HTTP sends only its origin, which the Host from a proxy need not match.
	answer := s.do(http.StatusOK, "POST /v1/jobs?webhook_url="+receiver, picture, "Prefer: wait=60", "Origin: https://curves.example")
	j := answer.job()
	answer.has("Location", public+"/v1/jobs/"+j.ID)
	if got := Receive(t, hooked).Links; !maps.Equal(got, j.Links) {
		t.Errorf("the webhook's links are %v", got)
	}
	for _, link := range j.Links {
		path, ok := strings.CutPrefix(link, public)
		if !ok {
			t.Fatalf("a link is %s", link)
		}
		s.do(http.StatusOK, "GET "+path, nil)
	}
	for path, want := range map[string]int{"/tools/curves": 307, "/tools/curves/": 200, "/tools/curves/v1/jobs/" + j.ID: 200, "/tools/curvesv1/jobs": 404} {
		response := httptest.NewRecorder()
		if s.handler.ServeHTTP(response, httptest.NewRequest(http.MethodGet, s.url+path, nil)); response.Code != want {
			t.Errorf("from a proxy that keeps the prefix, %s gets %d", path, response.Code)
		}
	}
	if !strings.Contains(string(s.do(http.StatusOK, "GET /openapi.yaml", nil).body), `- url: "`+public+`"`) {
		t.Error("the specification does not name the public URL")
	}
}
