package api

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/getkin/kin-openapi/routers/legacy"
	"github.com/go-chi/chi/v5"

	"github.com/diffcurve/diffcurve"
	. "github.com/diffcurve/diffcurve/internal/servicetest"
	"github.com/diffcurve/diffcurve/solver"
)

var (
	spec       *openapi3.T
	specRouter routers.Router
)

func TestMain(m *testing.M) {
	UseTestCredentials()
	if err := loadSpec(); err != nil {
		fmt.Fprintln(os.Stderr, "openapi.yaml:", err)
		os.Exit(1)
	}
	os.Exit(m.Run())
}

// loadSpec closes every schema that does not say otherwise, so that an undocumented field fails a test.
func loadSpec() (err error) {
	if spec, err = openapi3.NewLoader().LoadFromData([]byte(diffcurve.OpenAPI())); err != nil {
		return err
	}
	spec.Servers = nil
	for _, schema := range spec.Components.Schemas {
		if len(schema.Value.Properties) > 0 && schema.Value.AdditionalProperties.Has == nil {
			schema.Value.AdditionalProperties.Has = new(false)
		}
	}
	for _, mediaType := range []string{svgType, "image/png", "application/pdf", "application/xml", "text/event-stream", "text/html"} {
		openapi3filter.RegisterBodyDecoder(mediaType, openapi3filter.FileBodyDecoder)
	}
	openapi3filter.RegisterBodyDecoder("application/schema+json", openapi3filter.JSONBodyDecoder)
	specRouter, err = legacy.NewRouter(spec) // which also validates it
	return err
}

func checkAgainstSpec(t *testing.T, response *http.Response, body []byte) {
	t.Helper()
	request := response.Request
	if request.Method == http.MethodOptions || request.Method == http.MethodHead || response.Header.Get("Content-Encoding") != "" {
		return
	}
	route, parameters, err := specRouter.FindRoute(request)
	if err != nil {
		if response.StatusCode != http.StatusNotFound && response.StatusCode != http.StatusMethodNotAllowed {
			t.Errorf("%s %s is not in openapi.yaml", request.Method, request.URL.Path)
		}
		checkSchema(t, "Problem", body)
		return
	}
	err = openapi3filter.ValidateResponse(t.Context(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: &openapi3filter.RequestValidationInput{Request: request, PathParams: parameters, Route: route},
		Status:                 response.StatusCode, Header: response.Header, Body: io.NopCloser(bytes.NewReader(body)),
		Options: &openapi3filter.Options{IncludeResponseStatus: true},
	})
	if err != nil {
		t.Errorf("%s %s breaks openapi.yaml: %.600v", request.Method, request.URL.Path, err)
	}
}

func checkSchema(t *testing.T, name string, data []byte) {
	t.Helper()
	var value any
	Must(t, json.Unmarshal(data, &value))
	if err := spec.Components.Schemas[name].Value.VisitJSON(value); err != nil {
		t.Errorf("not a %s of openapi.yaml: %.600v", name, err)
	}
}

func TestTheSpecificationListsExactlyTheRoutes(t *testing.T) {
	s := start(t, nil)
	var served, specified []string
	Must(t, chi.Walk(s.handler.router.(chi.Routes), func(method, route string, _ http.Handler, _ ...func(http.Handler) http.Handler) error {
		if !strings.HasSuffix(route, "*") { // the playground's own files
			served = append(served, method+" "+route)
		}
		return nil
	}))
	for path, item := range spec.Paths.Map() {
		for method := range item.Operations() {
			specified = append(specified, method+" "+path)
			if method == http.MethodGet && !strings.Contains(path, "{") {
				s.do(http.StatusOK, "GET "+path, nil)
			}
		}
	}
	slices.Sort(served)
	if slices.Sort(specified); !slices.Equal(served, specified) {
		t.Errorf("served:    %v\nspecified: %v", served, specified)
	}
}

func TestTheSpecificationHasTheSolversOptions(t *testing.T) {
	properties := spec.Components.Schemas["Options"].Value.Properties
	if len(properties) != len(solver.OptionSpecs()) {
		t.Errorf("it has %d options, and the solver %d", len(properties), len(solver.OptionSpecs()))
	}
	for _, option := range solver.OptionSpecs() {
		if properties[option.Name] == nil || slices.ContainsFunc([]string{"/v1/jobs", "/v1/convert"}, func(path string) bool {
			return spec.Paths.Value(path).Post.Parameters.GetByInAndName("query", option.Name) == nil
		}) {
			t.Fatalf("%s is missing from the schema or the query", option.Name)
		}
		schema := properties[option.Name].Value
		numeric := option.Type == "number" || option.Type == "integer"
		if !schema.Type.Is(option.Type) || fmt.Sprint(schema.Enum) != fmt.Sprint(option.Choices) ||
			numeric && (*schema.Min != option.Min || *schema.Max != option.Max) {
			t.Errorf("%s differs from the solver's %+v", option.Name, option)
		}
	}
}
