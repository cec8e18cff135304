package svg

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"image"
	"image/png"
	"runtime"
	"runtime/metrics"
	"strings"
	"testing"
	"time"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
)

// tenfold defines levels that each use the one below ten times, and draws the top one.
func tenfold(leaf string, levels int) string {
	body := `<defs><g id="l0">` + leaf + `</g>`
	for i := range levels {
		body += fmt.Sprintf(`<g id="l%d">%s</g>`, i+1, strings.Repeat(fmt.Sprintf(`<use href="#l%d"/>`, i), 10))
	}
	return body + fmt.Sprintf(`</defs><use href="#l%d"/>`, levels)
}

func numbered(n int, format string) string {
	var s strings.Builder
	for i := range n {
		fmt.Fprintf(&s, format, i, i+1)
	}
	return s.String()
}

func withEntities(declarations, body string) []byte {
	return append([]byte("<!DOCTYPE svg ["+declarations+"]>"), wrap(body)...)
}

// pastLimits holds a file past each limit, and the words that its refusal must have.
var pastLimits = []struct {
	name, words string
	file        func() []byte
}{
	{"bytes", "32 MB", func() []byte { return wrap(strings.Repeat(" ", 33<<20)) }},
	{"gzip", "32 MB", func() []byte { return gzipped(wrap(strings.Repeat(" ", 64<<20))) }},
	{"depth", "nested deeper", func() []byte { return wrap(strings.Repeat("<g>", 300)) }},
	{"elements", "elements", func() []byte { return wrap(strings.Repeat(`<g a="1" b="2" c="3"/>`, 1_400_000)) }},
	{"attributes", "attributes", func() []byte { return wrap(strings.Repeat("<g "+strings.Repeat(`a="" `, 20)+"/>", 200_000)) }},
	{"entities", "entities expand", func() []byte {
		return withEntities(`<!ENTITY e0 "">`+numbered(12, `<!ENTITY e%[2]d "`+strings.Repeat("&e%[1]d;", 10)+`">`), "&e12;")
	}},
	{"entity loop", "entities are nested", func() []byte { return withEntities(`<!ENTITY e "&e;">`, `<g id="&e;"/>`) }},
	{"use", "drawn elements", func() []byte { return wrap(tenfold(`<rect width="1" height="1"/>`, 9)) }},
	{"use chain", "references are nested", func() []byte { return wrap(numbered(500, `<use id="u%d" href="#u%d"/>`)) }},
	{"used bytes", "bytes of attributes", func() []byte { return wrap(tenfold(`<g style="`+strings.Repeat("a:b;", 900)+`"/>`, 5)) }},
	{"long style", "declarations", func() []byte { return wrap(`<g style="` + strings.Repeat("a:b;", 7<<20) + `"/>`) }},
	{"path", "segments", func() []byte { return wrap(`<path d="M0 0` + strings.Repeat("h1", 10<<20) + `"/>`) }},
	{"points", "points", func() []byte { return wrap(tenfold(`<path d="M0 0`+strings.Repeat("c9 0 0 9 0 0", 1000)+`"/>`, 4)) }},
	{"dashes", "points", func() []byte { return wrap(`<path d="M0 0h99" stroke="red" stroke-dasharray="1e-6"/>`) }},
	{"wide stroke", "points", func() []byte {
		return wrap(`<path stroke="red" stroke-width="50" d="M0 0` + strings.Repeat("c1 0 0 1 0 0", 50_000) + `"/>`)
	}},
	{"rings", "points", func() []byte {
		return wrap(`<radialGradient id="g" r=".001" spreadMethod="repeat"><stop/><stop offset="1" stop-color="red"/></radialGradient>` +
			tenfold(`<rect width="99" height="99" fill="url(#g)"/>`, 3))
	}},
	{"patches", "mesh patches", func() []byte { return wrap(meshOnCanvas("", strings.Repeat(wavy, 50_001))) }},
	{"used patches", "mesh", func() []byte { return wrap(tenfold(meshOnCanvas("", strings.Repeat(wavy, 100)), 4)) }},
	{"selectors", "selectors", func() []byte { return wrap("<style>" + numbered(60_000, ".a%d{opacity:%d}") + "</style>") }},
	{"matching", "steps", func() []byte {
		return wrap("<style>a" + strings.Repeat(" g", 20) + "{fill:red}</style>" + strings.Repeat("<g>", 99) + strings.Repeat("</g>", 99))
	}},
	{"overdraw", "canvas areas", func() []byte { return wrap(strings.Repeat(`<rect width="100" height="100"/>`, 11_000)) }},
	{"blur", "samples", func() []byte { return wrap(tenfold(`<circle r="99" filter="blur(.2)"/>`, 3)) }},
	{"filter steps", "steps for one colour", func() []byte { return wrap(filtered(strings.Repeat(`<feComposite operator="xor"/>`, 40), disc)) }},
	{"nested filters", "steps for one colour", func() []byte {
		return wrap(strings.Repeat(`<g filter="drop-shadow(1 1)">`, 40) + disc + strings.Repeat("</g>", 40))
	}},
	{"text", "characters", func() []byte { return wrap("<text>" + strings.Repeat("word ", 1<<20) + "</text>") }},
	{"lettering", "points", func() []byte { return wrap("<text>" + strings.Repeat("@", 99_000) + "</text>") }},
	{"images", "pixels in its embedded images", func() []byte {
		var file bytes.Buffer
		_ = png.Encode(&file, image.NewGray(image.Rect(0, 0, 3000, 3000)))
		return wrap(strings.Repeat(`<image width="9" height="9" href="data:image/png;base64,`+base64.StdEncoding.EncodeToString(file.Bytes())+`"/>`, 30))
	}},
	{"blurred length", "longest side", func() []byte { return wrap(`<path filter="blur(1)" d="M0 0` + strings.Repeat("h99L0 1", 6000) + `"/>`) }},
	{"length", "longest side", func() []byte { return wrap(`<path d="M0 0` + strings.Repeat("h99L0 1", 6000) + `"/>`) }},
	{"crossings", "cross", func() []byte {
		return wrap(`<path transform="scale(.05)" d="` + numbered(1500, "M0 %dH1500v.5zM%d 0V1500h.5z") + `"/>`)
	}},
}

func TestCheckNamesEachLimit(t *testing.T) {
	for _, c := range pastLimits {
		if err := Check(c.file()); !isFault(err, fault.TooLarge) || !strings.Contains(err.Error(), c.words) {
			t.Errorf("%s: %v, want a limit on %s", c.name, err, c.words)
		}
	}
}

// BenchmarkRefusal reports the time to refuse each file, and the most heap in use meanwhile.
func BenchmarkRefusal(b *testing.B) {
	for _, c := range pastLimits {
		b.Run(c.name, func(b *testing.B) {
			data := c.file()
			runtime.GC()
			stop := watchHeap()
			for b.Loop() {
				if _, err := Read(b.Context(), data, 512); err == nil {
					b.Fatal("not refused")
				}
			}
			b.ReportMetric(stop()/1e6, "peak-MB")
		})
	}
}

func watchHeap() (stop func() float64) {
	done, result := make(chan struct{}), make(chan uint64)
	go func() {
		sample, peak := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}, uint64(0)
		for tick := time.Tick(time.Millisecond); ; {
			metrics.Read(sample)
			peak = max(peak, sample[0].Value.Uint64())
			select {
			case <-tick:
			case <-done:
				result <- peak
				return
			}
		}
	}()
	return func() float64 {
		close(done)
		return float64(<-result)
	}
}
