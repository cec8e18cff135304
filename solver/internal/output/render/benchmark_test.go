package render

import (
	"fmt"
	"testing"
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
