package pngfile

import (
	"bytes"
	"image/color"
	"image/png"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/field"
)

func TestEncodeReadsBackExactly(t *testing.T) {
	for _, c := range []struct {
		w, h   int
		opaque bool
	}{{1, 1, true}, {7, 3, false}, {1100, 1000, true}, {2000, 300, false}} {
		at := func(x, y int) color.NRGBA {
			if c.opaque {
				return color.NRGBA{byte(x), byte(y), byte(x * y), 255}
			}
			return color.NRGBA{byte(x), byte(y), byte(x * y), byte(1 + (x+y)%255)}
		}
		r := field.NewRaster(c.w, c.h)
		for i := range r.Pix {
			p := at(i%c.w, i/c.w)
			a := float32(p.A) / 255
			r.Pix[i] = [4]float32{float32(p.R) / 255 * a, float32(p.G) / 255 * a, float32(p.B) / 255 * a, a}
		}
		file, err := Encode(t.Context(), Picture{W: r.W, H: r.H, Opaque: c.opaque, BandRows: 96, Draw: func(pix [][4]float32, top int) { copy(pix, r.Pix[top*r.W:]) }})
		if err != nil {
			t.Fatal(err)
		}
		img, err := png.Decode(bytes.NewReader(file))
		if err != nil {
			t.Fatalf("%+v: %v", c, err)
		}
		for i := range r.Pix {
			if got, want := color.NRGBAModel.Convert(img.At(i%c.w, i/c.w)), at(i%c.w, i/c.w); got != want {
				t.Fatalf("%+v: pixel %d is %v, want %v", c, i, got, want)
			}
		}
	}
}

func TestErrorMapRunsFromBlackToWhite(t *testing.T) {
	black := &field.Raster{W: 3, H: 1, Pix: [][4]float32{{0, 0, 0, 1}, {0, 0, 0, 1}, {0, 0, 0, 1}}}
	const ninth = whiteError / 9
	file, err := ErrorMap(black, &field.Raster{W: 3, H: 1, Pix: [][4]float32{{0, 0, 0, 1}, {ninth, ninth, ninth, 1}, {1, 1, 1, 1}}})
	if err != nil {
		t.Fatal(err)
	}
	img, err := png.Decode(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	for x, want := range []color.RGBA{{0, 0, 0, 255}, {255, 0, 0, 255}, {255, 255, 255, 255}} {
		if got := img.At(x, 0); got != want {
			t.Errorf("pixel %d is %v, want %v", x, got, want)
		}
	}
}
