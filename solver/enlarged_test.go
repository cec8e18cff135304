package solver_test

import (
	"bytes"
	"image"
	"image/png"
	"strings"
	"testing"

	"golang.org/x/image/draw"

	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver"
)

func TestEnlargedArtworkIsFittedAtItsOwnSize(t *testing.T) {
	file := testenv.Read(t, "../corpus/artwork/owl.png")
	small, err := png.Decode(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	convert := func(picture image.Image, options ...string) *solver.Result {
		var b bytes.Buffer
		o := solver.DefaultOptions()
		for i := 0; i < len(options); i += 2 {
			if err := o.Set(options[i], options[i+1]); err != nil {
				t.Fatal(err)
			}
		}
		if err := png.Encode(&b, picture); err != nil {
			t.Fatal(err)
		}
		result, err := solver.Convert(t.Context(), frames(b.Bytes()), o, nil)
		if err != nil {
			t.Fatal(err)
		}
		return result
	}
	named := func(r *solver.Result) bool {
		return strings.Contains(strings.Join(r.Warnings, ""), "enlarged from about 256 × 256")
	}
	want := byDefault(t, file)
	for side, kernel := range map[int]*draw.Kernel{512: draw.CatmullRom, 700: draw.BiLinear} {
		large := image.NewRGBA(image.Rect(0, 0, side, side))
		kernel.Scale(large, large.Rect, small, small.Bounds(), draw.Src, nil)
		if got := convert(large); !named(got) || got.Frames[0].Width != float64(side) || got.Curves > want.Curves*5/4 || got.Components < want.Components*9/10 {
			t.Errorf("at %d px: %+v, where the original gives %+v", side, got.Figures, want.Figures)
		}
		if side == 512 && named(convert(large, "max_size", "1024", "optimize", "false")) {
			t.Error("a size that was given was not kept")
		}
	}
	blurred, soft := decoder(t)(file, nil).Blurred(1.2), image.NewRGBA(small.Bounds())
	for i := range soft.Pix {
		soft.Pix[i] = uint8(255*blurred.Pix[i/4][i%4] + 0.5)
	}
	if got := convert(soft, "optimize", "false"); strings.Contains(strings.Join(got.Warnings, ""), "enlarged") {
		t.Errorf("a true blur was taken for an enlargement: %v", got.Warnings)
	}
}
