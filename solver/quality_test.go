package solver_test

import (
	"bytes"
	"compress/gzip"
	"encoding/csv"
	"fmt"
	"math"
	"strconv"
	"testing"

	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver"
	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/input/pixels"
)

var fullBudget = fmt.Sprint("max_complexity=", solver.DefaultOptions().MaxComplexity)

// decoder returns a function that decodes an image file, given with the error of making it.
func decoder(t testing.TB) func(file []byte, err error) *field.Raster {
	return func(file []byte, err error) *field.Raster {
		picture, decodeErr := pixels.Image(t.Context(), file, solver.MaxRenderSize)
		if err != nil || decodeErr != nil {
			t.Fatal(err, decodeErr)
		}
		return picture.Raster
	}
}

func gzipped(t *testing.T, data []byte) float64 {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	if _, err := w.Write(data); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	return float64(packed.Len())
}

func TestTheBaselinesAreBeaten(t *testing.T) {
	table := csv.NewReader(bytes.NewReader(testenv.Read(t, testenv.Data(t, "baselines.tsv"))))
	table.Comma = '\t'
	rows, err := table.ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	errorRatio, sizeRatio, share := 1.0, 1.0, 1/float64(len(rows)-1)
	for _, row := range rows[1:] {
		column := map[string]float64{}
		for i, name := range rows[0][1:] {
			if column[name], err = strconv.ParseFloat(row[i+1], 64); err != nil {
				t.Fatal(err)
			}
		}
		frame := convert(t, frames(testenv.Read(t, testenv.Data(t, row[0]))), "tolerance=0", "max_complexity="+row[1]).Frames[0]
		if frame.RMSE > 1.05*min(column["study"], column["edges_fitted"]) || frame.Complexity > column["complexity"] {
			t.Errorf("%s: RMSE %.4f at complexity %.2f", row[0], frame.RMSE, frame.Complexity)
		}
		errorRatio *= math.Pow(frame.RMSE/column["study"], share)
		sizeRatio *= math.Pow(gzipped(t, frame.SVG)/column["vtracer_gzip_bytes"], share)
	}
	if errorRatio > 0.9 || sizeRatio > 1 {
		t.Errorf("in the geometric mean, the RMSE is %.2f of the study's and the SVG %.2f of VTracer's size", errorRatio, sizeRatio)
	}
}

func TestATorusFittedSmallHasTwoClosedOutlinesAndNoFalseEdge(t *testing.T) {
	frame := convert(t, frames(testenv.Read(t, "../samples/torus.png")), fullBudget, "max_size=128").Frames[0]
	doc, err := curvedoc.Read(frame.Document.JSON())
	if err != nil {
		t.Fatal(err)
	}
	var segments []int
	for _, c := range doc.Curves {
		if c.Kind == curvedoc.Boundary {
			if segments = append(segments, c.Points.Segments()); c.Points[0] != c.Points[len(c.Points)-1] {
				t.Errorf("boundary %s is open", c.ID)
			}
		}
	}
	if len(segments) != 2 || segments[0]+segments[1] > 12 {
		t.Errorf("boundaries of %v segments", segments)
	}
}
