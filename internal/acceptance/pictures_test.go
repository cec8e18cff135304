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

const triangleScene = `{"asset": {"version": "2.0"}, "scene": 0, "scenes": [{"nodes": [0, 1]}], "nodes": [{"camera": 0}, {"mesh": 0}],
"cameras": [{"type": "perspective", "perspective": {"yfov": 0.8, "znear": 0.1}}],
"meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
"accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"}], "bufferViews": [{"buffer": 0, "byteLength": 36}],
"buffers": [{"byteLength": 36, "uri": "data:application/octet-stream;base64,AACAvwAAgL8AAIDAAACAPwAAgL8AAIDAAAAAAAAAgD8AAIDA"}]}`

// writePictures fills a folder with samples/, and with small stand-ins for the files that examples name.
func writePictures(t testing.TB, folder string) {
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
		"knot.png": PNG(size, 0), "knot.ids.png": pass.Bytes(), "knot.depth.png": pass.Bytes(), "knot.gltf": []byte(triangleScene)}
	for frame := range 3 {
		files[fmt.Sprintf("frame-%d.png", frame)] = PNG(size, 100*frame)
	}
	for name, data := range files {
		Must(t, os.WriteFile(filepath.Join(folder, name), data, 0o600))
	}
}
