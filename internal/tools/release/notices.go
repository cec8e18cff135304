package main

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
)

var noticeName = regexp.MustCompile(`(?i)^(licen[cs]e|copying|notice|patents|third_party_licenses)`)

// These are for code and data that packages hold without their notices. Those of the libraries and
// of Unicode are Debian's records of them.
//
//go:embed notices
var supplements embed.FS

// supplemented names, for a package, what it holds.
var supplemented = map[string][]string{
	"github.com/gen2brain/avif":     {"aom", "libyuv", "wasi-libc"}, // compiled into its WebAssembly
	"golang.org/x/net/publicsuffix": {"public-suffix-list"},
	"unicode":                       {"unicode"},
}

const listFormat = `{{.ImportPath}}{{with .Module}}{{if not .Main}}	{{.Path}}	{{.Version}}	{{.Dir}}{{range $.EmbedFiles}}	{{.}}{{end}}{{end}}{{end}}`

func (r release) writeNotices(name string) error {
	text, err := r.notices(r.env)
	if err != nil {
		return err
	}
	return os.WriteFile(name, text, 0o666)
}

// notices gathers the licences of all that is linked or embedded, which most ask to go with any copy.
func (r release) notices(env []string) ([]byte, error) {
	listed, err := r.goOnProgram(env, "list", "-deps", "-f", listFormat)
	if err != nil {
		return nil, err
	}
	byTitle := map[string][]byte{}
	for line := range strings.SplitSeq(listed, "\n") {
		fields := strings.Split(line, "\t")
		for _, name := range supplemented[fields[0]] {
			if byTitle[name+", in "+fields[0]], err = supplements.ReadFile("notices/" + name + ".txt"); err != nil {
				return nil, err
			}
		}
		if len(fields) == 1 {
			continue // it is Go's, or ours
		}
		module, version := fields[1], fields[2]
		found, err := noticesOf(os.DirFS(fields[3]), path.Join(".", strings.TrimPrefix(fields[0], module)), fields[4:])
		if err != nil {
			return nil, fmt.Errorf("%s: %w", fields[0], err)
		}
		for name, notice := range found {
			byTitle[module+" "+version+": "+name] = notice
		}
	}
	text := []byte("diffcurve holds code, fonts and data under these notices. Go's standard library has the licence of golang.org/x/sys.\n")
	for _, title := range slices.Sorted(maps.Keys(byTitle)) {
		text = fmt.Appendf(text, "\n==== %s ====\n\n%s", title, byTitle[title])
	}
	return text, nil
}

// noticesOf returns the notices in a package's folder, beside the files that it embeds, and in the
// folders above, up to its module's. Code that a module has copied keeps its own notice there.
func noticesOf(module fs.FS, folder string, embedded []string) (contents, error) {
	folders := map[string]bool{".": true}
	for _, file := range append([]string{"any.go"}, embedded...) {
		for at := path.Dir(path.Join(folder, file)); at != "."; at = path.Dir(at) {
			folders[at] = true
		}
	}
	found := contents{}
	for at := range folders {
		entries, err := fs.ReadDir(module, at)
		if err != nil {
			return nil, err
		}
		for _, entry := range entries {
			if noticeName.MatchString(entry.Name()) && path.Ext(entry.Name()) != ".go" {
				if err := found.addTree(module, path.Join(at, entry.Name())); err != nil {
					return nil, err
				}
			}
		}
	}
	if len(found) == 0 {
		return nil, errors.New("it has no licence file")
	}
	return found, nil
}
