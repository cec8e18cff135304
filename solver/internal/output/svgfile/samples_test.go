package svgfile_test

import (
	"testing"

	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver"
	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/output/svgfile"
)

func TestEveryViewerShowsConvertedPictures(t *testing.T) {
	for _, name := range []string{"artwork/noto-woman-artist.png", "photos/pepper.png", "reports/sticker-soft-shadow.png"} {
		t.Run(name, func(t *testing.T) {
			input := solver.Input{Frames: [][]byte{testenv.Read(t, testenv.Data(t, name))}}
			result, err := solver.Convert(t.Context(), input, solver.DefaultOptions(), nil)
			if err != nil {
				t.Fatal(err)
			}
			doc, err := curvedoc.Read(result.Frames[0].SVG)
			if err != nil {
				t.Fatal(err)
			}
			svgfile.RequireEveryViewerFaithful(t, doc)
			t.Run("thumbnail", func(t *testing.T) { svgfile.RequireFaithfulThumbnail(t, doc) })
		})
	}
}
