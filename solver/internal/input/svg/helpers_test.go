package svg

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// wrap makes a file of 100 by 100 pixels.
func wrap(body string) []byte {
	return []byte(`<svg xmlns="http://www.w3.org/2000/svg" width="100" height="100">` + body + `</svg>`)
}

func read(t testing.TB, data []byte, size int) *Artwork {
	t.Helper()
	a, err := Read(t.Context(), data, size)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

// draw reads a body at its own size, and expects no warning.
func draw(t testing.TB, body string) *Artwork {
	t.Helper()
	a := read(t, wrap(body), 100)
	if len(a.Warnings) > 0 {
		t.Errorf("warnings: %q", a.Warnings)
	}
	return a
}

// patch writes a meshpatch from pairs of path and colour.
func patch(stops ...string) string {
	var s strings.Builder
	for i := 0; i < len(stops); i += 2 {
		fmt.Fprintf(&s, `<stop path="%s" stop-color="%s"/>`, stops[i], stops[i+1])
	}
	return "<meshpatch>" + s.String() + "</meshpatch>"
}

// meshOnCanvas fills the canvas with a mesh in user units.
func meshOnCanvas(attributes string, rows ...string) string {
	return `<meshgradient id="m" gradientUnits="userSpaceOnUse" ` + attributes + `><meshrow>` +
		strings.Join(rows, "</meshrow><meshrow>") + `</meshrow></meshgradient><rect width="100" height="100" fill="url(#m)"/>`
}

func distance(a, b field.Color) (largest float64) {
	for k := range 4 {
		largest = max(largest, math.Abs(a.Channels()[k]-b.Channels()[k]))
	}
	return largest
}

func expectColor(t *testing.T, a *Artwork, p geom.Point, want field.Color, within float64) {
	t.Helper()
	if got := a.Field.At(p); !(distance(got, want) <= within) {
		t.Fatalf("colour at %v = %.6f, want %.6f", p, got, want)
	}
}

func totalLength(lines []geom.Polyline) (sum float64) {
	for _, line := range lines {
		sum += line.Length()
	}
	return sum
}

func distanceToLines(p geom.Point, lines []geom.Polyline) float64 {
	least := math.Inf(1)
	for _, line := range lines {
		for i, q := range line[1:] {
			least = min(least, p.SegmentDist(line[i], q))
		}
	}
	return least
}

var (
	nothing = field.Color{}
	black   = field.Color{R: 0, G: 0, B: 0, A: 1}
	red     = field.Color{R: 1, G: 0, B: 0, A: 1}
	blue    = field.Color{R: 0, G: 0, B: 1, A: 1}
)
