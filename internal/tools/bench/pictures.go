package main

import (
	"bytes"
	"image"
	_ "image/jpeg" // for references
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"

	"golang.org/x/image/draw"

	"github.com/diffcurve/diffcurve/internal/enlarged"
)

func loadImage(path string) (image.Image, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	img, _, err := image.Decode(bytes.NewReader(data))
	return img, err
}

func drawSVG(path string, size image.Point) (image.Image, error) {
	file, err := output(exec.Command("rsvg-convert", "-w", strconv.Itoa(size.X), "-h", strconv.Itoa(size.Y), path))
	if err != nil {
		return nil, err
	}
	return png.Decode(bytes.NewReader(file))
}

// drawTruth draws an SVG at twice the size and halves it, as far as memory allows, since librsvg lets
// the backdrop through where shapes abut. A pixel image is only resized.
func drawTruth(path string, size image.Point) (enlarged.Picture, error) {
	if filepath.Ext(path) == ".svg" {
		factor := 1
		if size.X*size.Y <= 2048*2048 {
			factor = 2
		}
		drawn, err := drawSVG(path, size.Mul(factor))
		if err != nil {
			return enlarged.Picture{}, err
		}
		return enlarged.FromImage(drawn).Reduced(factor), nil
	}
	original, err := loadImage(path)
	if err != nil {
		return enlarged.Picture{}, err
	}
	resized := image.NewRGBA(image.Rectangle{Max: size})
	draw.CatmullRom.Scale(resized, resized.Rect, original, original.Bounds(), draw.Src, nil)
	return enlarged.FromImage(resized), nil
}
