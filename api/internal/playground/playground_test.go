package playground

import (
	"html"
	"net/http"
	"net/http/httptest"
	"path"
	"regexp"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/diffcurve/diffcurve"
)

func get(target, etag string) *httptest.ResponseRecorder {
	request, response := httptest.NewRequest(http.MethodGet, target, nil), httptest.NewRecorder()
	request.Header.Set("If-None-Match", etag)
	Handler()(response, request)
	return response
}

func TestEveryFileIsServedUnderThePolicy(t *testing.T) {
	files, err := site()
	if err != nil {
		t.Fatal(err)
	}
	for name := range files {
		response := get(name, "")
		if header := response.Header(); response.Code != http.StatusOK || mediaTypes[path.Ext(name)] == "" || header.Get("Content-Security-Policy") != policy {
			t.Errorf("%s: %d with %v", name, response.Code, header)
		}
		if again := get(name, response.Header().Get("ETag")); again.Code != http.StatusNotModified {
			t.Errorf("%s: a copy that is current got %d", name, again.Code)
		}
	}
	if code := get("/playground/js/", "").Code; code != http.StatusNotFound {
		t.Errorf("a folder got %d", code)
	}
}

func TestTheReferenceHasEveryOperationAndField(t *testing.T) {
	spec, err := openapi3.NewLoader().LoadFromData([]byte(diffcurve.OpenAPI()))
	if err != nil {
		t.Fatal(err)
	}
	page := html.UnescapeString(get("/reference", "").Body.String())
	expect := func(id, text string) {
		t.Helper()
		_, section, _ := strings.Cut(page, `<section id="`+id+`">`)
		if section, _, _ = strings.Cut(section, "</section>"); !strings.Contains(section, text) {
			t.Errorf("the section %s lacks %s", id, text)
		}
	}
	for route, item := range spec.Paths.Map() {
		for method, op := range item.Operations() {
			expect(op.OperationID, method+"</b><code>"+route+"</code>")
			for _, parameter := range op.Parameters {
				expect(op.OperationID, "<b>"+parameter.Value.Name+"</b>")
			}
			for status := range op.Responses.Map() {
				expect(op.OperationID, "<dt>"+status+"</dt>")
			}
		}
	}
	for name, schema := range spec.Components.Schemas {
		for property := range schema.Value.Properties {
			expect(name, "<b>"+property+"</b>")
		}
	}
	expect("Submission", "<b>max_size</b><span>integer</span>")
	expect("followJob", "<li><code>pass</code>")
	for _, link := range regexp.MustCompile(`href="#([^"]*)"`).FindAllStringSubmatch(page, -1) {
		expect(link[1], "<h3>")
	}
}

func TestProseKeepsMarkupAsText(t *testing.T) {
	const want = "<p>An <code>&lt;img&gt;</code> &amp; more</p><ul><li>a</li><li>&lt;b&gt;</li></ul>"
	if got := prose("An `<img>` & more\n\n- a\n- <b>\n"); got != want {
		t.Errorf("got %s", got)
	}
}
