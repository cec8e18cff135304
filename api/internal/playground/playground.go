// Package playground serves the page for trying the service, and the reference of its API.
// The browser code in static/js is plain ES modules, typed by JSDoc: `npx tsc -p .` checks it.
package playground

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"fmt"
	"html/template"
	"io/fs"
	"net/http"
	"path"
	"strings"
	"sync"
	"time"

	"github.com/klauspost/compress/gzhttp"

	"github.com/diffcurve/diffcurve"
	"github.com/diffcurve/diffcurve/samples"
	"github.com/diffcurve/diffcurve/solver"
)

// policy lets a page load from its own origin alone, and never make markup from a string.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

var (
	//go:embed pages
	pages embed.FS
	//go:embed static
	static embed.FS

	// mediaTypes does not rely on package mime, which on Windows may call a script plain text.
	mediaTypes = map[string]string{
		"": "text/html; charset=utf-8", ".css": "text/css; charset=utf-8", ".js": "text/javascript; charset=utf-8",
		".svg": "image/svg+xml", ".png": "image/png",
	}
	site = sync.OnceValues(build)
)

// sample is a picture that the page offers.
type sample struct{ Title, File, Thumbnail string }

var offered = []sample{
	{"Logo", "logo.png", "logo.png"},
	{"Knot", "knot.png", "knot.png"},
	{"Torus", "torus.png", "torus.png"},
	{"Box", "box.png", "box.png"},
	{"Gradient mesh", "mesh.svg", "mesh.thumbnail.png"},
}

// Handler serves /, /reference and their files under /playground/.
func Handler() http.HandlerFunc {
	return gzhttp.GzipHandler(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		files, err := site()
		if err != nil {
			panic(err) // only a change to the embedded files can cause it, and the tests would show that
		}
		data, found := files[r.URL.Path]
		if !found {
			http.NotFound(w, r)
			return
		}
		w.Header().Set("Content-Type", mediaTypes[path.Ext(r.URL.Path)])
		w.Header().Set("Content-Security-Policy", policy)
		w.Header().Set("Referrer-Policy", "no-referrer")
		w.Header().Set("Cache-Control", "no-cache")
		w.Header().Set("ETag", fmt.Sprintf(`W/"%.12x"`, sha256.Sum256(data)))
		http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(data))
	}))
}

// build returns every file by the path at which it is served.
func build() (map[string][]byte, error) {
	templates, err := template.New("").Funcs(template.FuncMap{"label": label, "prose": prose}).ParseFS(pages, "pages/*.html")
	if err != nil {
		return nil, err
	}
	reference, err := readReference(diffcurve.OpenAPI())
	if err != nil {
		return nil, err
	}
	var home, manual bytes.Buffer
	if err := templates.ExecuteTemplate(&home, "index.html", map[string]any{"Options": solver.OptionSpecs(), "Samples": offered}); err != nil {
		return nil, err
	}
	if err := templates.ExecuteTemplate(&manual, "reference.html", reference); err != nil {
		return nil, err
	}
	files := map[string][]byte{"/": home.Bytes(), "/reference": manual.Bytes()}
	if err := addFiles(files, "/playground", static, "static"); err != nil {
		return nil, err
	}
	return files, addFiles(files, "/playground/samples/", samples.Files(), ".")
}

func addFiles(files map[string][]byte, prefix string, from fs.FS, root string) error {
	return fs.WalkDir(from, root, func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files[prefix+strings.TrimPrefix(name, root)], err = fs.ReadFile(from, name)
		}
		return err
	})
}

// label turns max_size into "Max size".
func label(name string) string {
	return strings.ToUpper(name[:1]) + strings.ReplaceAll(name[1:], "_", " ")
}
