package pdffile_test

import (
	"path/filepath"
	"testing"

	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver"
	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/output/pdffile"
)

// BenchmarkSamples converts each sample with the default options. It reports the time to solve and
// write its PDF, the file's size, and each viewer's RMSE against the PNG at 1024 pixels.
func BenchmarkSamples(b *testing.B) {
	for _, pattern := range []string{"artwork/*.png", "photos/*.png", "images/*.png", "reports/*.png"} {
		for _, path := range testenv.Glob(b, pattern) {
			b.Run(filepath.Base(path), func(b *testing.B) {
				result, err := solver.Convert(b.Context(), solver.Input{Frames: [][]byte{testenv.Read(b, path)}}, solver.DefaultOptions(), nil)
				if err != nil {
					b.Fatal(err)
				}
				doc, err := curvedoc.Read(result.Frames[0].Document.JSON())
				if err != nil {
					b.Fatal(err)
				}
				for b.Loop() {
					pdffile.Written(b, doc)
				}
				file, s := pdffile.Written(b, doc)
				b.ReportMetric(float64(len(testenv.Read(b, file)))/1000, "KB")
				want := pdffile.OnWhite(b, s, 1024)
				for _, viewer := range pdffile.Viewers {
					b.ReportMetric(field.RMSE(pdffile.View(b, viewer, file, want.W, want.H), want), viewer)
				}
			})
		}
	}
}
