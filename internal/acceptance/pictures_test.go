//go:build unix

package acceptance

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/jpeg"
	"image/png"
	"os"
	"path/filepath"
	"testing"

	. "github.com/diffcurve/diffcurve/internal/servicetest"
	"github.com/diffcurve/diffcurve/samples"
)

// writePictures fills a folder with samples/, and with small stand-ins for the files that examples name.
func writePictures(t *testing.T, folder string) {
	const size = 64
	Must(t, os.CopyFS(filepath.Join(folder, "samples"), samples.Files()))
	photo, err := png.Decode(bytes.NewReader(PNG(size, 0)))
	Must(t, err)
	objects := image.NewGray(photo.Bounds())
	for y := range size {
		for x := range size {
			if red, _, _, _ := photo.At(x, y).RGBA(); red>>8 == 250 { // the disc
				objects.SetGray(x, y, color.Gray{Y: 200})
			}
		}
	}
	var asJPEG, pass bytes.Buffer
	Must(t, jpeg.Encode(&asJPEG, photo, &jpeg.Options{Quality: 95}))
	Must(t, png.Encode(&pass, objects))
	files := map[string][]byte{"photo.png": PNG(size, 0), "photo.jpg": asJPEG.Bytes(),
		"knot.png": PNG(size, 0), "knot.ids.png": pass.Bytes(), "knot.depth.png": pass.Bytes()}
	for frame := range 3 {
		files[fmt.Sprintf("frame-%d.png", frame)] = PNG(size, 100*frame)
	}
	for name, data := range files {
		Must(t, os.WriteFile(filepath.Join(folder, name), data, 0o600))
	}
}
