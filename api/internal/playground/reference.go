package playground

import (
	"cmp"
	"html/template"
	"regexp"
	"slices"
	"strings"
)

// reference is openapi.yaml, arranged for reading.
type reference struct {
	Description string
	Groups      []group
	Schemas     []field
}

type group struct {
	Name, Description string
	Operations        []operation
}

type operation struct {
	ID, Method, Path, Summary, Description string
	Parameters, Bodies                     []field
	Successes, Failures                    []response
	Callbacks                              []operation
}

type response struct {
	Status, Description string
	Bodies              []field
}

// field is anything with a name and a schema: a parameter, a body, a property or a named schema.
type field struct {
	Name, In, Description string
	Required              bool
	// Type is in words, Link names the schema that it refers to, and Limits bounds its values.
	Type, Link, Limits string
	Fields             []field
}

func readReference(text string) (r reference, err error) {
	spec, err := parseSpec(text)
	if err != nil {
		return r, err
	}
	r.Description = spec.text("info", "description")
	for _, tag := range spec.at("tags").items() {
		g := group{Name: tag.text("name"), Description: tag.text("description")}
		for path, methods := range spec.at("paths").members {
			for method, op := range methods.members {
				if slices.ContainsFunc(op.at("tags").items(), func(n node) bool { return n.text() == g.Name }) {
					g.Operations = append(g.Operations, readOperation(method, path, op))
				}
			}
		}
		r.Groups = append(r.Groups, g)
	}
	for name, schema := range spec.at("components", "schemas").members {
		if f := readField(name, schema); f.Fields != nil {
			r.Schemas = append(r.Schemas, f)
		}
	}
	return r, nil
}

func readOperation(method, path string, n node) operation {
	op := operation{ID: n.text("operationId"), Method: strings.ToUpper(method), Path: path,
		Summary: n.text("summary"), Description: n.text("description"), Bodies: readBodies(n.at("requestBody"))}
	for _, parameter := range n.at("parameters").items() {
		parameter = parameter.resolved()
		f := readField(parameter.text("name"), parameter.at("schema"))
		f.In, f.Required = parameter.text("in"), parameter.text("required") == "true"
		f.Description = cmp.Or(parameter.text("description"), f.Description)
		op.Parameters = append(op.Parameters, f)
	}
	for status, answer := range n.at("responses").members {
		r := response{status, answer.resolved().text("description"), readBodies(answer.resolved())}
		if status < "400" {
			op.Successes = append(op.Successes, r)
		} else {
			op.Failures = append(op.Failures, r)
		}
	}
	slices.SortFunc(op.Failures, func(a, b response) int { return cmp.Compare(a.Status, b.Status) })
	for name, callback := range n.at("callbacks").members {
		for target, methods := range callback.members {
			for method, call := range methods.members {
				called := readOperation(method, strings.Replace(target, "$request.query.", "", 1), call)
				called.ID = name
				op.Callbacks = append(op.Callbacks, called)
			}
		}
	}
	return op
}

func readBodies(n node) (bodies []field) {
	for mediaType, content := range n.at("content").members {
		bodies = append(bodies, readField(mediaType, content.at("schema")))
	}
	return bodies
}

// readField links to a named object, and spells out any other schema.
func readField(name string, n node) field {
	schema := n.resolved()
	f := field{Name: name, Description: schema.text("description"), Type: schema.text("type"), Limits: limits(schema)}
	target, named := strings.CutPrefix(n.text("$ref"), "#/components/schemas/")
	switch {
	case named && (schema.at("properties").exists() || schema.at("allOf").exists()):
		f.Type, f.Link = target, target
	case f.Type == "array":
		item := readField("", schema.at("items"))
		if strings.Contains(item.Type, " ") {
			item.Type = "(" + item.Type + ")"
		}
		f.Type, f.Link, f.Fields = item.Type+"[]", item.Link, item.Fields
	case schema.at("oneOf").exists():
		var choices []string
		for _, choice := range schema.at("oneOf").items() {
			choices = append(choices, readField("", choice).Type)
		}
		f.Type = strings.Join(choices, " or ")
	case schema.text("format") == "binary":
		f.Type = "file"
	default:
		f.Type, f.Fields = cmp.Or(schema.text("format"), f.Type), readProperties(schema)
	}
	return f
}

func readProperties(schema node) (fields []field) {
	for name, property := range schema.at("properties").members {
		f := readField(name, property)
		f.Required = slices.ContainsFunc(schema.at("required").items(), func(n node) bool { return n.text() == name })
		fields = append(fields, f)
	}
	for _, part := range schema.at("allOf").items() {
		fields = append(fields, readProperties(part.resolved())...)
	}
	return fields
}

func limits(schema node) string {
	var parts []string
	for _, choice := range schema.at("enum").items() {
		parts = append(parts, "`"+choice.text()+"`")
	}
	switch least, most := schema.text("minimum"), schema.text("maximum"); {
	case most != "":
		parts = append(parts, least+" to "+most)
	case least != "":
		parts = append(parts, "from "+least)
	}
	for _, phrase := range [][3]string{{"at most ", "maxLength", " characters"}, {"at most ", "maxItems", ""}, {"default ", "default", ""}} {
		if value := schema.text(phrase[1]); value != "" {
			parts = append(parts, phrase[0]+value+phrase[2])
		}
	}
	return strings.Join(parts, ", ")
}

var codeSpan = regexp.MustCompile("`([^`]+)`")

// prose draws the little Markdown that the specification uses: paragraphs, lists and code.
func prose(text string) template.HTML {
	var html strings.Builder
	for block := range strings.SplitSeq(strings.TrimSpace(text), "\n\n") {
		block = codeSpan.ReplaceAllString(template.HTMLEscapeString(block), "<code>$1</code>")
		if items, isList := strings.CutPrefix(block, "- "); isList {
			html.WriteString("<ul><li>" + strings.ReplaceAll(items, "\n- ", "</li><li>") + "</li></ul>")
		} else if block != "" {
			html.WriteString("<p>" + block + "</p>")
		}
	}
	return template.HTML(html.String())
}
