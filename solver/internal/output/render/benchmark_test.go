package render

import (
	"fmt"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
)

// BenchmarkDraw times Solve and Raster together, on a document of complexity 20.
func BenchmarkDraw(b *testing.B) {
	for _, blurred := range []bool{false, true} {
		doc := busyDocument(512, blurred)
		for _, size := range []int{512, 4096} {
			b.Run(fmt.Sprintf("blur=%v/size=%d", blurred, size), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					draw(b, doc, size, size)
				}
				b.ReportMetric(doc.Complexity(), "complexity")
			})
		}
	}
}

// BenchmarkFlatFaces times Solve and Raster together. The time per face should not grow with their number.
func BenchmarkFlatFaces(b *testing.B) {
	for _, n := range []int{1000, 8000, 32000} {
		art, _ := mosaic(n/100, 200)
		for _, c := range []struct {
			name string
			doc  *curvedoc.Document
		}{{"dots", dots(1280, float64(n/128+4), n, 0.5)}, {"pixels", art}} {
			b.Run(fmt.Sprintf("%s/%d", c.name, n), func(b *testing.B) {
				var s *Solution
				for b.Loop() {
					s = solved(b, c.doc)
					if _, err := s.Raster(b.Context(), int(s.Width), int(s.Height)); err != nil {
						b.Fatal(err)
					}
				}
				b.ReportMetric(b.Elapsed().Seconds()*1e6/float64(b.N*s.Components()), "µs/face")
			})
		}
	}
}
