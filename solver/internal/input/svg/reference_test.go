package svg

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"codeberg.org/go-fonts/dejavu/dejavusans"
	"codeberg.org/go-fonts/liberation/liberationmonoregular"
	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-fonts/liberation/liberationserifbolditalic"

	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/input/pixels"
)

const referenceSize = 512

func pixelsOf(t *testing.T, png []byte, like *field.Raster) *field.Raster {
	t.Helper()
	p, err := pixels.Image(t.Context(), png, referenceSize)
	if err != nil {
		t.Fatal(err)
	}
	if p.Raster.W != like.W || p.Raster.H != like.H {
		t.Fatalf("drawn at %d by %d, but the reference is %d by %d", like.W, like.H, p.Raster.W, p.Raster.H)
	}
	return p.Raster
}

func ownFiles(t testing.TB, folder string) []string {
	files, err := filepath.Glob(filepath.Join("testdata", folder, "*.svg"))
	if err != nil || len(files) == 0 {
		t.Fatalf("no test files: %v", err)
	}
	return files
}

func TestOrdinarySVGMatchesLibrsvg(t *testing.T) {
	rsvg := testenv.Tool(t, "rsvg-convert")
	for _, file := range ownFiles(t, "") {
		t.Run(filepath.Base(file), func(t *testing.T) {
			png, err := exec.Command(rsvg, "-w", "512", file).Output()
			if err != nil {
				t.Fatal(err)
			}
			a := read(t, testenv.Read(t, file), referenceSize)
			rmse := field.RMSE(a.Field.Pixels(), pixelsOf(t, png, a.Field.Pixels()))
			if t.Logf("RMSE %.4f", rmse); rmse > 0.005 || len(a.Warnings) > 0 {
				t.Errorf("RMSE %.4f, warnings %q", rmse, a.Warnings)
			}
		})
	}
}

// inChromium draws a square file, with the built-in fonts under their own names.
func inChromium(t *testing.T, file []byte) []byte {
	t.Helper()
	var fonts bytes.Buffer
	for face, data := range map[string][]byte{
		`"Liberation Sans"`:                                     liberationsansregular.TTF,
		`"Liberation Sans";font-weight:bold`:                    liberationsansbold.TTF,
		`"Liberation Mono"`:                                     liberationmonoregular.TTF,
		`"Liberation Serif";font-weight:bold;font-style:italic`: liberationserifbolditalic.TTF,
		`"DejaVu Sans"`:                                         dejavusans.TTF,
	} {
		fmt.Fprintf(&fonts, "@font-face{font-family:%s;src:url(data:font/ttf;base64,%s)}", face, base64.StdEncoding.EncodeToString(data))
	}
	dir := t.TempDir()
	for name, content := range map[string]string{
		"in.svg":    strings.Replace(string(file), "</svg>", "<style>"+fonts.String()+"</style></svg>", 1),
		"page.html": `<body style="margin:0"><img src="in.svg" style="display:block;width:1024px">`,
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	out := filepath.Join(dir, "out.png")
	if output, err := exec.CommandContext(t.Context(), testenv.Tool(t, "chromium"),
		"--headless", "--no-sandbox", "--disable-gpu", "--no-first-run", "--disable-background-networking", "--disable-component-update",
		"--hide-scrollbars", "--default-background-color=00000000", "--user-data-dir="+filepath.Join(dir, "profile"),
		"--window-size=1024,2048", "--screenshot="+out, "file://"+filepath.Join(dir, "page.html")).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return testenv.Read(t, out)
}

// librsvg 2.54 lacks feDropShadow and textPath, caps morphology, and runs CSS functions in linear light.
func TestFiltersPatternsAndTextMatchChromium(t *testing.T) {
	for name, within := range map[string]float64{"filters": 0.005, "shadows": 0.005, "patterns": 0.005, "text": 0.012} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			file := testenv.Read(t, "testdata/browser/"+name+".svg")
			page, err := pixels.Image(t.Context(), inChromium(t, file), 2*referenceSize)
			if err != nil {
				t.Fatal(err)
			}
			a := read(t, file, referenceSize)
			rmse := field.RMSE(a.Field.Pixels(), page.Raster) // over the top half of the page
			if t.Logf("RMSE %.4f", rmse); rmse > within || len(a.Warnings) > 0 != (name == "text") {
				t.Errorf("RMSE %.4f, warnings %q", rmse, a.Warnings)
			}
		})
	}
}

func BenchmarkRead(b *testing.B) {
	for _, name := range []string{"lechner-pepper", "mw-bleachbit", "oxygen-kdebugsettings"} {
		data := testenv.Read(b, testenv.Data(b, "meshes", name+".svg"))
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				read(b, data, referenceSize)
			}
		})
	}
}
