package render

import (
	"bytes"
	"fmt"
	"image/png"
	"os"
	"path/filepath"
	"testing"

	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
)

// expectOracle compares our picture with the independent scorer's, whose rounding to eight bits
// alone makes an RMSE of 0.0011.
func expectOracle(t *testing.T, doc *curvedoc.Document, scale, limit float64) {
	in, out := filepath.Join(t.TempDir(), "curves.json"), filepath.Join(t.TempDir(), "oracle.png")
	if err := os.WriteFile(in, doc.JSON(), 0o600); err != nil {
		t.Fatal(err)
	}
	testenv.Oracle(t, "render", in, out, "--fine", "--scale", fmt.Sprint(scale))
	picture, err := png.Decode(bytes.NewReader(testenv.Read(t, out)))
	if err != nil {
		t.Fatal(err)
	}
	want := field.NewRaster(picture.Bounds().Dx(), picture.Bounds().Dy())
	for i := range want.Pix {
		r, g, b, a := picture.At(i%want.W, i/want.W).RGBA()
		want.Pix[i] = pixel{float32(r) / 0xffff, float32(g) / 0xffff, float32(b) / 0xffff, float32(a) / 0xffff}
	}
	rmse := field.RMSE(draw(t, doc, want.W, want.H), want)
	if t.Logf("RMSE %.5f", rmse); rmse > limit {
		t.Errorf("the RMSE is above %g", limit)
	}
}

func TestBusyDocumentsAgreeWithTheOracle(t *testing.T) {
	t.Run("sharp", func(t *testing.T) { expectOracle(t, busyDocument(160, false), 1, 0.002) })
	t.Run("blurred", func(t *testing.T) { expectOracle(t, busyDocument(160, true), 1, 0.002) })
	t.Run("widely blurred", func(t *testing.T) {
		doc := busyDocument(160, true)
		for i := range doc.Curves {
			doc.Curves[i].Blur = []curvedoc.BlurStop{{Sigma: float64(10 + 2*i)}}
		}
		expectOracle(t, doc, 1, 0.002)
	})
	t.Run("translucent, enlarged and without a frame", func(t *testing.T) {
		doc := busyDocument(100, true)
		doc.Curves = doc.Curves[1:]
		for i, c := range doc.Curves {
			for k := range c.Left {
				c.Left[k].A = float64(255 - 20*i - k)
			}
		}
		expectOracle(t, doc, 2, 0.003)
	})
}

func TestOrzanFilesAgreeWithTheOracle(t *testing.T) {
	for _, path := range testenv.Glob(t, "orzan/*.xml") {
		t.Run(filepath.Base(path), func(t *testing.T) {
			doc, err := curvedoc.Read(testenv.Read(t, path))
			if err != nil {
				t.Fatal(err)
			}
			expectOracle(t, doc, 0.5, 0.005)
		})
	}
}
