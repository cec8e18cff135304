package main

import (
	"bytes"
	"image"
	_ "image/jpeg" // for references
	"image/png"
	"math"
	"os"
	"os/exec"
	"strconv"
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

// rmse averages the square error over a black and a white backdrop.
func rmse(a, b image.Image) float64 {
	sum, size := 0.0, a.Bounds().Size()
	for i := range size.X * size.Y {
		sum += squaredError(a, b, i%size.X, i/size.X)
	}
	return math.Sqrt(sum / float64(size.X*size.Y))
}

func squaredError(a, b image.Image, x, y int) (sum float64) {
	var p, q [4]uint32
	p[0], p[1], p[2], p[3] = a.At(x, y).RGBA()
	q[0], q[1], q[2], q[3] = b.At(x, y).RGBA()
	difference := func(k int) float64 { return (float64(p[k]) - float64(q[k])) / 0xffff }
	for k := range 3 {
		black, white := difference(k), difference(k)-difference(3)
		sum += (black*black + white*white) / 6
	}
	return sum
}
