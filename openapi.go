// Package diffcurve holds the specification of the HTTP API. The library is package solver, the
// Go client is api/client, and the program is cmd/diffcurve.
package diffcurve

import _ "embed"

//go:embed openapi.yaml
var openAPI string

// OpenAPI returns the specification, as YAML.
func OpenAPI() string { return openAPI }
