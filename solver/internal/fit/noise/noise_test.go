package noise

import (
	"bytes"
	"image"
	"image/color"
	"image/color/palette"
	"image/draw"
	"image/gif"
	codec "image/jpeg"
	"image/png"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/input/pixels"
)

// badge is two antialiased discs of strong colours on a pale ground, with grain of a deviation.
func badge(grain float64) image.Image {
	random, img := rand.New(rand.NewPCG(1, 1)), image.NewRGBA(image.Rect(0, 0, 100, 90))
	for i := range 100 * 90 {
		x, y, c := float64(i%100), float64(i/100), [3]float64{235, 240, 225}
		for _, d := range [][6]float64{{40, 44, 30, 200, 30, 40}, {66, 50, 17, 20, 90, 200}} {
			cover := min(max(d[2]+0.5-math.Hypot(x-d[0], y-d[1]), 0), 1)
			for k := range c {
				c[k] += cover * (d[3+k] - c[k])
			}
		}
		level := func(v float64) uint8 { return uint8(min(max(math.Round(v+grain*random.NormFloat64()), 0), 255)) }
		img.SetRGBA(i%100, i/100, color.RGBA{level(c[0]), level(c[1]), level(c[2]), 255})
	}
	return img
}

func saved(t *testing.T, write func(*bytes.Buffer) error) *pixels.Picture {
	t.Helper()
	var file bytes.Buffer
	if err := write(&file); err != nil {
		t.Fatal(err)
	}
	picture, err := pixels.Image(t.Context(), file.Bytes(), 1024)
	if err != nil {
		t.Fatal(err)
	}
	return picture
}

func asPNG(t *testing.T, img image.Image) *pixels.Picture {
	return saved(t, func(b *bytes.Buffer) error { return png.Encode(b, img) })
}

func TestEachKindOfNoiseIsMostlyRemoved(t *testing.T) {
	truth := asPNG(t, badge(0)).Raster
	asJPEG := func(quality int) *pixels.Picture {
		return saved(t, func(b *bytes.Buffer) error { return codec.Encode(b, badge(0), &codec.Options{Quality: quality}) })
	}
	dithered := image.NewPaletted(badge(0).Bounds(), palette.Plan9)
	draw.FloydSteinberg.Draw(dithered, dithered.Rect, badge(0), image.Point{})
	for name, c := range map[string]struct {
		picture *pixels.Picture
		share   float64
	}{
		"JPEG 75":      {asJPEG(75), 0.4},
		"JPEG 35":      {asJPEG(35), 0.5},
		"JPEG resaved": {&pixels.Picture{Raster: asJPEG(75).Raster}, 0.8},
		"grain":        {asPNG(t, badge(4)), 0.4},
		"dither":       {saved(t, func(b *bytes.Buffer) error { return gif.Encode(b, dithered, nil) }), 0.5},
	} {
		clean := Clean(c.picture.Raster, c.picture.Loss)
		if before, after := field.RMSE(c.picture.Raster, truth), field.RMSE(clean.Raster, truth); after > c.share*before || clean.Left == 0 {
			t.Errorf("%s: the error went from %.4f to %.4f", name, before, after)
		}
	}
}

func TestGrainIsMeasured(t *testing.T) {
	for _, want := range []float64{0, 2, 5} {
		if got, _ := measure(asPNG(t, badge(want)).Raster); math.Abs(float64(got)-want) > 0.2*want {
			t.Errorf("grain of %g levels was measured as %g", want, got)
		}
	}
}

func TestCleanArtworkAndPhotographsAreLeftAlone(t *testing.T) {
	random, texture := rand.New(rand.NewPCG(2, 2)), field.NewRaster(96, 96)
	for i := range texture.Pix {
		v := random.Float32()
		texture.Pix[i] = [4]float32{v, v, v, 1}
	}
	for name, picture := range map[string]*field.Raster{"artwork": asPNG(t, badge(0)).Raster, "photograph": texture.Blurred(1)} {
		if clean := Clean(picture, field.Loss{}); clean.Raster != picture || clean.Left != 0 || HasFineArtwork(picture) {
			t.Errorf("the %s was taken for noisy or fine artwork", name)
		}
	}
}

func TestTheCosineTransformIsOrthonormal(t *testing.T) {
	var b block
	for i := range b {
		b[i] = float32(i*i%17) - 8
	}
	c, sum := b, float32(0)
	for _, v := range b {
		sum += v
	}
	if c.transform(&cosines); math.Abs(float64(c[0]-sum/8)) > 1e-4 {
		t.Errorf("the first coefficient is %g, not %g", c[0], sum/8)
	}
	c.transform(&inverse)
	for i := range b {
		if math.Abs(float64(b[i]-c[i])) > 1e-4 {
			t.Fatalf("sample %d came back as %g, not %g", i, c[i], b[i])
		}
	}
}

func TestTheRoundingOfAGradientIsNoEnlargement(t *testing.T) {
	image := field.NewRaster(180, 180)
	for i := range image.Pix {
		image.Pix[i] = [4]float32{float32((i%180*4+1)/3) / 255, float32((i/180*4+1)/3) / 255, 0.5, 1}
	}
	if small := Original(image); small != nil {
		t.Errorf("it was enlarged from %d px", small.W)
	}
}

func TestSharpeningIsUndoneButABorderIsLeft(t *testing.T) {
	truth, kernel := asPNG(t, badge(0)).Raster, []float32{-0.12, 1.24, -0.12}
	sharpened := truth.Convolved(kernel, kernel)
	if before, after := field.RMSE(sharpened, truth), field.RMSE(Clean(sharpened, field.Loss{}).Raster, truth); after > before/2 {
		t.Errorf("the error went from %.4f to %.4f", before, after)
	}
	button := image.NewRGBA(image.Rect(0, 0, 100, 90))
	for i, c := range []color.RGBA{{255, 255, 255, 255}, {46, 109, 164, 255}, {51, 122, 183, 255}} {
		draw.Draw(button, button.Rect.Inset([3]int{0, 20, 21}[i]), image.NewUniform(c), image.Point{}, draw.Src)
	}
	if picture := asPNG(t, button).Raster; Clean(picture, field.Loss{}).Raster != picture {
		t.Error("the button was softened")
	}
}
