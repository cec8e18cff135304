package enlarged

import (
	"image"
	"image/color"
	"math"
	"testing"
)

const side = 64

// grey returns an opaque picture whose level, of 255, depends only on the column.
func grey(level func(x int) float64) Picture {
	p := Picture{side, side, make([][4]float32, side*side)}
	for i := range p.Pix {
		v := float32(level(i%side) / 255)
		p.Pix[i] = [4]float32{v, v, v, 1}
	}
	return p
}

// ramp rises from level 100 by a height, over a width that begins at a column.
func ramp(from, width int, height float64) Picture {
	return grey(func(x int) float64 { return 100 + height*min(max(float64(x-from+1)/float64(width), 0), 1) })
}

func transposed(p Picture) Picture {
	out := Picture{p.H, p.W, make([][4]float32, len(p.Pix))}
	for i, pixel := range p.Pix {
		out.Pix[i%p.W*p.H+i/p.W] = pixel
	}
	return out
}

func TestScoresOfKnownFaults(t *testing.T) {
	// A step is seen in two columns, and four more on each side are not smooth.
	const smoothColumns = side - 10
	step, flat := ramp(32, 1, 60), ramp(0, 1, 0)
	rmse := func(levels, columns float64) float64 { return levels / 255 * math.Sqrt(columns/side) }
	for name, c := range map[string]struct {
		result, truth Picture
		want          Score
	}{
		"the same":               {step, step, Score{}},
		"an edge gone":           {flat, step, Score{rmse(60, 32), 1, 0, 0.5}},
		"an edge made up":        {step, flat, Score{rmse(60, 32), 0, 1, 0.5}},
		"too faint for an edge":  {flat, ramp(32, 1, 7), Score{rmse(7, 32), 0, 0, 0.5}},
		"just an edge":           {flat, ramp(32, 1, 8), Score{rmse(8, 32), 1, 0, 0.5}},
		"moved by three":         {ramp(35, 1, 60), step, Score{RMSE: rmse(60, 3)}},
		"moved by four":          {ramp(36, 1, 60), step, Score{rmse(60, 4), 0.5, 0.5, 0}},
		"moved by eight":         {ramp(40, 1, 60), step, Score{rmse(60, 8), 1, 1, 3.0 / smoothColumns}},
		"smeared over six":       {ramp(29, 6, 60), step, Score{RMSE: rmse(10, 1+4+9+4+1), Lost: 1}},
		"a soft edge made crisp": {step, ramp(29, 6, 60), Score{RMSE: rmse(10, 1+4+9+4+1), False: 1}},
		"three levels off":       {ramp(0, 1, 3), flat, Score{RMSE: rmse(3, side)}},
		"four levels off":        {flat, ramp(0, 1, 4), Score{RMSE: rmse(4, side), Stains: 1}},
	} {
		for _, got := range []Score{Compare(c.result, c.truth), Compare(transposed(c.result), transposed(c.truth))} {
			if max(math.Abs(got.RMSE-c.want.RMSE), math.Abs(got.Lost-c.want.Lost), math.Abs(got.False-c.want.False), math.Abs(got.Stains-c.want.Stains)) > 1e-6 {
				t.Errorf("%s: %+v, want %+v", name, got, c.want)
			}
		}
	}
}

func TestBlackAndClearDifferOnlyOnWhite(t *testing.T) {
	clear := Picture{side, side, make([][4]float32, side*side)}
	if got := Compare(grey(func(int) float64 { return 0 }), clear); math.Abs(got.RMSE-math.Sqrt(0.5)) > 1e-9 || got.Stains != 1 {
		t.Errorf("%+v", got)
	}
}

func TestAnImageIsPremultipliedReducedAndLaidOnWhite(t *testing.T) {
	img := image.NewNRGBA(image.Rect(3, 3, 7, 5))
	img.Set(5, 4, color.NRGBA{255, 0, 0, 204})
	p := FromImage(img).Reduced(2)
	if p.W != 2 || p.H != 1 || p.Pix[0] != [4]float32{} || p.Pix[1] != [4]float32{0.2, 0, 0, 0.2} || p.Opaque() {
		t.Errorf("reduced to %v", p)
	}
	if p.LayOnWhite(); p.Pix[1] != [4]float32{1, 0.8, 0.8, 1} || !p.Opaque() {
		t.Errorf("on white it is %v", p)
	}
}
