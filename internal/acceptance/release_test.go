//go:build unix

package acceptance

import (
	"flag"
	"fmt"
	"go/types"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"golang.org/x/tools/go/packages"

	. "github.com/diffcurve/diffcurve/internal/servicetest"
	"github.com/diffcurve/diffcurve/internal/testenv"
)

var freeze = flag.String("freeze", "", "add the interface of the checkout in this folder to testdata/released.txt")

const (
	module   = "github.com/diffcurve/diffcurve"
	released = "testdata/released.txt"
)

// Each line of released.txt is something that programs may rely on. It is a list rather than a
// comparison with a commit, so that it needs no history.
func TestWhatWasReleasedIsStillThere(t *testing.T) {
	t.Parallel()
	promised := strings.FieldsFunc(string(testenv.Read(t, released)), func(c rune) bool { return c == '\n' })
	if *freeze != "" {
		built := filepath.Join(t.TempDir(), "diffcurve")
		run(t, *freeze, nil, "go", "build", "-o", built, "./cmd/diffcurve")
		promised = slices.Compact(slices.Sorted(slices.Values(append(promised, features(t, *freeze, built)...))))
		Must(t, os.WriteFile(released, []byte(strings.Join(promised, "\n")+"\n"), 0o644))
	}
	if len(promised) == 0 {
		t.Fatal("the list is empty")
	}
	present := features(t, root, program)
	for _, feature := range promised {
		if !slices.Contains(present, feature) {
			t.Errorf("gone or changed: %s", feature)
		}
	}
}

func features(t *testing.T, checkout, program string) []string {
	return slices.Concat(goFeatures(t, checkout), flagFeatures(t, program), httpFeatures(t, checkout))
}

func goFeatures(t *testing.T, checkout string) (lines []string) {
	loaded, err := packages.Load(&packages.Config{Dir: checkout, Mode: packages.NeedName | packages.NeedTypes},
		".", "./api", "./api/client", "./samples", "./solver", "./storage", "./worker")
	Must(t, err)
	for _, pkg := range loaded {
		if len(pkg.Errors) > 0 {
			t.Fatal(pkg.Errors)
		}
		for _, name := range pkg.Types.Scope().Names() {
			if object := pkg.Types.Scope().Lookup(name); object.Exported() {
				for _, fact := range facts(object) {
					lines = append(lines, "go "+strings.ReplaceAll(pkg.PkgPath+"."+name+" "+fact, module+"/", ""))
				}
			}
		}
	}
	return lines
}

func facts(object types.Object) []string {
	switch object := object.(type) {
	case *types.Const:
		return []string{fmt.Sprint("const ", spell(object.Type()), " = ", object.Val())}
	case *types.Func:
		return []string{spell(object.Type())}
	case *types.Var:
		return []string{"var " + spell(object.Type())}
	}
	named := object.Type()
	lines := []string{"type " + spell(named.Underlying())}
	if fields, ok := named.Underlying().(*types.Struct); ok { // which may gain fields
		lines = []string{"struct"}
		for i := range fields.NumFields() {
			if field := fields.Field(i); field.Exported() {
				lines = append(lines, strings.TrimSpace(fmt.Sprint("field ", field.Name(), " ", spell(field.Type()), " ", fields.Tag(i))))
			}
		}
		if types.Comparable(named) {
			lines = append(lines, "comparable")
		}
	}
	for receiver, set := range map[string]types.Type{"method ": named, "pointer method ": types.NewPointer(named)} {
		for method := range types.NewMethodSet(set).Methods() {
			if method.Obj().Exported() {
				lines = append(lines, receiver+method.Obj().Name()+" "+spell(method.Type()))
			}
		}
	}
	return lines
}

// spell leaves out the names of a function's parameters, on which no caller relies.
func spell(t types.Type) string {
	signature, ok := t.(*types.Signature)
	if !ok {
		return t.String()
	}
	unnamed := func(tuple *types.Tuple) *types.Tuple {
		var vars []*types.Var
		for v := range tuple.Variables() {
			vars = append(vars, types.NewParam(0, nil, "", v.Type()))
		}
		return types.NewTuple(vars...)
	}
	return types.NewSignatureType(nil, nil, nil, unnamed(signature.Params()), unnamed(signature.Results()), signature.Variadic()).String()
}

func flagFeatures(t *testing.T, program string) (lines []string) {
	for _, command := range []string{"serve", "worker", "convert", "render"} {
		help, err := exec.Command(program, command, "--help").Output()
		Must(t, err)
		for _, match := range regexp.MustCompile(`(?m)^  (-\S+)( ?)`).FindAllStringSubmatch(string(help), -1) {
			lines = append(lines, "flag "+command+" "+match[1]+strings.Replace(match[2], " ", " VALUE", 1))
		}
	}
	return lines
}

func httpFeatures(t *testing.T, checkout string) (lines []string) {
	spec, err := openapi3.NewLoader().LoadFromFile(filepath.Join(checkout, "openapi.yaml"))
	Must(t, err)
	add := func(words ...any) { lines = append(lines, strings.TrimSpace(fmt.Sprintln(words...))) }
	for path, item := range spec.Paths.Map() {
		for method, op := range item.Operations() {
			add("route", method, path, op.OperationID)
			for _, parameter := range op.Parameters {
				add("route", method, path, parameter.Value.In, parameter.Value.Name)
			}
			if op.RequestBody != nil {
				for mediaType := range op.RequestBody.Value.Content {
					add("route", method, path, "takes", mediaType)
				}
			}
			if success := op.Responses.Status(200); success != nil {
				for mediaType := range success.Value.Content {
					add("route", method, path, "gives", mediaType)
				}
			}
		}
	}
	var describe func(name string, schema *openapi3.Schema)
	describe = func(name string, schema *openapi3.Schema) {
		for _, choice := range schema.Enum {
			add("schema", name, "may be", choice)
		}
		for _, member := range schema.Required {
			add("schema", name, "requires", member)
		}
		for member, property := range schema.Properties {
			add("schema", name+"."+member, property.Value.Type.Slice())
			if property.Ref == "" {
				describe(name+"."+member, property.Value)
			}
		}
		for _, part := range schema.AllOf {
			describe(name, part.Value)
		}
	}
	for name, schema := range spec.Components.Schemas {
		describe(name, schema.Value)
	}
	return lines
}
