package svg

import (
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/input/pixels"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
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

func ownFiles(t testing.TB) []string {
	files, err := filepath.Glob("testdata/*.svg")
	if err != nil || len(files) == 0 {
		t.Fatalf("no test files: %v", err)
	}
	return files
}

func TestOrdinarySVGMatchesLibrsvg(t *testing.T) {
	rsvg := testenv.Tool(t, "rsvg-convert")
	for _, file := range ownFiles(t) {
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

// offOutlines returns the reference with our own pixels in a band along the outlines.
func offOutlines(a *Artwork, reference *field.Raster) *field.Raster {
	out := &field.Raster{W: reference.W, H: reference.H, Pix: slices.Clone(reference.Pix)}
	cells := plane.NewCells(plane.Rect(0, 0, float64(out.W), float64(out.H)), out.W, out.H)
	for _, line := range a.Outlines {
		for i, p := range line[1:] {
			cells.Along(plane.Segment{A: line[i], B: p}, 0.5, func(pixel int) { out.Pix[pixel] = a.Field.Pixels().Pix[pixel] })
		}
	}
	return out
}

// Inkscape does not antialias a mesh's own border. That staircase is most of the difference,
// which this test shows by scoring each file with and without its outlines' pixels.
func TestRealMeshesMatchInkscape(t *testing.T) {
	leftOut := map[string]string{"lechner-conical2": "Some text", "oxygen-kdebugsettings": "KDebugSettings", "trixie-plymouth": "feTurbulence"}
	for _, file := range testenv.Glob(t, "meshes/*.svg") {
		name := strings.TrimSuffix(filepath.Base(file), ".svg")
		t.Run(name, func(t *testing.T) {
			a := read(t, testenv.Read(t, file), referenceSize)
			if want, some := leftOut[name]; some && (len(a.Warnings) != 1 || !strings.Contains(a.Warnings[0], want)) || !some && a.Warnings != nil {
				t.Errorf("warnings %q, want %q", a.Warnings, want)
			}
			if name == "lechner-conical2" {
				return // it is nothing but text
			}
			reference := pixelsOf(t, testenv.Read(t, strings.TrimSuffix(file, ".svg")+".ref.png"), a.Field.Pixels())
			whole, inside := field.RMSE(a.Field.Pixels(), reference), field.RMSE(a.Field.Pixels(), offOutlines(a, reference))
			if t.Logf("RMSE %.4f, off the outlines %.4f", whole, inside); whole > 0.015 || inside > 0.005 {
				t.Error("want at most 0.015 and 0.005")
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
