package solver_test

import (
	"math"
	"strconv"
	"testing"

	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver"
	"github.com/diffcurve/diffcurve/solver/internal/field"
)

// BenchmarkPasses compares the error of renderings with and without their passes, at one budget.
func BenchmarkPasses(b *testing.B) {
	for _, name := range []string{"box", "knot"} {
		b.Run(name, func(b *testing.B) {
			read := func(suffix string) []byte { return testenv.Read(b, testenv.Data(b, "renders", name+suffix)) }
			plain := frames(read(".png"))
			full := solver.Input{Frames: plain.Frames, Boundaries: read(".ids.png"), Depth: read(".depth.png")}
			for b.Loop() {
				b.ReportMetric(convert(b, plain, "tolerance=0", "max_complexity=12").RMSE, "rmse-without")
				b.ReportMetric(convert(b, full, "tolerance=0", "max_complexity=12").RMSE, "rmse-with")
			}
		})
	}
}

// BenchmarkReuse compares a relit sequence with and without reuse, at a budget of 12.
func BenchmarkReuse(b *testing.B) {
	var in solver.Input
	for _, path := range testenv.Glob(b, "renders/relight/*.png") {
		in.Frames = append(in.Frames, testenv.Read(b, path))
	}
	for b.Loop() {
		with, without := convert(b, in, "max_complexity=12", "reuse=true"), convert(b, in, "max_complexity=12", "reuse=false")
		b.ReportMetric(without.Seconds/with.Seconds, "times-as-fast")
		b.ReportMetric(with.RMSE/without.RMSE, "rmse-ratio")
		b.ReportMetric(flicker(b, in, with)/flicker(b, in, without), "flicker-ratio")
	}
}

// flicker returns the RMS change of the error image from frame to frame.
func flicker(b *testing.B, in solver.Input, result *solver.Result) float64 {
	pixels := decoder(b)
	var previous *field.Raster
	sum := 0.0
	for i, frame := range result.Frames {
		miss := pixels(frame.Document.PNG(b.Context(), 0))
		for k, want := range pixels(in.Frames[i], nil).Pix {
			for c := range want {
				miss.Pix[k][c] -= want[c]
			}
		}
		if previous != nil {
			sum += math.Pow(field.RMSE(miss, previous), 2)
		}
		previous = miss
	}
	return math.Sqrt(sum / float64(len(result.Frames)-1))
}

// BenchmarkDocumentToPNG reads, solves, draws and encodes a photograph's curves of complexity 20.
func BenchmarkDocumentToPNG(b *testing.B) {
	photo := frames(testenv.Read(b, testenv.Data(b, "images", "red-pepper.png")))
	document := convert(b, photo, "tolerance=0", "max_complexity=20").Frames[0].Document.JSON()
	for _, width := range []int{512, 4096} {
		b.Run(strconv.Itoa(width), func(b *testing.B) {
			for b.Loop() {
				doc, err := solver.ReadDocument(document)
				if err == nil {
					_, err = doc.PNG(b.Context(), width)
				}
				if err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
