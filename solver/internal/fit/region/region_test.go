package region

import (
	"math"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/noise"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

const side = 96

type line struct {
	from, to geom.Point
	width    float64
	color    field.Color
}

func grey(level float64) field.Color {
	return field.Color{R: level / 255, G: level / 255, B: level / 255, A: 1}
}

// drawn paints lines in order, with 16 × 16 samples a pixel, and rounds to 8 bits.
func drawn(ground field.Color, lines ...line) *field.Raster {
	image := field.NewRaster(side, side)
	for i := range image.Pix {
		color, corner := ground, geom.Pt(float64(i%side), float64(i/side))
		for _, l := range lines {
			cover := 0.0
			for s := 0; s < 256 && corner.SegmentDist(l.from, l.to) < l.width+2; s++ {
				at := corner.Add(geom.Pt(float64(s%16)+0.5, float64(s/16)+0.5).Mul(1.0 / 16))
				cover += geom.Clamp(0.5+16*(l.width/2-at.SegmentDist(l.from, l.to)), 0, 1) / 256
			}
			color = fem.Mix(color, l.color, cover)
		}
		for k, v := range color.Array() {
			image.Pix[i][k] = float32(math.Round(255*v) / 255)
		}
	}
	return image
}

func TestAThinLineKeepsItsInkAmongOthers(t *testing.T) {
	for name, c := range map[string]struct{ ground, ink, neighbour field.Color }{
		"grey among black":            {grey(255), grey(150), grey(0)},
		"grey among white":            {grey(30), grey(140), grey(255)},
		"grey among darker grey":      {grey(255), grey(176), grey(140)},
		"spokes darker than the rims": {field.Color{}, grey(191), grey(200)},
	} {
		// It runs between two bars, and under two thin lines that leave a short stretch between them.
		thin := line{geom.Pt(6, 30), geom.Pt(90, 57), 1.7, c.ink}
		others := []line{
			{geom.Pt(6, 6), geom.Pt(6, 90), 7, c.neighbour}, {geom.Pt(90, 6), geom.Pt(90, 90), 7, c.neighbour},
			{geom.Pt(37, 8), geom.Pt(44, 88), 1.6, c.neighbour}, {geom.Pt(58, 8), geom.Pt(49, 88), 1.6, c.neighbour},
		}
		m := Find(noise.Clean(drawn(c.ground, append([]line{thin}, others...)...), field.Loss{}))
		for i, l := range []line{thin, others[2], others[3]} {
			wrong := 0
			for step := 5; step < 95; step++ {
				at, alone := l.from.Lerp(l.to, float64(step)/100), true
				for _, o := range append([]line{thin}, others...) {
					alone = alone && (o == l || at.SegmentDist(o.from, o.to) > o.width/2+2)
				}
				if got := m.Regions[m.dominant(int(at.Y)*side+int(at.X))].Color; alone && distance(got, field.Weigh(l.color)) > 3*field.Level {
					wrong++
				}
			}
			if wrong > 0 {
				t.Errorf("%s: %d%% of line %d has another ink", name, wrong, i)
			}
		}
	}
}
