package curvedoc

import _ "embed"

// Schema is the JSON Schema of the document. Validate also checks what a schema cannot say.
//
//go:embed curves.schema.json
var Schema string
